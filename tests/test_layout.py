"""Which folder may import which, and what each must offer a newcomer."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest

import babylon_nb as bn

ROOT = Path(__file__).parents[1]
NUMERICS = [
    "core",
    "precision",
    "records",
    "lattices",
    "fourier",
    "rotation",
    "lines",
    "tori",
    "siegel",
    "ensembles",
]
INTERFACE = ["files", "plots", "paper", "explorers", "cli"]
# Each layer imports only those before it.
LAYERS = [
    *(f"numerics.{name}" for name in NUMERICS),
    "chapters",
    *(f"interface.{name}" for name in INTERFACE),
]
FOLDERS = [layer for layer in LAYERS if layer != "chapters"]
MODULES = {
    ".".join(path.relative_to(ROOT / "babylon_nb").with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in sorted(ROOT.glob("babylon_nb/**/*.py"))
    if path.stem != "_modidx" and path != ROOT / "babylon_nb/__init__.py" and path.stat().st_size
}


def layer_of(module):
    return ".".join(module.split(".")[:2]) if "." in module else "chapters"


def imports(module):
    """Each module of the library that one imports from, and the name taken. The package itself is ""."""
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.Import):
            paths = [(alias.name, "") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            package = f"babylon_nb.{module}".split(".")[: -node.level] if node.level else []
            paths = [(".".join(filter(None, [*package, node.module])), alias.name) for alias in node.names]
        else:
            continue
        yield from (
            (path[len("babylon_nb.") :], name) for path, name in paths if path.startswith("babylon_nb")
        )


def offers(folder):
    return {name for _, name in imports(f"{folder}.__init__")}


def test_every_module_is_in_a_layer():
    assert {layer_of(module) for module in MODULES} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_what_those_before_it_offer(layer):
    for module in (module for module in MODULES if layer_of(module) == layer):
        for source, name in imports(module):
            if not source:  # `bn.` reaches every layer, so each of its names is traced to its home
                used = [
                    node.attr
                    for node in ast.walk(MODULES[module])
                    if ast.unparse(node).startswith("bn.")
                    and isinstance(getattr(node, "value", None), ast.Name)
                    and node.attr in bn.__all__
                ]
                homes = {layer_of(getattr(bn, name).__module__.removeprefix("babylon_nb.")) for name in used}
                assert layer.startswith("interface") and homes <= set(LAYERS[: LAYERS.index(layer) + 1]), (
                    module
                )
            elif layer_of(source) != layer:
                assert LAYERS.index(layer_of(source)) < LAYERS.index(layer), (module, source)
                assert layer_of(source) == "chapters" or (source in FOLDERS and name in offers(source)), (
                    module,
                    name,
                )


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_is_small_and_its_opening_notebook_leads_to_the_rest(folder):
    path = Path(*folder.split("."))
    notebooks = {notebook.stem for notebook in (ROOT / "nbs" / path).glob("*.ipynb")}
    opening = (ROOT / "nbs" / path / "index.ipynb").read_text("utf-8")
    assert len(notebooks) <= 12
    assert set(re.findall(r"\]\((\w+)\.ipynb", opening)) == notebooks - {"index"}
    assert any((ROOT / "tests" / path).glob("test_*.py"))


def test_no_two_things_share_a_name():
    names = Counter()
    for tree in MODULES.values():
        assigned = [
            node.targets[0] if isinstance(node, ast.Assign) else getattr(node, "target", node)
            for node in tree.body
        ]
        names.update({getattr(node, "id", None) or getattr(node, "name", "_") for node in assigned})
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []


def test_only_drawing_needs_matplotlib_and_only_explorers_need_widgets():
    for module, tree in MODULES.items():
        text = "\n".join(
            ast.unparse(node) for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom)
        )
        assert "ipywidgets" not in text or layer_of(module) == "interface.explorers"
        assert "matplotlib" not in text or layer_of(module).removeprefix("interface.") in (
            "plots",
            "paper",
            "explorers",
        )


def test_the_sentences_of_results_and_errors_are_ascii():
    for module in (module for module in MODULES if not module.startswith("interface")):
        nodes = list(ast.walk(MODULES[module]))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts = [
            str(node.value) for node in nodes if isinstance(node, ast.Constant) and node not in docstrings
        ]
        assert [text for text in texts if " " in text and not text.isascii()] == [], module
