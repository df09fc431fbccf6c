"""Frequency maps of stored orbits, against rates known in closed form."""

import tracemalloc

import numpy as np
import pytest

import babylon_nb as bn
from babylon_nb.frequency_maps import standard_map
from babylon_nb.numerics.core.compiled import threads
from tests.signals import apart

N = np.arange(2000)
RATES = np.array([0.0413, 0.1234567, 0.2718281, 0.381966, 0.4871, 0.5213, 0.7071068, 0.9549])
THETA = 2 * np.pi * np.outer(RATES, N) + 0.7
FOLDED = np.minimum(RATES, 1 - RATES)


def cis(angle):
    return np.exp(1j * angle)


CURVE = cis(THETA) + 0.3 * cis(2 * THETA)
KINDS = {
    "off centre": (1e4 - 3e3j + CURVE, RATES),
    "clockwise": (CURVE.conj(), 1 - RATES),
    "tiny": (1e-200 * CURVE, RATES),
    "huge": (1e200 * CURVE, RATES),
    "thin and tilted": (cis(1) * (CURVE.real + 1e-5j * CURVE.imag), RATES),
    "crescent": ((1 + 0.2 * np.cos(THETA)) * cis(2 * np.sin(THETA)), RATES),
    "crescent ruled by a harmonic": ((1 + 0.01 * np.cos(THETA)) * cis(3 * np.sin(THETA)), RATES),
    "steps over most of the circle": (cis(THETA + 1.2 * np.sin(THETA)), RATES),
    "no hole": (cis(THETA) + 0.7 * cis(1.3 * N) + 0.6 * cis(-2.11 * N), RATES),
    "two columns": (np.stack([CURVE.real, CURVE.imag], axis=-1), RATES),
    "signal with an offset": (100 + CURVE.real, FOLDED),
    "signal ruled by an overtone": (0.3 * np.cos(THETA) + np.cos(2 * THETA), FOLDED),
    "signal stored as complex": (CURVE.real + 0j, FOLDED),
}


@pytest.mark.parametrize("kind", KINDS)
def test_rates_of_each_kind_of_orbit(kind):
    orbits, rates = KINDS[kind]
    found = bn.frequency_map(orbits)
    assert found.regular.all() and not found.lost.any()
    assert np.all(np.abs(found.rates - rates) < np.minimum(1e-8, 1e-13 + 10**-found.digits))


@pytest.mark.parametrize("kind", ["off centre", "thin and tilted", "crescent", "signal with an offset"])
def test_agrees_with_rotation_rate(kind):
    orbits = KINDS[kind][0]
    alone = [bn.rotation_rate(orbit).value for orbit in orbits]
    assert apart(bn.frequency_map(orbits).rates, alone).max() < 1e-8


@pytest.mark.parametrize("rate", [0.0002, 0.0007, 0.003, 0.4996, 0.49999])
def test_rates_near_zero_and_a_half(rate):
    phase = 2 * np.pi * rate * N[:1000] + 0.3
    curves = bn.frequency_map([cis(phase), 3 + 2 * np.cos(phase) + 1j * np.sin(phase + 0.5), cis(-phase)])
    assert np.abs(curves.rates - [rate, rate, 1 - rate]).max() < 1e-9
    assert abs(bn.frequency_map([5 + np.cos(phase)]).rates[0] - rate) < 1e-9


@pytest.mark.parametrize("wobble", [0.05, 0.2, 0.6])
def test_angles_whose_steps_straddle_the_cut_or_cover_the_circle(wobble):
    angles = THETA / (2 * np.pi) + wobble * np.sin(THETA)
    for given in (angles, angles % 1):
        found = bn.frequency_map(given, angles=True)
        assert found.regular.all() and apart(found.rates, RATES).max() < 1e-9


def test_folded_angles_near_a_fraction_are_right_or_not_regular():
    rates = np.array([[1 / 6 - 4.6e-6], [2 / 7 - 3.3e-6], [5 / 7 + 3.3e-6]])
    turns = (rates * N[:1000] + np.linspace(0, 0.2, 10)[:, None, None]).reshape(30, -1)
    found = bn.frequency_map((turns + 0.3 * np.sin(2 * np.pi * turns)) % 1, angles=True)
    assert (apart(found.rates.reshape(10, 3), rates.T).ravel()[found.regular] < 1e-3).all()


@pytest.mark.parametrize(("period", "unit"), [(2 * np.pi, "radians"), (360, "degrees")])
def test_angles_in_other_units_are_refused(period, unit):
    with pytest.raises(bn.InputError, match=unit):
        bn.frequency_map(np.outer(RATES, N) % 1 * period, angles=True)


def test_a_standard_map_gives_one_answer_as_angles_and_as_points():
    points = [np.random.default_rng(0).random((2, 200))]
    while len(points) < 2000:
        points.append(standard_map(*points[-1], 0.6))
    x, p = np.transpose(points, (1, 2, 0))
    found, circle = bn.frequency_map(x, angles=True), bn.frequency_map(cis(2 * np.pi * x))
    sure = found.digits > 10
    assert sure.sum() > 100 and np.array_equal(found.regular, circle.regular)
    assert apart(found.rates, circle.rates)[sure].max() < 1e-14
    assert apart(found.rates, p @ bn.weights(2000))[sure].max() < 1e-7


def test_each_henon_coordinate_turns_at_an_eigenvalue_of_the_fixed_point():
    theta, phi = 0.664, 2.032
    starts = np.cos(phi) + 0.03 * cis(np.random.default_rng(0).uniform(0, 7, (12, 2)))
    found = bn.frequency_map([bn.henon_orbit(start, 8000, theta=theta, phi=phi) for start in starts])
    exact = np.array([theta + phi, theta - phi]) / (2 * np.pi)
    assert found.rates.shape == (12, 2) and found.regular.all()
    assert apart(found.rates[..., None], exact).min(axis=-1).max() < 1e-9


@pytest.mark.parametrize("good", [CURVE, CURVE.real])
def test_a_bad_orbit_affects_only_its_own_entry(good):
    first, noise = good[1], np.random.default_rng(0).normal(size=len(N))
    bad = {
        "all NaN": (np.nan * first, True),
        "NaN at the very end": (np.where(len(N) - 1 > N, first, np.nan), True),
        "NaN from 600": (np.where(N < 600, first, np.nan), True),
        "one infinity": (np.where(N == 5, np.inf, first), True),
        "escaping": (first * 1.02**N, True),
        "zeros": (0 * first, False),
        "motionless": (0 * first + 3, False),
        "damped": (first * np.exp(-N / 400), False),
        "zeros from 600": (first * (N < 600), False),
        "noise": (noise, False),
    }
    found = bn.frequency_map([*(orbit for orbit, _ in bad.values()), *good])
    assert found.lost[: len(bad)].tolist() == [lost for _, lost in bad.values()]
    assert not found.regular[: len(bad)].any()
    rates = dict(zip(bad, found.rates, strict=False))
    assert abs(rates["NaN from 600"] - RATES[1]) < 1e-10 and abs(rates["damped"] - RATES[1]) < 1e-4
    assert np.isnan([rates[name] for name in ("all NaN", "escaping", "zeros", "motionless")]).all()
    assert np.array_equal(found.rates[len(bad) :], bn.frequency_map(good).rates)


def test_any_container_and_dtype_is_read_and_left_alone():
    signals = np.rint(5e8 + 4e8 * np.cos(THETA))
    frozen = signals.copy()
    frozen.setflags(write=False)
    expected = bn.frequency_map(signals).rates
    spaced = np.repeat(signals, 2, axis=1)[:, ::2]
    for given in (frozen, signals.tolist(), signals.astype(">i4"), np.asfortranarray(signals), spaced):
        assert np.array_equal(bn.frequency_map(given).rates, expected)
    assert np.array_equal(signals, frozen) and np.abs(expected - FOLDED).max() < 1e-10
    assert np.abs(bn.frequency_map(CURVE.astype(np.complex64)).rates - RATES).max() < 1e-9
    masked = np.ma.array(signals.astype(int), mask=np.outer(RATES > 0.9, N > 900))
    for given in (masked, list(masked)):
        assert bn.frequency_map(given).lost.tolist() == list(RATES > 0.9)


def test_a_memory_map_is_read_a_chunk_at_a_time(tmp_path):
    stored = np.lib.format.open_memmap(tmp_path / "orbits.npy", "w+", np.float32, (16_000, len(N)))
    stored.reshape(-1, *THETA.shape)[:] = THETA / (2 * np.pi) % 1
    bn.frequency_map(stored[:1], angles=True)
    tracemalloc.start()
    with threads(2):
        found = bn.frequency_map(stored, angles=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < stored.nbytes / 5 and np.abs(found.rates.reshape(-1, len(RATES)) - RATES).max() < 1e-9


def test_resonances_are_labelled_with_the_simplest_integers():
    pairs = np.array([[0.3183099, 0.34084505], [0.3183099, 0.2718281], [0.25, 0.2718281], [0.21, 0.21]])
    found = bn.frequency_map(pairs[:, None] * N[:, None], angles=True)
    assert found.resonances().tolist() == [[1, 2, 1], [0, 0, 0], [4, 0, 1], [1, -1, 0]]
    assert found.resonances(order=2).any(axis=1).tolist() == [False, False, False, True]


def test_a_map_can_be_saved_and_loaded(tmp_path):
    found = bn.frequency_map([CURVE[0], np.nan * CURVE[0]])
    bn.save(found, tmp_path / "map.json")
    loaded = bn.load(tmp_path / "map.json")
    assert np.array_equal(loaded.rates, found.rates, equal_nan=True) and repr(loaded) == repr(found)


@pytest.mark.parametrize(
    ("orbits", "options", "cause"),
    [
        ([], {}, "shape"),
        (np.empty((0, 99)), {}, "one or more"),
        (None, {}, "shape"),
        ([["a"] * 20], {}, "numbers"),
        (CURVE.T, {}, "axis 1"),
        (CURVE, {"angles": True}, "real"),
    ],
)
def test_bad_ensembles_are_refused(orbits, options, cause):
    with pytest.raises(bn.InputError, match=cause):
        bn.frequency_map(orbits, **options)


def test_five_dots_of_a_parabola_are_right_or_not_regular():
    rates = 0.8 + np.array([3.2988541027e-5, -2e-5, 6e-5])
    a = 2 * np.pi * np.outer(rates, N[:500])
    found = bn.frequency_map(4 + 0.3 * np.cos(a) + 1.4 * np.sin(a) ** 2 + 1j * np.sin(a))
    assert (~found.regular | (apart(found.rates, rates) < 1e-6)).all()


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_figure_eight_has_one_rate_in_any_units(scale):
    found = bn.frequency_map(np.stack([np.sin(THETA), scale * np.sin(2 * THETA)], axis=-1))
    assert found.regular.all() and np.abs(apart(found.rates, 0) - FOLDED).max() < 1e-9


@pytest.mark.parametrize("kind", ["off centre", "no hole", "signal with an offset"])
def test_the_amplitude_is_that_of_the_line(kind):
    assert bn.frequency_map(2.5 * KINDS[kind][0]).amplitudes == pytest.approx([2.5] * len(RATES), rel=1e-3)


def test_frequencies_are_signed_and_keep_a_lift():
    angles = np.outer([0.7, 2.3], N) + 0.01 * np.sin(N)
    assert bn.frequency_map(angles, angles=True, dt=2).frequencies == pytest.approx([0.35, 1.15])
    assert bn.frequency_map(angles % 1, angles=True).frequencies == pytest.approx([-0.3, 0.3])
    assert bn.frequency_map(angles % 1, angles=True, lift=5.5).frequencies == pytest.approx([5.7, 5.3])
    leaps = [0.35 * (N % 2)]
    assert [bn.frequency_map(leaps, angles=True, lift=x).rates[0] for x in (0, 0.5)] == pytest.approx(
        [0, 0.5]
    )


def test_a_few_orbits_print_their_rates():
    assert "1 orbit, " in repr(one := bn.frequency_map(CURVE[1:2])) and "0.1234567" in repr(one)
    shown = [float(line.split()[1]) for line in repr(bn.frequency_map(CURVE[1:5])).splitlines()[2:6]]
    assert shown == pytest.approx(RATES[1:5], abs=1e-9)
