"""What the package declares, and the tools that show its notebooks to readers."""

import ast
import base64
import io
import re
import sys
from configparser import ConfigParser

import nbformat
import numpy as np
import pytest
from ipywidgets import Dropdown
from nbformat.v4 import new_code_cell, new_notebook, new_output
from PIL import Image

import babylon_nb as bn
from babylon_nb.interface.explorers.widgets import Explorer, slider
from tools import frames, notebooks, refresh, site
from tools.api import public_names
from tools.notebooks import ROOT, WIDGET, NotebookError

EXPORTS = [path for path in ROOT.glob("babylon_nb/**/*.py") if path.name != "_modidx.py"]
CHAPTER = ROOT / "nbs/01_quasiperiodicity.ipynb"


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]


def picture(pixels):
    png = io.BytesIO()
    Image.fromarray(pixels).save(png, "png")
    return new_output("display_data", {"image/png": base64.b64encode(png.getvalue()).decode()})


def test_imports_are_just_the_declared_requirements():
    settings = ConfigParser()
    settings.read(ROOT / "settings.ini", "utf-8")
    wanted = " ".join(settings["extras"][name] for name in ("requirements", "dask", "files"))
    declared = re.findall(r"(\w+)\S*>=", wanted.replace("-", "_"))
    imported = {name for path in EXPORTS for name in imports(path)}
    assert imported - sys.stdlib_module_names - {"babylon_nb"} == set(declared)


def test_every_public_name_has_an_example():
    assert [name for name, value in public_names().items() if ">>>" not in (value.__doc__ or "")] == []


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
    refresh.store(
        new_notebook(cells=[nbformat.v4.new_markdown_cell("Floats"), code]), path := tmp_path / "a.ipynb"
    )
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
