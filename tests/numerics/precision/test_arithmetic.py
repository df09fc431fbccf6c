"""Every operation on wide arrays, against mpmath."""

import operator
import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import babylon_nb as bn
from babylon_nb.numerics.core.compiled import threads
from babylon_nb.numerics.precision.digits import cis, epsilon, phases, turns

wide = pytest.mark.parametrize("digits", [32, 60])


@pytest.fixture(autouse=True)
def exact():
    with mpmath.workdps(120):
        yield


def sample(digits, seed, kind=float, shape=(150,), decades=1.5):
    rng = np.random.default_rng(seed)

    def reals():
        return bn.asarray(rng.integers(-(2**53), 2**53, shape), digits) / (2**53 - 111)

    values = reals() + 1j * reals() if kind is complex else reals()
    return values * 10 ** rng.uniform(-decades, decades, shape)


def assert_close(array, truth, digits, ulps, floor=0):
    for got, expected in zip(array.ravel(), truth, strict=True):
        assert abs(got - expected) <= ulps * epsilon(digits) * max(abs(expected), floor)


@wide
@pytest.mark.parametrize("kinds", [(float, float), (float, complex), (complex, float), (complex, complex)])
@pytest.mark.parametrize("op", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_arithmetic(digits, kinds, op):
    a, b = sample(digits, 1, kinds[0], decades=100), sample(digits, 2, kinds[1], decades=100)
    assert_close(op(a, b), map(op, a, b), digits, 6)


@wide
@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize(
    ("ours", "theirs", "ulps", "floor"),
    [
        (np.abs, abs, 3, 0),
        (np.conj, mpmath.conj, 0, 0),
        (np.exp, mpmath.exp, 50, 0),
        (np.sin, mpmath.sin, 50, 1),
        (np.cos, mpmath.cos, 50, 1),
        (np.angle, mpmath.arg, 6, 1),
        (turns, lambda z: mpmath.arg(z) / (2 * mpmath.pi), 1, 1),
        (lambda x: x**7, lambda x: x**7, 12, 0),
        (lambda x: x**-2, lambda x: x**-2, 8, 0),
    ],
)
def test_functions(digits, kind, ours, theirs, ulps, floor):
    x = sample(digits, 3, kind)
    assert_close(ours(x), map(theirs, x), digits, ulps, floor)


@wide
def test_real_functions(digits):
    x = sample(digits, 4, decades=2.7)
    size = abs(x)
    assert_close(np.exp(x), map(mpmath.exp, x), digits, 2)
    assert_close(np.sqrt(size), map(mpmath.sqrt, size), digits, 2)
    assert_close(np.log(size), map(mpmath.log, size), digits, 3, 1)
    assert_close(size**1.5, (v**1.5 for v in size), digits, 40)
    assert_close(np.floor(x * 1e20), map(mpmath.floor, x * 1e20), digits, 0)
    assert_close(x % 1, (v % 1 for v in x), digits, 1, 1)
    assert_close(cis(x), (mpmath.expjpi(2 * v) for v in x), digits, 2)
    assert (x.max(), x.min()) == (max(x), min(x))
    assert np.exp(bn.asarray([-(10**9), 0], 32)).tolist() == [0, 1]


@wide
@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize("shape", [(1, 300, 1), (3, 70, 2), (9, 20, 1), (1, 20, 9), (5, 30, 70)])
def test_matrix_product(digits, kind, shape):
    a, b = sample(digits, 5, kind, shape[:2], 0), sample(digits, 6, complex, shape[1:], 0)
    truth = mpmath.matrix(a.tolist()) * mpmath.matrix(b.tolist())
    assert_close(a @ b, truth, digits, shape[1], 1)
    assert_close(a.sum(axis=1), map(mpmath.fsum, a.tolist()), digits, 20, 1)


@given(st.integers(-(2**52), 2**52), st.fractions(0, 1, max_denominator=10**40))
def test_phases_lose_nothing_to_whole_turns(n, rate):
    miss = phases(np.array([n]), rate, 32)[0] - mpmath.mpf(n * rate.numerator) / rate.denominator
    assert abs(miss - mpmath.nint(miss)) < 3e-32


@given(st.floats(-1e100, 1e100), st.floats(-1e-17, 1e-17), st.floats(-1e-17, 1e-17))
def test_cancellation_is_exact_to_32_digits(x, first, second):
    a, b = (bn.asarray([mpmath.mpf(x) * (1 + mpmath.mpf(e))], 32) for e in (first, second))
    assert_close(a - b, [a[0] - b[0]], 32, 1)


@wide
def test_behaves_like_an_array(digits):
    x = sample(digits, 7, complex, (6, 2))
    assert isinstance(x[0, 0], mpmath.mpc) and isinstance(x.real[0][0], mpmath.mpf)
    assert x[1:, 0].digits == digits and np.asarray(x).dtype == complex
    assert (np.concatenate([x[:2], x[2:]]) == x).all() and (pickle.loads(pickle.dumps(x)) == x).all()
    assert (mpmath.mpf(2) * x == x + x).all() and (np.ones(2) * x == x).all()
    assert np.diff(x, axis=0)[0, 1] == (x[1] - x[0])[1]
    assert (bn.asarray(x.tolist(), digits) == x).all() and (bn.asarray(list(x)) == x).all()


def test_results_do_not_depend_on_threads():
    x = sample(32, 8, shape=(200_000,))
    with threads(1):
        alone = x @ x
    assert x @ x == alone
