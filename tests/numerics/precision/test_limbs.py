"""Sums of products by limbs, against mpmath, over seeded sizes, precisions and scales."""

import mpmath
import numpy as np
import pytest

import babylon_nb as bn
from babylon_nb.numerics.precision import cast, epsilon, limbs, log_sizes

DIGITS = [33, 36, 47, 64, 100, 251, 333, 1000]


def sample(rng, shape, digits, complex_=True, decades=0):
    """Numbers in which every digit counts, spread over some decades either side of 1."""
    values = cast(rng.normal(size=shape), digits) / 7
    values = values + 1j * cast(rng.normal(size=shape), digits) / 11 if complex_ else values
    return values * cast(10, digits) ** rng.integers(-decades, decades + 1, shape)


def assert_product(left, right, rng):
    """Some entries are as near the truth as floating point would have them."""
    product = left @ right
    assert product.is_complex == (left.is_complex or right.is_complex)
    with mpmath.workdps(2 * left.digits):
        for i, j in rng.integers(product.shape, size=(8, 2)):
            terms = [a * b for a, b in zip(left[i], right[:, j], strict=True)]
            room = epsilon(left.digits) * len(terms) ** 0.5 * mpmath.fsum(terms, absolute=True)
            assert abs(product[i, j] - mpmath.fsum(terms)) <= room


@pytest.mark.parametrize("seed", range(32))
def test_matrix_products(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    digits = DIGITS[seed % 8]
    m, n, k = rng.integers(5, 40, 3)
    decades = rng.choice([0, 3, 40, 400])
    if seed % 3 == 0:  # several tiles
        monkeypatch.setattr(limbs, "MOST_LIMBS", 40 * digits)
    left = sample(rng, (m, n), digits, rng.random() < 0.6, decades)
    assert_product(left, sample(rng, (n, k), digits, rng.random() < 0.6, decades), rng)


@pytest.mark.parametrize("scale", ["1e-5000", "1e5000", "0"])
def test_rows_of_any_scale(scale):
    rng = np.random.default_rng(0)
    left = sample(rng, (10, 12), 50)
    left[::2] = left[::2] * scale
    assert_product(left, sample(rng, (12, 9), 50), rng)


def test_whole_numbers_are_exact_and_nan_spreads_as_in_numpy():
    a, b = np.random.default_rng(0).integers(-(10**6), 10**6, (2, 12, 12)).astype(float)
    assert (cast(a, 40) @ cast(b, 40) == a @ b).all()
    a[3, 4] = np.nan
    b[5, 6] = np.inf
    with np.errstate(invalid="ignore"):
        np.testing.assert_array_equal(np.asarray(cast(a, 40) @ cast(b, 40)), a @ b)


@pytest.mark.parametrize("seed", range(16))
def test_convolutions(seed):
    rng = np.random.default_rng(seed)
    digits = DIGITS[seed % 8]
    n, extra = (10 ** rng.uniform(0, 2.5, 2)).astype(int)
    rows = sample(rng, (2, n), digits, seed % 3, 2) * [["1e-400"], [1]]
    kernel = sample(rng, (n + extra - 1,), digits)
    sums = rows.convolved(kernel)
    assert sums.shape == (2, extra)
    with mpmath.workdps(2 * digits):
        for i, j in [(0, 0), (1, extra - 1), (0, extra // 2)]:
            truth = mpmath.fdot(rows[i], kernel[j : j + n][::-1])
            assert abs(sums[i, j] - truth) <= epsilon(digits) * (abs(truth) + abs(rows[i]).max() / 1000)


def test_the_most_regular_numbers_fall_back_on_shorter_limbs(monkeypatch):
    widths = []
    monkeypatch.setattr(limbs, "_to_limbs", lambda *a, cut=limbs._to_limbs: widths.append(a[2]) or cut(*a))
    number = bn.asarray([f"{0x1000 * 65535 + 0x7FFF}/{65535 * 2**13}"], 300) * (
        1 + 1j
    )  # every limb is 32,767
    kernel = np.repeat(number, 6000)
    [[total]] = kernel[None].convolved(kernel)
    with mpmath.workdps(600):
        assert abs(total / (6000 * number[0] ** 2) - 1) <= epsilon(300)
    assert widths == [16, 16, 8, 8]


def test_logarithms_of_sizes_past_the_range_of_a_float():
    logs = log_sizes(bn.asarray(["3e-900+4e-900j", "0", "-2", "1e-310"], 40))
    np.testing.assert_allclose(logs, [np.log(5) - 900 * np.log(10), -np.inf, np.log(2), -310 * np.log(10)])
