"""`spectrum` on what observers bring: nights and seasons, error bars and instruments."""

import io

import numpy as np
import pytest

import babylon_nb as bn
from babylon_nb.numerics.core import quietly
from tests.numerics.lines.test_spectrum import assert_lines, c, e, hiss, n, unsettled
from tests.observations import nights, pulsating_star

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("frequency", [0.21, 1.79, 11.3])
def test_a_line_beyond_the_daily_alias(frequency):
    assert_lines(bn.spectrum(c(frequency, 0.7, nights()), times=nights()), [frequency], [np.exp(0.7j)], 1e-11)


def test_a_complex_line_beyond_the_daily_alias():
    found = bn.spectrum(e(-1.79, nights()) + 0.01 * hiss(60), times=nights())
    assert_lines(found, [-1.79], within=1e-5)


def test_an_alias_that_fits_as_well_is_a_rival():
    times = nights(hours=0.7)
    signal = c(1.79, 0, times) + 0.5 * hiss(60)
    found = unsettled(signal, times=times)
    assert abs(np.append(found.rivals[0], found.frequencies[0]) - 1.79).min() < 1e-4
    assert f"{found.rivals[0][0]:.7g}" in repr(found)
    assert_lines(bn.spectrum(signal, times=times, band=(1.5, 2)), [1.79], within=1e-4)


def test_the_harmonics_of_a_sawtooth_are_tied():
    times = nights()
    found = bn.spectrum(np.interp(1.79 * times % 1, [0, 0.2, 1], [1, 0, 1]) + 0.02 * hiss(60), times=times)
    assert found.converged and abs(found.frequencies[0] - 1.79) < 4 * found.frequency_errors[0]
    assert found.frequencies[:3] == pytest.approx(found.frequencies[0] * np.arange(1, 4), rel=1e-12)
    assert found.labels[:3].tolist() == [[1], [2], [3]]


def test_a_strong_line_shows_through_small_strays_of_the_times():
    times = nights(hours=0.2)
    assert_lines(bn.spectrum(c(1.79, 0, times) + 1e-3 * hiss(60), times=times), [1.79], within=1e-6)


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_lines_whose_aliases_overlap(seed):
    rng, times = np.random.default_rng(seed), nights(300, 2, seed)
    frequencies = rng.uniform(0.05, 6, 5)
    signal = c(frequencies, rng.uniform(0, 7, 5), times[:, None]) @ rng.uniform(0.4, 1, 5)
    found = bn.spectrum(signal + rng.normal(0, 0.1, 300), times=times)
    assert np.sort(found.frequencies) == pytest.approx(np.sort(frequencies), abs=1e-4)


@pytest.mark.population
def test_a_simulated_survey():
    misses = []
    for times, magnitudes, errors, frequency in map(pulsating_star, range(1000, 1012)):
        with quietly():
            found = bn.spectrum(magnitudes, times=times, errors=errors)
        if found.converged:
            misses.append(found.frequencies[0] - frequency)
    assert len(misses) >= 9 and np.abs(misses).max() < 1e-4


def test_the_search_stops_where_aliases_are_exact():
    times = n + 0.005 * hiss()
    assert_lines(bn.spectrum(c(0.31, 0, times) + hiss(seed=1), times=times), [0.31], within=1e-4)


@pytest.mark.parametrize(
    ("signal", "frequency", "band"),
    [
        (c(2.31, 0.7), 2.31, (2, 2.5)),
        (c(2.69, 0.7), 2.69, (2.5, 3)),
        (np.exp(0.7j) * e(2.69), 2.69, (2, 3)),
        (np.exp(0.7j) * e(-2.69), -2.69, (-3, -2)),
    ],
)
def test_a_band_above_the_nyquist_frequency_chooses_the_alias(signal, frequency, band):
    assert_lines(bn.spectrum(signal, band=band), [frequency], [np.exp(0.7j)], 1e-12)


def test_a_band_that_holds_two_aliases_lists_both():
    found = unsettled(c(0.31), band=(2, 3))
    assert [found.frequencies[0], *found.rivals[0]] == pytest.approx([2.31, 2.69])


@pytest.mark.parametrize("stamped", [True, False])
def test_a_tide_seen_from_a_satellite(stamped):
    exact = 9.9156 * n[:900]
    times = np.round(exact * 1440) / 1440
    found = bn.spectrum(c(1.93227, 0, times if stamped else exact), times=times, band=(1.92, 1.94))
    assert found.converged and abs(found.frequencies[0] - 1.93227) < 1e-7 and found.noise < 0.01


@pytest.mark.parametrize("times", [n, np.random.default_rng(0).uniform(0, 1000, 1000)])
def test_errors_weigh_the_samples(times):
    errors = np.where(hiss(seed=1) > 0.84, 1, 0.02)
    signal = np.where(n % 9, 0.1 * c(0.31, 0, times) + errors * hiss(), np.nan)
    found = bn.spectrum(signal, times=times, errors=np.where(n % 9, errors, np.nan))
    assert_lines(found, [0.31], within=4 * found.frequency_errors[0])
    bound = 6**0.5 * 0.02 / (np.pi * 0.1 * 1000 * 710**0.5)  # from the good samples alone
    assert found.frequency_errors[0] == pytest.approx(bound, rel=0.15)


def test_scatter_beyond_the_errors_is_estimated():
    errors = np.geomspace(0.001, 0.3, 1000)[np.argsort(hiss(seed=1))]
    found = bn.spectrum(c(0.31) + np.hypot(errors, 0.2) * hiss(), errors=errors)
    assert float(found.reason.split("scatter by ")[1][:4].rstrip(".")) == pytest.approx(0.2, rel=0.15)


@pytest.mark.parametrize("wave", [c, e])
@pytest.mark.parametrize("groups", [n // 400, n % 3, np.array(["a", "b"])[(hiss() > 0) * 1]])
def test_each_group_has_its_zero_point(wave, groups):
    levels = np.array([5, -300, 40])[np.unique(groups, return_inverse=True)[1]]
    found = bn.spectrum(wave(0.31) + 0.5 * wave(0.004) + levels + n / 500, groups=groups)
    assert_lines(found, [0.31, 0.004], [1, 0.5], 1e-11)
    assert found.noise < 1e-10


@pytest.mark.parametrize("noise", [0, 0.3])
@pytest.mark.parametrize("times", [n, np.sort(nights(300, 3))], ids=["even", "nights"])
def test_an_undeclared_step_is_named_and_predicted(times, noise):
    later = np.arange(len(times)) >= 0.4 * len(times)
    clean = c(0.31, 0, times) + 7 * later
    found = bn.spectrum(clean + noise * hiss(len(times)), times=times)
    assert_lines(found, [0.31], within=4 * found.frequency_errors[0] + 1e-12)
    assert "The level steps by +" in found.reason and "`groups`" in found.reason
    assert found.jump_times == pytest.approx([times[later][0]])
    assert found.predict(times) == pytest.approx(clean, abs=noise / 2 + 1e-9)


def test_instruments_that_take_turns_are_named():
    assert "two levels" in unsettled(50 * (hiss(seed=1) > 0) + hiss()).reason


def test_a_square_wave_is_lines_and_not_steps():
    found = bn.spectrum(np.sign(c(0.0123, 0.1)) + 0.1 * hiss())
    assert abs(found.frequencies[0] - 0.0123) < 1e-5 and "`groups`" not in found.reason


def test_given_frequencies_come_back_unchanged_among_the_others():
    given = [0.1 * 2**0.5, 0.2, 1.88]
    found = bn.spectrum(c(0.31) + 0.5 * c(given[0], 1) + 0.3 * c(1.88, 2) + 0.01 * hiss(), frequencies=given)
    assert found.converged and found.frequencies[1:].tolist() == [given[0], 1.88, 0.2]
    assert found.amplitudes == pytest.approx([1, 0.5 * np.exp(1j), 0.3 * np.exp(2j), 0], abs=3e-3)
    assert found.frequency_errors[0] > 0 and not found.frequency_errors[1:].any()
    assert "do not stand above the noise: 0.2." in found.reason


def test_given_frequencies_outlast_the_limit_and_the_band():
    found = bn.spectrum(
        c(0.31) + 0.5 * c(0.12) + 0.2 * c(0.4), frequencies=[0.12, 0.4], lines=1, band=(0.3, 0.35)
    )
    assert_lines(found, [0.12, 0.4], [0.5, 0.2])


def test_given_frequencies_part_what_the_record_could_not():
    hours = n[:720]  # K1 and P1 beat once in half a year
    given = 1 / np.array([23.93447, 24.06589, 8766])
    sizes = np.array([1, 0.3j, 0.2])
    found = bn.spectrum((e(given, hours[:, None]) @ sizes).real + 0.02 * hiss(720), frequencies=given)
    order = [found.frequencies.tolist().index(frequency) for frequency in given]
    assert len(found.frequencies) == 3 and len(found.trend) == 1
    assert (abs(abs(found.amplitudes[order]) - abs(sizes)) < 4 * found.amplitude_errors[order]).all()


def test_a_table_brings_its_errors_and_groups():
    errors = np.where(n % 5, 0.02, 1)
    values = 0.1 * c(0.31) + errors * hiss() + 7 * (n % 2)
    rows = "".join(f"{k},{values[k]},{errors[k]},{'ab'[k % 2]}\n" for k in np.argsort(hiss()))
    table = bn.read(io.StringIO("time,v,err,tel\n" + rows), errors="err", groups="tel")
    assert_lines(bn.spectrum(table), [0.31], within=2e-5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"errors": np.where(n == 7, 0, 1)}, "index 7 is 0"),
        ({"errors": -1}, "positive"),
        ({"errors": np.where(n == 7, np.nan, 1)}, "index 7"),
        ({"errors": n[1:]}, "one for each"),
        ({"errors": np.ones((1000, 2))}, "one for each"),
        ({"frequencies": [0.2, 0.8]}, "cannot be told"),
        ({"frequencies": [0.2, 0.2]}, "cannot be told"),
        ({"frequencies": [1]}, "from a constant"),
        ({"frequencies": [np.nan]}, "frequencies must be"),
        ({"frequencies": np.linspace(0.01, 0.49, 450)}, "too few"),
        ({"damped": "yes"}, "True or False"),
        ({"groups": n[1:]}, "one for each"),
        ({"groups": n}, "1000 groups"),
        ({"groups": np.where(n == 7, np.nan, 1)}, "index 7 is missing"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(bn.InputError, match=cause):
        bn.spectrum(c(0.31), **options)


def test_the_held_frequency_that_is_blamed_is_one_of_a_close_pair():
    with pytest.raises(bn.InputError, match=r"frequency 0\.[13] cannot be told"):
        bn.spectrum(np.cos(np.arange(200)), frequencies=[0.1, 0.1, 0.2, 0.3, 0.3000001])
