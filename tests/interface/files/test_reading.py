"""`read` gives the right numbers from files as people save them, or names what is wrong."""

import bz2
import gzip
import io
import lzma

import mpmath
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import babylon_nb as bn
from babylon_nb.interface.files import decoding
from tests.signals import public_record

STEPS = np.arange(30)
X = np.round(1500 * np.cos(STEPS + 0.5), 2)
T = STEPS / 4
DATES = np.datetime64("2021-01-05T00:00") + np.timedelta64(12, "h") * STEPS


def read(text, *arguments, **options):
    return bn.read(io.BytesIO(text.encode() if isinstance(text, str) else text), *arguments, **options)


def rows(form, times=T, values=X):
    return "".join(form.format(t=t, x=x) + "\n" for t, x in zip(times.tolist(), values.tolist(), strict=True))


def npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


CSV = "t,x\n" + rows("{t},{x}")
FORMS = {
    "csv": CSV,
    "no header": rows("{t},{x}"),
    "tabs": CSV.replace(",", "\t"),
    "bars": CSV.replace(",", " | "),
    "aligned": rows("{t:8} {x:12}  "),
    "tabs and spaces": rows("{t} \t {x}"),
    "decimal commas": CSV.replace(",", ";").replace(".", ","),
    "decimal commas and blanks": rows("{t} {x}").replace(".", ","),
    "quoted decimal commas": rows('"{t}";"{x}"').replace(".", ",").replace(";", ","),
    "thousands commas": rows('{t},"{x:,}"'),
    "thousands points": rows("{t};{x:_}").replace(".", ",").replace("_", "."),
    "thousands spaces": rows("{t};{x:_}").replace(".", ",").replace("_", "\xa0"),
    "fortran": rows("{t:.6E} {x:.8E}").replace("E", "D"),
    "minus sign": CSV.replace("-", "−"),
    "comments": "# a, b; c\n% d\n" + CSV.replace("\n1.0,", "\n# pause\n\n1.0,"),
    "remarks": rows("{t} {x} # fine, 12"),
    "titles": "Gauge 7, harbour\nExported,2023-04-19\nSamples,30\n,\n" + CSV,
    "long preamble": "Line 1 of the notes on run 5\n" * 60 + CSV,
    "title and no header": "Orbit 7\n" + rows("{t} {x}"),
    "rule": "t    x\n---- ----\n" + rows("{t} {x}"),
    "units": "t,x\ns,mm\n" + rows("{t},{x}"),
    "footer": CSV + ",\nTotal,12.5\nEND\n",
    "empty row": CSV.replace("\n1.0,", "\n,\n1.0,"),
    "trailing delimiter": "t,x\n" + rows("{t},{x},"),
    "time last": "x,t\n" + rows("{x},{t}"),
    "words": "t,x,site\n" + rows('{t},{x},"Hilo, ""pier 1""\nHawaii"'),
    "pandas": pd.DataFrame({"t": T, "x": X}).to_csv(),
    "pandas without names": pd.DataFrame(np.c_[T, X]).to_csv(),
    "r": '"t" "x"\n' + "".join(f'"{n + 1}" {T[n]} {X[n]}\n' for n in STEPS),
    "tfs": '@ TITLE %08s "no-title"\n@ Q1 %le 62.31\n* T X\n$ %le %le\n' + rows(" {t} {x}"),
    "newest first": "t,x\n" + rows("{t},{x}", T[::-1], X[::-1]),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    **{
        name: ("Höhe\n" + CSV).encode(name)
        for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]
    },
    "gzip": gzip.compress(CSV.encode()),
    "bzip2": bz2.compress(CSV.encode()),
    "bzip2, level 1": bz2.compress(CSV.encode(), 1),
    "line break in the first row": rows('{t},{x},"pier 1,\n2"'),
    "line break in the header": '"t\n(s)","x\n(m)"\n' + rows("{t},{x}"),
    "aligned remarks": "t x remark\n" + rows("{t:5} {x:10} ok").replace("ok", "ok again", 5),
    "inches": "t,x,pipe\n" + rows('{t},{x},5"'),
    "xz": lzma.compress(CSV.encode()),
    "npy": npy(np.c_[T, X]),
    "npy.gz": gzip.compress(npy(np.c_[T, X])),
    "records": npy(np.rec.fromarrays([X, T], names="x,t")),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(form):
    table = read(FORMS[form])
    assert_array_equal(table, X)
    assert_array_equal(table.times, T)
    assert table.step == 0.25


@pytest.mark.parametrize(
    "text",
    [
        rows("{x}"),
        "x\n" + rows("{x}") + "\n\n",
        "Sea level at the pier\n\n" + rows("{x}"),
        rows("{x}").replace(".", ","),
        "x\n" + rows('"{x}"').replace(".", ","),
        rows("{x}\n"),
        npy(X),
    ],
    ids=range(7),
)
def test_one_column(text):
    table = read(text)
    assert_array_equal(table, X)
    assert table.times is None and table.shape == (30,)


@pytest.mark.parametrize(
    "form",
    ["{0}{1:+}j", "({0}{1:+}j)", "{0}{1:+}i", "{0}+{1}j", "({0}, {1})", "{0} {2} {3}i", "{0} {2} {3}im"],
)
@pytest.mark.parametrize("prefix", ["", "{4},", "{4} "])
def test_complex_numbers(form, prefix):
    z = X + 1j * X[::-1]
    lines = [
        (prefix + form).format(w.real, w.imag, "+-"[int(w.imag < 0)], abs(w.imag), n) for n, w in enumerate(z)
    ]
    assert_array_equal(read("\n".join(lines)), z)


@given(
    st.lists(st.floats(allow_nan=False), min_size=1, max_size=20),
    st.sampled_from(["{!r}", "{:.18e}", "{:.30g}"]),
)
def test_printed_floats_come_back_as_floats(values, form):
    table = read("\n".join(map(form.format, values)), missing=False)
    assert isinstance(table.values, np.ndarray) and table.values.tolist() == values


@given(st.text('0123456789.,;-+eEdj \t\n\n"#:/()x', max_size=60))
def test_any_text_is_a_table_or_an_input_error(text):
    try:
        assert len(read(text)) > 0
    except bn.InputError as error:
        assert str(error)


@pytest.mark.parametrize("digits", [20, 30, 32, 60])
@pytest.mark.parametrize("kind", ["real", "complex", "decimal comma", "fortran"])
def test_wide_columns_keep_their_digits(digits, kind):
    with mpmath.workdps(digits + 10):
        truth = [
            mpmath.expj(n + 1) / 1000 if kind == "complex" else mpmath.cos(n + 1) / 1000 for n in range(30)
        ]
        text = "".join(f"{n};{mpmath.nstr(x, digits, min_fixed=0)}\n" for n, x in enumerate(truth)) + "30;\n"
        text = {"decimal comma": text.replace(".", ","), "fortran": text.replace("e", "D")}.get(kind, text)
        table = read(text)
        assert table.values.digits == max(digits, 32) and bn.asarray(table) is table.values
        assert max(abs(table[n] - x) for n, x in enumerate(truth)) < 10.0 ** (-digits - 2)
        assert np.isnan(np.asarray(table)[30])


def test_a_short_column_beside_a_wide_one_is_exact_too():
    table = read(f"x y\n0.1 0.{'3' * 30}\n0.7 0.5")
    assert abs(10 * table["x"] - [1, 7]).max() < 1e-30


def test_missing_values_keep_their_places():
    table = read("t,x\n0,NA\n1,1.5\n2,\n3,-99.990\n4,?\n5,#N/A\n6,2.5\n", missing=[-99.99, "?"])
    assert_array_equal(table, [np.nan, 1.5, np.nan, np.nan, np.nan, np.nan, 2.5])
    assert_array_equal(read("x,y\n3,1\n,\n1,2\n2,0"), [[3, 1], [np.nan, np.nan], [1, 2], [2, 0]])
    assert_array_equal(read('x\nNaN\n1\n""\n#N/A\n2'), [np.nan, 1, np.nan, np.nan, 2])
    assert read("t,x\n0,5\n1,0\n2,6", missing=0).times[0] == 0
    assert read("t;x\n0,0;5\n0,5;0,0\n1,0;6", missing="0,0").times[0] == 0
    assert np.isnan(read(npy(np.float32([1, -99.99, 2])), missing=-99.99)[1])


@pytest.mark.parametrize("marker", [-9999, 9999.9, 1e30, -32768])
def test_an_unflagged_marker_is_refused(marker):
    text = rows("{t} {x}", values=np.where(STEPS == 4, marker, X))
    with pytest.raises(bn.InputError, match=r"Line 5, column 2.*missing="):
        read(text)
    assert np.isnan(read(text, missing=marker)[4]) and read(text, missing=False)[4] == marker


@pytest.mark.parametrize(
    "form",
    [
        "{t:%Y-%m-%dT%H:%M:%S},{x}",
        "{t:%Y-%m-%dT%H:%M:%S.%f}Z,{x}",
        "{t:%Y-%m-%d %H:%M} {x}",
        "{t:%Y-%m-%d},{t:%H:%M},{x}",
        "{t:%Y/%m/%d %H:%M};{x}",
        "{t:%d/%m/%Y %H:%M},{x}",
        "{t:%m/%d/%Y %I:%M %p},{x}",
        "{t:%d.%m.%Y %H:%M}\t{x}",
        "{t:%d %b %Y %H:%M},{x}",
        "{t:%Y-%b-%d %H:%M} {x}",
        "{t:%Y%m%d%H},{x}",
        "{t:%Y%m%dT%H%M%S}Z,{x}",
    ],
)
def test_dates(form):
    table = read(rows(form, DATES))
    assert_array_equal(table.times, DATES)
    assert_array_equal(table, X)
    assert (table.step, table.unit) == (0.5, "day")


def test_the_suggested_marker_is_spelled_with_a_point():
    with pytest.raises(bn.InputError, match=r"`missing=-9999\.9`"):
        read(rows("{t};{x}", values=np.where(STEPS == 4, -9999.9, X)).replace(".", ","))


def test_dates_in_several_columns():
    text = rows("{t:%Y %m %d %H} {x}", DATES)
    assert_array_equal(read("#YY MM DD hh x\n" + text).times, DATES)
    assert_array_equal(read(text, 5, time=[1, 2, 3, 4]).times, DATES)


def test_offsets_bridge_a_change_of_the_clocks():
    local = pd.date_range("2021-10-30 20:00", periods=30, freq="h", tz="UTC")
    cells = [time.tz_convert("+02:00" if n < 5 else "+01:00") for n, time in enumerate(local)]
    assert read("".join(f"{t},{x}\n" for t, x in zip(cells, X, strict=True))).step == 1 / 24


def test_rounded_times_with_missing_rows_lie_on_a_grid():
    hours = np.delete(np.arange(500), [7, 8, 300])
    table = read(rows("{t:.3f} {x}", 2451545 + hours / 24, np.cos(hours)))
    assert table.step == 1 / 24
    assert_array_equal(table.on_grid()[hours], np.cos(hours))
    assert np.isnan(table.on_grid()).sum() == 3


def test_an_unnamed_time_column_may_lack_most_of_its_rows():
    places = np.sort(np.random.default_rng(0).choice(90, 30, replace=False))
    table = read(rows("{x} {t}", places / 4))
    assert_array_equal(table, X)
    assert table.step == 0.25


def test_months_in_an_array_are_even():
    months = np.datetime64("2021-01") + STEPS
    table = read(npy(np.rec.fromarrays([months, X], names="date,x")))
    assert_array_equal(table.on_grid(), X)
    assert table.step == pytest.approx(365.25 / 12, rel=1e-3)


def test_arrays_of_time_differences_and_of_many_fields():
    for start in (np.timedelta64(0, "ns"), np.datetime64("2021-01-05", "ns")):
        times = start + np.timedelta64(250, "ns") * STEPS
        for written in (times, times.astype(str))[: 1 + (times.dtype.kind == "M")]:
            table = read(npy(np.rec.fromarrays([written, X], names="when,x")))
            assert_array_equal(table.times, times)
            assert table.step * 86400 == pytest.approx(250e-9, rel=1e-14)
    fields = np.rec.fromarrays([X + n for n in range(600)], names=[f"monitor_{n}" for n in range(600)])
    assert_array_equal(read(npy(fields), "monitor_599"), X + 599)


@pytest.mark.parametrize("share", [0.1, 0.7])
@pytest.mark.parametrize("align", "<>")
def test_fixed_widths_with_empty_cells(share, align):
    truth = np.where(np.random.default_rng(1).random((30, 3)) < share, np.nan, np.c_[X, X[::-1], -X])
    lines = ["".join(f"{cell:{align}11}" for cell in row) for row in ["txyz", *np.c_[T, truth].tolist()]]
    table = read("\n".join(line.replace("nan", "   ").rstrip() for line in lines), missing=False)
    assert table.names == ("x", "y", "z") and "fixed widths" in repr(table)
    assert_array_equal(table, truth)


def test_a_limit_is_missing():
    table = read("t,mag\n0,<8.4\n1,7.5\n2,> 1e1\n3,7.25\n4,≤8")
    assert_array_equal(table, [np.nan, 7.5, np.nan, 7.25, np.nan])
    assert "only a limit in 3" in repr(table)


@pytest.mark.parametrize(("first", "read_as"), [(1955, 1955), (1990, 1990), (1925, 2025)])
def test_years_of_two_digits_keep_their_order(first, read_as):
    dates = (np.datetime64(f"{first}-01") + np.timedelta64(12, "M") * STEPS).astype("datetime64[D]")
    table = read(rows("{t:%d-%b-%y},{x}", dates))
    assert_array_equal(table, X)
    assert f"read as {read_as} to {read_as + 29}" in repr(table)


def test_one_odd_cell_among_many_plain_ones():
    lines = [f"{n},{n % 7 / 4}" for n in range(5000)]
    for cell, value in [("", np.nan), ("1D0", 1), ("1+1j", 1 + 1j)]:
        assert_array_equal(read("\n".join([*lines[:1234], f"1234,{cell}", *lines[1235:]]))[1234], value)
    lines[1234] = "1234,0." + "3" * 30
    assert abs(3 * read("\n".join(lines))[1234] - 1) < 2e-30


def test_uneven_times_have_no_step():
    table = read(rows("{t} {x}", T + 0.01 * np.sin(STEPS)))
    assert table.step is None
    with pytest.raises(bn.InputError, match="spectrum"):
        table.on_grid()


def test_rows_are_sorted_with_their_errors_and_groups():
    text = "time,v,err,tel\n2,5,0.1,a\n1,6,0.92,b\n2,7,0.3,b\n0,8,0.4,a\n3,9,0.5,a\n4,1,0.637,b"
    table = read(text, errors="err", groups=4)
    assert table.times.tolist() == [0, 1, 2, 2, 3, 4] and table.values.tolist() == [8, 6, 5, 7, 9, 1]
    assert table.errors.tolist() == [0.4, 0.92, 0.1, 0.3, 0.5, 0.637] and "".join(table.groups) == "ababab"
    assert "Line 3 is out of order" in repr(table) and "looks like" not in repr(table)
    with pytest.raises(bn.InputError, match="uneven"):
        table.on_grid()
    plain = read(text)
    assert plain.names == ("v", "err") and plain.errors is plain.groups is None
    assert "`errors='err'`" in repr(plain) and "`groups='tel'`" in repr(plain)


def test_each_column_may_have_its_errors():
    text = "t,x,y,z,dx,dy\n" + rows("{t},{x},{x},{x},1,2")
    assert_array_equal(read(text, "x,y", errors="dx,dy").errors, [[1, 2]] * 30)
    with pytest.raises(bn.InputError, match="one for each"):
        read(text, errors="dx,dy")


@pytest.mark.parametrize("name", ["164922_fixed.txt", "k2-131.txt"])
def test_radial_velocities(name):
    truth = pd.read_csv(public_record(name), sep=r"\s+", dtype=str)
    truth = truth.astype(dict.fromkeys(["time", "mnvel", "errvel"], float)).sort_values("time", kind="stable")
    assert "`errors='errvel'`" in repr(bn.read(public_record(name)))
    table = bn.read(public_record(name), "mnvel", errors="errvel", groups="tel")
    for ours, theirs in zip([table.times, table, table.errors, table.groups], truth, strict=False):
        assert_array_equal(ours, truth[theirs])


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        *[(f"time ({unit})", "") for unit in ("10^-3 s", "1/100 s", r"$\mu$s", "10^6 yr", "x1000 s", "Myr")],
        *[("time/10 ms", ""), ("time in millions of years", ""), ("time (m s)", ""), ("day of year", "")],
        *[("Time [MS]", "ms"), ("time/s", "s"), ("sim_time_s", "s"), ("time (in seconds)", "s")],
        *[
            ("Time (days since 1950-01-01)", "day"),
            ("BJD_TDB", "day"),
            ("CH1 time (s)", "s"),
            ("ts_ms", "ms"),
            ("decimal year", "year"),
        ],
    ],
)
def test_a_unit_is_recognised_whole_or_not_at_all(name, unit):
    assert read(f"{name},x\n" + rows("{t},{x}")).unit == unit


def test_columns_by_name_or_number():
    text = "Time (s),x,y,z\n" + rows("{t},{x},1{t},oops")
    assert read(text, "x").names == read(text, 2).names == read(text, "X").names == ("x",)
    table = read(text, ["y", 2])
    assert_array_equal(table["x"], X)
    assert_array_equal(table[:, 1] / 2, (table / 2)[:, 1])
    assert table.unit == "s" and len(table) == 30
    assert read(CSV, time=False).shape == (30, 2)


@pytest.mark.parametrize("form", ["{t},{x},{x}", "{t}\t{x} {x}", "{t},{x:04},{x}", "{t},{x}", "{t},{x}e0"])
def test_whole_numbers_are_not_taken_for_thousands_or_decimals(form):
    whole = (500 + X / 4).astype(int)
    assert_array_equal(np.reshape(read(rows(form, STEPS, whole)).values, (30, -1))[:, 0], whole)


def test_signed_pairs_are_two_columns():
    assert read(rows("{t:.0f},{x:.0f}", 500 + X[::-1] / 4, -500 + X / 4)).shape == (30, 2)


def test_the_numbered_header_of_pandas_is_dropped_or_pointed_out():
    assert read(pd.DataFrame(np.c_[X, -X, X]).to_csv(index=False)).shape == (30, 3)
    assert "skip=1" in repr(read(pd.Series(X).to_csv(index=False)))
    assert "skip=1" in repr(read(pd.DataFrame(np.c_[X, -X, X].astype(int)).to_csv(index=False)))
    gappy = np.c_[X, -X, np.where(STEPS == 2, np.nan, X)]
    assert_array_equal(read(pd.DataFrame(gappy).to_csv(index=False, sep=";", decimal=",")), gappy)


def test_a_count_of_the_rows_is_pointed_out():
    assert "skip=1" in repr(read("30\n" + rows("{x}")))


def test_a_lone_column_keeps_missing_values_at_its_ends():
    gappy = np.r_[np.nan, X, np.nan]
    assert_array_equal(read(pd.DataFrame({"x": gappy}).to_csv(index=False)), gappy)
    assert_array_equal(read("x\n\n" + rows("{x}"), blank="missing"), gappy[:-1])
    assert "Line 2 is empty" in repr(read("x\n\n" + rows("{x}")))


def test_quarters_are_not_numbers():
    table = read(pd.Series(X, pd.period_range("2000Q1", periods=30, freq="Q"), name="x").to_csv())
    assert_array_equal(table, X)
    assert "Left out" in repr(table)


def test_a_plane_curve_has_no_time_column():
    table = read(rows("{t} {x}", X[::-1]))
    assert table.shape == (30, 2) and table.times is None


@pytest.mark.parametrize(
    ("text", "message", "option", "values"),
    [
        ("7,5\n3,25\n4,5", "Line 1.*decimal=", {"decimal": ","}, [7.5, 3.25, 4.5]),
        ("7,5\n3,25\n4,5", "Line 1.*delimiter=", {"delimiter": ","}, [[7, 5], [3, 25], [4, 5]]),
        ("t\tx\n0\t12\n1\t1,234\n2\t-5", "Line 3.*decimal=", {"decimal": "."}, [12, 1234, -5]),
        ("t;x\n0;12\n1;1.234\n2;-5\n3;8", "Line 3.*decimal=", {"decimal": ","}, [12, 1234, -5, 8]),
        ("01/02/2021,5\n02/02/2021,4", "Line 1.*date_format=", {"date_format": "%d/%m/%Y"}, [5, 4]),
        ("1\n\n3\n2", "Line 2.*blank=", {"blank": "missing"}, [1, np.nan, 3, 2]),
        ("1\n\n3\n2", "Line 2.*blank=", {"blank": "skip"}, [1, 3, 2]),
        ("3\n0 5\n1 4\n2 6", "Line 1.*skip=", {"skip": 1}, [5, 4, 6]),
        ("t,x\n0,5\n1,--\n2,4", "Line 3.*missing='--'", {"missing": "--"}, [5, np.nan, 4]),
        ("time,x\n23:00,5\n0:00,3\n1:00,4", "Line 3.*time=False", {"time": False, "columns": "x"}, [5, 3, 4]),
        ("0&5\n1&3\n2&4", "delimiter=", {"delimiter": "&"}, [5, 3, 4]),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(text, message, option, values):
    with pytest.raises(bn.InputError, match=message):
        read(text)
    assert_array_equal(read(text, **option), values)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("t,x\n", "no rows"),
        (CSV + "7.5", "Line 32"),
        (rows("{t:5} {x:10} {x:10}")[:-14], "Line 30"),
        (CSV + "7.5,1,2", "Line 32"),
        (CSV + CSV, "Line 32"),
        (CSV.replace("0.0,", "0.0,about ", 1), "Line 2, column 2"),
        (CSV.replace("\n1.0,", "\n,"), "Line 6, column 1"),
        (CSV.replace("\n1.0,", '\n1.0,"'), "Line 6.*quote"),
        ("x\n#DIV/0!\n" + rows("{x}"), "Line 2"),
        ("x\n1.5\n(2.5)\n", "Line 3"),
        ("x\n1.5\n******\n2.5\n", "Line 3"),
        ("date,x\n2021-02-27,1\n2021-02-28,2\n2021-02-30,1\n", "Line 4.*not a date"),
        ('{"x": [1, 2]}', "JSON"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF5"),
        (b"PK\x03\x04" + bytes(99), "Excel"),
        (np.arange(99.0).tobytes(), "binary"),
        (gzip.compress(CSV.encode())[:-9], "cut short"),
        (npy(X)[:-9], "damaged"),
        (npy(np.array([{}, 1])), "objects"),
        (npy(np.rec.fromarrays([["noon"] * 30, X], names="time,x")), "Row 1, column 1.*not a"),
        (npy(np.ones((2, 2000))), "transpose"),
        ("1.5," * 100_000, "transpose"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_a_fault_is_named(content, message):
    with pytest.raises(bn.InputError, match=message):
        read(content)


def test_the_limit_on_size_holds_before_and_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "MOST_BYTES", 1000)
    for content in (b"1\n" * 501, gzip.compress(b"1\n" * 501)):
        (path := tmp_path / "large").write_bytes(content)
        with pytest.raises(bn.InputError, match="limit"):
            bn.read(path)


def test_tide_gauge():
    table = bn.read(public_record("HNL2010.asc"))
    assert table.step == 1 / 24
    assert_array_equal(table, np.loadtxt(public_record("HNL2010.asc"))[:, 1])


def test_mauna_loa():
    with pytest.raises(bn.InputError, match=r"Line 76.*missing=-99\.99"):
        bn.read(public_record("co2_mm_mlo.txt"), 4)
    table = bn.read(public_record("co2_mm_mlo.txt"), 4, missing=-99.99)
    assert table.step == 1 / 12 and table.times[0] == 1958.208 and np.isnan(table[3])


def test_lines_of_an_lhc_particle():
    table = bn.read(public_record("LHC_particle_on_momentum_1sigma.csv"))
    assert table.shape == (100, 6) and table["Qx"][0] == 0.3100208433900308
    assert table["Ax"][0] == -0.1439398471335304 - 0.9870972061922718j
