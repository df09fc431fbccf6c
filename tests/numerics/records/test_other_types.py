"""The clocks and units of pandas, xarray and astropy objects survive, in every analysis."""

import datetime
import subprocess
import sys

import astropy.units as u
import cftime
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy.table import Column
from astropy.time import Time, TimeDelta
from astropy.utils.masked import Masked

import babylon_nb as bn

N, RATE = 400, 0.1234567
STEPS = np.arange(N)
X = np.cos(2 * np.pi * RATE * STEPS)
Z = np.exp(2j * np.pi * RATE * STEPS)
DAYS = pd.date_range("2024-01-01", periods=N, freq="2D")
NANOSECONDS = pd.Timestamp("2024-01-01 23:59:59.999") + pd.to_timedelta(22675 * STEPS, "ns")
NS_DAYS = 22675e-9 / 86400
NO_LEAP = cftime.num2date(2 * STEPS, "days since 2024-01-01", "noleap")

CLOCKS = {
    "Timedelta": (X, {"dt": pd.Timedelta(22675, "ns")}, NS_DAYS, "day"),
    "xarray's step": (X, {"dt": xr.DataArray(NANOSECONDS).diff("dim_0")[0]}, NS_DAYS, "day"),
    "nanosecond index": (pd.Series(X, NANOSECONDS), {}, NS_DAYS, "day"),
    "Timestamps": (X, {"times": list(NANOSECONDS.tz_localize("+02:00"))}, NS_DAYS, "day"),
    "nanosecond strings": (X, {"times": np.asarray(NANOSECONDS).astype(str)}, NS_DAYS, "day"),
    "dates": (pd.Series(X, DAYS.date), {}, 2, "day"),
    "a column named coords": (pd.DataFrame({"coords": X}, DAYS), {}, 2, "day"),
    "xarray": (xr.DataArray(X, {"when": DAYS}), {}, 2, "day"),
    "xarray, time last": (xr.DataArray([X], {"x": [7], "time": DAYS}), {}, 2, "day"),
    "xarray, along rows": (xr.DataArray(X, {"time": ("row", DAYS)}, "row"), {}, 2, "day"),
    "xarray, in hours": (
        xr.DataArray(X, [("time", 3 * STEPS, {"units": "hours since 2024-01-01"})]),
        {},
        3,
        "h",
    ),
    "xarray, with a zone": (xr.DataArray(X, {"time": DAYS.tz_localize("+01:00")}), {}, 2, "day"),
    "list of Quantity": (list(X * u.m), {"times": list(STEPS * u.s)}, 1, "s"),
    "Dataset": (xr.Dataset({"x": ("time", X)}, {"time": DAYS}), {}, 2, "day"),
    "no leap years": (xr.DataArray(X, {"time": NO_LEAP}), {}, 2, "day"),
    "Time": (X, {"times": Time(50000.25 + 2 * STEPS, format="mjd", scale="tdb")}, 2, "day"),
    "Time in nanoseconds": (X, {"times": Time(np.asarray(NANOSECONDS))}, NS_DAYS, "day"),
    "list of Time": (X, {"times": list(Time(DAYS))}, 2, "day"),
    "TimeDelta": (X, {"times": TimeDelta(STEPS * u.s / 3)}, 1 / 3 / 86400, "day"),
    "TimeDelta as dt": (X, {"dt": TimeDelta(6 * u.h)}, 0.25, "day"),
    "Quantity": (X * u.km / u.s, {"times": 0.2 * STEPS * u.Myr}, 0.2, "Myr"),
    "Quantity as dt": (X * u.m, {"dt": 1 * u.ms}, 1, "ms"),
    "Column": (Column(X, unit="m"), {"times": Column(STEPS / 2, unit="yr")}, 0.5, "year"),
}


@pytest.mark.parametrize("name", CLOCKS)
def test_the_clock_is_used(name):
    signal, options, step, unit = CLOCKS[name]
    found = bn.spectrum(signal, **options)
    assert found.unit == unit and found.frequencies[0] * step == pytest.approx(RATE, rel=1e-11)
    assert bn.rotation_rate(signal).value == pytest.approx(RATE, rel=1e-11)
    assert bn.analyze(signal).rates[0] == pytest.approx(RATE, rel=1e-11)
    if "times" in options:
        assert found.predict(options["times"][5:9]) == pytest.approx(X[5:9], abs=1e-8)


def test_a_dropped_row_or_a_mask_is_a_gap():
    hidden = Masked(np.where(STEPS == 70, 99, X) * u.m, STEPS == 70)
    dated = pd.Series(X, DAYS.date).drop(DAYS.date[70])
    for record in (hidden, dated, xr.DataArray(X, {"time": DAYS}).drop_isel(time=70)):
        assert bn.analyze(record).rates[0] == pytest.approx(RATE, rel=1e-11)
        with pytest.raises(bn.InputError, match="index 70"):
            bn.rotation_rate(record)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("record", "step"),
    [
        (pd.Series(Z, 1000 + 5 * STEPS), 5),
        (pd.Series(Z, DAYS.strftime("%Y-%m-%d")), 2),
        (pd.Series(Z, pd.MultiIndex.from_product([[7], DAYS])), 2),
        (pd.Series(Z, DAYS)[::-1], 2),
        (xr.DataArray([Z], {"depth": [7.5], "time_counter": 3.0 * STEPS}), 3),
    ],
    ids=["years", "strings", "levels", "newest first", "time_counter"],
)
def test_every_analysis_takes_the_same_index(record, step):
    found = [bn.spectrum(record).frequencies[0], bn.analyze(record).frequencies[0]]
    assert [*found, bn.rotation_rate(record).value / step] == pytest.approx([RATE / step] * 3, rel=1e-11)


@pytest.mark.parametrize(
    "index",
    [
        DAYS.strftime("%d.%m.%Y"),
        pd.MultiIndex.from_product([range(1900, 1940), range(10)], names=["year", "month"]),
        3000 - 5 * STEPS,
        [f"{1500 + n}-{(1 + n) % 100:02}" for n in STEPS],
    ],
    ids=["spelling", "levels", "falling", "seasons"],
)
def test_an_index_that_is_passed_over_gets_a_warning(index):
    for analysis in (bn.spectrum, bn.analyze, bn.rotation_rate, bn.birkhoff_average):
        with pytest.warns(UserWarning, match="index looks like times"):
            assert analysis(pd.Series(Z, index)).converged


def test_uneven_times_are_not_passed_over_in_silence():
    section = pd.Series(Z, np.cumsum(2 + X))
    with pytest.warns(UserWarning, match="index looks like times"):
        assert bn.rotation_rate(section).value == pytest.approx(RATE, rel=1e-11)
    with pytest.warns(UserWarning, match="index looks like times"):
        bn.frequency_map(xr.DataArray([Z], {"time": DAYS[::-1]}, ["orbit", "time"]))


@pytest.mark.parametrize("unit", [u.deg, u.rad, u.arcsec, u.hourangle, u.cycle])
def test_angles_take_the_turn_of_their_unit(unit):
    angles = (RATE * STEPS * u.cycle).to(unit)
    found = [bn.rotation_rate(angles, angles=True).value, bn.frequency_map([angles], angles=True).rates[0]]
    found += [bn.analyze(Masked(angles, STEPS == 70), angles=True).rates[0]]
    assert found == pytest.approx([RATE] * 3, rel=1e-12)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bn.spectrum(X, dt=2 * u.Hz), "unit of frequency"),
        (lambda: bn.analyze(X, dt=2 * u.Hz), "unit of frequency"),
        (lambda: bn.spectrum(X, times=STEPS * 1e-310), "another unit"),
        (lambda: bn.analyze(X, times=STEPS * 1e-310), "another unit"),
        (lambda: bn.spectrum(X, dt=1e-200), "another unit"),
        (lambda: bn.rotation_rate(range(10**13)), "GB is available"),
        (lambda: bn.spectrum(X, times=range(10**30)), "GB is available"),
        (lambda: bn.frequency_map([range(10**13)]), "GB is available"),
        (lambda: bn.frequency_map(np.broadcast_to(1j, (1, 10**12))), "GB is available"),
    ],
    ids=range(9),
)
def test_what_cannot_be_analysed_is_refused(call, cause):
    with pytest.raises(bn.InputError, match=cause):
        call()


def test_the_floats_of_sympy_keep_their_digits():
    class Float:
        """As in sympy, it has mpmath's bits, and no real or imaginary part."""

        def __init__(self, number):
            self._mpf_ = number._mpf_

    thirds = bn.asarray(["1/3", "2/3"], 40)
    assert abs(bn.asarray(list(map(Float, thirds))) - thirds).max() < 1e-40


def test_frequencies_and_forecasts_are_converted():
    two = X + 2 * np.cos(2 * np.pi * 0.3 * STEPS)
    found = bn.spectrum(two, dt=1 * u.ms, band=[100, 200] * u.Hz, fundamentals=[RATE * 1000] * u.Hz)
    assert found.frequencies == pytest.approx([RATE]) and found.fundamentals == pytest.approx([RATE])
    for later in (0.02 * u.s, np.timedelta64(20, "ms"), TimeDelta(0.02 * u.s), 20):
        assert found.predict(later) == pytest.approx(X[20])
    for options in ({}, {"dt": 1 * u.m}):
        with pytest.raises(bn.InputError, match="does not suit"):
            bn.spectrum(two, band=[100, 200] * u.Hz, **options)


def test_nanoseconds_span_centuries(tmp_path):
    dates = (np.datetime64("1700-01-01") + 291 * STEPS).astype("datetime64[ns]")
    bn.save(bn.spectrum(X, times=dates), tmp_path / "lines.json")
    found = bn.load(tmp_path / "lines.json")
    assert found.frequencies[0] * 291 == pytest.approx(RATE, rel=1e-12)
    truth = np.cos(2 * np.pi * RATE * (datetime.date(2400, 1, 1) - datetime.date(1700, 1, 1)).days / 291)
    for later in (
        "2400-01-01",
        np.datetime64("2400"),
        datetime.date(2400, 1, 1),
        Time("2400-01-01", scale="tt"),
    ):
        assert found.predict(later) == pytest.approx(truth, abs=1e-9)


def turn(x, rate):
    return (x + rate) % 1, rate


def test_ensembles_and_starts():
    rates = np.array([0.1234567, 0.2718281, 0.3141592])
    orbits = xr.DataArray(np.exp(2j * np.pi * np.outer(rates, STEPS)), dims=["orbit", "time"])
    for given in (orbits, orbits.T, orbits.values * u.kpc):
        assert bn.frequency_map(given).rates == pytest.approx(rates, rel=1e-11)
    starts = np.column_stack([np.zeros(3), rates])
    for given in (xr.DataArray(starts), starts * u.one):
        assert bn.scan_map(turn, given, N, angles=[0]).rates.ravel() == pytest.approx(rates, rel=1e-11)


def test_none_of_these_libraries_is_imported():
    code = "import sys, io, babylon_nb as bn; bn.spectrum, bn.read(io.StringIO('1 2'));"
    code += "assert not {'pandas', 'xarray', 'astropy', 'h5py', 'pyarrow'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
