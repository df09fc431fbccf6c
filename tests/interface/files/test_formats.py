"""Each binary format, as its own library writes it, gives the table that was written."""

import gzip
import io
import json
import sys
from decimal import Decimal

import h5py
import netCDF4
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import xarray as xr
from astropy.io import fits
from astropy.table import MaskedColumn, Table
from numpy.testing import assert_allclose, assert_array_equal

import babylon_nb as bn
from babylon_nb.interface.cli import main
from babylon_nb.interface.files import decoding
from tests.signals import public_record

STEPS = np.arange(40)
T, X, Y = STEPS / 4, np.round(np.cos(STEPS), 9), np.round(np.sin(STEPS), 9)
GAPPY = np.where(STEPS == 7, np.nan, X)
DATES = pd.date_range("2021-01-05", periods=40, freq="6h")


def npz(file, arrays):
    with open(file, "wb") as stream:
        np.savez_compressed(stream, **arrays)


def hdf5(file, arrays, **options):
    with h5py.File(file, "w", **options) as opened:
        for name, array in arrays.items():
            opened.create_dataset(name, data=array, compression="gzip")


def matlab_73(file, arrays):
    hdf5(file, {name: np.atleast_2d(array).T for name, array in arrays.items()}, userblock_size=512)
    with open(file, "r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file")


def netcdf(file, arrays, form="NETCDF4"):
    variables = {name: ([f"n{size}" for size in np.shape(array)], array) for name, array in arrays.items()}
    xr.Dataset(variables).to_netcdf(file, format=form, encoding={name: {"zlib": True} for name in arrays})


def excel(file, arrays):
    with open(file, "wb") as stream:
        pd.DataFrame(arrays).to_excel(stream, index=False)


CONTAINERS = {
    "npz": npz,
    "HDF5": hdf5,
    "netCDF-4": netcdf,
    "netCDF-3": lambda file, arrays: netcdf(file, arrays, "NETCDF3_CLASSIC"),
    "MATLAB": lambda file, arrays: scipy.io.savemat(file, arrays, do_compression=True),
    "MATLAB structure": lambda file, arrays: scipy.io.savemat(file, {"run": arrays}),
    "MATLAB 7.3": matlab_73,
}
WRITERS = CONTAINERS | {
    "Parquet": lambda file, arrays: pd.DataFrame(arrays).to_parquet(file),
    "FITS": lambda file, arrays: Table(arrays).write(file, format="fits"),
    "Excel": excel,
}


@pytest.fixture
def file(tmp_path):
    return tmp_path / "record"


@pytest.mark.parametrize("form", WRITERS)
def test_a_table_is_read_as_text_is(form, file):
    WRITERS[form](file, {"t": T, "x": GAPPY, "y": Y})
    table = bn.read(io.BytesIO(gzip.compress(file.read_bytes())))
    assert table.names == ("x", "y") and table.step == 0.25
    assert_array_equal(table, np.c_[GAPPY, Y])
    table = bn.read(file, "Y", time="t", errors="x")
    assert_array_equal([table.times, table, table.errors], [T, Y, GAPPY])
    with pytest.raises(bn.InputError, match=r"no column 'z'.*\(x\)"):
        bn.read(file, "z")


@pytest.mark.parametrize("form", CONTAINERS)
def test_several_arrays_are_listed(form, file):
    CONTAINERS[form](
        file, {"time": T, "orbit": np.array([X, Y]), "masses": [1.0, 2, 4], "field": np.ones((4, 5, 6))}
    )
    with pytest.raises(bn.InputError, match=r"(?s)several arrays.*orbit \(40, 2\)"):
        bn.read(file)
    assert_array_equal(bn.read(file, "orbit"), np.c_[X, Y])
    table = bn.read(file, "orbit:2")
    assert_array_equal([table.times, table], [T, Y])
    for columns, cause in [("orbit,masses", "differ in length"), ("field", r"field \(4, 5, 6\)")]:
        with pytest.raises(bn.InputError, match=cause):
            bn.read(file, columns)


@pytest.mark.filterwarnings("ignore:File may have been truncated")
@pytest.mark.parametrize("form", WRITERS)
def test_a_file_that_is_cut_short_is_an_input_error(form, file):
    WRITERS[form](file, {"t": np.arange(900), "x": np.cos(np.arange(900))})
    with pytest.raises(bn.InputError):
        bn.read(io.BytesIO(file.read_bytes()[:-3000]))


@pytest.mark.parametrize("form", [form for form in WRITERS if form != "MATLAB structure"])
def test_the_limit_on_size_holds_for_packed_arrays(form, file, monkeypatch):
    WRITERS[form](file, {"x": np.zeros(20_000, np.int16)})
    monkeypatch.setattr(decoding, "MOST_BYTES", 150_000)
    assert file.stat().st_size < 150_000
    with pytest.raises(bn.InputError, match="limit"):
        bn.read(file)


def test_the_limit_on_size_holds_for_sparse_data(file):
    scipy.io.savemat(file, {"x": scipy.sparse.csc_array(([1.0], ([5], [1])), (10**9, 2))})
    with pytest.raises(bn.InputError, match="limit"):
        bn.read(file)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(file)
    with pytest.raises(bn.InputError, match="limit"):
        bn.read(file)
    with h5py.File(file, "w") as opened:
        opened.create_dataset("unwritten", (10**12,), float, chunks=True)
        opened["x"] = X
    with pytest.raises(bn.InputError, match="limit"):
        bn.read(file, "unwritten")
    assert_array_equal(bn.read(file, "x"), X)


def test_objects_are_never_loaded(file):
    npz(file, {"x": X, "objects": Y.astype(object)})
    assert bn.read(file).names == ("x",)


def test_groups_and_fields_of_hdf5(file):
    with h5py.File(file, "w") as opened:
        opened["time"] = T
        opened["time"].attrs["units"] = "Myr"
        opened["a/x"], opened["b/x"], opened["c/drift"], opened["c/z"] = X, Y, np.sqrt(T), X + 1j * Y
        opened["rows"] = np.rec.fromarrays([X.astype(">f8"), [b"p", b"q"] * 20], names="v,tel")
    table = bn.read(file, ["a/x", "/b/x"])
    assert (table.names, table.step, table.unit) == (("a/x", "b/x"), 0.25, "Myr")
    assert_array_equal(table, np.c_[X, Y])
    assert_array_equal(bn.read(file, "z"), X + 1j * Y)
    assert "".join(bn.read(file, "v", groups="tel").groups) == "pq" * 20
    with pytest.raises(bn.InputError, match=r"(?s)a/x.*b/x"):
        bn.read(file, "x")
    hdf5(file, {"drift": np.sqrt(T), "x": X})
    assert bn.read(file, "x").times is None


@pytest.mark.parametrize("calendar", ["standard", "noleap"])
def test_the_conventions_of_netcdf(calendar, file):
    with netCDF4.Dataset(file, "w") as opened:
        opened.createDimension("time", None), opened.createDimension("depth", 1)
        time = opened.createVariable("time", "f8", ["time"])
        time.setncatts({"units": "hours since 2021-01-05", "calendar": calendar})
        level = opened.createVariable("level", "i2", ["time", "depth"], fill_value=-32768)
        level.setncatts({"scale_factor": 1e-3, "add_offset": 5.0})
        time[:], level[:] = 6 * STEPS, np.ma.array(X + 5, mask=STEPS == 7)
    table = bn.read(file)
    assert_allclose(table, GAPPY + 5, atol=5.1e-4)
    assert_array_equal(table.times, DATES if calendar == "standard" else 6 * STEPS)
    assert (table.step, table.unit) == ((0.25, "day") if calendar == "standard" else (6, "h"))


def test_the_types_of_parquet(file):
    thirds = [Decimal("0." + "3" * 30) * n for n in (1, 2)] * 20
    columns = {"n": pd.array([None, *STEPS[1:] % 7], "Int64"), "tel": pd.Categorical(["a", "b"] * 20)}
    pd.DataFrame(columns | {"wide": thirds}, DATES.tz_localize("UTC").tz_convert("+02:00")).to_parquet(file)
    table = bn.read(file, groups="tel")
    assert_array_equal(table.times, DATES)
    assert np.isnan(float(table["n"][0])) and table.groups[1] == "b"
    assert abs(table["wide"][0] * 3 - 1) < 1e-27


def test_a_light_curve_in_fits(file):
    curve = Table({"TIME": np.where(STEPS == 7, np.nan, T), "FLUX": GAPPY, "CADENCE": STEPS})
    curve["COUNT"] = MaskedColumn(STEPS % 5, mask=STEPS == 7)
    part = fits.table_to_hdu(curve)
    part.columns["TIME"].unit = "BJD - 2457000, days"
    fits.HDUList([fits.PrimaryHDU(), part, fits.ImageHDU(np.ones((5, 5)), name="APERTURE")]).writeto(file)
    table = bn.read(file, "flux,count")
    assert (table.step, table.unit) == (0.25, "day")
    assert_array_equal(table.on_grid(), np.c_[GAPPY, np.where(STEPS == 7, np.nan, STEPS % 5)])


def test_the_sheets_of_a_workbook(file):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the gauges"])
    for name, values in [("Hilo", X), ("Kona", Y)]:
        sheet = book.create_sheet(name)
        rows = zip(DATES.to_pydatetime(), values, strict=True)
        for row in [["Gauge 7"], [], ["when", "speed (m/s)"], *rows, ["Total", 3.5]]:
            sheet.append(row)
    book["Hilo"]["B9"] = "broken"
    book.save(file)
    table = bn.read(file, "Kona/speed")
    assert_array_equal(table, Y)
    assert_array_equal(table.times, DATES)
    assert "footer" in repr(table)
    for columns, cause in [(None, "Hilo/speed"), ("Hilo/speed", "Line 9, column 2")]:
        with pytest.raises(bn.InputError, match=cause):
            bn.read(file, columns)


def test_a_missing_library_gives_the_command(file, monkeypatch):
    hdf5(file, {"x": X})
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(bn.InputError, match=r"pip install \"babylon_nb\[files\]\""):
        bn.read(file)


def test_beam_positions_at_the_command_line(capsys):
    arguments = ["spectrum", str(public_record("test_doros.h5")), "--json", "--lines", "3"]
    assert main(arguments) == 2 and "1L1.B1_DOROS/horOscillationData (50000,)" in capsys.readouterr().err
    assert main([*arguments, "--columns", "LHC.BPM.1L1.B1_DOROS/horOscillationData"]) == 3
    assert "not steady" in json.loads(capsys.readouterr().out)["reason"]
    table = bn.read(public_record("test_doros.h5"), "LHC.BPM.1L1.B1_DOROS/verOscillationData")
    assert bn.spectrum(table[:6000], lines=1).frequencies[0] == pytest.approx(0.3219858, abs=2e-7)
