"""`analyze` on what integrators give: clocks, angles, drift, blemishes and actions."""

import io

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.special import ellipk

import babylon_nb as bn
from tests import flows
from tests.causes import CAUSES
from tests.signals import GOLDEN, SILVER, apart, standard_map, wave

pytestmark = pytest.mark.filterwarnings("error::babylon_nb.ConvergenceWarning")
TAU = 2 * np.pi
RHO = float(GOLDEN)


@pytest.fixture(scope="module")
def truth():
    """From a solution so tight that it has no drift to speak of. nafflib confirms the digits that it can."""
    solution = flows.henon_heiles("DOP853", 1e-13)
    frequencies = bn.analyze(solution).frequencies
    assert np.allclose(flows.naff_frequencies(solution, frequencies), frequencies, rtol=0, atol=5e-7)
    return frequencies


def test_a_solvers_drift_is_fitted_and_is_no_rate(truth):
    gains = []
    for method, tolerance in [("DOP853", 1e-6), ("DOP853", 1e-9), ("RK45", 1e-6), ("LSODA", 1e-7)]:
        solution = flows.henon_heiles(method, tolerance)
        torus = bn.analyze(solution.y.T, dt=0.5)
        misses = np.abs(torus.frequencies - truth)
        assert torus.converged and torus.dimension == 2 and (misses < torus.frequency_errors).all()
        assert torus.drift.all() and "tighter tolerance" in torus.reason and "resonance" not in torus.reason
        assert np.allclose(torus.rates, [0.0801365, 0.0668408], atol=1e-6)
        assert np.abs(torus.predict(times=solution.t) - solution.y.T).max() < 3 * torus.error
        gains.append(np.abs(flows.naff_frequencies(solution, truth) - truth).max() / misses.max())
    assert np.median(gains) > 10


@pytest.mark.parametrize(
    ("method", "tolerance", "start"),
    [
        ("DOP853", 1e-8, flows.START),
        ("LSODA", 1e-6, (0, -0.1, 0.35, 0.05)),
        ("LSODA", 1e-6, (0, 0.2, 0.25, 0)),
    ],
    ids=["beside a resonance", "uneven drift", "a weak second rate"],
)
def test_drift_neither_adds_nor_hides_a_rate(method, tolerance, start):
    exact = bn.analyze(flows.henon_heiles("DOP853", 1e-11, start, 3000)).frequencies
    torus = bn.analyze(flows.henon_heiles(method, tolerance, start)).rebased(exact)
    assert torus.converged and (np.abs(torus.frequencies - exact) < torus.frequency_errors).all()


@pytest.mark.parametrize("seed", [14, 23])
def test_a_near_resonance_of_high_order_costs_a_star_no_rate(seed):
    torus = bn.analyze(flows.cartesian(flows.galactic_orbit(flows.disc_star(seed))))
    assert torus.converged and torus.dimension == 3


def test_steps_that_keep_time_with_a_planet_give_it_no_second_rate():
    def gravity(t, state):
        return *state[2:], *(-state[:2] / np.hypot(*state[:2]) ** 3)

    torus = bn.analyze(solve_ivp(gravity, (0, 400), [0.5, 0, 0, 3**0.5], "DOP853", rtol=1e-9, atol=1e-9))
    assert torus.converged and torus.dimension == 1
    assert abs(torus.frequencies[0] - 1 / TAU) < torus.frequency_errors[0] < 1e-7
    assert torus.actions(q=[0, 1], p=[2, 3]) == pytest.approx(
        [1], abs=1e-6
    )  # the root of the semi-major axis


def test_a_solvers_own_steps(truth):
    solution = flows.henon_heiles("DOP853", 1e-9, points=3000, dt=None)
    torus = bn.analyze(solution)
    assert torus.converged and np.abs(torus.frequencies - truth).max() < 1e-9
    assert np.array_equal(torus.rates, torus.frequencies)
    even = flows.henon_heiles("DOP853", 1e-9)
    assert np.abs(torus.predict(times=even.t) - even.y.T).max() < 1e-6


@pytest.mark.parametrize("tolerance", [1e-10, 1e-11, 1e-12])
@pytest.mark.parametrize("method", ["RK45", "DOP853"])
def test_a_solvers_steps_are_no_rate(method, tolerance):
    times = TAU * np.arange(200)
    options = {"rtol": tolerance, "atol": tolerance}
    a = solve_ivp(lambda t, a: 0.84 / (1 - 0.2 * np.cos(a)), times[[0, -1]], [0], method, times, **options).y[
        0
    ]
    torus = bn.analyze(1 + 0.2 * np.exp(1j * a))
    assert torus.converged and torus.dimension == 1 and abs(torus.rates[0] - 0.84) < 1e-8


def two_waves(t):
    return np.exp(-1j * TAU * 0.31 * 2**0.5 * t) / (1 - 0.3 * np.exp(1j * TAU * np.e / 2 * t))


@pytest.mark.parametrize("clock", ["dt", "even", "uneven", "shuffled", "backward", "dates"])
def test_every_clock_gives_the_same_flow(clock):
    rng = np.random.default_rng(0)
    t = (
        0.05 * np.arange(1500)
        if clock in ("dt", "even")
        else np.sort(rng.integers(75 * 86400, size=1500)) / 86400
    )
    t = {"shuffled": rng.permutation(t), "backward": t[::-1]}.get(clock, t)
    origin = np.datetime64("2020-01-01T00:00:00")
    given = (lambda t: origin + np.rint(86400 * t).astype("m8[s]")) if clock == "dates" else np.asarray
    torus = bn.analyze(two_waves(t), **({"dt": 0.05} if clock == "dt" else {"times": given(t)}))
    torus = torus.rebased([-0.44, 1.36])
    assert torus.converged and not torus.drift.any()
    assert np.allclose(torus.frequencies, [-0.31 * 2**0.5, np.e / 2], rtol=0, atol=1e-12)
    assert np.allclose(torus.rates, torus.frequencies * 0.05 % 1 if clock == "dt" else torus.frequencies)
    between = np.array([3.0125, 80.5])
    assert np.allclose(torus.predict(times=given(between)), two_waves(between), rtol=0, atol=1e-9)


def test_a_flow_sampled_in_step_with_its_period_is_a_curve():
    t = np.arange(400) / 8
    torus = bn.analyze(np.cos(TAU * t) + 0.2 * np.sin(2 * TAU * t), times=t)
    assert torus.frequencies == pytest.approx([1]) and torus.predict(times=1 / 12) == pytest.approx(
        0.6 * 3**0.5
    )


def test_an_uneven_index_is_the_time_of_a_flow_but_not_of_a_section():
    t = np.cumsum(np.random.default_rng(0).uniform(0.1, 0.5, 600))
    assert bn.analyze(pd.Series(np.cos(3 * t), t)).frequencies == pytest.approx([3 / TAU], rel=1e-12)
    assert bn.analyze(pd.Series(wave(600, GOLDEN), t)).rates == pytest.approx([RHO], rel=1e-12)


def test_an_exact_step_keeps_every_digit():
    torus = bn.analyze(bn.siegel_orbit("0.1", 400, digits=40), dt="0.1")
    assert abs(torus.rebased([6.2]).frequencies / 10 - GOLDEN)[0] < 1e-38


@pytest.mark.parametrize("speed", [1, 2.3, -3])
def test_a_pendulum_that_swings_or_goes_round(speed):
    def field(t, state):
        return state[1], -np.sin(state[0])

    solution = solve_ivp(field, (0, 600), [0, speed], "DOP853", rtol=1e-9, atol=1e-9)
    torus = bn.analyze(solution, angles=[0], period=TAU)
    m = speed**2 / 4
    frequency = 1 / (4 * ellipk(m)) if m < 1 else speed / (4 * ellipk(1 / m))
    assert torus.converged and abs(torus.frequencies[0] - frequency) < torus.frequency_errors[0] < 1e-6


def test_rounding_is_no_drift():
    x = bn.iterate(lambda x: x + 0.6066 + 0.8 / TAU * np.sin(TAU * x), 0.1, 3000)
    assert not bn.analyze(x, angles=True).drift.any()


def test_a_known_drift():
    t = 0.1 * np.arange(4000)
    u = t / t[-1]
    z = np.exp(1j * TAU * (0.7 + 2e-5 * u / 2) * t)
    torus = bn.analyze((1 + 1e-3 * u) * z / (1 - 0.3 * z), dt=0.1)
    assert torus.dimension == 1 and abs(torus.frequencies[0] - 0.7) < 1e-11
    assert abs(torus.drift[0] - 2e-5) < 1e-11 and abs(torus(0) - 1 / 0.7) < 1e-8


@pytest.mark.parametrize("period", [1, TAU, 360])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_circle_on_a_cylinder(period, sign):
    x, p = standard_map(0.5, sign * 0.38, 0.5, 3000)
    rate = bn.weights(3000) @ p % 1
    orbit = np.column_stack([period * x, p])
    options = {"angles": [0], "period": period}
    torus = bn.analyze(orbit[:2500], **options)
    assert torus.converged and torus.rates == pytest.approx([rate], abs=1e-12)
    assert np.abs(torus.predict(range(2500, 3000)) - orbit[2500:]).max() < 1e-9 * period
    assert bn.rotation_rate(orbit, **options).value == pytest.approx(rate, abs=1e-12)
    assert bn.frequency_map(orbit[None], **options).rates == pytest.approx([rate], abs=1e-10)
    area = np.trapezoid(*np.column_stack([p, x])[np.argsort(x)].T) + p[x.argmin()] * (1 - np.ptp(x))
    assert torus.actions(q=[0], p=[1]) == pytest.approx([area * period / TAU], rel=1e-5)
    for function in (bn.analyze, bn.rotation_rate):
        with pytest.warns(bn.ConvergenceWarning, match="Column 0 looks like an angle"):
            assert not function(orbit).converged
    with pytest.raises(bn.InputError, match="Column 0 looks like an angle"):
        bn.frequency_map(orbit[None])


def test_an_angle_that_grows_at_many_digits():
    with mpmath.workdps(50):
        theta = [2 * mpmath.pi * n * GOLDEN for n in range(600)]
        angles = bn.asarray([a + mpmath.sin(a) / 3 for a in theta], digits=40)
    torus = bn.analyze(angles, angles=True, period=TAU)
    assert abs(torus.rates - GOLDEN)[0] < torus.rate_errors[0] < 1e-36
    assert abs(torus.predict([1]) - angles[1:2])[0] < 1e-35


def test_wild_points_and_a_transient_are_left_out():
    orbit = bn.siegel_orbit(0.3, 2000)
    moved = orbit.copy()
    moved[1950] += 0.01
    torus = bn.analyze(moved)
    assert torus.dropped.tolist() == [1950] and "index 1950" in torus.reason and torus.error < 1e-14
    moved[[3, 700]] = -999, 0
    assert bn.analyze(moved).dropped.tolist() == [3, 700, 1950]
    settling = bn.analyze(np.append(np.full(50, np.nan), orbit + 0.9 ** np.arange(2000)))
    count = len(settling.dropped)
    assert 250 < count < 400 and settling.dropped[0] == 50 and f"first {count} points" in settling.reason
    assert np.abs(settling.predict(range(50, 2050)) - orbit).max() < 1e-13


def test_an_attractor_from_a_solver():
    def van_der_pol(t, state):
        return state[1], (1 - state[0] ** 2) * state[1] - state[0]

    torus = bn.analyze(
        solve_ivp(van_der_pol, (0, 500), [0.01, 0], t_eval=np.arange(2500) / 5, rtol=1e-7, atol=1e-9)
    )
    assert torus.converged and 60 < len(torus.dropped) < 400
    assert 1 / torus.frequencies == pytest.approx([6.663286859323130], rel=1e-6)  # the published period


@pytest.mark.parametrize("count", [4, 6])
def test_more_than_three_rates(count):
    rates = np.sqrt([2, 3, 5, 7, 11, 13][:count]) % 1
    orbit = np.exp((0.2 if count == 4 else 0.02) * sum(wave(6000, rate).real for rate in rates))
    torus = bn.analyze(orbit)
    assert torus.converged and torus.dimension == count
    assert np.allclose(np.sort(torus.rates), np.sort(apart(rates, 0)), rtol=0, atol=1e-10)


@pytest.mark.parametrize("seed", range(2, 6))
def test_disc_stars(seed):
    orbit = flows.galactic_orbit(flows.disc_star(seed))
    polar = bn.analyze(orbit, dt=0.2, angles=[5], period=TAU)
    torus = bn.analyze(flows.cartesian(orbit), dt=0.2).rebased(polar.frequencies)
    assert torus.converged and polar.converged and torus.dimension == 3
    assert (
        np.abs(torus.frequencies - polar.frequencies) < torus.frequency_errors + polar.frequency_errors
    ).all()
    assert abs(polar.frequencies[0] - bn.weights(4000) @ (orbit[:, 2] / orbit[:, 0]) / TAU) < 1e-7


@pytest.mark.parametrize("name", ["isochrone", "Kuzmin–Kutuzov"])
@pytest.mark.parametrize("seed", range(3))
def test_actions_and_frequencies_of_a_star(name, seed):
    star = flows.disc_star(seed)
    potential, routine = flows.exact_potential(name)
    actions, frequencies = flows.exact_values(star, routine)
    orbit = flows.galactic_orbit(star, potential)
    torus = bn.analyze(flows.cartesian(orbit), dt=0.2).rebased(np.round(frequencies, 3))
    assert np.allclose(torus.frequencies, frequencies, rtol=1e-8, atol=0)
    assert np.allclose(torus.actions(q=[0, 1, 2], p=[3, 4, 5]), actions, rtol=1e-6, atol=0)
    with pytest.raises(bn.InputError, match="do not pair up"):
        torus.actions(q=[0, 1, 2], p=[4, 3, 5])


@pytest.mark.parametrize("seed", [10, 12, 15, 20, 24])
def test_a_drift_as_faint_as_rounding_is_no_further_rate(seed):
    """These orbits lie in a plane, and the integrator bends their phases by about 1e-9."""
    potential, _ = flows.exact_potential("isochrone")
    torus = bn.analyze(flows.cartesian(flows.galactic_orbit(flows.disc_star(seed), potential)), dt=0.2)
    assert torus.converged and torus.dimension == 2


def test_actions_in_polar_coordinates():
    star = flows.disc_star(0)
    potential, routine = flows.exact_potential("Kuzmin–Kutuzov")
    actions, frequencies = flows.exact_values(star, routine)
    orbit = flows.galactic_orbit(star, potential)
    orbit = np.column_stack([orbit, orbit[:, 0] * orbit[:, 2]])
    torus = bn.analyze(orbit, dt=0.2, angles=[5], period=TAU).rebased(frequencies)
    assert np.allclose(torus.actions(q=[0, 5, 3], p=[1, 6, 4]), actions, rtol=1e-6, atol=0)
    with pytest.raises(bn.InputError, match="angular momentum"):
        torus.actions(q=[0, 5, 3], p=[1, 2, 4])


def test_actions_at_many_digits():
    with mpmath.workdps(50):
        rows = [[n * SILVER, mpmath.cos(n), 3, -mpmath.sin(n)] for n in map(mpmath.mpf, range(300))]
        expected = [3 / (2 * mpmath.pi), mpmath.mpf(1) / 2]
    torus = bn.analyze(bn.asarray(rows, digits=40), angles=[0]).rebased([0.41, 0.16])
    assert abs(torus.actions(q=[0, 1], p=[2, 3]) - expected).max() < 1e-35


@pytest.mark.parametrize(
    ("q", "p"), [([0], [1, 2]), ([0], [0]), ([], []), ([0], [9]), ([0.5], [1]), ("x", "p")]
)
def test_columns_that_are_no_pairs(q, p):
    z = wave(200, 0.1234)
    with pytest.raises(bn.InputError, match=r"pair up|numbers of coordinates"):
        bn.analyze(np.column_stack([z.real, z.imag, z.real**2])).actions(q, p)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"dt": -1}, "dt must be"),
        ({"dt": 2, "times": np.arange(100)}, "Both dt and times"),
        ({"times": np.arange(99)}, "one time for each"),
        ({"angles": [2]}, "from 0 to 1"),
        ({"angles": True, "period": 0}, "positive number"),
        ({"period": 360}, "which columns are angles"),
        ({"dimension": 7}, "at most 6"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(bn.InputError, match=words):
        bn.analyze(np.cos(np.arange(200.0)).reshape(100, 2), **options)


def test_a_failed_solver_is_refused():
    with pytest.raises(bn.InputError, match="solver failed"):
        bn.analyze(solve_ivp(lambda t, x: x * x, (0, 5), [1]))


def test_a_table_at_uneven_times():
    t = np.sort(np.random.default_rng(0).uniform(0, 100, 600))
    text = "\n".join(["time (s),x", *(f"{time!r},{float(np.cos(3 * time))!r}" for time in t.tolist())])
    torus = bn.analyze(bn.read(io.StringIO(text)))
    assert torus.frequencies == pytest.approx([3 / TAU], rel=1e-12) and torus.unit == "s"


def test_every_field_is_saved(tmp_path):
    u = np.arange(1500) / 1500
    angle = (RHO + 1e-6 * u / 2) * 1500 * u
    orbit = np.column_stack([360 * angle, (1 + 1e-4 * u) * np.cos(TAU * angle)])
    orbit[700, 1] = 5
    torus = bn.analyze(orbit, dt=np.timedelta64(6, "h"), angles=[0], period=360)
    bn.save(torus, tmp_path / "torus.json")
    loaded = bn.load(tmp_path / "torus.json")
    assert repr(loaded) == repr(torus) and loaded.dropped.tolist() == [700] and loaded.drift.all()
    assert np.array_equal(loaded.predict(times=[0.3, 900]), torus.predict(times=[0.3, 900]))


@pytest.mark.parametrize("make", CAUSES, ids=lambda make: make.__name__)
def test_each_reason_names_its_cause(make):
    for seed in (1, 2):
        with pytest.warns(bn.ConvergenceWarning, match=CAUSES[make]):
            assert not bn.analyze(make(np.random.default_rng(seed))).converged


@pytest.mark.parametrize("y", [-0.15, -0.1])
def test_a_chaotic_flow_does_not_converge(y):
    with pytest.warns(bn.ConvergenceWarning, match="chaotic"):
        bn.analyze(flows.henon_heiles("DOP853", 1e-9, flows.chaotic_start(y), 3000))
