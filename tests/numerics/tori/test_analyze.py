"""`analyze` finds the rates and the torus unaided, and says when there is none."""

import mpmath
import numpy as np
import pytest

import babylon_nb as bn
from babylon_nb.numerics.records import Sense
from tests.random_tori import (
    random_flow,
    random_torus,
    score,
    strong_torus,
    trial_of_analyze,
    trial_of_flow,
    trial_of_rotation_rate,
)
from tests.signals import GOLDEN, HENON_RATES, SILVER, angles, distance, henon_2b, logistic, on_cylinder, wave

N = 6000
Z, W, V = (wave(N, rate) for rate in (GOLDEN, SILVER, np.pi - 3))
RHO, NOISE = float(GOLDEN), np.random.default_rng(0).normal(size=N)


def forecast_error(torus, orbit, n):
    return float(abs(torus.predict(np.arange(n, len(orbit))) - orbit[n:]).max())


@pytest.mark.parametrize(
    ("z0", "n", "error"), [(0.1, 50, 3e-16), (0.3, 100, 3e-9), (0.3, 300, 3e-16), (0.37, 1000, 1e-11)]
)
def test_short_orbits(z0, n, error):
    torus = bn.analyze(bn.siegel_orbit(z0, n))
    assert torus.converged and distance(torus.rates[0], GOLDEN) < torus.rate_errors[0] < error


@pytest.mark.parametrize(("digits", "error"), [(32, 1e-30), (60, 1e-58)])
def test_wide_real_and_complex_orbits(digits, error):
    orbit = bn.siegel_orbit("0.1", 700, rho=SILVER, digits=digits)
    for points in (orbit, orbit.conj(), orbit.imag):
        torus = bn.analyze(points[:600])
        assert (
            min(
                distance(torus.rates[0], SILVER), distance(mpmath.fsub(1, torus.rates[0], exact=True), SILVER)
            )
            < error
        )
        assert forecast_error(torus, points, 600) < 10 * error and distance(torus(0), points[0]) < error


KNOWN = {
    "crescent": ((1 + 0.1 * Z.real) * np.exp(2.8j * Z.imag), [RHO]),
    "figure eight": (Z.imag + 1j * (Z**2).imag, [1 - RHO]),
    "weak fundamental": (0.3 * wave(N, 0.11).real + wave(N, 0.22).real, [0.11]),
    "missing fundamental": (Z**2 + 0.5 * Z**3, [RHO]),
    "sparse harmonics": (Z + 0.5 * Z**7 + 0.1 * Z**-40, [RHO]),
    "two round numbers": (wave(N, 0.31).real + 0.3 * wave(N, 0.12).real, [0.31, 0.12]),
    "slow": (1 / (1 - 0.5 * wave(N, 0.00297)), [0.00297]),
    "columns in different units": (
        np.column_stack([1e6 + Z.real, 1e-3 * W.imag, 0 * W.real]),
        [1 - RHO, float(SILVER)],
    ),
    "faint second rate": (Z / (1 - Z / 2) + 1e-8 * W, [RHO, float(SILVER)]),
    "Hénon": (henon_2b(N), [float(rate) for rate in HENON_RATES]),
    "3-torus": (
        Z * (1 + 0.3 * W.real) / (1 - 0.2 * V) + 0.4 * W / (1 - Z / 4) + 0.3 * V,
        [RHO, float(SILVER), np.pi - 3],
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_tori(name):
    orbit, rates = KNOWN[name]
    before, torus = orbit.copy(), bn.analyze(orbit[:5000])
    assert torus.converged and torus.dimension == len(rates) and np.array_equal(orbit, before)
    assert (np.abs(torus.rates - rates) <= torus.rate_errors + 1e-16).all()
    assert forecast_error(torus, orbit, 5000) < max(1e-10, 1e-15 * np.abs(orbit).max())
    assert np.isrealobj(torus.predict([1])) == np.isrealobj(orbit)
    assert np.allclose(torus(np.outer([3, 4], torus.rates)), orbit[3:5], rtol=1e-12, atol=1e-12)


def test_a_mode_is_found_where_a_neighbour_could_stand_in_for_it():
    """The first rate is within a fifth of a bin of six times the second plus eight times the third."""
    z, w, v = (wave(21_000, rate) for rate in (GOLDEN, SILVER, np.pi - 3))
    orbit = z / (1 - 0.3 * w.real - 0.2 * v) + 0.5 * w * np.exp(0.4 * (z * v.conj()).real) + 0.35 * v
    assert forecast_error(bn.analyze(orbit[:20_000]), orbit, 20_000) < 1e-12


def test_a_standard_map_circle():
    orbit = on_cylinder(0.0, 0.38, 0.5, N)
    torus, taper = bn.analyze(orbit[:5000]), bn.weights(N)
    assert abs(torus.rates[0] - taper @ orbit[:, 2]) < 1e-13 and forecast_error(torus, orbit, 5000) < 1e-10


@pytest.mark.parametrize(
    ("orbit", "dimension", "period"),
    [
        (logistic(3.55, 1000), 0, 8),
        (np.tile(NOISE[:37], 30), 0, 37),
        (wave(1000, 0.4), 0, 5),
        ((-1.0) ** np.arange(300), 0, 2),
        (on_cylinder(0.53, 0.5, 0.8, 3000), 1, 2),
        (on_cylinder(0.505, 0.37, 0.9, 3000), 1, 3),
    ],
)
def test_cycles_and_island_chains(orbit, dimension, period):
    torus = bn.analyze(orbit[:-100])
    assert (torus.converged, torus.dimension, torus.period) == (True, dimension, period)
    assert f"period {period}" in torus.reason and forecast_error(torus, orbit, len(orbit) - 100) < 1e-10
    if dimension:
        assert np.allclose(torus(4 * torus.rates[0], piece=4), orbit[4], atol=1e-10)


def test_noise_and_gaps():
    clean = bn.siegel_orbit(0.3, 2000)
    gappy = np.where((NOISE[:2000] > 0.7) | (np.arange(2000) < 5), np.nan, clean)
    assert forecast_error(bn.analyze(gappy), clean, 0) < 1e-13
    torus = bn.analyze(np.ma.masked_invalid(gappy + 0.01 * NOISE[-2000:]))
    assert torus.converged and abs(torus.rates[0] - RHO) < torus.rate_errors[0] < 2e-6
    assert forecast_error(torus, clean, 0) < 0.01


def test_a_long_record_is_checked_to_its_end():
    orbit = bn.siegel_orbit(0.1, 90_000)
    assert bn.analyze(orbit).error < 1e-14
    orbit[80_000:] *= 1.1
    with pytest.warns(bn.ConvergenceWarning):
        assert not bn.analyze(orbit).converged


@pytest.mark.parametrize(
    ("orbit", "options", "words"),
    [
        (NOISE, {}, "like noise"),
        (logistic(4, N), {}, "chaotic"),
        (logistic(3.6, N), {}, "chaotic"),
        (on_cylinder(0.0, 0.01, 1.5, N)[:, :2], {}, "chaotic"),
        (1 / (1 - 0.5 * wave(3000, 1 / 3 + 1e-6)), {}, "resonance"),
        (bn.siegel_orbit(0.37, 40), {}, "too short"),
        (wave(1000, 0.21).real * np.exp(-np.arange(1000) / 200), {}, "not steady"),
        (np.arange(600) / 10 + Z[:600].real + NOISE[:600] / 5, {}, "trend"),
        (sum(wave(N, root**0.5) / root for root in (2, 3, 5, 7, 11, 13, 17, 19)), {}, "more rates"),
        (Z + 0.5 * W, {"dimension": 1}, "more rates"),
        (Z + 0.5 * Z**3, {"dimension": 2}, "resonance"),
        (angles(2000, GOLDEN), {}, "wraps round"),
    ],
)
def test_failures_are_told_apart(orbit, options, words):
    with pytest.warns(bn.ConvergenceWarning, match=words) as caught:
        assert not bn.analyze(orbit, **options).converged
    assert len(caught) == 1


def test_an_index_in_a_reason_counts_the_missing_points():
    with pytest.warns(bn.ConvergenceWarning, match="has stopped by index 1180"):
        bn.analyze(np.append(np.full(1000, np.nan), np.where(np.arange(400) < 100, Z[:400], 0.5)))


@pytest.mark.parametrize("digits", [32, 45])
def test_missing_first_points_cost_no_digits(digits):
    orbit = bn.siegel_orbit("0.1", 900, digits=digits)
    torus = bn.analyze(np.where(np.arange(900) < 500, np.nan, orbit))
    assert forecast_error(torus, orbit, 0) < 10.0 ** (2 - digits)


def test_a_reason_ends_with_the_sense_of_the_rates():
    z = bn.siegel_orbit(0.3, 300)
    columns = np.column_stack([z.real, z.imag])
    for orbit, rate, sense in [(z, RHO, Sense.ANTICLOCKWISE), (columns, 1 - RHO, Sense.NONE)]:
        torus = bn.analyze(orbit)
        assert torus.rates == pytest.approx([rate], abs=1e-14) and torus.reason.endswith(sense)
    with pytest.warns(bn.ConvergenceWarning):
        assert bn.analyze(bn.siegel_orbit(0.37, 40)).reason.endswith(Sense.ANTICLOCKWISE)
    assert not bn.analyze(wave(100, 0.4)).reason.endswith(tuple(Sense))  # a cycle has no rate
    assert bn.analyze(z, times=np.arange(300) / 10).reason.endswith("anticlockwise in the plane.")  # a flow


# The floors allow for small samples of the shares that the benchmarks publish.
@pytest.mark.parametrize(
    ("trial", "family", "seeds", "floor"),
    [
        (trial_of_rotation_rate, random_torus, range(1000, 1200), 0.9),
        (trial_of_analyze, random_torus, range(20, 45), 0.96),
        (trial_of_analyze, strong_torus, range(6007, 6027), 0.95),
        (trial_of_flow, random_flow, range(20), 0.95),
        (trial_of_flow, random_flow, [7137, 7190, 7229, 7322, 7363], 1),  # drifts too faint to be fitted
    ],
)
@pytest.mark.population
def test_stated_errors_can_be_trusted(trial, family, seeds, floor):
    result = score(trial, family, seeds)
    assert result.converged >= floor and result.covered >= 0.99
    assert result.caution < 1000
