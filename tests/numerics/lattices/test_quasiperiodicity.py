"""Continued fractions, relations and changes of basis, against exact arithmetic."""

import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import babylon_nb as bn
from babylon_nb.quasiperiodicity import (
    brjuno_sum,
    continued_fraction,
    convergents,
    diophantine,
    integer_relations,
    unimodular_toward,
)

E_TERMS = [2] + [term for k in range(1, 200) for term in (1, 2 * k, 1)]


@given(st.fractions())
def test_a_fraction_is_its_own_last_convergent(x):
    assert convergents(x)[-1] == x


@pytest.mark.parametrize("digits", [15, 20, 32, 100])
def test_terms_stop_before_rounding_spoils_them(digits):
    with mpmath.workdps(digits):
        e = +mpmath.e
    terms = continued_fraction(e, 1000)
    assert terms == E_TERMS[: len(terms)]
    # The first term left out is one that would have brought the denominator near the square root of 1/error.
    following = (E_TERMS[len(terms)] + 1) * convergents(e)[-1].denominator
    assert following**2 * (max(E_TERMS[: len(terms) + 3]) + 2) > 10 ** (digits - 3)


@pytest.mark.parametrize(
    "x", [math.e, np.float32(math.e), np.array(math.e), bn.Estimate(math.e + 1e-7, 2e-7, True, "")]
)
def test_every_kind_of_number_knows_its_error(x):
    terms = continued_fraction(x)
    assert len(terms) > 6 and terms == E_TERMS[: len(terms)]


@pytest.mark.parametrize(
    ("x", "terms"),
    [(0.5, [0, 2]), (0.0, [0]), (-0.25, [-1, 1, 3]), (3, [3]), ("0.1", [0, 10]), (Decimal("1.5"), [1, 2])],
)
def test_simple_fractions_end(x, terms):
    assert continued_fraction(x) == terms and brjuno_sum(x) == math.inf


def test_diophantine_constant_holds_for_every_fraction():
    x, q = math.sqrt(7), np.arange(1, 5000)
    order, constant = diophantine(x, order=2)
    assert (np.abs(x - np.rint(x * q) / q) * q**order).min() == pytest.approx(constant, rel=1e-3)


def test_diophantine_order_of_a_number_built_to_have_order_three():
    earlier, (p, q) = (1, 0), (0, 1)
    for _ in range(9):  # each term is about the last denominator
        earlier, (p, q) = (p, q), ((q + 1) * p + earlier[0], (q + 1) * q + earlier[1])
    assert diophantine(Fraction(p, q), error=Fraction(1, q))[0] == pytest.approx(3, abs=0.02)


def test_random_floats_are_not_taken_for_fractions():
    assert all(brjuno_sum(x) < 20 for x in np.random.default_rng(0).random(3000))


def test_random_rates_have_no_relations():
    rng = np.random.default_rng(0)
    found = [
        integer_relations(rng.random(2), errors=error) for error in (1e-3, 1e-6, 1e-12) for _ in range(60)
    ]
    assert not any(found)


def test_relations_of_exact_and_wide_rates():
    assert integer_relations(["1/3"]) == [[3]]
    roots = np.sqrt(bn.asarray([2, 3], digits=32))
    rates = np.concatenate([roots, bn.asarray([[1234, -4321]], digits=32) @ roots % 1])
    assert integer_relations(rates, errors=1e-27) == [[1234, -4321, -1]]
    assert integer_relations(np.asarray(rates)) == []


@given(st.lists(st.floats(0, 1), min_size=2, max_size=3))
def test_any_target_can_be_reached(target):
    rates = np.sqrt(bn.asarray([2, 3, 5][: len(target)], digits=60))
    matrix = unimodular_toward(rates, target, 1e-6)
    with mpmath.workdps(120):
        assert mpmath.nint(mpmath.det(mpmath.matrix(matrix.tolist()))) == 1
        misses = matrix @ rates.tolist() - target
        assert max(abs(x - mpmath.nint(x)) for x in misses) < 1e-6


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: continued_fraction(math.nan), "finite real"),
        (lambda: continued_fraction(1j), "finite real"),
        (lambda: continued_fraction(0.3, 0), "terms"),
        (lambda: convergents(0.3, error=-1), "negative"),
        (lambda: diophantine(0.375), "is a fraction"),
        (lambda: diophantine(math.pi, order=1), "2 or more"),
        (lambda: integer_relations([]), "list"),
        (lambda: integer_relations([0.1, 0.2], [1e-9]), "one for each"),
        (lambda: unimodular_toward([math.pi], [0.5]), "two or more"),
        (lambda: unimodular_toward([0.5, 0.25], [0.1, 0.1]), "out of reach"),
        (lambda: unimodular_toward([math.pi, math.e], [0.1, 0.2], 1e-12), "too few digits"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(bn.InputError, match=cause):
        call()
