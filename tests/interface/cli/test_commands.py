"""The `babylon` command, from its arguments to its output and exit code."""

import gzip
import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest

import babylon_nb as bn
from babylon_nb.interface.cli import main
from tests.signals import public_record

RATE = 2**0.5 - 1
STEPS = np.arange(600)
CURVE = np.exp(2j * np.pi * RATE * STEPS) + 0.2 * np.exp(4j * np.pi * RATE * STEPS)
COMPILING = "babylon_nb: compiling kernels on first use.\n"  # in whichever test comes first
SCRIPT = """
import sys
from babylon_nb.interface.cli import main
code = main()
assert "ipywidgets" not in sys.modules, "No command may load the widgets, even to plot."
sys.exit(code)
"""
PROGRAM = [sys.executable, "-c", SCRIPT]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in a folder that holds curve.csv, with times in seconds."""
    monkeypatch.chdir(tmp_path)
    write("curve.csv", STEPS / 4, CURVE.real, CURVE.imag, header="time (s),x,y")

    def run(*words):
        try:
            code = main([*words[0].split(), *map(str, words[1:])])
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        err = err.replace(COMPILING, "")
        return SimpleNamespace(code=code, out=out, err=err)

    return run


def write(name, *columns, header=""):
    np.savetxt(name, np.column_stack(columns), delimiter=",", header=header, comments="")


def fields(ran):
    assert ran.code == 0, ran.err
    return json.loads(ran.out, parse_constant=pytest.fail)


@pytest.mark.parametrize("command", ["rate", "analyze", "spectrum --complex"])
def test_the_table_gives_columns_step_frequency_and_period(command, run):
    ran = run(f"{command} curve.csv")
    assert (ran.code, ran.err) == (0, "")
    for text in [
        "2 (x), 3 (y)",
        "steps of 0.25 s",
        "period (s)",
        f"{4 * RATE:.12f}"[:11],
        f"{1 / 4 / RATE:.12f}"[:11],
    ]:
        assert text in ran.out


@pytest.mark.parametrize(
    ("command", "field", "value"),
    [("rate", "value", RATE), ("analyze", "rates", RATE), ("spectrum -c x", "frequencies", 4 * RATE)],
)
def test_json_save_and_plot(command, field, value, run):
    ran = run(f"{command} curve.csv --json --save result.json --plot picture.png")
    printed, saved = fields(ran), bn.load("result.json")
    assert (
        np.ravel(printed[field])[0] == np.ravel(getattr(saved, field))[0] == pytest.approx(value, abs=1e-12)
    )
    assert list(printed) == list(vars(saved)) and "steps of 0.25 s" in ran.err
    assert Path("picture.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("command", "analysis"), [("analyze", bn.analyze), ("spectrum", bn.spectrum)])
def test_a_command_prints_the_table_that_the_result_shows(command, analysis, run):
    write("plain.txt", np.cos(STEPS + np.pi / 3) + 0.5 * np.cos(2**0.5 * STEPS))
    title, *table, reason = repr(analysis(bn.read("plain.txt"))).splitlines()
    assert len(table) == 3
    assert "\n".join([title, *table, f"Converged. {reason}"]) in run(f"{command} plain.txt").out
    if command == "spectrum":
        assert table[0].endswith("phase (deg)") and table[1].endswith(" 60.0")


def test_thirty_digits_from_standard_input(run, monkeypatch):
    with mpmath.workdps(45):
        rate = mpmath.sqrt(2) - 1
        text = "\n".join(mpmath.nstr(mpmath.expjpi(2 * n * rate), 32) for n in range(300))
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(text.encode()))))
        value = fields(run("rate - --json"))["value"]
        assert isinstance(value, str) and abs(mpmath.mpf(value) - rate) < 1e-30


@pytest.mark.parametrize(("unit", "turn"), [("turns", 1), ("degrees", 360), ("radians", 2 * np.pi)])
def test_angles(unit, turn, run):
    write("angles.txt", np.angle(CURVE) / (2 * np.pi) * turn)
    assert fields(run(f"rate angles.txt --json --angles {unit}"))["value"] == pytest.approx(RATE, abs=1e-12)


def test_options_reach_the_analysis(run):
    by_hand = fields(run("rate curve.csv --json --center -0.1,0.1 --weight sin2"))["value"]
    columns = np.column_stack([CURVE.real, CURVE.imag])
    assert by_hand == pytest.approx(
        bn.rotation_rate(columns, center=-0.1 + 0.1j, weight="sin2").value, abs=1e-15
    )
    in_band = fields(run("spectrum curve.csv --json --complex --dt 1/2 --band -0.9 0"))["frequencies"]
    assert in_band == pytest.approx([2 * (2 * RATE - 1)])
    assert f"{1 / 240 / RATE:.14f}"[:12] in run("rate curve.csv --period-unit min").out


def test_missing_rows_are_gaps_and_uneven_times_need_a_fit(run):
    kept = np.delete(STEPS, [50, 51, 300])
    write("gaps.csv", kept, CURVE.real[kept])
    assert fields(run("analyze gaps.csv --json"))["rates"] == pytest.approx([RATE], abs=1e-12)
    refused = run("rate gaps.csv")
    assert refused.code == 2 and "index 50" in refused.err and "spectrum" in refused.err
    times = STEPS + 0.3 * np.sin(STEPS**2)
    write("uneven.csv", times, np.cos(2 * np.pi * 0.1 * times))
    refused = run("rate uneven.csv")
    assert refused.code == 2 and "uneven" in refused.err and "spectrum" in refused.err
    for command in ("analyze", "spectrum"):
        assert fields(run(f"{command} uneven.csv --json"))["frequencies"] == pytest.approx([0.1])


@pytest.mark.parametrize("command", ["rate", "analyze"])
def test_an_angle_among_the_columns(run, command):
    theta = -RATE * STEPS
    angle = 2 * np.pi * ((theta + 0.05 * np.sin(2 * np.pi * theta)) % 1)
    np.savetxt("cylinder.csv", np.column_stack([STEPS, np.cos(2 * np.pi * theta), angle]), header="t p phi")
    for options in (
        "--angles phi --period 2pi",
        "--angles 3 --period 6.283185307179586",
        "-c phi --angles radians",
    ):
        found = fields(run(f"{command} cylinder.csv {options} --json"))
        assert np.ravel(found.get("rates", found.get("value"))) == pytest.approx([1 - RATE], abs=1e-10)
    undeclared = run(f"{command} cylinder.csv")
    assert undeclared.code == 3 and "--angles phi and --period 2*np.pi" in undeclared.out
    assert "values are in p, phi" in run(f"{command} cylinder.csv --angles x").err


@pytest.mark.parametrize("command", ["rate", "analyze", "spectrum"])
def test_noise_exits_with_3_and_still_gives_its_fields(command, run):
    write("noise.txt", np.random.default_rng(0).normal(size=300))
    ran = run(f"{command} noise.txt --json")
    assert ran.code == 3 and ran.err.count("Not converged") == 1
    assert json.loads(ran.out, parse_constant=pytest.fail)["converged"] is False


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("rate absent.csv", "Cannot read"),
        ("rate .", "Cannot read"),
        ("rate curve.csv -c z", "no column 'z'"),
        ("rate curve.csv --digits 30", "only 16"),
        ("rate curve.csv --dt 0", "positive"),
        ("rate curve.csv --weight flat", "flat"),
        ("rate curve.csv --time none", "--columns"),
        ("spectrum curve.csv", "--columns"),
        ("spectrum curve.csv", "with --complex"),
        ("rate curve.csv --angles turns", "values are in x, y"),
        ("rate curve.csv -c x --lag 0", "lag"),
        ("rate curve.csv --digits 0", "digits"),
        ("analyze curve.csv --dimension 0", "dimension"),
        ("spectrum curve.csv -c x --lines -1", "lines"),
        ("spectrum curve.csv -c x --complex", "pairs"),
        ("rate curve.csv --save ./curve.csv", "input file"),
        ("rate curve.csv --plot link.png", "input file"),
        ("rate absent.csv --save nowhere/result.json", "no folder"),
        ("rate absent.csv --plot picture.doc", ".png"),
        ("rate absent.csv --save same.png --plot same.png", "same file"),
        ("paper --out curve.csv", "--out"),
        ("", "usage"),
    ],
)
def test_bad_input_exits_with_2_and_changes_nothing(command, message, run):
    os.link("curve.csv", "link.png")
    before = Path("curve.csv").read_bytes()
    ran = run(command)
    assert ran.code == 2 and message in ran.err
    assert Path("curve.csv").read_bytes() == before and len(os.listdir()) == 2


@pytest.mark.parametrize(("agrees", "code"), [(True, 0), (False, 1)])
def test_paper_fails_if_a_number_does(agrees, code, run, monkeypatch):
    paper = SimpleNamespace(reproduce=lambda out: out.is_dir() and agrees)
    monkeypatch.setitem(sys.modules, "babylon_nb.interface.paper", paper)
    assert run("paper --out new/folder").code == code


def test_demo(run):
    ran = run("demo")
    assert ran.code == 0 and "27.32166155" in ran.out and "reconstruction error" in ran.out
    assert ran.out.count("0.618033988749894848204586834365") == 2


def test_help_loads_nothing_numerical():
    ran = subprocess.run(
        [PROGRAM[0], "-X", "importtime", *PROGRAM[1:], "--help"], capture_output=True, text=True
    )
    assert ran.returncode == 0 and "spectrum" in ran.stdout and "numpy" not in ran.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")
def test_a_closed_pipe_and_ctrl_c_end_quietly(run):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    for outputs in ([], ["--save", "rate.json", "--plot", "rate.png"]):
        with subprocess.Popen([*PROGRAM, "rate", "curve.csv", *outputs], **pipes) as process:
            process.stdout.close()
            assert (process.stderr.read().replace(COMPILING.encode(), b""), process.wait()) == (b"", 141)
    assert bn.load("rate.json").converged and Path("rate.png").stat().st_size
    with subprocess.Popen(
        [*PROGRAM, "rate", "-"], preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **pipes
    ) as process:
        process.stdin.write(b"1\n" * 1_000_000)  # more than a pipe holds, so the command is reading by now
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[1], process.wait()) == (b"babylon: interrupted.\n", 130)


def test_tides(run):
    hours = 24 / np.array(fields(run("spectrum --json", public_record("HNL2010.asc")))["frequencies"][:4])
    assert hours == pytest.approx([12.4206012, 23.9344696, 25.8193417, 12], rel=4e-5)


def test_carbon_dioxide(run):
    path = public_record("co2_mm_mlo.txt")
    refused = run("spectrum -c 4", path)
    assert refused.code == 2 and "--missing -99.99" in refused.err
    months = 12 / np.array(fields(run("spectrum -c 4 --missing -99.99 --json", path))["frequencies"][:2])
    assert months == pytest.approx([12, 6], abs=0.02)


def test_spectrum_offers_and_takes_errors_and_groups(run):
    steps = np.random.default_rng(0).permutation(400) // 2  # unsorted, and each time twice
    errors = np.where(np.arange(400) % 5, 0.02, 1)
    values = 0.1 * np.cos(2 * np.pi * 0.31 * steps) + np.random.default_rng(1).normal(0, errors)
    rows = (f"{steps[k]},{values[k] + k % 2},{errors[k]},{'ab'[k % 2]}\n" for k in range(400))
    Path("star.csv").write_text("time,v,err,tel\n" + "".join(rows))
    assert "--errors" in run("spectrum star.csv -c v").out
    found = fields(run("spectrum star.csv --errors err --groups tel --json"))
    assert found["frequencies"] == pytest.approx([0.31], abs=2e-4) and found["rivals"] == [[]]


def test_spectrum_takes_channels_known_frequencies_and_damping(run):
    lines = np.exp(np.outer(STEPS, [2j * np.pi * 0.31 - 0.004, 2j * np.pi / 8]))
    write("ring.csv", *(lines @ [[1, 2j], [0.5, 0.1]]).real.T, header="a,b")
    command = "spectrum ring.csv -c a,b --damped --frequencies 1/8"
    found = fields(run(command, "--json"))
    assert found["frequencies"] == [pytest.approx(0.31), 0.125] and np.shape(found["amplitudes"]) == (2, 2, 2)
    assert found["decays"] == pytest.approx([0.004, 0], abs=1e-12)
    assert "decay" in run(command, "--plot", "ring.png").out
    assert "--damped to" in run("spectrum ring.csv -c b").out
    assert "list of numbers" in run("spectrum ring.csv -c b --frequencies M2").err


@pytest.mark.parametrize("unit", ["hr", "hours", "h"])
def test_a_unit_is_spelled_as_in_a_file(run, unit):
    write("hours.csv", STEPS, CURVE.real, CURVE.imag, header="t (hr),x,y")
    assert fields(run("rate hours.csv --json --unit", unit)) == fields(run("rate hours.csv --json"))


def test_the_unit_of_a_file_can_be_corrected_but_not_that_of_dates(run):
    ran = run("spectrum curve.csv --complex --unit ms --period-unit s --save lines.json")
    assert "in place of the file's 's'" in ran.out and f"{0.25e-3 / RATE:.12f}"[:12] in ran.out
    assert bn.load("lines.json").unit == "ms"
    assert [fields(run("analyze curve.csv --json --unit", unit))["unit"] for unit in ("ps", "10 ms")] == [
        "ps",
        "10 ms",
    ]
    dates = np.datetime64("2021-01-05") + STEPS
    Path("dated.csv").write_text("".join(f"{t},{z}\n" for t, z in zip(dates, CURVE, strict=True)))
    ran = run("rate dated.csv --unit h")
    assert ran.code == 2 and "--period-unit" in ran.err


def test_a_unit_is_drawn_as_text(run):
    assert run("spectrum curve.csv -c x --plot lines.svg --unit", r"$\foo$").code == 0
    assert r"cycles per $\foo$" in Path("lines.svg").read_text()


def test_canonical_pairs_give_the_tunes_with_their_sense(run):
    z = np.exp(-2j * np.pi * np.outer(np.arange(300), [0.7213, 0.4]))
    np.savetxt("turns.csv", z.view(float), delimiter=",", header="x,px,y,py", comments="")
    np.savetxt("tune.csv", z[:, :1].view(float), delimiter=",", header="x,px", comments="")
    assert fields(run("analyze tune.csv --canonical x:px --json"))["rates"] == pytest.approx([0.7213])
    found = fields(run("analyze turns.csv --canonical x:px 3:4 --json"))
    assert (found["verdict"], found["winding"], found["canonical"]) == ("regular", "2/5", [[0, 1], [2, 3]])
