"""`spectrum` on what observers bring: nights and seasons, error bars and instruments."""

import io

import numpy as np
import pytest

import babylon_nb as bn
from tests.numerics.lines.test_spectrum import assert_lines, c, e, hiss, n, unsettled

pytestmark = pytest.mark.filterwarnings("error")


def nights(count=60, hours=1.5, seed=0):
    """Times within some hours of midnight, in a season of 90 days, over eight years."""
    rng = np.random.default_rng(seed)
    days = rng.choice((365 * np.arange(8)[:, None] + np.arange(90)).ravel(), count, replace=False)
    times = np.sort(days + rng.uniform(-hours, hours, count) / 24)
    return times - times[0]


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
        ({"groups": n[1:]}, "one for each"),
        ({"groups": n}, "1000 groups"),
        ({"groups": np.where(n == 7, np.nan, 1)}, "index 7 is missing"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises(bn.InputError, match=cause):
        bn.spectrum(c(0.31), **options)
