"""`spectrum` under noise: its errors against theory, and how often it sees a line that is not there."""

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import kstest

import babylon_nb as bn

pytestmark = [pytest.mark.population, pytest.mark.filterwarnings("ignore::babylon_nb.ConvergenceWarning")]


def misses_and_errors(make_noise, times, trials, real=True):
    rng, rows = np.random.default_rng(0), []
    for _ in range(trials):
        frequency = rng.uniform(0.1, 0.4)
        line = np.exp(2j * np.pi * (frequency * times + rng.random()))
        found = bn.spectrum((line.real if real else line) + make_noise(rng), times=times)
        assert found.converged
        rows.append((found.frequencies[0] - frequency, found.frequency_errors[0]))
    return np.transpose(rows)


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.mark.parametrize(
    ("times", "real"),
    [
        (np.arange(500), True),
        (np.arange(500), False),
        (np.sort(np.random.default_rng(1).uniform(0, 500, 500)), True),
    ],
    ids=["real", "complex", "uneven"],
)
def test_white_noise_meets_the_cramer_rao_bound(times, real):
    def noise(rng):
        return rng.normal(0, 0.5, (500, 2)) @ [1, 0 if real else 1j]

    misses, errors = misses_and_errors(noise, times, 120, real)
    bound = 0.5 * np.sqrt((2 if real else 1) / 500) / (2 * np.pi * times.std())
    assert rms(misses) < 1.2 * bound
    assert 0.8 < rms(misses / errors) < 1.2


def test_errors_follow_coloured_noise():
    misses, errors = misses_and_errors(
        lambda rng: lfilter([0.3], [1, -0.9], rng.normal(size=1000)), np.arange(1000), 80
    )
    assert 0.7 < rms(misses / errors) < 1.3


@pytest.mark.parametrize(("start", "years"), [(0, 15), (0, 21), (50, 25), (50, 30), (100, 19)])
def test_errors_allow_for_a_changing_neighbour(start, years):
    """In a fixed frame the Moon's latitude has a growing line, about a bin from the draconic one."""
    found = bn.spectrum(bn.moon_table().latitude[365 * start :][: 365 * years], lines=1)
    assert abs(found.frequencies[0] - 1 / 27.21222082) < 3 * found.frequency_errors[0] < 1e-7


@pytest.mark.parametrize(("length", "trials"), [(1000, 400), (20, 101)])
def test_white_noise_seldom_yields_a_line(length, trials):
    records = np.random.default_rng(0).normal(size=(trials, length))
    assert np.mean([len(bn.spectrum(record).frequencies) > 0 for record in records]) < 0.01


def test_random_walks_seldom_yield_a_line():
    walks = np.random.default_rng(0).normal(size=(30, 200)).cumsum(axis=1)
    assert sum(bn.spectrum(walk).converged for walk in walks) <= 1


def test_a_faint_line_is_still_found():
    n, rng = np.arange(2000), np.random.default_rng(0)
    for _ in range(20):  # a peak of 31 times the noise's power, where noise alone reaches about 7
        found = bn.spectrum(0.25 * np.cos(n) + rng.normal(size=2000))
        assert found.frequencies == pytest.approx([1 / (2 * np.pi)], abs=2e-4)


@pytest.mark.parametrize(
    ("gap", "width"), [(0.1, 1), (0.002, 1), (0.1, 3)], ids=["apart", "overlapping", "channels"]
)
def test_errors_of_amplitudes_and_phases(gap, width):
    n, rng, scores = np.arange(300), np.random.default_rng(0), []
    for _ in range(80):
        amplitudes = np.array([[1], [0.6]]) * np.exp(2j * np.pi * rng.random((2, width)))
        lines = np.exp(2j * np.pi * np.outer(n, [0.2, 0.2 + gap])) @ amplitudes
        found = bn.spectrum(lines.real + rng.normal(0, 0.03, lines.shape) * np.arange(1, width + 1))
        order = np.argsort(found.frequencies[:2])
        ratios = found.amplitudes[order].reshape(2, -1) / amplitudes
        sizes = (abs(ratios) - 1) * abs(amplitudes) / found.amplitude_errors[order].reshape(2, -1)
        scores.append([sizes, np.angle(ratios) / found.phase_errors[order].reshape(2, -1)])
    assert [rms(score) for score in np.swapaxes(scores, 0, 1)] == pytest.approx([1, 1], abs=0.2)


@pytest.mark.parametrize("width", [1, 4])
def test_false_alarms_at_a_given_frequency_are_uniform(width):
    records = np.random.default_rng(0).normal(size=(200, 100, width))
    chances = [bn.spectrum(record, frequencies=[0.21]).false_alarms[-1] for record in records]
    assert kstest(chances, "uniform").pvalue > 0.01


def test_a_narrow_band_lowers_the_false_alarm_probability_in_proportion():
    signal = 0.3 * np.cos(np.arange(1000)) + np.random.default_rng(0).normal(size=1000)
    whole, narrow = bn.spectrum(signal), bn.spectrum(signal, band=(0.14, 0.19))
    assert narrow.false_alarms == pytest.approx(whole.false_alarms / 10, rel=0.01)


@pytest.mark.parametrize(("highest", "noise"), [(0.5, 0.3), (0.5, 1e-3), (0.05, 0.1)])
def test_lines_at_random_frequencies_seldom_get_a_label(highest, noise):
    n, rng, orders = np.arange(2000), np.random.default_rng(0), []
    for _ in range(15):
        phases = 2 * np.pi * np.outer(n, rng.uniform(0.005, highest, 16)) + rng.uniform(0, 7, 16)
        found = bn.spectrum(np.cos(phases) @ np.geomspace(1, 0.2, 16) + rng.normal(0, noise, 2000))
        orders += abs(found.labels).sum(axis=1).tolist()
    assert np.mean(np.greater(orders, 1)) < 0.01
