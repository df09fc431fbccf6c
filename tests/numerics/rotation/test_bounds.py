"""`rotation_bounds` against rates that are known exactly."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest

import babylon_nb as bn

GOLDEN = (5**0.5 - 1) / 2


def circle_map(omega, kick, n, start=0.0):
    return bn.iterate(lambda x: (x + omega - kick * np.sin(2 * np.pi * x) / (2 * np.pi)) % 1, start, n)


def farey_neighbours(rate, most):
    """The nearest fractions on each side of a rate, by trying every denominator."""
    below = max(Fraction(int(rate * q), q) for q in range(1, most + 1))
    return below, min(Fraction(int(rate * q) + 1, q) for q in range(1, most + 1))


@pytest.mark.parametrize("seed", range(40))
def test_a_rough_conjugate_of_a_rotation_gives_the_farey_neighbours(seed):
    rng = np.random.default_rng(seed)
    rate = rng.random()
    n = rng.integers(2, 400)
    corners = np.sort(rng.random((2, 20)))
    theta = (rng.random() + rate * np.arange(n)) % 1
    angles = np.interp(theta, [0, *corners[0], 1], [0, *corners[1], 1]) + rng.random()
    assert bn.rotation_bounds(angles % 1) == farey_neighbours(rate, n - 1)


@pytest.mark.parametrize("period", [1, 2 * np.pi, 24, 360])
def test_angles_may_grow_or_wrap_in_any_unit(period):
    angles = period * GOLDEN * np.arange(500)
    for given in (angles, angles % period, angles % period - period / 2, list(angles)):
        assert bn.rotation_bounds(given, period=period) == farey_neighbours(GOLDEN, 499)


def test_the_critical_circle_map():
    low, high = bn.rotation_bounds(circle_map(0.606661063470185, 1, 5000))
    assert low < GOLDEN < high < low + 2e-7


def test_the_edge_of_the_golden_siegel_disk():
    edge = bn.siegel_orbit(-np.exp(2j * np.pi * GOLDEN) / 2, 10_000)
    assert bn.rotation_bounds(np.angle(edge[:5000]), period=2 * np.pi) == farey_neighbours(GOLDEN, 4999)
    # On a finer scale the edge has overhangs, so the angle about the centre turns back by a little.
    with pytest.raises(bn.InputError, match="turn back"):
        bn.rotation_bounds(np.angle(edge), period=2 * np.pi)
    low, high = bn.rotation_bounds(np.angle(edge), period=2 * np.pi, error=1e-4)
    assert low < GOLDEN < high < low + 1e-7


@pytest.mark.parametrize(
    ("omega", "rate"), [(0.5, "1/2"), (0.49, "1/2"), (0.35, "1/3"), (0.05, "0"), (0.95, "0")]
)
@pytest.mark.parametrize("start", [0.1, 0.45, 0.8])
def test_a_locked_orbit_keeps_its_fraction(omega, rate, start):
    low, high = bn.rotation_bounds(circle_map(omega, 0.95, 2000, start))
    assert (Fraction(rate) - low) % 1 <= high - low < 1e-3


@pytest.mark.parametrize("rate", ["0", "1/2", "3/10", "5/7", "123/1000"])
def test_rounding_does_not_order_the_visits_to_one_place(rate):
    step = float(Fraction(rate))
    for angles in (step * np.arange(3000) % 1, np.cumsum(np.full(3000, step)) % 1, circle_map(step, 0, 3000)):
        low, high = bn.rotation_bounds(angles)
        assert low <= Fraction(rate) <= high


@pytest.mark.parametrize("error", [1e-6, 1e-4, 1e-3, 0.03, 0.6])
def test_measured_angles_widen_the_bounds(error):
    angles = GOLDEN * np.arange(3000) + np.random.default_rng(0).uniform(-error, error, 3000)
    low, high = bn.rotation_bounds(360 * (angles % 1), period=360, error=360 * error)
    assert low < GOLDEN < high < low + 4e-7 + 3 * error
    assert bn.rotation_bounds(np.round(GOLDEN * np.arange(3000) % 1, 2))[0] < GOLDEN


@pytest.mark.parametrize("rate", [0.02, 0.98])
def test_steps_smaller_than_the_error_still_add_up(rate):
    low, high = bn.rotation_bounds(rate * np.arange(1000) % 1, error=0.05)
    assert low < rate < high < low + 1e-3


@pytest.mark.parametrize("digits", [32, 60, 400])
@pytest.mark.parametrize("sign", [1, -1])
def test_more_digits_order_closer_points(digits, sign):
    rate = Fraction(2, 7) + sign * Fraction(1, 10 ** (digits - 8))
    angles = bn.asarray([rate * n % 1 for n in range(200)], digits=digits)
    assert bn.rotation_bounds(angles) == farey_neighbours(rate, 199)
    assert bn.rotation_bounds(angles, error=mpmath.mpf(10) ** -digits) == farey_neighbours(rate, 199)
    low, high = bn.rotation_bounds(np.asarray(angles))
    assert low < Fraction(2, 7) < high


@pytest.mark.parametrize(
    "angles",
    [
        np.random.default_rng(0).random(100),
        circle_map(0.6, 4, 500, 0.1),
        GOLDEN * np.arange(500) + 0.3 * np.sin(2 * np.pi * GOLDEN * np.arange(500)),
    ],
    ids=["noise", "chaos", "folded"],
)
def test_an_order_that_no_rotation_has_is_refused(angles):
    with pytest.raises(bn.InputError, match="No rotation has this order"):
        bn.rotation_bounds(angles)


@pytest.mark.parametrize(
    ("angles", "options", "words"),
    [
        ([0.1], {}, "too short"),
        ([0.1, np.nan, 0.3], {}, "index 1"),
        (np.exp(1j * np.arange(50)), {}, "real"),
        (np.arange(200.0) % (2 * np.pi), {}, "period=2"),
        (np.zeros((50, 2)), {}, "one column"),
        ([0.1, 0.2], {"error": -1}, "zero or more"),
    ],
)
def test_bad_input_is_named(angles, options, words):
    with pytest.raises(bn.InputError, match=words):
        bn.rotation_bounds(angles, **options)
