"""Records that hide the truth from every stretch alike, and centres that only seem to be poor."""

import numpy as np
import pytest

import babylon_nb as bn
from tests.signals import HENON_RATES, apart, henon_2b, wave

pytestmark = pytest.mark.filterwarnings("ignore::babylon_nb.ConvergenceWarning")


def circle_map(x, push, n, folds=1):
    """Angles that slip past `folds` places in a turn if the push is over 1 / (2π folds), and else lock."""
    points = np.empty(n)
    for i in range(n):
        points[i] = x
        x += push - np.sin(2 * np.pi * folds * x) / (2 * np.pi * folds)
    return points


def slipping_rate(push, folds=1):
    """That map's rate just past locking, from the time that its differential equation takes to slip."""
    return np.sqrt(push**2 - (2 * np.pi * folds) ** -2)


def test_a_record_within_one_slip_is_doubted_and_a_longer_one_is_right():
    angles = circle_map(0, 0.159155, 300_000)
    assert slipping_rate(0.159155) == pytest.approx(1.346e-4, rel=1e-3)
    assert not bn.rotation_rate(angles[:5000], angles=True).converged
    assert bn.rotation_rate(angles, angles=True).value == pytest.approx(1.346e-4, rel=1e-3)


@pytest.mark.parametrize("seed", range(30))
def test_a_creep_is_not_taken_for_the_rate(seed):
    rng = np.random.default_rng(seed)
    q = rng.integers(3, 8)
    push = 1 / (2 * np.pi * q) + 10 ** rng.uniform(-10, -7)
    steps = np.arange(3000 + rng.integers(1, 3000))
    angles = (circle_map(rng.random(), push, len(steps), q) + steps % q / q)[-3000:]
    points = np.exp(2j * np.pi * angles)
    for orbit, is_angle in [(angles, True), (points, False), (points.real, False)]:
        rate = bn.rotation_rate(orbit, angles=is_angle)
        assert not rate.converged or abs(rate.value - 1 / q - slipping_rate(push, q)) < rate.error


def test_a_locked_orbit_and_a_steady_creep_converge():
    locked = bn.rotation_rate(circle_map(0.3, 0.03, 3000, 3) + np.arange(3000) % 3 / 3, angles=True)
    assert locked.converged and abs(locked.value - 1 / 3) <= locked.error < 1e-12
    noise = 1e-5 * np.random.default_rng(0).normal(size=3000)
    for orbit in (wave(3000, 0.250001), wave(3000, 0.250001) + noise):
        rate = bn.rotation_rate(orbit)
        assert rate.converged and abs(rate.value - 0.250001) < rate.error < 3e-6


@pytest.mark.parametrize("options", [{}, {"center": 0}, {"weight": "sin2"}])
def test_two_equal_lines_are_not_taken_for_their_mean(options):
    rate = bn.rotation_rate(wave(1024, 0.17996) + wave(1024, 0.18004), **options)
    assert not rate.converged and rate.error > max(apart(rate.value, np.array([0.17996, 0.18004])))


@pytest.mark.parametrize("seed", range(60))
def test_the_error_reaches_the_stronger_of_two_close_lines(seed):
    rng = np.random.default_rng(seed)
    first = rng.uniform(0.1, 0.4)
    second = first + rng.choice([-1, 1]) * 10 ** rng.uniform(-3, 0.5) / 2000
    size = [1, rng.random(), 10 ** rng.uniform(-4, 0)][seed % 3]
    orbit = wave(2000, first) + size * np.exp(2j * np.pi * rng.random()) * wave(2000, second)
    rate = bn.rotation_rate(orbit.real if seed % 2 else orbit)
    assert not rate.converged or abs(rate.value - first) < rate.error


def test_a_beat_too_slow_for_float64_shows_at_32_digits():
    pi = bn.asarray(["1"], digits=32).pi
    phases = bn.asarray(["0.1813", "0.181300000001"], digits=32) * np.arange(2000)[:, None]
    rate = bn.rotation_rate(np.exp(2j * pi * phases).sum(axis=1))
    assert rate.converged and 5e-13 < rate.error < 1e-11


def test_a_faint_neighbour_and_a_steady_decay_cost_little():
    faint = bn.rotation_rate(wave(2000, 0.1813) + 1e-6 * wave(2000, 0.18135))
    assert faint.converged and abs(faint.value - 0.1813) < faint.error < 1e-9
    damped = bn.rotation_rate(wave(2000, 0.1813) * 0.9999 ** np.arange(2000))
    assert damped.converged and abs(damped.value - 0.1813) < damped.error < 1e-14


@pytest.mark.parametrize("n", [10_000, 20_000])
def test_any_centre_well_inside_a_hole_will_do(n):
    x, y = henon_2b(n).T
    rng = np.random.default_rng(0)
    for shadow, truth in [(x.real + 1j * y.imag, 1 - HENON_RATES[0]), (x.imag + 1j * y.real, HENON_RATES[0])]:
        hole = bn.find_hole(shadow)
        radius = 0.8 * np.abs(shadow - hole).min()
        for center in hole + radius * np.sqrt(rng.random(25)) * np.exp(2j * np.pi * rng.random(25)):
            rate = bn.rotation_rate(shadow, center=center)
            assert rate.converged and abs(rate.value - truth) < rate.error


@pytest.mark.parametrize("seed", range(20))
def test_a_steady_angle_does_not_excuse_a_beat(seed):
    rng = np.random.default_rng(seed)
    first = rng.uniform(0.1, 0.4)
    orbit = wave(1000, first) + np.exp(1j * rng.random()) * wave(1000, first + 6e-6)
    assert not bn.rotation_rate(orbit[:, None].view(float)).converged


@pytest.mark.parametrize("n", [400, 1000, 5000, 20_000])
@pytest.mark.parametrize("middle", [0, 0.5])
def test_a_wide_swing_that_repeats_itself_has_rate_zero(n, middle):
    """Its steps fall in clusters all round the circle, and the widest gap between them is a false one."""
    swing = (middle + 0.3 * np.cos(2 * np.pi * 0.31 * np.arange(n))) % 1
    rate = bn.rotation_rate(swing, angles=True)
    assert rate.converged and apart(rate.value, 0) <= rate.error < 1e-3
    assert apart(bn.frequency_map([swing], angles=True).rates, 0) < 1e-6


@pytest.mark.parametrize("noise", [0, 1e-4, 3e-3])
def test_many_dots_are_joined_rightly_or_doubted(noise):
    right = []
    for rng in map(np.random.default_rng, range(40)):
        period, winds = rng.choice([37, 67, 101, 211]), rng.integers(2)
        theta = (rate := rng.integers(1, period) / period) * np.arange(3000)
        angles = winds * theta + rng.uniform(0.25, 0.45) * np.cos(2 * np.pi * (theta + rng.random()))
        found = bn.rotation_rate((angles + noise * rng.normal(size=3000)) % 1, angles=True)
        right += [apart(found.value, winds * rate) < 1e-4] if found.converged else []
    assert all(right) and len(right) > 20


def test_an_overtone_beside_half_a_turn_is_not_taken_for_the_rate():
    """The odd harmonics crowd round their mirror images, so that none is measured well."""
    settled = []
    for rng in map(np.random.default_rng, range(60)):
        sizes = [10 ** rng.uniform(-1.7, 0), 1, *rng.uniform(0, 0.4, 3) * (rng.random() < 0.7)]
        terms = sizes * np.exp(2j * np.pi * rng.random(5))
        rate = bn.rotation_rate((wave(1000, 0.5038)[:, None] ** np.arange(1, 6) @ terms).real)
        settled += [rate.value] if rate.converged else []
    assert len(settled) > 10 and apart(np.array(settled), 1 - 0.5038).max() < 1e-4
