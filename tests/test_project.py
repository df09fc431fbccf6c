"""What the package declares, and the tools that show its notebooks to readers."""

import ast
import base64
import dataclasses
import inspect
import io
import re
import sys
from configparser import ConfigParser

import nbformat
import numpy as np
import pytest
from ipywidgets import Dropdown
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

import babylon_nb as bn
from babylon_nb.interface.explorers.widgets import Explorer, slider
from tools import downloads, frames, notebooks, refresh, site
from tools.api import chapters, public_names
from tools.notebooks import ANSWER, FOLDED, ROOT, WIDGET, NotebookError, code_cells, sections

EXPORTS = [path for path in ROOT.glob("babylon_nb/**/*.py") if path.name != "_modidx.py"]
CHAPTER = ROOT / "nbs/01_quasiperiodicity.ipynb"


def imports(code):
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]


def picture(pixels):
    png = io.BytesIO()
    Image.fromarray(pixels).save(png, "png")
    return new_output("display_data", {"image/png": base64.b64encode(png.getvalue()).decode()})


def declared(*extras):
    settings = ConfigParser()
    settings.read(ROOT / "settings.ini", "utf-8")
    wanted = " ".join(settings["extras"][name] for name in ("requirements", *extras))
    return {re.match(r"\w+", name)[0] for name in wanted.replace("-", "_").split()}


def packages(codes):
    return {name for code in codes for name in imports(code)} - sys.stdlib_module_names - {"babylon_nb"}


def test_imports_are_just_the_declared_requirements():
    assert packages(path.read_text("utf-8") for path in EXPORTS) == declared("dask", "files")


def test_the_course_extra_has_just_what_the_downloads_import():
    cells = (cell for path in downloads.OFFERED for cell in code_cells(nbformat.read(path, 4)))
    needed = packages(cell.source for cell in cells) - declared()
    assert needed == declared("course") - declared() - {"jupyterlab"}


def test_every_public_name_has_an_example():
    assert [name for name, value in public_names().items() if ">>>" not in (value.__doc__ or "")] == []


def described(value):
    """The type and the description of each argument or field in a numpydoc docstring."""
    lists = re.findall(r"(?m)^(?:Parameters|Attributes)\n-+\n((?:.+\n?)+)", inspect.getdoc(value) or "")
    entries = re.findall(r"(?m)^(\w[\w, ]*?)(?: : (.*))?\n((?: {4}.+\n?)+)", "\n".join(lists))
    return {name: (kind, text.strip()) for names, kind, text in entries for name in names.split(", ")}


def faults_of(value):
    """The arguments or fields that a docstring leaves out, invents, or gives without their default."""
    entries = described(value)
    if inspect.isclass(value):
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else []
        names = {field.name for field in fields if field.name[0] != "_"} | {*getattr(value, "_fields", [])}
        return sorted(names - entries.keys()) + [
            name for name in entries.keys() - names if not hasattr(value, name)
        ]
    arguments = {name: p.default for name, p in inspect.signature(value).parameters.items() if name != "self"}
    faults = sorted(arguments.keys() ^ entries.keys())
    for name in arguments.keys() & entries.keys():
        (kind, text), default = entries[name], arguments[name]
        if other := re.match(r"As for `(\w+)`", text):
            [source] = (x for path, x in public_names().items() if path.endswith(f".{other[1]}"))
            right = (
                name in described(source) and inspect.signature(source).parameters[name].default == default
            )
        elif default is inspect.Parameter.empty:
            right = kind and not re.search("optional|default", kind)
        else:
            right = kind.endswith("optional" if default is None else f"default {default!r}")
        faults += [] if right else [name]
    return faults


@pytest.mark.parametrize("name", public_names())
def test_every_public_argument_and_field_is_explained(name):
    value = public_names()[name]
    assert "Examples\n--------\n" in inspect.getdoc(value)
    members = inspect.getmembers(value, inspect.isfunction) if inspect.isclass(value) else []
    as_in_numpy = dir(np.ndarray) if value is bn.WideArray else []
    methods = [x for key, x in members if (key[0] != "_" or key == "__call__") and key not in as_in_numpy]
    assert {x.__name__: faults for x in [value, *methods] if (faults := faults_of(x))} == {}


def test_a_fault_in_a_docstring_would_be_noticed():
    def function(left_out, right=1, changed=2, period=360):
        """Parameters
        ----------
        right, changed, invented : int, default 1
            In steps.
        period
            As for `rotation_rate`.
        """

    assert sorted(faults_of(function)) == ["changed", "invented", "left_out", "period"]


@pytest.fixture(params=chapters().values(), ids=lambda path: path.stem)
def chapter(request):
    """A chapter's sections, by heading."""
    parts = sections(nbformat.read(request.param, 4).cells)
    return {part[0].source.partition("\n")[0]: part for part in parts}


def test_each_exercise_has_a_folded_answer_that_checks_itself(chapter):
    [prose] = (cell.source for part in chapter.values() for cell in part if "## Things to try" in cell.source)
    exercises = re.findall(r"(?m)^(\d+)\. ", prose.partition("## Things to try")[2])
    answers = {heading: cells for heading, cells in chapter.items() if ANSWER.match(heading)}
    assert [cells[0].source for cells in answers.values()] == [f"### Answer {n}" for n in exercises]
    for heading, *cells in answers.values():
        assert heading.metadata.get(FOLDED), "run `make refresh`"
        assert any(cell.cell_type == "code" and "assert " in cell.source for cell in cells), heading.source


def test_a_story_has_one_cell_of_imports_and_no_library_code(chapter):
    """The library's code comes last, so a story that runs has taken no name from it."""
    *story, _ = chapter.values()
    assert [*chapter][-1] == "## The library's code"
    codes = [cell.source for part in story for cell in part if cell.cell_type == "code"]
    assert not any(re.search(r"(?m)^#\| export", code) for code in codes)
    [cell] = (code for code in codes if any(imports(code)))
    assert site.IMPORTS.fullmatch(cell + "\n")


def test_a_download_has_no_directives_hidden_cells_or_dead_links():
    prose = new_markdown_cell("See [the map](howto/own_map.ipynb) and [the limits](../docs/limits.md#sizes).")
    cells = [prose, new_code_cell("#| hide\ncheck()"), new_code_cell("#| export\nx = 1")]
    notebook = downloads.standalone(new_notebook(cells=cells), CHAPTER)
    assert [cell.source for cell in notebook.cells] == [
        "See [the map](own_map.ipynb) and the limits.",
        "x = 1",
    ]


def test_the_table_of_conventions_is_true():
    circle = np.exp(2j * np.pi * (5**0.5 - 1) / 2 * np.arange(400))
    table = (ROOT / "docs/conventions.md").read_text("utf-8").replace("−", "-")

    def row(label):
        return [float(x) for x in re.findall(r"-?0\.\d+", re.search(rf"(?m)^\| {label}.*", table)[0])]

    def results(**clock):
        return bn.analyze(circle, **clock), bn.spectrum(circle, **clock), bn.frequency_map([circle], **clock)

    torus, _, ensemble = plain = results()
    rates = [bn.rotation_rate(circle).value, torus.rates[0], ensemble.rates[0]]
    assert row("Turns per step") == pytest.approx(rates, abs=1e-4)
    for label, found in [("with no clock", plain), ("with `dt=1`", results(dt=1))]:
        assert row(f"`frequencies` {label}") == pytest.approx([x.frequencies[0] for x in found], abs=1e-4)
    torus, lines, _ = results(dt=0.5)
    assert [torus.predict([5])[0], lines.predict([5])[0]] == pytest.approx(circle[[5, 10]])


def test_every_explorer_is_served():
    defined = {
        name for path in EXPORTS for name in re.findall(r"def (\w+)\(\) -> Explorer", path.read_text("utf-8"))
    }
    assert defined == set(
        re.findall(r"(\w+_explorer)\(\)", (ROOT / "nbs/explorers.ipynb").read_text("utf-8"))
    )


def test_citation_has_the_present_version():
    assert f"\nversion: {bn.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_tidy_outputs_keep_warnings_but_no_noise_paths_or_widgets():
    noise = "compiling\n/x/1.py:2: ConvergenceWarning: Too short.\n  bn.analyze(z)\n"
    warning, printed, widget = notebooks.tidy(
        [
            new_output("stream", name="stderr", text=noise),
            new_output("stream", name="stdout", text=f"{ROOT}/nbs"),
            new_output("stream", name="stderr", text="\r 50%"),
            new_output("stream", name="stdout", text="\n"),
            new_output("display_data", {WIDGET: {}, "text/plain": "An explorer"}),
        ]
    )
    assert (warning.text, printed.text) == ("ConvergenceWarning: Too short.\n", "nbs\n")
    assert widget.data == {"text/plain": "An explorer"}


def test_smaller_picture_keeps_a_rare_colour():
    pixels = np.random.default_rng(0).integers(200, 256, (100, 100, 3), dtype=np.uint8)
    pixels[0, 0], pixels[50:] = (213, 94, 0), 255
    [small] = notebooks.tidy([picture(pixels)])
    after = np.asarray(Image.open(io.BytesIO(base64.b64decode(small.data["image/png"]))).convert("RGB"))
    assert np.abs(after.astype(int) - pixels).max() < 16
    assert len(small.data["image/png"]) < len(picture(pixels).data["image/png"]) / 2


def test_run_is_remembered_until_a_file_that_it_loaded_changes(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(notebooks, "ROOT", tmp_path)
    monkeypatch.setattr(notebooks, "RUNS", tmp_path / "runs")
    (folder := tmp_path / "bench").mkdir()
    nbformat.write(new_notebook(cells=[new_code_cell("import used; print(used.x)")]), folder / "page.ipynb")
    for name, text, shown, ran in [
        ("used", "x = 1", "1", 1),
        ("other", "", "1", 0),
        ("used", "x = 22", "22", 1),
    ]:
        (folder / f"{name}.py").write_text(text)
        assert notebooks.executed(folder / "page.ipynb").cells[0].outputs[0].text.strip() == shown
        assert capsys.readouterr().out.count("Ran") == ran


@pytest.mark.parametrize(
    ("cell", "change", "stale"),
    [(0, {"source": "Reworded"}, False), (1, {"source": "print(2)"}, True), (1, {"outputs": []}, True)],
)
def test_stored_outputs_go_stale_with_code_but_not_prose(tmp_path, cell, change, stale):
    code = new_code_cell("print(1)", outputs=[new_output("stream", text="1\n")], execution_count=1)
    refresh.store(new_notebook(cells=[new_markdown_cell("Floats"), code]), path := tmp_path / "a.ipynb")
    notebook = nbformat.read(path, 4)
    notebook.cells[cell].update(change)
    nbformat.write(notebook, path)
    assert refresh.is_stale(path) == stale


def test_site_hides_directives_and_describes_figures():
    def shown(source):
        cell = new_code_cell(source, outputs=[picture(np.zeros((2, 2), np.uint8))])
        return site.shown_cells(cell, CHAPTER, {})

    [cell] = shown("#| fig-alt: A square: black.\ndraw()")
    assert (cell.source, cell.metadata.mystnb.image.alt) == ("draw()", "A square: black.")
    assert shown("#| hide\ndraw()") == []
    with pytest.raises(NotebookError, match="fig-alt"):
        shown("draw()")


def test_frames_cover_every_stop_and_share_what_a_disabled_control_cannot_change():
    def draw(left, right, shape, power):
        left.set_title(f"{shape} {power if shape == 'curve' else ''}".strip())
        if shape == "curve" and power < 0:
            raise bn.InputError("No negative powers.")

    shape, power = Dropdown(options=["curve", "line"]), slider("power", 1, -1, 4, 0.5, stops=[2.5, -1])
    shape.observe(lambda change: setattr(power, "disabled", change.new == "line"), "value")
    drawn = frames.draw_frames(Explorer(draw, shape=shape, power=power))
    assert [(control["stops"], control["first"]) for control in drawn["controls"]] == [
        (["curve", "line"], 0),
        (["-1.0", "1.0", "2.5"], 1),
    ]
    words = ["curve -1.0; No negative powers.", "curve 1.0", "curve 2.5", "line", "line", "line"]
    assert [frame["readout"] for frame in drawn["frames"]] == words and len(drawn["pictures"]) == 4
    assert '"status">curve 1.0<' in frames.explorer_html(drawn, "A curve.", "first", ".")


def test_a_kernel_that_dies_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(notebooks, "RUNS", tmp_path / "runs")
    nbformat.write(new_notebook(cells=[new_code_cell("import os; os._exit(1)")]), tmp_path / "page.ipynb")
    with pytest.raises(NotebookError, match="died"):
        notebooks.executed(tmp_path / "page.ipynb")
