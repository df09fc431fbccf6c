"""`rotation_rate` gives the right rate, a clear error, or `converged=False`."""

import mpmath
import numpy as np
import pandas as pd
import pytest

import babylon_nb as bn
from tests.signals import (
    GOLDEN,
    HENON_RATES,
    SILVER,
    angles,
    distance,
    henon_2b,
    logistic,
    public_record,
    standard_map,
    wave,
)

N = 3000
A, B, RHO = angles(N, GOLDEN), angles(N, SILVER), float(GOLDEN)
Z, NOISE = wave(N, GOLDEN), np.random.default_rng(0).normal(size=(2, N))

KNOWN = {
    "backwards": (Z.conj(), {}, 1 - RHO),
    "far from the origin": (1e6 + Z, {}, RHO),
    "tiny": (1e-200 * Z, {}, RHO),
    "huge": (1e200 * Z, {}, RHO),
    "two columns": (np.column_stack([Z.real, 1e-6 * Z.imag]), {}, RHO),
    "steps on the cut": (wave(N, 0.501) + 0.3 * wave(N, 1.002), {}, 0.501),
    "crescent": ((1 + 0.1 * Z.real) * np.exp(2.5j * Z.imag), {}, RHO),
    "crescent thinner than its sampling": ((1 + 1e-4 * Z.real) * np.exp(2j * Z.imag), {}, RHO),
    "winding twice": (Z**2 * (1 + 0.3 * Z.real), {}, 2 * RHO - 1),
    "periodic": (wave(N, 0.4), {}, 0.4),
    "torus with a hole": (Z + 0.4 * wave(N, SILVER), {}, RHO),
    "noisy": (Z + 0.05 * (NOISE[0] + 1j * NOISE[1]), {}, RHO),
    "signal": (100 + Z.real, {}, 1 - RHO),
    "slow signal": (wave(N, 0.0071).real, {}, 0.0071),
    "weak fundamental": (0.02 * wave(N, 0.11).real + wave(N, 0.22).real, {}, 0.11),
    "periodic signal": (np.exp(2 * wave(N, 7 / 9).real) + 1e-8 * NOISE[0], {}, 2 / 9),
    "large integers": ((5e8 * Z.real).astype(np.int32), {}, 1 - RHO),
    "single precision": (Z.astype(np.complex64), {}, RHO),
    "a pandas column": (pd.Series(Z.real, index=np.arange(N) + 7), {}, 1 - RHO),
    "by hand": (Z.real, {"center": 0.1, "lag": 2, "lift": 0.4, "weight": "sin2"}, 1 - RHO),
    "angles": ((A + 0.1 * Z.imag) % 1, {"angles": True}, RHO),
    "unwrapped angles": (RHO * np.arange(N), {"angles": True}, RHO),
    "swinging angles": (0.2 * Z.real % 1, {"angles": True}, 0),
    "steps that cover the circle": ((A + 0.45 * Z.imag) % 1, {"angles": True}, RHO),
    "the same on a torus": (
        (2 * A - B + 0.4 * Z.imag + 0.06 * np.cos(2 * np.pi * B)) % 1,
        {"angles": True},
        2 * RHO - float(SILVER),
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_rates(name):
    orbit, options, truth = KNOWN[name]
    before, rate = np.array(orbit), bn.rotation_rate(orbit, **options)
    assert rate.converged and abs(rate.value - truth) <= rate.error + 2e-16 and rate.error < 2e-5
    assert 0 <= rate.value < 1 and np.array_equal(before, orbit)


@pytest.mark.parametrize(
    ("z0", "n", "digits", "error"), [("0.3", 30_000, 32, 1e-31), ("0.01", 12_000, 105, 1e-100)]
)
def test_thirty_digits_and_a_hundred(z0, n, digits, error):
    rate = bn.rotation_rate(bn.siegel_orbit(z0, n, digits=digits))
    assert isinstance(rate.value, mpmath.mpf) and distance(rate.value, GOLDEN) < rate.error < error
    assert mpmath.mp.dps == 15


@pytest.mark.filterwarnings("ignore::babylon_nb.ConvergenceWarning")
def test_the_error_allows_for_harmonics_hidden_near_a_fraction():
    rate = bn.rotation_rate(np.exp(2 * wave(667, 0.2500028).real))
    assert 1e-7 < abs(rate.value - 0.2500028) < rate.error


def test_a_map_of_ones_own():
    with mpmath.workdps(60):
        turn = mpmath.expjpi(2 * SILVER)
    orbit = bn.iterate(lambda z: turn * mpmath.sin(z), "0.3", 4000, digits=32)
    assert distance(bn.rotation_rate(orbit).value, SILVER) < 1e-30
    assert distance(bn.rotation_rate([mpmath.nstr(z.real, 30) for z in orbit]).value, SILVER) < 1e-29


def test_a_small_hole_off_centre():
    radius = np.abs(henon_2b(50_000)[:, 0] + 0.4)
    rate = bn.rotation_rate(radius[2:] + 1j * radius[:-2])
    assert (
        rate.converged and abs(rate.value - float((HENON_RATES[0] - HENON_RATES[1]) % 1)) < rate.error < 1e-9
    )


x, p = standard_map(0.0, 0.01, 1.5, N)
DOUBTFUL = {
    "noise": (NOISE[0], {}),
    "complex noise": (NOISE[0] + 1j * NOISE[1], {}),
    "random walk": (NOISE[0].cumsum(), {}),
    "chaos": (logistic(4, N), {}),
    "chaos with a hole": (np.exp(2j * np.pi * x), {}),
    "chaotic angles": (x, {"angles": True}),
    "no hole": (Z + 0.8 * wave(N, SILVER) + 0.7 * wave(N, np.pi), {}),
    "centre outside": (Z, {"center": 3}),
    "centre far outside": (Z, {"center": 1e200}),
    "centre far from two columns": (np.column_stack([Z.real, Z.imag]), {"center": (1e200, 1e17)}),
    "centre among the points": (Z + 0.4 * wave(N, SILVER), {"center": 1}),
    "poor lag": (wave(N, 0.2501).real + 0.3 * wave(N, 0.5002).imag, {"lag": 2, "center": 0}),
    "lift through the steps": ((A + 0.1 * Z.imag) % 1, {"angles": True, "lift": RHO - 0.5}),
    "folded angles near a fraction": (
        (angles(1000, 1 / 6 - 5e-6) + 0.4 * wave(1000, 1 / 6 - 5e-6).imag) % 1,
        {"angles": True},
    ),
    "almost a half": (wave(177, 0.4974).real, {}),
}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_doubtful_input_is_flagged_once(name):
    orbit, options = DOUBTFUL[name]
    with pytest.warns(bn.ConvergenceWarning) as caught:
        rate = bn.rotation_rate(orbit, **options)
    assert not rate.converged and [str(w.message) for w in caught] == [rate.reason]


@pytest.mark.parametrize("turn", [2 * np.pi, 360])
def test_angles_must_be_in_turns(turn):
    with pytest.raises(bn.InputError, match="in turns"):
        bn.rotation_rate(turn * A, angles=True)


def test_a_tide_has_no_one_rate():
    with pytest.warns(bn.ConvergenceWarning):
        assert not bn.rotation_rate(np.loadtxt(public_record("HNL2010.asc"))[:, 1]).converged


def test_rows_missing_from_a_file_are_not_closed_up(tmp_path):
    rows = np.delete(np.column_stack([np.arange(N), Z.real]), 70, axis=0)
    np.savetxt(tmp_path / "a.csv", rows, delimiter=",", header="time,x", comments="")
    with pytest.raises(bn.InputError, match="index 70"):
        bn.rotation_rate(bn.read(tmp_path / "a.csv"))


@pytest.mark.parametrize("analysis", [bn.rotation_rate, bn.analyze])
@pytest.mark.parametrize(
    ("orbit", "options", "words"),
    [
        ([], {}, "empty"),
        ([1, 2, 3], {}, "too short"),
        (np.zeros(100), {}, "does not move"),
        (np.where(np.arange(N) == 41, np.inf, Z), {}, "index 41"),
        (np.append(Z[:80], [1e9, 1e18]), {}, "escapes: at index 80"),
        (Z, {"digits": 30}, "16"),
        ([[1, 2], [3]], {}, "different lengths"),
        (["one"] * 20, {}, "not a number"),
        (np.ones((20, 2, 2)), {}, "shape"),
        (np.ones((2, 500)), {}, "transpose"),
    ],
)
def test_bad_input(analysis, orbit, options, words):
    with pytest.raises(bn.InputError, match=words):
        analysis(orbit, **options)
