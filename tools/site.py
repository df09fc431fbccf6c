"""Build the site in build/site: run the notebooks, lay out the pages as readers see them, and call Sphinx."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from tools.api import reference_page
from tools.notebooks import ROOT, NotebookError, execute_all

PAGES, SITE = ROOT / "build" / "pages", ROOT / "build" / "site"
NOTEBOOKS = ["nbs/*.ipynb", "nbs/howto/*.ipynb", "nbs/numerics/*/*.ipynb"]
GUIDES = ["explorers", "docs/choosing", "docs/naff"]
REFERENCE = [
    f"docs/{name}"
    for name in ["api", "analyze", "spectrum", "commands", "files", "saved_results", "limits", "benchmarks"]
]
INSIDE = ["docs/how_it_works", "CONTRIBUTING"]
LINK = re.compile(r"(?<=\]\()[\w./-]+\.(?:ipynb|md)(?=[)#])")
IMPORTS = re.compile(r"((import .*|from .*|    \w+,|\))?\n)+")
STILL = (
    "{.still}\nA still picture. For live controls, run `make explore` or `make lab` in a copy of the project."
)


def place(source: Path) -> Path:
    """Where a file stands among the pages: notebooks move up a level, so that index.ipynb is the front."""
    return PAGES / source.relative_to(ROOT / "nbs" if source.is_relative_to(ROOT / "nbs") else ROOT)


def relinked(text: str, source: Path) -> str:
    """Links are written to work in the repository. Point them at the pages instead."""
    return LINK.sub(
        lambda link: os.path.relpath(place((source.parent / link[0]).resolve()), place(source).parent), text
    )


def fold_label(code: str, exported: bool, source: Path) -> str:
    """The label under which code is folded away, if it would only hold the reader up."""
    if IMPORTS.fullmatch(code + "\n"):
        return "Imports for the library" if exported else "Imports for the examples"
    if exported and source.parent.name == "nbs" and code.count("\n") >= 40:
        return "Code of " + ", ".join(re.findall(r"(?m)^(?:def|class) (\w+)", code))
    return ""


def display_options(cell: NotebookNode, directives: dict[str, str], source: Path) -> dict:
    """What myst-nb is to do with a code cell."""
    options: dict = {"remove_code_source": directives.get("echo") == "false"}
    if any(kind.startswith("image/") for output in cell.outputs for kind in output.get("data", {})):
        if not directives.get("fig-alt"):
            raise NotebookError(f"{source}: this cell's figure needs a `#| fig-alt:` line.\n{cell.source}")
        options["image"] = {"alt": directives["fig-alt"]}
    exported = bool({"export", "exporti"} & directives.keys())
    tags = cell.metadata.setdefault("tags", [])
    if exported:
        tags.append("library")
    if any(re.search(".{111}", output.get("text", "")) for output in cell.outputs):
        tags.append("sentences")
    if not options["remove_code_source"] and (label := fold_label(cell.source, exported, source)):
        tags.append("hide-input")
        options |= {"code_prompt_show": label, "code_prompt_hide": label}
    return options


def shown_cells(cell: NotebookNode, source: Path) -> list[NotebookNode]:
    """A cell as the site shows it: no directives, nothing if hidden, and a note under an explorer."""
    directives = dict(re.findall(r"(?m)^#\| *([\w-]+):? *(.*)", cell.source))
    cell.source = re.sub(r"(?m)^#\|.*\n?", "", cell.source).strip("\n")
    if "hide" in directives or not cell.source:
        return []
    if cell.cell_type == "code":
        cell.metadata["mystnb"] = display_options(cell, directives, source)
    else:
        cell.source = relinked(cell.source, source)
    return [cell, new_markdown_cell(STILL)] if "explorer" in cell.metadata.get("tags", []) else [cell]


def toctree(pages: list[str], *options: str) -> str:
    entries = (f"/{page}" for page in dict.fromkeys(pages))
    return "\n".join(["\n```{toctree}", ":hidden:", *options, "", *entries, "```\n"])


def pages_like(pattern: str) -> list[str]:
    return [place(path).relative_to(PAGES).with_suffix("").as_posix() for path in sorted(ROOT.glob(pattern))]


def contents() -> str:
    others = [page for page in pages_like("docs/*.md") if page not in GUIDES + REFERENCE + INSIDE]
    return (
        toctree(pages_like("nbs/[0-9]*.ipynb"), ":caption: Chapters", ":numbered: 1")
        + toctree(GUIDES + pages_like("nbs/howto/*.ipynb"), ":caption: Guides")
        + toctree(REFERENCE + others, ":caption: Reference")
        + toctree(INSIDE, ":caption: Inside")
    )


def pages() -> dict[Path, str]:
    texts = {PAGES / "docs/api.rst": reference_page()}
    for source in [*ROOT.glob("docs/*.md"), ROOT / "CONTRIBUTING.md"]:
        texts[place(source)] = relinked(source.read_text("utf-8"), source)
    for source in ROOT.glob("docs/*.svg"):
        texts[place(source)] = source.read_text("utf-8")
    overview = PAGES / "docs/how_it_works.md"
    texts[overview] += toctree(re.findall(r"numerics/\w+/index", texts[overview]))
    sources = [path for pattern in NOTEBOOKS for path in sorted(ROOT.glob(pattern))]
    for source, notebook in execute_all(sources).items():
        notebook.cells = [shown for cell in notebook.cells for shown in shown_cells(cell, source)]
        if source == ROOT / "nbs/index.ipynb":
            notebook.cells.append(new_markdown_cell(contents()))
        elif source.name == "index.ipynb":  # a folder's opening notebook lists the rest, as it links to them
            linked = re.findall(r"\]\((\w+)\.ipynb", source.read_text("utf-8"))
            folder = place(source).parent.relative_to(PAGES).as_posix()
            notebook.cells.append(new_markdown_cell(toctree([f"{folder}/{name}" for name in linked])))
        notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
        texts[place(source)] = nbformat.writes(notebook)
    return texts


def build(texts: dict[Path, str]) -> int:
    # Sphinx starts from nothing each time, so that no page or warning outlives its source.
    for folder in PAGES, SITE:
        shutil.rmtree(folder, ignore_errors=True)
    for path, text in texts.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
    options = [
        "--quiet",
        "--fail-on-warning",
        "--conf-dir",
        ROOT / "docs",
        "--doctree-dir",
        PAGES / "_doctrees",
    ]
    return subprocess.run([sys.executable, "-m", "sphinx", *options, PAGES, SITE], timeout=1200).returncode


if __name__ == "__main__":
    try:
        if build(pages()):
            sys.exit("Sphinx found the faults above.")
    except NotebookError as error:
        sys.exit(str(error))
    print(f"Open {(SITE / 'index.html').as_uri()}")
