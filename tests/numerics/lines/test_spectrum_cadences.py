"""`spectrum` on records that invite confident false lines."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import babylon_nb as bn
from tests.cadences import outcome
from tests.numerics.lines.test_spectrum import assert_lines, c, e, n
from tests.signals import public_record

pytestmark = pytest.mark.filterwarnings("ignore::babylon_nb.ConvergenceWarning")


@pytest.mark.population
def test_a_small_census():
    converged = [one for one in map(outcome, range(500, 525)) if one.converged]
    assert len(converged) >= 18 and sum(one.lines - one.doubted for one in converged) > 60
    assert sum(one.false for one in converged) <= 1


def test_harmonics_that_cancel_at_every_sample_are_not_believed():
    """Eight of them, 90 times too large, fit the four lines of this record."""
    result = outcome(147)
    assert not (result.converged and result.false)


def test_a_search_that_runs_out_of_moves_says_that_there_may_be_more(monkeypatch):
    monkeypatch.setattr("babylon_nb.numerics.lines.search.MOST_WINS", 1)
    found = bn.spectrum(c(0.11) + 1e-5 * c(0.31))
    assert len(found.frequencies) == 1 and "there may be more" in found.reason


def test_the_asteroid_davida():
    days, magnitudes, errors, runs = np.loadtxt(public_record("davida.txt"), unpack=True)
    found = bn.spectrum(magnitudes, times=days, errors=errors, groups=runs)
    orders = found.frequencies / 4.679
    assert found.converged and len(orders) > 3 and orders == pytest.approx(orders.round(), rel=5e-4)
    assert found.fundamentals == pytest.approx([4.679], abs=0.002) and found.labels[0] == 2


@pytest.mark.parametrize("gap", [3e4, 1e5])
def test_two_stretches_far_apart(gap):
    times = np.append(n[:150], gap + n[:150])
    signal = c(0.236068, 0, times) + 0.3 * c(0.414214, 0, times)
    assert_lines(bn.spectrum(signal, times=times), [0.236068, 0.414214], [1, 0.3], 1e-13)


@pytest.mark.population
def test_weak_lines_in_clusters_do_not_make_a_strong_one_too_sure():
    rng, scores = np.random.default_rng(0), []
    for _ in range(20):
        times = np.sort(rng.choice(rng.uniform(0, 1000, 5), 40) + rng.uniform(0, 25, 40))
        frequencies = rng.uniform(0.03, 0.3, 6)
        signal = c(frequencies, rng.uniform(0, 7, 6), times[:, None]) @ [1, 0.1, 0.1, 0.1, 0.1, 0.1]
        found = bn.spectrum(signal, times=times)
        if found.converged and found.noise > 1e-9:
            scores.append((found.frequencies[0] - frequencies[0]) / found.frequency_errors[0])
    assert len(scores) > 10 and np.abs(scores).max() < 5


@pytest.mark.parametrize("turns", [1000, 4000, 10_000])
def test_a_damped_beam_whose_tune_slides(turns):
    a, b, orbit = 0.05 + 0j, 0.04 + 0j, []
    for _ in range(turns):
        orbit.append(a)
        a, b = a - 1j * (a.real**2 - b.real**2), b + 2j * a.real * b.real
        a, b = (1 - 1e-4) * a * e(0.28, 1), (1 - 1e-4) * b * e(0.31, 1)
    found = bn.spectrum(orbit, damped=True)
    assert found.decays[0] == pytest.approx(1e-4, rel=0.01) or "not steady" in found.reason


def test_a_tide_seen_by_an_altimeter():
    path = public_record("altimeter_tsinterval_artificial.noos")
    rows = pd.read_csv(path, comment="#", sep=r"\s+", names=["date", "height"], dtype={"date": str})
    found = bn.spectrum(rows.height.values, times=pd.to_datetime(rows.date), band=(1.92, 1.94))
    assert found.converged and abs(found.frequencies[0] - 1.9322736) < 3 * found.frequency_errors[0] < 1e-5
    assert abs(found.amplitudes[0]) == pytest.approx(0.75, abs=0.03)


def test_the_strongest_tide_does_not_take_its_label_from_weaker_ones():
    heights, flags = np.loadtxt(public_record("can1998.dtf"), usecols=(5, 6), unpack=True)
    found = bn.spectrum(np.where(flags == 2, np.nan, heights))
    assert found.periods[0] == pytest.approx(12.4206012, abs=3e-4) and np.count_nonzero(found.labels[0]) == 1


@pytest.mark.parametrize(("friction", "start"), [(1, 0.01), (0.3, 4), (2, 0.1)])
def test_a_transient_is_not_blamed_on_an_instrument(friction, start):
    def van_der_pol(_, y):
        return y[1], friction * (1 - y[0] ** 2) * y[1] - y[0]

    orbit = solve_ivp(van_der_pol, (0, 300), [start, 0], t_eval=np.arange(0, 300, 0.2), rtol=1e-8)
    found = bn.spectrum(orbit.y[0], dt=0.2)
    assert "transient" in found.reason or "not steady" in found.reason
    assert "wild" not in found.reason and "instrument" not in found.reason


@pytest.mark.parametrize("ramp", [3e-4, 3e-3, 0.03, 0.1])
@pytest.mark.parametrize("wave", [c, e], ids=["real", "complex"])
def test_a_smooth_ramp_is_neither_a_burst_nor_a_decay(ramp, wave):
    found = bn.spectrum(wave(0.28 + ramp * n / 2000, times=n))
    assert not found.converged and "happens" not in found.reason and "fade" not in found.reason
