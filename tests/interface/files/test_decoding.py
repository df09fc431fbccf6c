"""A binary file means what its own library says it means, and gives nothing but its own contents."""

import datetime
import io
import struct
import tracemalloc
from decimal import Decimal

import astropy.units as u
import h5py
import mpmath
import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pyarrow
import pyarrow.parquet
import pytest
import scipy.io
import xarray as xr
from astropy.io import fits
from astropy.table import MaskedColumn, Table
from astropy.time import Time, TimeDelta
from numpy.testing import assert_allclose, assert_array_equal

import babylon_nb as bn
from babylon_nb.interface.files import decoding
from babylon_nb.numerics.records import Needs, as_record

N, RATE = 60, 0.1234567
STEPS = np.arange(N)
T = STEPS / 4
X = np.cos(2 * np.pi * RATE * STEPS)
GAPPY = np.where(STEPS == 7, np.nan, X)
MASKED = np.ma.array(np.where(STEPS == 7, 5, X), mask=STEPS == 7)
DATES = pd.date_range("2021-01-05", periods=N, freq="6h", unit="ns")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "record"


def assert_agree(table, loaded, values, step, **options):
    """The file and its library's object make the same record, and that is the one that was written."""
    for needs in (Needs(12, gaps=True), Needs(12, gaps=True, uneven=True, laid_out=False)):
        for record in (as_record(table, needs), as_record(loaded, needs, **options)):
            assert_allclose(record.values, values, atol=1e-4)
            assert record.clock.grid.step == pytest.approx(step, rel=1e-9)


def stations(count, time="time", times=DATES):
    values = np.outer(1 + np.arange(count), X)
    return xr.Dataset({"x": (("station", time), values)}, {"station": 2.5 * np.arange(count), time: times})


NETCDF = {
    "as many stations as times": (stations(N), 0.25),
    "more stations than times": (stations(N + 9), 0.25),
    "stations last": (stations(N).transpose(), 0.25),
    "no coordinate": (stations(N).drop_vars("time"), 1),
    "time_counter": (stations(N, "time_counter", T), 0.25),
    "marked only by its unit": (stations(N, "z", ("z", T, {"units": "s"})), 0.25),
    "dates along observations": (stations(N).rename_dims(time="obs"), 0.25),
    "newest first": (stations(N).isel(time=slice(None, None, -1)), 0.25),
    "nanoseconds": (stations(2, times=DATES[0] + pd.to_timedelta(250 * STEPS, "ns")), 250e-9 / 86400),
    "an earlier dated coordinate": (
        xr.Dataset(coords={"forecast_reference_time": ("time", DATES[0] + (DATES - DATES[0]) * 3)}).merge(
            stations(2)
        ),
        0.25,
    ),
    "complex": (stations(2) * (1 + 2j), 0.25),
}


@pytest.mark.parametrize("name", NETCDF)
def test_netcdf_is_read_as_xarray_has_it(name, file):
    dataset, step = NETCDF[name]
    dataset.to_netcdf(file, auto_complex=True)
    values = dataset.x.transpose(..., "station").values[:: -1 if name == "newest first" else 1]
    with xr.open_dataset(file, engine="netcdf4", auto_complex=True) as loaded:
        for columns in (None, "x"):
            assert_agree(bn.read(file, columns), loaded.x, values, step)


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_what_netcdf_masks_is_a_gap(form, file):
    with netCDF4.Dataset(file, "w", format=form) as opened:
        opened.createDimension("time", N)
        opened.createVariable("time", "f8", ["time"])[:] = T
        opened.createVariable("filled", "f8", ["time"], fill_value=5)[:] = MASKED
        opened.createVariable("unwritten", "f8", ["time"])[STEPS[STEPS != 7]] = X[STEPS != 7]
        opened.createVariable("invalid", "f8", ["time"])[:] = MASKED.data
        opened["invalid"].valid_range = -1.0, 1.0
    with netCDF4.Dataset(file) as opened:
        for name in ("filled", "unwritten", "invalid"):
            assert_agree(bn.read(file, name), opened[name], GAPPY, 0.25, times=opened["time"])
        with pytest.raises(bn.InputError, match="masked"):
            bn.spectrum(X, times=opened["filled"])


def test_a_variable_that_is_no_coordinate_shows_the_axis_but_is_not_taken_on_trust(file):
    xr.Dataset({"x": (("station", "obs"), stations(N).x.values), "JULD": ("obs", DATES)}).to_netcdf(file)
    assert_array_equal(table := bn.read(file, "x"), stations(N).x.T)
    assert_array_equal(table.times, DATES)
    xr.Dataset({"t": ("valid_time", X)}, {"valid_time": DATES}).to_netcdf(file)
    assert_array_equal(table := bn.read(file), X)
    assert_array_equal(table.times, DATES)


def test_a_time_is_that_of_its_own_axis(file):
    square = (
        stations(N)
        .assign(height=("station", X), y=("late", X))
        .assign_coords(late=DATES + (DATES - DATES[0]))
    )
    square.to_netcdf(file)
    assert [bn.read(file, name).step for name in ("x", "y")] == [0.25, 0.5]
    assert bn.read(file, "height", time=False).times is None and bn.read(file, "height").step == 2.5
    for columns, cause in [(None, "several arrays"), ("x,y", "different times")]:
        with pytest.raises(bn.InputError, match=cause):
            bn.read(file, columns)


@pytest.mark.parametrize("form", ["HDF5", "netCDF"])
@pytest.mark.parametrize("way", ["storage", "virtual", "link", "link to a link"])
def test_another_file_is_never_read(form, way, file, tmp_path):
    X.tofile(raw := tmp_path / "raw")
    with h5py.File(other := tmp_path / "other.h5", "w") as opened:
        opened["x"] = opened["group/x"] = X
    if form == "netCDF":
        xr.Dataset(coords={"time": T}).to_netcdf(file)
    with h5py.File(file, "a") as opened:
        if form == "HDF5":
            opened["time"] = T
        if way == "storage":
            opened.create_dataset("outside", (N,), float, external=[(raw, 0, 8 * N)])
        elif way == "virtual":
            layout = h5py.VirtualLayout((N,), float)
            layout[:] = h5py.VirtualSource(other, "x", (N,))
            opened.create_virtual_dataset("outside", layout)
        elif way == "link":
            opened["outside"] = h5py.ExternalLink(other, "x")
        else:
            opened["outside_root"] = h5py.ExternalLink(other, "/")
            opened["outside"] = h5py.SoftLink("/outside_root/time")
    for columns in (None, "outside"):
        with pytest.raises(bn.InputError, match=r"outside\w* is kept in another file"):
            bn.read(file, columns)


def test_what_is_refused_is_named_beside_what_is_read(file):
    with h5py.File(file, "w") as opened:
        opened["x"], opened["time"] = X, h5py.ExternalLink("clock.h5", "time")
    with pytest.raises(bn.InputError, match=r"time is kept in another file.*time=False"):
        bn.read(file, "x")
    table = bn.read(file, time=False)
    assert_array_equal(table, X)
    assert "time is kept in another file" in repr(table)


@pytest.mark.parametrize("way", ["hard", "soft", "scale"])
def test_hdf5_finds_a_time_that_is_elsewhere(way, file):
    square = np.outer(1 + STEPS, X)
    with h5py.File(file, "w", userblock_size=1024) as opened:
        opened["axes/ticks"], opened["run/x"] = T, square if way == "scale" else square.T
        opened["axes/ticks"].attrs["units"] = "ms"
        if way == "scale":
            opened["run/x"].dims[1].attach_scale(opened["axes/ticks"])
        else:
            opened["run/time"] = opened["axes/ticks"] if way == "hard" else h5py.SoftLink("/axes/ticks")
    assert_agree(table := bn.read(file, "x"), square.T, square.T, 0.25, times=T)
    assert table.unit == "ms"


def test_hdf5_scales_and_fill_values(file):
    with h5py.File(file, "w") as opened:
        opened["t"], opened["x"] = T, np.where(STEPS == 7, 17, np.rint(1e4 * X)).astype("i2")
        opened["x"].attrs.update(scale_factor=1e-4, add_offset=3.0, _FillValue=np.int16(17))
    with xr.open_dataset(file, engine="netcdf4") as loaded:
        assert_agree(bn.read(file), loaded.x.values, GAPPY + 3, 0.25, times=loaded.t)


def test_a_pandas_store_is_refused_by_name(file):
    with h5py.File(file, "w") as opened:
        opened["frame/axis1"], opened["frame/block0_values"] = DATES.asi8, X[:, None]
        opened["frame/_i_table/index/sorted"] = T
        opened["frame"].attrs["pandas_type"] = "frame"
    for columns in (None, "block0_values"):
        with pytest.raises(bn.InputError, match="pandas store"):
            bn.read(file, columns)


@pytest.mark.parametrize("times", [Time(DATES, scale="tdb"), T * u.ms], ids=["Time", "Quantity"])
@pytest.mark.parametrize("form", ["fits", "hdf5", "parquet"])
def test_a_table_is_read_as_astropy_has_it(form, times, file):
    options = {"path": "curve", "serialize_meta": True} if form == "hdf5" else {}
    Table({"flux": MaskedColumn(MASKED), "when": times}).write(str(file), format=form, **options)
    loaded = Table.read(str(file), format=form, **{"astropy_native": True} if form == "fits" else {})
    for columns in (None, "flux"):
        assert_agree(table := bn.read(file, columns), loaded["flux"], GAPPY, 0.25, times=loaded["when"])
        assert table.unit == ("day" if isinstance(times, Time) else "ms")


@pytest.mark.filterwarnings("ignore:Attribute `__serialized_columns__`")
def test_astropy_hdf5_without_its_header(file):
    Table({"when": Time(DATES), "flux": MaskedColumn(MASKED)}).write(str(file), format="hdf5", path="curve")
    assert_array_equal(table := bn.read(file), GAPPY)
    assert_array_equal(table.times, DATES)


@pytest.mark.parametrize(("scale", "zero"), [(1e-4, 0), (1e-4, 3), (1, 32768)])
def test_fits_nulls_come_before_the_scale(scale, zero, file):
    counts = np.rint(1e4 * X)
    stored = np.where(STEPS == 7, 17, counts).astype("i2")
    part = fits.BinTableHDU.from_columns([fits.Column("x", "I", array=stored, null=17)])
    part.header.update(TSCAL1=scale, TZERO1=zero)
    image = fits.PrimaryHDU(stored)
    image.header.update(BSCALE=scale, BZERO=zero, BLANK=17)
    for each in (part, image):
        each.writeto(file, overwrite=True)
        assert_allclose(bn.read(file), np.where(STEPS == 7, np.nan, zero + scale * counts), atol=1e-6)


def test_fits_nulls_in_ascii_and_as_astropy_writes_unsigned(file):
    whole = np.where(STEPS == 7, -99, STEPS % 9)
    fits.TableHDU.from_columns([fits.Column("x", "I5", array=whole, null="-99", ascii=True)]).writeto(file)
    truth = np.where(STEPS == 7, np.nan, whole)
    assert_array_equal(bn.read(file), truth)
    Table({"x": MaskedColumn(whole.astype("u2"), mask=STEPS == 7)}).write(file, format="fits", overwrite=True)
    assert_array_equal(bn.read(file), truth)


INDEXES = {
    "years": (pd.Index(1700 + 5 * STEPS), 5),
    "a range of years": (pd.RangeIndex(1700, 2000, 5), 5),
    "named years, newest first": (pd.Index(1700 + 5 * STEPS, name="year")[::-1], 5),
    "floats": (pd.Index(T), 0.25),
    "dates": (DATES.tz_localize("+02:00"), 0.25),
    "dates, newest first": (DATES[::-1], 0.25),
    "periods": (pd.period_range("2021-01-05", periods=N, freq="D"), 1),
    "ISO strings": (DATES.strftime("%Y-%m-%dT%H:%M"), 0.25),
    "levels": (pd.MultiIndex.from_product([["Hilo"], DATES]), 0.25),
    "a count": (pd.RangeIndex(N), 1),
    "shuffled labels": (pd.Index(STEPS * 7 % N), 1),
}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", INDEXES)
def test_parquet_is_read_as_pandas_has_it(name, file):
    index, step = INDEXES[name]
    pd.DataFrame({"x": X[::-1] if "newest" in name else X}, index).to_parquet(file)
    for columns in (None, "x"):
        assert_agree(bn.read(file, columns), pd.read_parquet(file).x, X, step)


def test_an_index_of_dates_comes_before_a_column_and_one_of_labels_after(file):
    frame = pd.DataFrame({"issued": DATES[0] + 2 * (DATES - DATES[0]), "x": X}, DATES)
    frame.to_parquet(file)
    assert bn.read(file).step == 0.25
    frame.set_axis(5 * STEPS).to_parquet(file)
    assert (bn.read(file).step, bn.read(file).names) == (0.5, ("x",))


@pytest.mark.parametrize("days", [DATES.date, DATES.normalize(), DATES.strftime("%d.%m.%Y")], ids=range(3))
@pytest.mark.parametrize(
    "clocks", [DATES.time, DATES - DATES.normalize(), DATES.strftime("%H:%M")], ids=range(3)
)
def test_parquet_joins_a_date_and_a_time(days, clocks, file):
    pd.DataFrame({"date": days, "time": clocks, "x": X}).to_parquet(file)
    for columns in (None, "x"):
        assert_array_equal(bn.read(file, columns).times, DATES)


def test_whole_decimals_are_numbers(file):
    pd.DataFrame({"x": [Decimal(int(10**6 * x + 10**6)) for x in X]}).to_parquet(file)
    assert_allclose(bn.read(file), 10**6 * X + 10**6, atol=1)


@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_strings_in_any_encoding_of_parquet(encoding, file):
    columns = pyarrow.table({"x": X.astype(str), "lists": [[1, 2]] * N})
    pyarrow.parquet.write_table(columns, file, use_dictionary=False, column_encoding={"x": encoding})
    assert_array_equal(bn.read(file), X)


def test_long_strings_that_repeat_are_not_unpacked(file, monkeypatch):
    words = pyarrow.DictionaryArray.from_arrays(np.zeros(N, "i4"), ["word " * 200_000])
    pyarrow.parquet.write_table(pyarrow.table({"x": X, "remark": words}), file, store_schema=False)
    monkeypatch.setattr(decoding, "MOST_BYTES", 10**7)
    tracemalloc.start()
    tables = [bn.read(file), bn.read(file, "x"), bn.read(file, 1)]
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 30e6
    assert_array_equal(tables, [X] * 3)
    with pytest.raises(bn.InputError, match="limit"):
        bn.read(file, "x", groups="remark")


def npz(file, **arrays):
    with open(file, "wb") as stream:
        np.savez(stream, **arrays)


@pytest.mark.parametrize("form", ["npz", "HDF5", "Parquet"])
def test_a_column_that_is_not_asked_for_is_not_unpacked(form, file):
    spare = np.sqrt(2 + STEPS)
    if form == "HDF5":
        with h5py.File(file, "w") as opened:
            for name, array in {"t": T, "x": X, "x_err": spare}.items():
                opened.create_dataset(name, data=array, fletcher32=True)
    elif form == "npz":
        npz(file, t=np.arange(6000) / 4, x=np.resize(X, 6000), x_err=np.r_[np.ones(6000 - N), spare])
    else:
        frame = pd.DataFrame({"t": T, "x": X, "x_err": spare})
        frame.to_parquet(file, compression=None, write_statistics=False)
    start = file.read_bytes().index(spare.tobytes()) - 12 * (form == "Parquet")
    with open(file, "r+b") as stream:
        stream.seek(start)
        stream.write(b"\xff" * 12)
    with pytest.raises(bn.InputError, match="damaged"):
        bn.read(file)
    for columns in ("x", 2):
        table = bn.read(file, columns)
        assert_array_equal([table.times[:N], table[:N]], [T, X])
        assert "`errors='x_err'`" in repr(table)


@pytest.mark.filterwarnings("ignore:Stored array in format 3.0")
def test_the_times_are_not_analysed_in_place_of_objects(file):
    objects = np.array([mpmath.mpf(x) for x in X])
    for arrays in ({"t": T}, {"time": T}, {"n": STEPS}, {}):
        npz(file, z=objects, **arrays)
        with pytest.raises(bn.InputError, match="z holds Python objects"):
            bn.read(file)
    npz(file, t=T, θ=np.rec.fromarrays([X], names="ρ"), z=objects, settings={"order": 4})
    table = bn.read(file, "ρ")
    assert_array_equal([table.times, table], [T, X])
    assert "z holds Python objects" in repr(table) and "settings" not in repr(table)


def test_matlab_4(file):
    scipy.io.savemat(file, {"t": T, "x": X + 1j}, format="4", appendmat=False)
    loaded = scipy.io.loadmat(file, squeeze_me=True, appendmat=False)
    assert_agree(bn.read(file), loaded["x"], X + 1j, 0.25, times=loaded["t"])
    big_endian = struct.pack(">5i", 1000, N, 1, 0, 2) + b"x\0" + X.astype(">f8").tobytes()
    assert_array_equal(bn.read(io.BytesIO(big_endian)), X)


@pytest.mark.parametrize("form", ["h:mm", "[h]:mm"])
def test_excel_clock_times_pass_a_day(form, file):
    book = openpyxl.Workbook()
    for row in [("time", "x"), *zip(T, X, strict=True)]:
        book.active.append(row)
    for cell in book.active["A"][1:]:
        cell.number_format = form
    book.save(file)
    assert_agree(bn.read(file), X, X, 21600, dt=21600)


def test_excel_dates_of_1900_stay_dates(file):
    book = openpyxl.Workbook()
    for step in range(20):
        book.active.append([datetime.date(1900, 1, 2 + step), X[step]])
    book.save(file)
    assert bn.read(file).times[0] == np.datetime64("1900-01-02")


@pytest.mark.parametrize("unit", ["BJD - 2454833", "MJD", "Days"])
def test_julian_dates_count_in_days(unit, file):
    columns = [fits.Column("TIME", "D", unit, array=T), fits.Column("FLUX", "D", array=X)]
    fits.BinTableHDU.from_columns(columns).writeto(file)
    assert bn.read(file).unit == "day"


def test_angles_take_the_unit_that_the_file_states(file):
    Table({"phase": 360 * RATE * STEPS * u.deg}).write(file, format="fits")
    text = io.StringIO("\n".join(["phase (deg)", *map(str, 360 * RATE * STEPS)]))
    for table in (bn.read(file, "phase"), bn.read(text), Table.read(file, format="fits")["phase"]):
        assert bn.rotation_rate(table, angles=True).value == pytest.approx(RATE, abs=1e-13)


@pytest.mark.parametrize("fill", [np.array((-1, 5), "f8,f8"), 5], ids=["a record", "a number"])
def test_hdf5_fill_values_in_records(fill, file):
    with h5py.File(file, "w") as opened:
        opened["rows"] = np.rec.fromarrays([T + 10, MASKED.data, [b"a"] * N], names="f0,f1,tel")
        opened["rows"].attrs["_FillValue"] = fill
    assert_array_equal(table := bn.read(file, "f1", time="f0", groups="tel"), GAPPY)
    assert_array_equal(table.times, T + 10)


@pytest.mark.parametrize("limits", [{"valid_range": [-(10**4), 10**4]}, {"valid_max": 10**4}])
def test_hdf5_valid_ranges_come_before_the_scale(limits, file):
    with h5py.File(file, "w") as opened:
        opened["x"] = np.where(STEPS == 7, 20_000, np.rint(1e4 * X)).astype("i2")
        opened["x"].attrs.update(scale_factor=1e-4, **{key: np.int16(x) for key, x in limits.items()})
    with netCDF4.Dataset(file) as opened:
        assert_agree(bn.read(file), opened["x"], GAPPY, 1)


@pytest.mark.parametrize("form", ["fits", "hdf5", "parquet"])
def test_time_differences_of_astropy_are_not_dates(form, file):
    options = {"path": "curve", "serialize_meta": True} if form == "hdf5" else {}
    Table({"when": TimeDelta(T - 2, format="jd"), "flux": X}).write(str(file), format=form, **options)
    assert_array_equal(table := bn.read(file), X)
    assert_array_equal(table.times / np.timedelta64(1, "D"), T - 2)


def test_columns_of_one_name_are_both_read(file):
    book = openpyxl.Workbook()
    for row in [("time", "x", "x"), *zip(T, X, -X, strict=True)]:
        book.active.append(row)
    book.save(file)
    assert_allclose(bn.read(file), np.c_[X, -X], atol=1e-15)


def test_a_part_is_one_that_the_array_has_unless_it_is_in_the_name(file):
    npz(file, **{"t": T, "x": X, "ch:2": -X})
    assert_array_equal([bn.read(file, "x:1"), bn.read(file, "ch:2")], [X, -X])
    with pytest.raises(bn.InputError, match="no column 'x:2'"):
        bn.read(file, "x:2")


def test_an_empty_row_is_dropped_beside_a_column_that_stays_packed(file):
    pd.DataFrame({"t": np.where(STEPS == 7, np.nan, T), "x": GAPPY}, STEPS * 7 % N).to_parquet(file)
    assert_array_equal(bn.read(file).on_grid(), GAPPY)
