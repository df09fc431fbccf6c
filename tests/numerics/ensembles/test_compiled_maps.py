"""A compiled map takes the steps that the user's map takes in Python, or is refused."""

import math
import types

import numba
import numpy as np
import pytest
from numba.extending import overload, register_jitable

import babylon_nb as bn

STARTS = np.array([[0.1, 0.2], [0.7, 0.2]])
SHIFT = 0.1
settings = types.ModuleType("settings")


def rates(step, *parameters, starts=STARTS):
    return bn.scan_map(step, starts, 200, parameters=parameters, angles=0).rates


@pytest.mark.parametrize(
    ("step", "parameters"),
    [
        (lambda x, p, q: ((x + p + q**-1) % 1, p), [4]),
        (lambda x, p, q, n: ((x + p + pow(q, n)) % 1, p), [2, -2]),
        (lambda x, p, n: (x + p + 2**n / 2 ** (n + 2), p), [70]),
        (lambda x, p, n: (x + p + len(range(2**n)) / 16, p), [2]),
        (lambda x, p, far: (x + p + 0.25 * math.sin(far) / -0.8178819121159085, p), [1e300]),
    ],
)
def test_arithmetic_is_pythons(step, parameters):
    assert rates(step, *parameters) == pytest.approx([0.45, 0.45], abs=1e-13)


def test_a_difference_at_only_some_starts_is_refused():
    def step(x, p, q):
        return x + (p if p < 0.8 else 1 / (q * q)), p

    starts = np.random.default_rng(0).random((5000, 2))
    with pytest.raises(bn.InputError, match=r"changes when it is compiled\. From \[0"):
        rates(step, 2**32 + 1, starts=starts)
    assert rates(step, 2.0**32 + 1, starts=starts) == pytest.approx(starts[:, 1] * (starts[:, 1] < 0.8))


def test_rounding_at_jumps_and_in_cancellation_is_no_difference():
    def step(x, p):
        return (x + p + np.sin(2 * np.pi * x) + np.floor(np.cos(np.pi * x))) % 1, 1 + (1 - np.cos(p)) / p

    grid = np.stack(np.meshgrid(np.arange(4) / 4, [1e-7, 0, 0.25, 0.5, 1]), axis=-1)
    assert bn.scan_map(step, grid, 100, angles=0).lost.tolist() == [[p == 0] * 4 for p in grid[:, 0, 1]]


@pytest.mark.parametrize("decorate", [register_jitable, numba.njit, lambda function: function])
def test_a_changed_global_is_seen_behind_any_helper(decorate, monkeypatch):
    settings.shift = decorate(lambda p: p + SHIFT + settings.extra)
    for shift, extra in [(0.1, 0.0), (0.3, 0.0), (0.3, 0.25), (0.1, 0.0)]:
        monkeypatch.setitem(globals(), "SHIFT", shift)
        settings.extra = extra
        assert rates(lambda x, p: (x + settings.shift(p), p)) == pytest.approx([0.2 + shift + extra] * 2)


def test_helpers_may_recur_or_exist_only_in_numba():
    def halved(p, times):
        return halved(p / 2, times - 1) if times else p

    def doubled(p):
        raise NotImplementedError

    overload(doubled)(lambda p: lambda p: 2 * p)
    helper = numba.njit(lambda p: doubled(p))
    narrow = numba.njit("int64(float64)")(lambda p: 8 * p)
    assert rates(lambda x, p: (x + halved(p, 2), p)) == pytest.approx([0.05] * 2)
    assert rates(lambda x, p: (x + helper(p), p)) == pytest.approx([0.4] * 2)
    assert rates(lambda x, p: (x + narrow(p) / 8, p)) == pytest.approx([0.125] * 2)
