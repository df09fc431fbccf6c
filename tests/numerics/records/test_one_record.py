"""One record gets one reading, whichever analysis or command it is given to."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import babylon_nb as bn
from babylon_nb.interface.cli import main
from tests.signals import GOLDEN, angles, apart, folded_angles, near_fractions, wave

N = 600
RHO = float(GOLDEN)
SIGNAL = wave(N, GOLDEN).real
JITTER = 3e-4 * np.random.default_rng(0).uniform(-1, 1, N)
ONE_RECORD = [bn.rotation_rate, bn.analyze, bn.spectrum, bn.birkhoff_average]


def as_csv(times, values):
    return "t,x\n" + "".join(f"{t:.17g},{x:.17g}\n" for t, x in zip(times, values, strict=True))


@pytest.mark.parametrize(
    ("times", "step"),
    [
        (0.5 * (np.arange(N) + JITTER), 0.5),
        (np.round(113225 + np.arange(N) / 24, 7), 1 / 24),
        (np.delete(np.arange(N + 3), [5, 6, 300]) / 10, 0.1),
        (np.arange(N) + 500 * JITTER, None),
    ],
)
def test_a_file_has_one_clock(times, step, tmp_path, capsys):
    (path := tmp_path / "record.csv").write_text(
        as_csv(times, np.cos(0.9 * (times - times[0]) / (step or 1)))
    )
    table = bn.read(path)
    found = bn.spectrum(table)
    assert main(["spectrum", str(path), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert table.step == found.step == printed["step"] == bn.spectrum(table.values, times=times).step
    assert table.step == (step and pytest.approx(step, rel=1e-6)) and ("uneven" in found.reason) == (
        step is None
    )
    assert found.frequencies[0] == pytest.approx(0.9 / (2 * np.pi) / (step or 1), rel=1e-7)


def test_rows_dropped_from_a_series_are_gaps_as_in_a_table():
    series = pd.Series(SIGNAL).drop([70, 71, 400])
    table = bn.read(io.StringIO(as_csv(series.index, series)))
    for record in (series, table):
        assert abs(bn.analyze(record).rates[0] - (1 - RHO)) < 1e-14
        assert abs(bn.spectrum(record).frequencies[0] - (1 - RHO)) < 1e-14
        with pytest.raises(bn.InputError, match="index 70"):
            bn.rotation_rate(record)


def test_rows_picked_from_a_longer_table_are_still_steps():
    crossings = pd.Series(SIGNAL, index=np.rint(12.4 * np.arange(N)).astype(int))
    assert abs(bn.rotation_rate(crossings).value - (1 - RHO)) < 1e-10


@pytest.mark.parametrize("analysis", ONE_RECORD)
@pytest.mark.parametrize(
    ("record", "words"),
    [
        ([], "is empty"),
        ([1, 2, 3], "too short: it has 3"),
        (np.where(np.arange(N) == 41, np.inf, SIGNAL), "not finite at index 41"),
        (np.ones((20, 2, 2)), "has shape"),
        ([[1, 2], [3]], "different lengths"),
    ],
)
def test_a_fault_has_one_message(analysis, record, words):
    with pytest.raises(bn.InputError, match=words):
        analysis(record)


@pytest.mark.parametrize("rate", [RHO, 0.5013, 0.003])
@pytest.mark.parametrize("period", [2 * np.pi, 12, 24, 360, 400])
def test_angles_in_other_units_are_refused_alike(period, rate):
    given = period * angles(N, rate)
    with pytest.raises(bn.InputError, match="must be in turns") as alone:
        bn.rotation_rate(given, angles=True)
    with pytest.raises(bn.InputError) as together:
        bn.frequency_map([given] * 3, angles=True)
    assert str(alone.value) == str(together.value)


def test_one_wild_angle_does_not_stop_an_ensemble():
    orbits = np.tile(angles(N, GOLDEN), (20, 1))
    orbits[0, 200] = -999.3
    assert bn.frequency_map(orbits, angles=True).regular.tolist() == [False] + [True] * 19


def parabolas(rates, n=500):
    a = 2 * np.pi * np.outer(rates, np.arange(n))
    return 5 + 0.25 * np.cos(a) + 1.5 * np.sin(a) ** 2 + 1j * np.sin(a)


def test_a_map_is_not_misled_by_a_curve_near_a_resonance():
    rates = np.array([0.6736174063824998, 0.34018, 5 / 7 + 4e-6])
    found = bn.frequency_map(parabolas(rates))
    assert (apart(found.rates, rates)[found.regular] < 1e-5).all()


def overtones(rates, n=1000):
    """Three harmonics, none of which is below the thousandth of the strongest at which the search stops."""
    rng = np.random.default_rng(2)
    sizes, phases = rng.random((2, 3, len(rates), 1))
    return sum(
        (0.002 + sizes[k] ** 2) * np.cos(2 * np.pi * ((k + 1) * np.outer(rates, np.arange(n)) + phases[k]))
        for k in range(3)
    )


@pytest.mark.filterwarnings("ignore::babylon_nb.ConvergenceWarning")
@pytest.mark.parametrize("make", [parabolas, overtones])
def test_a_map_calls_no_rate_regular_that_rotation_rate_corrects(make):
    rates = np.append(np.random.default_rng(1).random(3000), near_fractions(300, 500, longest=20))
    orbits = make(rates)
    truth = rates if np.iscomplexobj(orbits) else apart(rates, 0)
    found = bn.frequency_map(orbits)
    [wrong] = np.nonzero(found.regular & (apart(found.rates, truth) > 1e-3))
    assert found.regular.mean() > 0.85
    # Only a record that shows a few dots of its curve can mislead.
    assert (apart(np.outer(rates[wrong], np.arange(1, 13)), 0).min(axis=1) < 0.005).all()
    for i in wrong:
        alone = bn.rotation_rate(orbits[i])
        assert not (alone.converged and apart(alone.value, truth[i]) < 1e-3)


@pytest.mark.filterwarnings("ignore::babylon_nb.ConvergenceWarning")
def test_folded_angles_near_a_fraction_are_right_or_in_doubt():
    rates = near_fractions(250, 1000, longest=12)
    folded = folded_angles(rates, 1000, 0.16, 0.6)
    found = bn.frequency_map(folded, angles=True)
    alone = [bn.rotation_rate(row, angles=True) for row in folded]
    assert (apart(found.rates, rates)[found.regular] < 1e-3).all()
    assert all(
        apart(rate.value, true) < 1e-3 for rate, true in zip(alone, rates, strict=True) if rate.converged
    )
    gentle = folded_angles(rates, 1000, 0, 0.03)
    assert np.mean([bn.rotation_rate(row, angles=True).converged for row in gentle]) > 0.95


def test_each_result_says_which_sense_it_reports():
    z = bn.siegel_orbit(0.3, 3000)
    columns = np.column_stack([z.real, z.imag])
    rate, torus = bn.rotation_rate(columns), bn.analyze(columns)
    assert abs(rate.value - RHO) < 1e-12 and "anticlockwise" in rate.reason
    assert abs(torus.rates[0] - (1 - RHO)) < 1e-12 and "no direction" in torus.reason
    assert "no direction" in bn.rotation_rate(z.real).reason and "anticlockwise" in bn.analyze(z).reason
    assert "increasing angle" in bn.rotation_rate(angles(N, GOLDEN), angles=True).reason
    channels = bn.spectrum(columns, lines=1)
    assert abs(channels.frequencies[0] - (1 - RHO)) < 1e-12 and "no direction" in channels.reason
