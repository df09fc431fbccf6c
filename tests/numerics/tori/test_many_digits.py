"""`analyze` where its errors are too small for a float."""

import mpmath
import numpy as np
import pytest

import babylon_nb as bn
from babylon_nb.numerics.precision import cast, cis, guarded, largest

ROOTS = np.sqrt(guarded([2, 3], 1000)) - 1
A, B = cis(ROOTS[:, None] * np.arange(260))


def assert_covered(torus, orbit, rates, digits):
    assert torus.converged and torus.dimension == len(rates)
    assert (abs(torus.guarded_rates - rates) <= torus.rate_errors).all()
    assert largest(torus.predict(range(250, 260)) - orbit[250:]) <= 3 * torus.error
    assert max(torus.error, *torus.rate_errors) < mpmath.mpf(10) ** -digits


def test_the_golden_mean_to_a_thousand_digits(tmp_path):
    orbit = bn.siegel_orbit("1e-9", 260, digits=1000)
    torus = bn.analyze(orbit[:250])
    assert_covered(torus, orbit, (np.sqrt(guarded([5], 1000)) - 1) / 2, 1000)
    bn.save(torus, tmp_path / "torus.json")
    assert str(bn.load(tmp_path / "torus.json")) == str(torus)
    disk = bn.linearize(torus)
    assert disk.terms > 110 and 0 < abs(disk.fixed_point) + disk.error < mpmath.mpf("1e-1000")


def test_two_rates():
    orbit = cast(A + B / 2 + A * B / 7, 400)
    assert_covered(bn.analyze(orbit[:250]), orbit, ROOTS, 398)


def test_a_real_orbit_with_a_clock():
    orbit = cast((A / (1 - A / 10**6)).real, 320)
    torus = bn.analyze(orbit[:250], dt="0.1")
    assert_covered(torus, orbit, ROOTS[:1], 318)
    assert abs(torus.frequencies - 10 * ROOTS[:1]) <= torus.frequency_errors < "1e-318"


def test_noise_below_the_range_of_a_float_sets_the_errors():
    orbit = cast(A + cast(np.random.default_rng(0).normal(size=260), 500) * "1e-400", 500)
    torus = bn.analyze(orbit[:250])
    assert_covered(torus, orbit, ROOTS[:1], 398)
    assert torus.error > mpmath.mpf("1e-400")


def test_a_map_of_ones_own():
    def step(z):
        return mpmath.expjpi(2 * mpmath.sqrt(2)) * mpmath.sin(z)

    orbit = bn.iterate(step, "1e-3", 260, digits=350)
    assert_covered(bn.analyze(orbit[:250]), orbit, ROOTS[:1], 350)


def test_what_is_past_the_limits_is_refused():
    with pytest.raises(bn.InputError, match="works to 2,000"):
        bn.analyze(cast(A, 2001))
    with pytest.raises(bn.InputError, match="moves by less than"):
        bn.analyze(A * "1e-400")


def test_errors_are_floats_where_a_float_holds_them():
    orbit = cast(A, 100)
    torus = bn.analyze(orbit)
    assert (
        type(torus.error) is type(bn.rotation_rate(orbit).error) is float and torus.rate_errors.dtype == float
    )
