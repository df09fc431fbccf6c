"""Fourier sums past 32 digits, by chirps and by tables, against mpmath."""

from concurrent.futures import ThreadPoolExecutor
from functools import reduce

import mpmath
import numpy as np
import pytest

import babylon_nb as bn
from babylon_nb.numerics.fourier import fourier_sums
from babylon_nb.numerics.fourier.sums import _chirps_pay
from babylon_nb.numerics.precision import cast, epsilon, guarded
from tests.numerics.precision.test_limbs import DIGITS, sample


def case(seed):
    """A generator, a precision, rates and distinct modes: dense or scattered, in any order."""
    rng = np.random.default_rng(seed)
    digits = DIGITS[seed % 8]
    dimension, reach = [(1, 30), (1, 200), (2, 6), (1, 10**6), (3, 2)][seed % 5]
    modes = rng.permutation(np.unique(rng.integers(-reach // 2, reach + 1, (60, dimension)), axis=0))
    return rng, digits, np.sqrt(guarded(rng.uniform(0, 9, dimension), digits)), modes


def wave(angles, mode):
    return mpmath.expjpi(2 * mpmath.fdot(angles, mode.tolist()))


@pytest.mark.parametrize("seed", range(20))
def test_sums_over_steps(seed):
    rng, digits, rates, modes = case(seed)
    values = sample(rng, (int(10 ** rng.uniform(0.5, 3.3)), 2), digits, seed % 3) * ["1e-500", 1]
    sums = fourier_sums(values, modes, rates)
    with mpmath.workdps(digits + 30):
        for i, j in [(0, 0), (-1, 1)]:
            turn = wave(rates, -modes[i])
            truth = reduce(lambda total, value, turn=turn: total * turn + value, values[::-1, j])
            assert abs(sums[i, j] - truth) <= epsilon(digits) * abs(values[:, j]).sum()


@pytest.mark.parametrize("seed", range(15))
def test_sums_that_skip_zeros_at_the_ends(seed):
    rng, digits, rates, modes = case(seed)
    digits = (16, 32, digits)[seed % 3]
    before, after = rng.integers(0, 3000, 2)
    inside = cast(sample(rng, (int(10 ** rng.uniform(0, 2.7)), 1), 40), digits)
    sums = fourier_sums(np.concatenate([np.zeros((before, 1)), inside, np.zeros((after, 1))]), modes, rates)
    with mpmath.workdps(digits + 30):
        truth = mpmath.fdot(
            inside[:, 0], [wave(rates, -n * modes[0]) for n in before + np.arange(len(inside))]
        )
        assert abs(sums[0, 0] - truth) <= 4 * epsilon(digits) * abs(inside).sum()


@pytest.mark.parametrize("seed", range(20))
def test_series_at_steps_and_at_angles(seed):
    rng, digits, rates, modes = case(seed)
    terms = sample(rng, (len(modes),), digits, decades=rng.choice([0, 30]))
    steps = rng.choice([0, -77, 10**9]) + np.arange(int(10 ** rng.uniform(0, 3)))
    angles = cast(rng.uniform(-3, 3, (20, len(rates))), digits) / 3
    along = bn.fourier_series(modes, terms, rate=rates, steps=steps)
    at = bn.fourier_series(modes, terms, angles)
    with mpmath.workdps(digits + 30):
        for found, theta in [
            (along[0], rates * steps[0]),
            (along[-1], rates * steps[-1]),
            (at[7], angles[7]),
        ]:
            truth = mpmath.fdot(terms, [wave(theta, mode) for mode in modes])
            assert abs(found - truth) <= 4 * epsilon(digits) * abs(terms).sum()


def test_both_routes_are_tried():
    assert [_chirps_pay(1000, case(seed)[3], cast([1], 40)) for seed in range(5)] == [1, 1, 0, 0, 0]


def test_threads_at_different_precisions_agree_with_one():
    def coefficients(digits):
        return bn.fourier_coefficients(bn.siegel_orbit("0.1", 500, digits=digits), "0.618", range(50))

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(coefficients, DIGITS[:6]))
    assert all((found == coefficients(found.digits)).all() for found in together)
