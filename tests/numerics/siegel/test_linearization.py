"""The conjugacies of the disk and the ball, against closed forms and recursions from the known maps."""

import math
from functools import cache

import mpmath
import numpy as np
import pytest

import babylon_nb as bn
from babylon_nb.henon_siegel_ball import linearize_ball
from babylon_nb.numerics.precision import log_sizes
from babylon_nb.numerics.records import Sense
from babylon_nb.numerics.siegel.decay import decay_rate
from babylon_nb.numerics.siegel.taylor import ball_taylor, conformal_radius, disk_taylor
from babylon_nb.quasiperiodicity import convergents
from babylon_nb.siegel_disk import length_bound, linearize

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

GOLDEN = (5**0.5 - 1) / 2
CIRCLE = np.exp(2j * np.pi * (GOLDEN * np.arange(1000) % 1))
ANGLES, START = {"theta": "0.664", "phi": "2.032"}, ("-0.43", "-0.45+0.01j")


@cache
def golden_disk():
    return linearize(bn.siegel_orbit(0.3, 1000))


@cache
def small_ball():
    return linearize_ball(bn.henon_orbit(START, 1500, **ANGLES))


def covers(disk, radius):
    return abs(disk.R0 - abs(complex(disk.coefficients[1])) / radius) < disk.R0_error


@pytest.mark.parametrize("z0", [0.1, 0.2, 0.3, 0.37])
def test_R0_of_the_four_starts_from_a_short_float_orbit(z0):
    disk = linearize(bn.siegel_orbit(z0, 4000))
    assert disk.converged and covers(disk, 0.325211) and disk.R0_error < 0.04


@pytest.mark.parametrize(
    "rho", [2**0.5 - 1, 1 - GOLDEN, 3**0.5 / 2, math.e - 2, math.pi - 3, 0.0612345 * GOLDEN]
)
def test_other_rates(rho):
    radius = conformal_radius(rho)
    disk = linearize(bn.siegel_orbit(0.6 * radius, 3000, rho=rho))
    assert abs(disk.rate - rho) <= disk.rate_error and covers(disk, radius)
    truth = disk_taylor(disk.coefficients[1], rho, len(disk.coefficients) - 1)
    assert np.abs(disk.coefficients - truth).max() < 1e-14


def test_the_error_of_R0_is_honest_over_many_rates_and_lengths():
    near_fractions = [1 / (50 + GOLDEN), 1 / (3 + 1 / (100 + GOLDEN)), 1 / (2 + 1 / (1000 + GOLDEN))]
    shares = []
    for rho in [*np.random.default_rng(7).random(25), *near_fractions]:
        logs = log_sizes(disk_taylor(conformal_radius(rho, n=100_000), rho, 1000))
        denominators = [fraction.denominator for fraction in convergents(rho)]
        for last in (12, 25, 50, 100, 300, 1000):
            truth = math.exp(-35 / last)
            found, error = decay_rate(logs[: last + 1] + np.arange(last + 1) * math.log(truth), denominators)
            shares.append(abs(found - truth) / error)
    assert max(shares) < 1 and np.median(shares) > 0.03


def test_a_cubic_map_with_half_its_coefficients_missing():
    disk = linearize(bn.iterate(lambda z: CIRCLE[1] * z + z**3, 0.4 + 0j, 1500))
    assert disk.converged and covers(disk, conformal_radius(GOLDEN, degree=3))


@pytest.mark.parametrize("h", [lambda w: w / (1 - w), lambda w: np.log(1 - w), lambda w: w / (1 - w) ** 2])
def test_conjugacies_in_closed_form(h):
    disk = linearize(h(0.7 * CIRCLE))
    assert disk.converged and abs(disk.R0 - 0.7) < disk.R0_error
    w = 0.75 * CIRCLE[:50]
    assert np.abs(disk(w * disk.R0 / 0.7) - h(w)).max() < 10 * disk.error_at(0.75 * disk.R0 / 0.7) < 1e-6


@pytest.mark.parametrize("scale", [1e-40, 3 - 4j, 1e40])
def test_moved_scaled_and_mirrored(scale):
    disk = linearize(scale * (2 - 1j + bn.siegel_orbit(0.3, 1000).conj()))
    assert disk.rate == pytest.approx(1 - GOLDEN, abs=1e-14) and covers(disk, 0.325211 * abs(scale))
    assert abs(disk.fixed_point / scale - (2 - 1j)) < 1e-13


def test_a_torus_real_columns_and_gaps_give_the_same_disk():
    z = bn.siegel_orbit(0.3, 1000)
    holed = np.where(np.arange(1000) % 97 == 50, np.nan, z)
    for source in (
        bn.analyze(z),
        z.view(float).reshape(-1, 2),
        z.conj().view(float).reshape(-1, 2) * [1, -1],
        holed,
    ):
        disk = linearize(source)
        assert np.abs(disk.coefficients[:50] - golden_disk().coefficients[:50]).max() < 1e-14
        assert disk.rate == pytest.approx(GOLDEN, abs=1e-14) and disk.reason.endswith(Sense.ANTICLOCKWISE)


def test_real_columns_that_drift_give_the_same_disk():
    z = bn.siegel_orbit(0.3, 3000) * (1 + 1e-5 * np.arange(3000) / 3000)
    disk = linearize(np.column_stack([z.real, z.imag]))
    assert abs(disk.rate - GOLDEN) < 1e-9 and abs(disk.R0 - linearize(z).R0) < 1e-3


def test_a_torus_of_four_rates_is_refused():
    waves = np.exp(2j * np.pi * np.outer(np.arange(3000), np.sqrt([2, 3, 5, 7]) % 1))
    with pytest.raises(bn.InputError, match="dimension 4"):
        linearize(waves @ [1, 0.7, 0.5, 0.3])


def test_a_refusal_says_nothing_of_folded_rates():
    with pytest.raises(bn.InputError, match="too short") as refusal:
        linearize(bn.siegel_orbit(0.37, 20).view(float).reshape(-1, 2))
    assert Sense.NONE not in str(refusal.value)


def test_a_noisy_orbit():
    noise = np.random.default_rng(0).normal(size=4000).view(complex)
    disk = linearize(bn.siegel_orbit(0.3, 2000) + 1e-8 * noise)
    assert covers(disk, 0.325211) and 1e-8 < disk.error < 1e-6


@pytest.mark.parametrize(("digits", "n"), [(32, 600), (32, 50_000), (60, 500)])
def test_every_precision_predicts_another_orbit(digits, n):
    disk = linearize(bn.siegel_orbit("0.1", n, digits=digits))
    other = bn.siegel_orbit("0.05j", 100, digits=digits)
    assert abs(disk.predict(range(100), start="0.05j") - other).max() < 10.0 ** (3 - digits)
    assert covers(disk, 0.325211) and mpmath.mp.dps == 15


def test_length_is_the_root_mean_square_speed():
    disk = golden_disk()
    z = disk.curve(0.9, 20_000)
    speed = np.abs(z - np.roll(z, 1)) * len(z)
    assert disk.length(0.9) == pytest.approx(np.sqrt(np.mean(speed**2)), rel=1e-6)
    assert disk.length(0.9) < disk.length_bound(0.9, terms=20) < disk.length_bound(0.9)


def test_the_stated_error_of_a_curve_covers_the_true_one():
    disk = golden_disk()
    truth = disk_taylor(disk.power_series[1], GOLDEN, 3000)
    for r in (0.5, 0.9, disk.reach):
        w = r * CIRCLE[:100]
        assert np.abs(disk(w) - np.polyval(truth[::-1], w)).max() < disk.error_at(r) + 1e-15


@pytest.mark.parametrize("method", ["curve", "length", "__call__"])
def test_a_radius_beyond_reach_warns_once(method):
    with pytest.warns(bn.ConvergenceWarning, match="beyond") as caught:
        getattr(golden_disk(), method)(0.9999)
    assert len(caught) == 1 and caught[0].filename == __file__


@pytest.mark.parametrize("orbit", [bn.siegel_orbit(1e-5, 500), CIRCLE + 0.2 * CIRCLE**2, np.exp(CIRCLE)])
def test_no_geometric_decay_does_not_converge(orbit):
    with pytest.warns(bn.ConvergenceWarning) as caught:
        disk = linearize(orbit)
    assert len(caught) == 1 and not disk.converged and "R0" in disk.reason


@pytest.mark.parametrize(
    ("orbit", "cause"),
    [
        (CIRCLE + 1e-9 / CIRCLE, "both ways"),
        (CIRCLE.real, "complex plane"),
        (CIRCLE, "circle"),
        (CIRCLE + 0.8 * CIRCLE**2, "crosses itself"),
        (CIRCLE + 0.3 * np.exp(1j * np.arange(1000)), "dimension 2"),
        (np.column_stack([CIRCLE, CIRCLE**2]), "linearize_ball"),
        (np.exp(2j * np.pi * (np.arange(200) % 5) / 5), "5 places"),
        (np.random.default_rng(0).normal(size=600).view(complex), "not on a curve"),
        (CIRCLE * 0.995 ** np.arange(1000), "not on a curve"),
        ([], "empty"),
    ],
)
def test_other_orbits_are_refused(orbit, cause):
    with pytest.raises(bn.InputError, match=cause):
        linearize(orbit)


def test_the_ball_at_32_digits():
    start = ("-0.444", "-0.4455+0.0005j")
    ball = linearize_ball(bn.henon_orbit(start, 1500, **ANGLES, digits=32))
    modes = ball.modes if abs(ball.rates[0] - 0.429) < 1e-3 else ball.modes[:, ::-1]
    linear = [ball.coefficients[(modes == mode).all(axis=1)][0, 0] for mode in ([1, 0], [0, 1])]
    truth = ball_taylor(*linear, **ANGLES, order=modes.max(), digits=32)
    assert abs(truth[*modes.T] - ball.coefficients).max() < 1e-29
    inner = ball(0.5j, "0.3")
    assert abs(ball.coordinates(inner) - bn.asarray(["0.5j", "0.3"], digits=32)).max() < 1e-27
    assert abs(ball.predict(range(500), inner) - bn.henon_orbit(inner, 500, **ANGLES)).max() < 1e-27


def test_a_ball_in_other_coordinates_at_other_angles():
    angles, mix = {"theta": 1.1, "phi": 0.4 * GOLDEN + 1}, np.array([[1, 2j, 0.5], [-1, 0.3, 1j]])
    center = np.cos(angles["phi"])
    ball = linearize_ball(bn.henon_orbit((center + 0.01, center + 0.006j), 2500, **angles) @ mix + 7)
    inner = bn.henon_orbit((center + 0.004, center + 0.002j), 300, **angles) @ mix + 7
    assert np.abs(ball.predict(range(300), inner[0]) - inner).max() < 1e-12


def test_a_ball_whose_second_strongest_line_is_not_a_rotation():
    w1, w2 = CIRCLE, np.exp(1j * np.arange(1000))
    ball = linearize_ball(np.column_stack([w1 + 0.01 * w2, 0.02 * w2 + 0.5 * w1 * w2]))
    assert ball.rates == pytest.approx([GOLDEN, 1 / (2 * np.pi)], abs=1e-13)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: golden_disk()(1.0), "edge"),
        (lambda: golden_disk()([0.1, np.nan]), "finite"),
        (lambda: golden_disk().curve(-0.1), "at least 0"),
        (lambda: golden_disk().curve(0.5, 0), "points"),
        (lambda: golden_disk().predict([1], start=2), "outside"),
        (lambda: length_bound(0.5, c=-1), "moduli"),
        (lambda: small_ball()(1.5, 0), "inside"),
        (lambda: small_ball()([0, 0], [0, 0, 0]), "shapes"),
        (lambda: small_ball().predict([1], start=(0, 0)), "not inside"),
        (lambda: small_ball().coordinates([0]), "shape"),
        (lambda: linearize_ball(CIRCLE), "two complex columns"),
        (lambda: linearize_ball(np.column_stack([CIRCLE, CIRCLE**2])), "dimension 1"),
        (lambda: linearize_ball(np.column_stack([CIRCLE, np.cos(np.arange(1000))])), "both ways"),
        (lambda: linearize_ball(np.outer(CIRCLE + 0.3 * np.exp(1j * np.arange(1000)), [1, 2])), "apart"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(bn.InputError, match=cause):
        call()


@pytest.mark.parametrize("make", [golden_disk, small_ball])
def test_a_saved_conjugacy_still_predicts(make, tmp_path):
    bn.save(make(), tmp_path / "conjugacy.json")
    assert np.array_equal(bn.load(tmp_path / "conjugacy.json").predict([5000]), make().predict([5000]))
