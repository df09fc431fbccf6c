"""`spectrum` on signals whose lines are known, and on the inputs that users bring."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

import babylon_nb as bn

pytestmark = pytest.mark.filterwarnings("error")
n = np.arange(1000)


def c(frequency, phase=0.0, times=n):
    return np.cos(2 * np.pi * frequency * times + phase)


def e(frequency, times=n):
    return np.exp(2j * np.pi * frequency * times)


def hiss(size=1000, seed=0):
    return np.random.default_rng(seed).normal(size=size)


def assert_lines(found, frequencies, amplitudes=None, within=1e-12):
    """These lines, in this order, and no others."""
    assert found.converged
    assert list(found.frequencies) == pytest.approx(frequencies, abs=within, rel=0)
    if amplitudes is not None:
        assert list(found.amplitudes) == pytest.approx(amplitudes, abs=1e4 * within, rel=0)


def unsettled(signal, **options):
    with pytest.warns(bn.ConvergenceWarning) as warned:
        found = bn.spectrum(signal, **options)
    assert len(warned) == 1 and warned[0].filename == __file__ and not found.converged
    return found


@pytest.mark.parametrize("frequency", [0.31, 0.4996, 0.49995, 0.5, 0.25, 0.0007, 0.0002])
def test_one_real_line_anywhere(frequency):
    assert_lines(bn.spectrum(c(frequency)), [frequency], [1], 1e-14)


@pytest.mark.parametrize("frequency", [0.31, -0.31, 0.5, -0.4999, -0.0004])
def test_one_complex_line_anywhere(frequency):
    assert_lines(bn.spectrum(3j + 2j * e(frequency)), [frequency], [2j], 1e-14)


@pytest.mark.parametrize("length", [6, 12, 13, 100, 257, 1000])
def test_phase_is_that_of_the_first_sample(length):
    assert_lines(bn.spectrum(c(0.31, 0.7)[:length]), [0.31], [np.exp(0.7j)])


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_any_scale(scale):
    found = bn.spectrum(scale * c(0.31))
    assert_lines(found, [0.31])
    assert found.amplitudes[0] / scale == pytest.approx(1) and "0.31" in repr(found)


@pytest.mark.parametrize("offset", [100, -1e9])
def test_mean_is_kept_apart(offset):
    found = bn.spectrum(offset + c(0.31))
    assert_lines(found, [0.31], within=1e-11)
    assert found.mean == pytest.approx(offset, abs=1e-6) and not found.trend.any()


@pytest.mark.parametrize("trend", [0.1 * n, (n / 100) ** 2, 1j * (n / 300) ** 3 - n / 50])
def test_polynomial_trend_is_kept_apart(trend):
    line = e(0.31) if np.iscomplexobj(trend) else c(0.31)
    found = bn.spectrum(line + trend)
    assert_lines(found, [0.31], [1])
    assert found.mean == pytest.approx(trend.mean())
    assert found.predict(n) == pytest.approx(line + trend, abs=1e-9)


@pytest.mark.parametrize("drift", [np.exp(n / 200), 3.0 * (n > 400), hiss().cumsum() / 3])
def test_other_drift_makes_no_lines(drift):
    found = bn.spectrum(c(0.31) + drift)
    assert_lines(found, [0.31], within=max(4 * found.frequency_errors[0], 1e-12))


def test_no_mirror_lines():
    assert_lines(bn.spectrum(c(0.31) + 0.3 * c(0.12)), [0.31, 0.12], [1, 0.3])


@pytest.mark.parametrize("bins", [0.5, 0.2, 0.05])
@pytest.mark.parametrize("second", [0.8, 0.9j, -1e-3])
def test_lines_closer_than_a_bin(bins, second):
    other = 0.31 + bins / len(n)
    assert_lines(bn.spectrum(c(0.31) + (second * e(other)).real), [0.31, other], [1, second])


@pytest.mark.parametrize(
    ("bins", "sizes"),
    [
        ([0, 0.4, 0.9], [1, 0.7j, -0.5]),
        ([0, 1.5, 0.4, 0.9], [1, -0.9, 0.7, 0.5j]),
        ([0, 1.15, 0.6], [1, 0.08, 0.006]),
    ],
)
def test_clusters_of_true_lines(bins, sizes):
    frequencies = 0.31 + np.array(bins) / len(n)
    assert_lines(bn.spectrum(e(frequencies, n[:, None]) @ sizes), frequencies, sizes, 1e-11)


def test_lines_that_hide_each_other_in_a_short_record():
    frequencies = np.array([0.05, 0.13, 0.22, 0.31, 0.43])
    assert_lines(
        bn.spectrum(c(frequencies, 9 * frequencies, n[:40, None]) @ [1, 0.9, 0.8, 0.7, 0.6]), frequencies
    )


def test_many_lines():
    rng = np.random.default_rng(0)
    frequencies, sizes = rng.uniform(-0.5, 0.5, 150), np.geomspace(1, 1e-3, 150) * e(1, rng.random(150))
    assert_lines(bn.spectrum(e(frequencies, np.arange(10_000)[:, None]) @ sizes), frequencies, sizes)


def test_thousands_of_lines():
    rng = np.random.default_rng(0)
    frequencies = (np.arange(1200) + rng.uniform(0.35, 0.65, 1200)) / 1200 - 0.5
    signal = sum(rng.uniform(0.2, 1) * e(f, np.arange(15_000) + rng.integers(99)) for f in frequencies)
    assert np.sort(bn.spectrum(signal, lines=1200).frequencies) == pytest.approx(frequencies, abs=1e-12)


def test_a_million_samples():
    steps = np.arange(10**6)
    found = bn.spectrum(c(0.31, 0, steps) + 0.02 * c(0.12, 0, steps) + hiss(10**6))
    assert (abs(found.frequencies - [0.31, 0.12]) < 4 * found.frequency_errors).all()


@pytest.mark.parametrize("rounded", [np.float32, lambda x: x.round(3), lambda x: np.int32(np.rint(2e9 * x))])
def test_rounding_of_the_values_makes_no_lines(rounded):
    assert_lines(bn.spectrum(rounded(c(0.31))), [0.31], within=1e-7)


def test_a_lost_particle():
    found = bn.spectrum(np.where(n < 600, c(0.31), np.nan))
    assert_lines(found, [0.31], [1])
    assert "600 of 1,000" in found.reason and "index 600" in found.reason


@pytest.mark.parametrize("missing", [hiss() > -0.5, n % 7 > 1, abs(n - 500) < 400, n < 300])
def test_gaps(missing):
    signal = c(0.31, 0.7) + 0.3 * c(0.12)
    for form in (
        np.where(missing, np.nan, signal),
        np.ma.array(np.where(missing, 1e30, signal), mask=missing),
    ):
        assert_lines(bn.spectrum(form), [0.31, 0.12], [np.exp(0.7j), 0.3])


@pytest.mark.parametrize(
    ("seen", "signal", "frequencies"),
    [
        ((n < 200) | (n > 780), e(0.39) + 0.6 * e(0.167) + 0.5j * e(0.21), [0.39, 0.167, 0.21]),
        ((n < 170) | (n > 830), c(0.0344) + 0.23 * c(0.3775, 1) + 0.18 * c(0.4397), [0.0344, 0.3775, 0.4397]),
        (n % 200 < 60, c(0.0966) + 0.16 * c(0.0872, 2), [0.0966, 0.0872]),
    ],
)
def test_aliases_from_long_gaps_are_not_lines(seen, signal, frequencies):
    assert_lines(bn.spectrum(np.where(seen, signal, np.nan)), frequencies)


def test_drift_that_leaps_across_gaps_makes_no_line():
    for walk in hiss((6, 1000))[[3, 5]].cumsum(axis=1):
        assert not len(unsettled(np.where(n % 200 < 60, walk, np.nan)).frequencies)


def test_small_counts_are_steady():
    for seed in range(5):
        counts = np.random.default_rng(seed).poisson(0.3 + 0.2 * c(0.0713))
        assert_lines(bn.spectrum(counts), [0.0713], within=3e-4)


def test_a_band_may_be_open_above_at_uneven_times():
    times = n + 0.2 * hiss()
    assert_lines(bn.spectrum(c(0.2, times=times), times=times, band=(0.1, np.inf)), [0.2])


def test_cycles_lost_in_a_long_gap_are_rivals():
    times = np.concatenate([n[:50], 5000 + n[:50]])
    for seed in range(5):
        found = unsettled(c(0.31, 0, times) + 0.3 * hiss(100, seed), times=times)
        assert (
            abs(np.append(found.rivals[0], found.frequencies[0]) - 0.31).min() < 4 * found.frequency_errors[0]
        )


UNSTEADY = {
    "stops": (c(0.21) * (n < 600), 1e-5),
    "fades": (c(0.21) * np.exp(-n / 200), 1e-4),
    "fades slowly": (c(0.21) * np.exp(-n / 4000), 1e-5),
    "fades at once": (c(0.21) * np.exp(-n / 20), 1e-3),
    "grows": (e(0.21) * np.exp(n / 500), 1e-4),
    "decoheres": (c(0.21) * np.exp(-((n / 400) ** 2)), 1e-4),
    "drifts": (c(0.2097 + 3e-7 * n), 1e-4),
    "sweeps": (c(0.2 + 1e-5 * n), 1e-2),
    "jumps": (np.where(n < 600, c(0.21), c(0.22)), 1e-4),
    "slips": (c(0.21, 1.5 * (n < 400)), 1e-3),
    "rings": (c(0.21) + c(0.12) * (abs(n - 700) < 50), 1e-5),
}


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize("kind", UNSTEADY)
def test_unsteady_records_say_so(kind, noise):
    signal, within = UNSTEADY[kind]
    found = unsettled(signal + noise * hiss())
    assert "not steady" in found.reason and abs(found.frequencies[0] - 0.21) < within


@pytest.mark.parametrize("signal", [hiss(), hiss() + 1j * hiss(seed=1), hiss().cumsum(), 1.0 * n])
def test_no_line(signal):
    found = unsettled(signal)
    assert not len(found.frequencies) and "No line" in repr(found) and np.isfinite(found.predict(3))


def test_wild_samples_are_pointed_out():
    found = unsettled(np.where(hiss() > 2.5, -999, c(0.31)))
    assert "wild samples, such as -999" in found.reason
    assert "wild" not in bn.spectrum(c(0.31) + hiss()).reason


def test_single_precision_times():
    assert_lines(bn.spectrum(c(0.31), times=np.float32(n / 24)), [24 * 0.31], within=1e-6)


def test_predictions_by_step():
    found = bn.spectrum(c(0.31, 0.7), times=5 + n / 4)
    assert found.predict(steps=[0, 2000.5]) == pytest.approx(c(0.31, 0.7, np.array([0, 2000.5])))
    assert found.predict(steps=range(3)) == pytest.approx(found.predict([5, 5.25, 5.5]))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "either"),
        ({"times": 1, "steps": 1}, "either"),
        ({"steps": 1}, "no steps"),
        ({"times": range(10**13)}, "memory"),
        ({"times": np.broadcast_to(1.0, 10**13)}, "memory"),
    ],
)
def test_bad_predictions(options, cause):
    with pytest.raises(bn.InputError, match=cause):
        bn.spectrum(c(0.31, 0, n**0.9), times=n**0.9).predict(**options)


def test_dt_sets_the_unit():
    found = bn.spectrum(c(0.31, 0.7), dt=0.01)
    assert_lines(found, [31], [np.exp(0.7j)])
    assert found.predict(20.005) == pytest.approx(c(0.31, 0.7, 2000.5))


START = datetime.datetime(2024, 1, 1)
HOURS = np.datetime64(START) + n * np.timedelta64(1, "h")


@pytest.mark.parametrize(
    "times",
    [
        n / 24,
        2460310.5 + n / 24,
        np.round(113225 + n / 24, 7),
        HOURS,
        HOURS.astype("datetime64[ns]"),
        HOURS.astype(str),
        HOURS - HOURS[0],
        [START + datetime.timedelta(hours=int(k)) for k in n],
        pd.date_range(START, periods=1000, freq="h", tz="Europe/Paris"),
        pd.Series(pd.date_range(START, periods=1000, freq="h", tz="Europe/Paris")),
        pd.period_range(START, periods=1000, freq="h"),
    ],
)
def test_any_clock(times):
    found = bn.spectrum(c(0.31, 0.7), times=times)
    assert_lines(found, [24 * 0.31], [np.exp(0.7j)], 1e-8)
    assert found.predict(times) == pytest.approx(c(0.31, 0.7), abs=1e-5)


def test_signals_that_bring_their_times():
    signal = c(0.31)
    assert_lines(bn.spectrum(pd.Series(signal, HOURS)), [24 * 0.31])
    assert_lines(bn.spectrum(signal, dt=np.timedelta64(1, "h")), [24 * 0.31])
    assert_lines(bn.spectrum(pd.Series(signal).where(hiss() < 1).dropna()), [0.31])
    table = bn.read(io.StringIO("t (s),x\n" + "".join(f"{k / 4},{x}\n" for k, x in enumerate(signal))))
    assert_lines(found := bn.spectrum(table), [4 * 0.31])
    assert found.unit == "s" and found.step == 0.25


def test_calendar_months_are_not_mistaken_for_days():
    months = np.arange("1990-01", "2020-01", dtype="datetime64[M]")
    days = (months.astype("datetime64[D]") - np.datetime64("1990-01-01")).astype(float)
    found = bn.spectrum(c(1 / 365.25, 0, days) + hiss(360), times=months)
    assert found.periods == pytest.approx([365.25], abs=2)


STAMPS = n + np.append(0, np.random.default_rng(0).uniform(-3e-4, 3e-4, 999))
MONTHS = np.arange("1990-01", "2020-01", dtype="datetime64[M]")
DAYS = (MONTHS.astype("datetime64[D]") - np.datetime64("1990-01-01")).astype(float)


@pytest.mark.parametrize("wave", [lambda t: c(0.31, 0.7, t), lambda t: np.exp(0.7j) * e(0.31, t)])
@pytest.mark.parametrize("sampled", [n, STAMPS], ids=["in the stamps", "in the sampling"])
def test_jitter_costs_no_digits(sampled, wave):
    found = bn.spectrum(np.where(n % 50 == 7, np.nan, wave(sampled)), times=STAMPS)
    assert_lines(found, [0.31], [np.exp(0.7j)], 1e-14)
    assert found.step == 1 and found.noise < 1e-12
    assert ("at its own time" in found.reason) == (sampled is STAMPS)


def test_months_may_be_days_or_equal_steps():
    by_day = bn.spectrum(c(1 / 365.25, 0, DAYS), times=MONTHS)
    assert_lines(by_day, [1 / 365.25], [1], 1e-15)
    by_month = bn.spectrum(c(1 / 12, 0, n[:360]), times=MONTHS)
    assert_lines(by_month, [1 / 12 / by_month.step], [1], 1e-15)
    assert by_day.step == by_month.step == pytest.approx(365.25 / 12, rel=1e-4)


@pytest.mark.parametrize(
    ("times", "signal"),
    [
        (STAMPS / 4, c(0.31)),
        (STAMPS / 4, c(0.31, 0, STAMPS)),
        (np.round(n / 24, 4), c(0.31)),
        (n[n % 7 < 5] / 4, c(0.31)[n % 7 < 5]),
        (n / 4, np.where(n % 2, np.nan, c(0.11))),
        (n + 0.1 * hiss(), c(0.31, 0, n + 0.1 * hiss())),
    ],
)
def test_the_step_is_that_of_the_table(times, signal):
    rows = "".join(f"{t},{x}\n" for t, x in zip(times, signal, strict=True))
    table = bn.read(io.StringIO("t (s),x\n" + rows))
    found = bn.spectrum(table)
    assert found.step == table.step
    assert ("uneven" if table.step is None else f"steps of {table.step:.7g} s") in found.reason


@pytest.mark.parametrize("noise", [0, 1e-3])
def test_free_lines_agree_with_the_fit_of_a_torus(noise):
    rates = np.array([2**0.5 / 10, 3**0.5 / 20])
    modes = np.array([[1, 0], [0, 1], [1, 1], [2, -1]])
    signal = e(modes @ rates, n[:, None]) @ [1, 0.5j, 0.1, -0.02] + noise * (hiss() + 1j * hiss(seed=1))
    found, torus = bn.spectrum(signal), bn.analyze(signal)
    assert len(found.frequencies) == 4
    assert (
        abs(found.frequencies[:2] - np.sort(torus.rates)[::-1]) < 3 * found.frequency_errors[:2] + 1e-15
    ).all()
    assert found.predict(n) == pytest.approx(torus.predict(n), abs=noise + 1e-11)


def test_uneven_times_in_any_order():
    times = np.append(0, np.random.default_rng(0).uniform(0, 1000, 300))[::-1]
    found = bn.spectrum(e(-0.31, times) + 0.3j * e(0.12, times), times=times)
    assert_lines(found, [-0.31, 0.12], [1, 0.3j])
    assert found.step is None
    assert_lines(bn.spectrum(c(7.7, 0, times), times=times, band=(0, 10)), [7.7])


def test_lines_and_band_choose_without_biasing():
    signal = c(0.31) + 0.8 * c(0.3105) + 0.001 * c(0.32)
    assert_lines(bn.spectrum(signal, lines=1), [0.31], [1])
    assert_lines(bn.spectrum(signal, lines=50), [0.31, 0.3105, 0.32])
    assert_lines(bn.spectrum(signal, band=(0.315, np.inf)), [0.32], [0.001])
    assert "in the band" in unsettled(signal, band=(0.1, 0.2)).reason
    assert bn.spectrum(signal, lines=1).noise == pytest.approx(0.8 / 2**0.5, rel=1e-3)


def test_a_hidden_line_is_among_the_strongest():
    rng = np.random.default_rng(0)
    faint = e(rng.uniform(-0.5, 0.5, 150), np.arange(4000)[:, None]) @ rng.uniform(1e-5, 3e-5, 150)
    strong = e(np.array([0.31, 0.12, 0.12 + 0.3 / 4000]), np.arange(4000)[:, None]) @ [1, 0.3, 4e-3]
    assert abs(bn.spectrum(strong + faint, lines=10).amplitudes[:3]) == pytest.approx([1, 0.3, 4e-3], rel=0.1)


def test_labels_of_a_siegel_orbit():
    rate = (5**0.5 - 1) / 2
    found = bn.spectrum(bn.siegel_orbit(0.3, 3000), lines=60)
    assert found.fundamentals == pytest.approx([rate - 1], abs=1e-15)
    assert found.labels.min() == 1 and len(set(found.labels.ravel())) == 60
    assert abs((found.labels[:, 0] * rate - found.frequencies + 0.5) % 1 - 0.5).max() < 1e-9


def test_labels_from_rough_fundamentals():
    tunes, labels = np.array([0.31002084, 0.32002046]), np.array([[1, 0], [-1, 2], [3, -2], [0, -2], [5, 4]])
    signal = e(labels @ tunes, n[:, None]) @ [1, 0.3, 0.1, 0.03, 0.01] + 0.003 * e(0.123456)
    assert bn.spectrum(signal, fundamentals=[0.31, 0.32]).labels.tolist() == [*labels.tolist(), [0, 0]]


def test_the_fundamental_need_not_be_strongest():
    found = bn.spectrum(0.3 * c(0.11) + c(0.22))
    assert found.fundamentals == pytest.approx([0.11]) and found.labels.tolist() == [[2], [1]]


def test_other_kinds_of_number():
    for signal in (list(c(0.31)), c(0.31)[:, None], [f"{x:.25f}" for x in c(0.31)], pd.DataFrame(c(0.31))):
        assert_lines(bn.spectrum(signal), [0.31])
    wide = bn.spectrum(bn.siegel_orbit("0.1", 500, digits=30), lines=1)
    assert_lines(wide, [(5**0.5 - 3) / 2])


def test_input_is_untouched_and_the_answer_repeats():
    signal, times = np.where(n % 9, e(0.31) + hiss(), np.nan), n[::-1] * 1.0
    copies = signal.copy(), times.copy()
    first, second = (bn.spectrum(signal, times=times) for _ in range(2))
    np.testing.assert_array_equal((signal, times), copies)
    assert np.array_equal(first.amplitudes, second.amplitudes) and signal.flags.writeable


def test_saved_spectrum_predicts_the_same(tmp_path):
    found = bn.spectrum(c(0.31) + n / 100, times=HOURS)
    bn.save(found, tmp_path / "spectrum.json")
    loaded = bn.load(tmp_path / "spectrum.json")
    assert repr(loaded) == repr(found) and loaded.predict("2025-01-01") == found.predict("2025-01-01")


@pytest.mark.parametrize(
    ("signal", "options", "cause"),
    [
        (np.zeros(100), {}, "does not move"),
        ([], {}, "empty"),
        ([1, 2, 1], {}, "3 usable samples"),
        (np.full(9, np.nan), {}, "Every sample"),
        (np.where(n == 17, np.inf, 1.0 * n), {}, "index 17"),
        (np.ones((100, 2)), {}, "does not move"),
        (np.ones((100, 2, 2)), {}, "shape"),
        (["a"] * 9, {}, "number"),
        (c(0.31), {"dt": 0}, "positive"),
        (c(0.31), {"dt": n}, "`times`"),
        (c(0.31), {"dt": 2, "times": n}, "Both"),
        (c(0.31), {"times": n[1:]}, "one time for each"),
        (c(0.31), {"times": np.where(n == 5, np.nan, n)}, "index 5"),
        (c(0.31), {"times": 0 * n}, "different times"),
        (c(0.31), {"lines": 0}, "whole number"),
        (c(0.31), {"band": 0.3}, "pair"),
        (c(0.31), {"band": (0.4, 0.3)}, "lower frequency first"),
        (c(0.31), {"band": (-3, -2)}, "outside"),
        (c(0.31), {"times": n**1.5, "band": (0, 1e12)}, "memory"),
        (c(0.31), {"errors": np.where(n == 7, 1e-170, 1)}, "An error is under"),
        (c(0.31), {"fundamentals": "tunes"}, "frequencies"),
        (c(0.31), {"fundamentals": [np.inf]}, "frequencies"),
    ],
)
def test_bad_input(signal, options, cause):
    with pytest.raises(bn.InputError, match=cause):
        bn.spectrum(signal, **options)
