"""Weights, weighted averages, Fourier sums and orbits, against mpmath and closed forms."""

from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import babylon_nb as bn
from babylon_nb.numerics.fourier.sums import direct_sums
from babylon_nb.numerics.precision.digits import cis, epsilon, guarded, phases
from tests.signals import GOLDEN, SILVER, distance, henon_2b, wave

every_precision = pytest.mark.parametrize("digits", [16, 32, 50])
FORMULAS = {
    "sin2": lambda t: mpmath.sinpi(t) ** 2,
    1: lambda t: mpmath.exp(-1 / (t * (1 - t))),
    2.5: lambda t: mpmath.exp(-((t * (1 - t)) ** -2.5)),
    6: lambda t: mpmath.exp(-((t * (1 - t)) ** -6)),
    "star": lambda t: mpmath.exp(-mpmath.exp(1 / (t * (1 - t)))),
}


@every_precision
@pytest.mark.parametrize("n", [60, 61])
@pytest.mark.parametrize("weight", FORMULAS)
def test_weights_follow_their_formulas(digits, n, weight):
    with mpmath.workdps(90):
        raw = [0, *(FORMULAS[weight](mpmath.mpf(i) / n) for i in range(1, n))]
        pairs = zip(bn.weights(n, weight, digits=digits), raw, strict=True)
        # A bump's exponent is 4**p at its peak, and its rounding is that much larger.
        allowed = epsilon(digits) * {6: 4**6, "star": 200}.get(weight, 30)
        assert max(abs(got - w / sum(raw)) for got, w in pairs) < allowed


@every_precision
@pytest.mark.parametrize("own", [lambda t: np.exp(-1 / (t * (1 - t))), FORMULAS[1]])
def test_own_weight(digits, own):
    assert abs(bn.weights(50, own, digits=digits) - bn.weights(50, 1, digits=digits)).max() < 9 * epsilon(
        digits
    )


@pytest.mark.parametrize("weight", [0.5, "hann", np.nan, lambda t: t - 0.5, lambda t: 0 * t])
def test_bad_weights(weight):
    with pytest.raises(bn.InputError, match="weight"):
        bn.weights(50, weight)


def test_a_float64_weight_cannot_spoil_a_wide_average():
    with pytest.raises(bn.InputError, match="float64"):
        bn.weights(50, lambda t: np.tanh(np.asarray(t * (1 - t))), digits=32)


@every_precision
def test_average_of_real_complex_and_vector_values(digits):
    circle = cis(phases(np.arange(4000), SILVER, digits))
    real, twisted = np.exp(circle.real), (2 + 1j) * np.exp(circle)
    with mpmath.workdps(70):
        bessel = mpmath.besseli(0, 1)
        for values, truth in [(real, bessel), (twisted, 2 + 1j)]:
            mean = bn.birkhoff_average(values)
            assert mean.converged and abs(mean.value - truth) <= mean.error < 10.0 ** (3 - min(digits, 32))
        both = bn.birkhoff_average(np.stack([real, twisted], axis=1))
        assert max(abs(both.value[0] - bessel), abs(both.value[1] - (2 + 1j))) <= both.error


def test_average_of_noise_has_not_converged():
    with pytest.warns(bn.ConvergenceWarning) as caught:
        mean = bn.birkhoff_average(np.random.default_rng(0).normal(size=10_000))
    assert len(caught) == 1 and not mean.converged and abs(mean.value) < mean.error


@every_precision
def test_coefficients_in_two_dimensions(digits):
    first, second = (cis(phases(np.arange(6000), rate, digits)) for rate in (GOLDEN, SILVER))
    orbit, modes = (first + 2) * (3 + second.conj() / 2), [[0, 0], [1, 0], [0, -1], [1, -1], [2, 1]]
    found = bn.fourier_coefficients(orbit, [GOLDEN, SILVER], modes)
    assert abs(found - np.array([6, 3, 1, 0.5, 0])).max() < 10.0 ** (2 - min(digits, 32))
    rebuilt = bn.fourier_series(modes, found, rate=[GOLDEN, SILVER], steps=[5, 4000])
    assert abs(rebuilt - orbit[[5, 4000]]).max() < 10.0 ** (3 - min(digits, 32))
    assert abs(bn.fourier_series(modes, found, [0.25, 0.5]) - (2 + 1j) * 2.5) < 1e-13


def test_fast_coefficients_match_the_direct_sum_and_the_recursion():
    orbit, modes = bn.siegel_orbit("0.2", 100_000, rho=SILVER, digits=32), np.arange(-20, 400)
    fast = bn.fourier_coefficients(orbit, bn.rotation_rate(orbit), modes)
    weighted = (orbit * bn.weights(len(orbit), digits=32))[:, None]
    assert abs(fast - direct_sums(weighted, modes[:, None], guarded([SILVER], 32))[:, 0]).max() < 1e-29
    with mpmath.workdps(50):
        turn, b = mpmath.expjpi(2 * SILVER), [0, fast[21]]
        for k in range(2, 60):
            b.append(mpmath.fdot(b[1:k], b[k - 1 : 0 : -1]) / (turn**k - turn))
        assert max(abs(x - y) for x, y in zip(b, fast[20:80], strict=True)) < 1e-30


def test_shapes_of_coefficients():
    z = wave(500, GOLDEN)
    assert np.shape(bn.fourier_coefficients(z, GOLDEN, 1)) == ()
    assert bn.fourier_coefficients(z, GOLDEN, []).shape == (0,)
    assert bn.fourier_coefficients(np.column_stack([z, z]), GOLDEN, {1, 2, 3}).shape == (3, 2)
    with pytest.raises(bn.InputError, match="shape"):
        bn.fourier_coefficients(z, [GOLDEN, SILVER], [1, 2, 3])


@every_precision
def test_orbits_are_right_to_their_last_digit(digits):
    with mpmath.workdps(80):
        z, turn = mpmath.mpf("0.3"), mpmath.expjpi(2 * GOLDEN)
        theta, phi = mpmath.mpf("0.664"), mpmath.mpf("2.032")
        alpha, beta = 2 * mpmath.cos(theta) * mpmath.cos(phi) - mpmath.cos(phi) ** 2, mpmath.expj(theta)
        x, y = mpmath.mpc("-0.5", "0.126"), mpmath.mpc("-0.387", "-0.163")
        for _ in range(2999):
            z, x, y = z * z + turn * z, y, beta * (y * y + alpha) - beta**2 * x
    assert distance(bn.siegel_orbit("0.3", 3000, digits=digits)[-1], z) < epsilon(digits)
    assert max(map(distance, henon_2b(3000, digits)[-1], (x, y))) < epsilon(digits)


def test_exact_kinds_of_number_agree():
    with mpmath.workdps(60):
        starts = ["0.1", Decimal("0.1"), Fraction(1, 10), mpmath.mpf("0.1")]
    first, *others = (bn.siegel_orbit(z0, 50, digits=32) for z0 in starts)
    assert all((other == first).all() for other in others) and mpmath.mp.dps == 15


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: bn.siegel_orbit(0.9, 1000), r"escapes at step \d"),
        (lambda: bn.siegel_orbit(0.9, 1000, digits=50), r"escapes at step \d"),
        (lambda: bn.henon_orbit((2, 3), 100, theta=1, phi=2), r"escapes at step \d"),
        (lambda: bn.siegel_orbit(0.1, 10**13), "GB"),
        (lambda: bn.iterate(abs, 1, 10**13), "GB"),
        (lambda: bn.fourier_series([0], bn.asarray([1], 10**5), np.broadcast_to(0.5, 10**8)), "GB"),
        (lambda: bn.fourier_series([0], [1], rate=0.3, steps=np.broadcast_to(1, 10**12)), "GB"),
        (lambda: bn.siegel_orbit("0.1", 2, digits=10**7), "at most 1,000,000"),
        (lambda: bn.weights(10, digits=10**7), "at most 1,000,000"),
        (lambda: bn.siegel_orbit(0.1, -1), "whole number"),
        (lambda: bn.siegel_orbit(np.nan, 5), "finite"),
        (lambda: bn.siegel_orbit("a", 5), "not a number"),
        (lambda: bn.siegel_orbit(0.1, 5, digits=0), "digits"),
        (lambda: bn.henon_orbit(0.1, 5, theta=1, phi=2), "pair"),
    ],
)
def test_bad_requests(call, words):
    with pytest.raises(bn.InputError, match=words):
        call()
