"""A wide array does what numpy does, or raises: on random arrays with infinities, NaN and zeros."""

import copy
import operator
import warnings
from functools import partial

import mpmath
import numpy as np
import pytest

import babylon_nb as bn
from babylon_nb.numerics.precision import cast, epsilon

pytestmark = [
    pytest.mark.parametrize("digits", [32, 50]),
    pytest.mark.filterwarnings("ignore:.* encountered in"),
]

UFUNCS = sorted({f for f in vars(np).values() if isinstance(f, np.ufunc) and not f.signature}, key=repr)
SPECIAL = [0.0, -0.0, 1, -1, 2, -3, 0.5, 1.5, 2.5, -2.5, np.inf, -np.inf, np.nan]
EXTREME = [1e22, -1e150, 1e-150, 1.7e308, 1e-280, 710, -746]


def sample(rng, shape, kind=float, special=SPECIAL):
    def reals():
        ordinary = rng.normal(size=shape) * 10 ** rng.uniform(-1, 1, shape)
        return (
            np.where(rng.random(shape) < 0.4, rng.choice(special, shape), ordinary) if special else ordinary
        )

    return np.stack([reals(), reals()], axis=-1).view(complex)[..., 0] if kind is complex else reals()


def assert_alike(found, expected):
    """Equal to float64's rounding. numpy does not define which part of a complex number is not finite."""
    if isinstance(expected, tuple | list):
        for pair in zip(found, expected, strict=True):
            assert_alike(*pair)
        return
    if isinstance(found, mpmath.mpf | mpmath.mpc):
        found = float(found) if isinstance(found, mpmath.mpf) else complex(found)
    found, expected = np.asarray(found), np.asarray(expected)
    assert (found.shape, found.dtype.kind) == (expected.shape, expected.dtype.kind)
    if expected.dtype.kind == "c":
        found, expected = (np.where(np.isfinite(z), z, np.nan) for z in (found, expected))
    np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-290 if found.dtype.kind == "f" else 1e-14)


def compare(function, arrays, digits):
    """Hold `function` to numpy's answer and numpy's effect on its arguments. Say how it dealt with them."""
    wide = [cast(array.copy(), digits) for array in arrays]
    plain = [array.copy() for array in arrays]
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            found = function(*wide)
        except TypeError:
            assert_alike(wide, plain)
            return "refused"
    assert_alike(found, function(*plain))
    assert_alike(wide, plain)
    if any("rounds a WideArray" in str(warning.message) for warning in caught):
        return "rounded"
    assert isinstance(found, bn.WideArray | mpmath.mpf | mpmath.mpc) or np.asarray(found).dtype.kind in "biO"
    return "exact"


@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize("ufunc", UFUNCS, ids=lambda ufunc: ufunc.__name__)
def test_every_ufunc(ufunc, kind, digits):
    rng = np.random.default_rng(0)
    special = SPECIAL + EXTREME if kind is float else SPECIAL
    # Here numpy's own answer depends on the platform, or on whether an argument is an array.
    if ufunc in (np.signbit, np.copysign) or (kind is complex and ufunc in (np.divide, np.power)):
        special = [x for x in special if np.isfinite(x)]
    arrays = [sample(rng, shape, kind, special) for shape in [(30, 40), (40,)][: ufunc.nin]]
    compare(ufunc, arrays, digits)
    compare(ufunc, [sample(rng, (9,), kind, None) for _ in range(ufunc.nin)], digits)
    for number in special if ufunc.nin == 2 else ():
        compare(partial(ufunc, number), [arrays[1]], digits)
        if (ufunc, number) != (np.power, 0.5):
            compare(lambda x, y=number: ufunc(x, y), [arrays[1]], digits)


@pytest.mark.parametrize("ufunc", [np.add, np.divide, np.maximum, np.less, np.sqrt, np.tan, np.fmax, np.modf])
def test_out_and_where(ufunc, digits):
    rng = np.random.default_rng(1)
    arrays = [sample(rng, (6, 5)) for _ in range(ufunc.nin + ufunc.nout)]
    for where in (True, False, rng.random(5) < 0.5, rng.random((6, 5)) < 0.5):

        def call(*arrays, where=where):
            out = arrays[ufunc.nin :]
            result = ufunc(*arrays[: ufunc.nin], out=out, where=where)
            assert ufunc.nout > 1 or result is out[0]
            return result

        expected = "refused" if ufunc in (np.fmax, np.modf) else "exact"
        assert compare(call, arrays, digits) == expected


def test_out_may_be_plain_but_is_never_misused(digits):
    x = cast([1, 2, 3], digits)
    with pytest.warns(RuntimeWarning, match="rounds a WideArray"):
        assert np.add(x, 1, out=np.zeros(3), where=[True, False, True]).tolist() == [2, 0, 4]
    assert np.less(x, 2, out=np.ones(3, bool)).tolist() == [True, False, False]
    for out in (np.zeros(3), np.zeros(3, int), x):
        with pytest.raises(TypeError):
            np.add(x, 1j, out=out)


ALONG_AN_AXIS = [np.sum, np.mean, np.prod, np.cumsum, np.cumprod, np.var, np.std, np.linalg.norm, np.average]
ORDERING = [np.max, np.min, np.argmax, np.argmin, np.sort, np.median, np.ptp]


@pytest.mark.parametrize("function", ALONG_AN_AXIS + ORDERING, ids=lambda function: function.__name__)
def test_along_an_axis(function, digits):
    rng = np.random.default_rng(2)
    for shape in [(1,), (4,), (7,), (1, 3), (9, 2), (2, 3, 4)] * 3:
        for axis in (None, 0, -1):
            along = partial(function, axis=axis)
            assert compare(along, [sample(rng, shape, special=None)], digits) == "exact"
            assert compare(along, [sample(rng, shape)], digits) != "refused"
            if function in ALONG_AN_AXIS:
                assert compare(along, [sample(rng, shape, complex, None)], digits) == "exact"


@pytest.mark.parametrize(
    ("outcome", "function"),
    [
        ("exact", lambda x, y: x @ y.T),
        ("exact", lambda x, y: np.dot(x[0], y[0])),
        ("exact", lambda x, y: np.tile(x[0], 20_000).sum()),
        ("exact", lambda x, y: np.outer(x, y)),
        ("exact", lambda x, y: np.inner(x, y)),
        ("exact", lambda x, y: np.vdot(x, y)),
        ("exact", lambda x, y: np.trace(x)),
        ("exact", lambda x, y: np.cross(x[:, :3], y[:, :3])),
        ("exact", lambda x, y: np.polyval(x[0], y)),
        ("exact", lambda x, y: np.diff(x, 2, axis=0)),
        ("exact", lambda x, y: np.angle(x)),
        ("exact", lambda x, y: np.insert(np.append(x, y), 2, [1, 2])),
        ("exact", lambda x, y: np.atleast_1d(np.full_like(x, 3))),
        ("exact", lambda x, y: np.any(x[:, :1], axis=1) + 2 * np.all(x, axis=1) + 4 * np.count_nonzero(x)),
        ("exact", lambda x, y: np.where(x > y, x, 0)),
        ("exact", lambda x, y: np.stack([x, y], axis=1)),
        ("exact", lambda x, y: np.concatenate(x)),
        ("exact", lambda x, y: np.delete(np.swapaxes(x, 0, 1), 1, 0)),
        ("exact", lambda x, y: np.zeros_like(x) + np.ones_like(y)),
        ("exact", lambda x, y: np.isclose(x, y, rtol=0.3, atol=1, equal_nan=True)),
        ("exact", lambda x, y: (np.allclose(x, x), np.array_equal(x, x), np.iscomplexobj(x))),
        ("exact", lambda x, y: [bool(x[i, :1]) for i in range(5)]),
        ("exact", lambda x, y: operator.iadd(x[1:], x[:-1])),
        ("exact", lambda x, y: operator.imul(copy.copy(x), y)),
        ("exact", lambda x, y: operator.imul(x[:1].sum(axis=0), 2)),
        ("rounded", lambda x, y: np.linalg.norm(x[0], np.inf)),
        ("rounded", lambda x, y: np.add.reduce(x)),
        ("rounded", lambda x, y: np.where(x, x, y)),
        ("rounded", lambda x, y: np.concatenate([x, y], dtype=complex)),
        ("refused", lambda x, y: np.copyto(x, y)),
        ("refused", lambda x, y: np.put(x, [0], 1)),
        ("refused", lambda x, y: np.putmask(x, x > y, 0)),
        ("refused", lambda x, y: np.place(x, x > y, [0])),
        ("refused", lambda x, y: np.fill_diagonal(x, 0)),
        ("refused", lambda x, y: np.nan_to_num(x, copy=False)),
        ("refused", lambda x, y: np.add.at(x, [0, 0], 1)),
        ("refused", lambda x, y: np.add.accumulate(x, out=y)),
        ("refused", lambda x, y: np.sum(x, 0, float, y[0])),
        ("refused", lambda x, y: np.max(x, where=x > 0, initial=0)),
        ("refused", lambda x, y: np.cumsum(x, 0, out=y)),
        ("refused", lambda x, y: np.cumsum(x, 0, None, y)),
        ("refused", lambda x, y: np.take(x, range(5), 0, y)),
        ("refused", lambda x, y: np.concatenate([x[:2], x[2:]], 0, y)),
    ],
)
def test_other_functions(function, outcome, digits):
    rng = np.random.default_rng(3)
    for _ in range(6):
        assert compare(function, [sample(rng, (5, 4)) for _ in range(2)], digits) == outcome


NAMES = "tan asin acos atan sinh cosh tanh asinh atanh expm1 log1p log10 cbrt"


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        *((getattr(np, name), getattr(mpmath, name)) for name in NAMES.split()),
        (lambda x: np.sin(x * 1e-9j).imag, lambda x: mpmath.sinh(x * 1e-9)),
        (lambda x: np.arctan2(x, -np.inf), lambda x: mpmath.pi),
        (lambda x: np.sin(x * 0 + 1e22), lambda x: mpmath.sin(1e22)),
        (lambda x: (x * 0 + 1e300) % 0.7, lambda x: mpmath.fmod(1e300, 0.7)),
        (lambda x: np.linalg.norm(np.stack([x, 2j * x]), axis=0), lambda x: x * mpmath.sqrt(5)),
        (lambda x: np.std(np.stack([x, 3 * x]), axis=0), lambda x: x),
        (lambda x: np.cumprod(np.stack([x, x]), axis=0)[1], lambda x: x * x),
        (lambda x: np.sort(np.stack([x + 1e-25, x]), axis=0)[0], lambda x: x),
    ],
)
def test_every_digit_is_kept(ours, theirs, digits):
    x = cast(np.arange(1, 7), digits) / 7
    found = ours(x)
    with mpmath.workdps(400):
        assert all(abs(y / theirs(t) - 1) < 10 * epsilon(digits) for t, y in zip(x, found, strict=True))


def test_a_real_number_among_complex_ones_is_above_the_branch_cut(digits):
    for z in (cast(["-4", "1j"], digits), np.concatenate([cast([-4], digits), cast([1j], digits)])):
        assert np.sqrt(z)[0] == 2j and np.angle(z)[0] > 3


def test_the_last_digits_decide(digits):
    x = cast([-1e-28, 0, 1e-28], digits) + 2.5
    assert np.rint(x).tolist() == [2, 2, 3] and (x > 2.5).tolist() == [False, False, True]
    assert np.argmax(x) == 2 and x.max() == x[2] and not np.allclose(x, 2.5, rtol=0, atol=1e-29)


@pytest.mark.parametrize(("options", "words"), [({"axis": 3}, "out of bounds"), ({"n": -1}, "negative")])
def test_diff_refuses_what_numpy_refuses(options, words, digits):
    for array in (np.arange(3.0), cast(np.arange(3.0), digits)):
        with pytest.raises(ValueError, match=words):
            np.diff(array, **options)
