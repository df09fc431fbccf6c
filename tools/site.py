"""Build the site in build/site: run the notebooks, lay out the pages as readers see them, and call Sphinx."""

import base64
import os
import re
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from tools.api import reference_page
from tools.downloads import ARCHIVE, NOTEBOOK_FOLDER, OFFERED, write_downloads
from tools.frames import FOLDER, explorer_html, frames_notebook
from tools.notebooks import (
    ANSWER,
    JOBS,
    LINK,
    ROOT,
    NotebookError,
    executed,
    outputs_of,
    run_all,
    sections,
    take_directives,
)

PAGES, SITE = ROOT / "build" / "pages", ROOT / "build" / "site"
NOTEBOOKS = ["nbs/*.ipynb", "nbs/howto/*.ipynb", "nbs/numerics/*/*.ipynb", "nbs/interface/**/index.ipynb"]
SOURCES = [path for pattern in NOTEBOOKS for path in sorted(ROOT.glob(pattern))]
GUIDES = ["explorers", "docs/glossary", "docs/choosing", "docs/naff"]
REFERENCE = [
    f"docs/{name}"
    for name in ["api", "conventions", "analyze", "spectrum", "commands", "files", "saved_results"]
] + ["docs/limits", "docs/benchmarks"]
INSIDE = ["docs/how_it_works", "interface/index", "CONTRIBUTING"]
IMPORTS = re.compile(r"((import .*|from .*|    \w+,|\))?\n)+")
EXPLORER = re.compile(r"(\w+_explorer)\(\)")
EXPLORERS = EXPLORER.findall((ROOT / "nbs/explorers.ipynb").read_text("utf-8"))


def place(source: Path) -> Path:
    """Where a file stands among the pages: notebooks move up a level, so that index.ipynb is the front."""
    return PAGES / source.relative_to(ROOT / "nbs" if source.is_relative_to(ROOT / "nbs") else ROOT)


def root_from(source: Path) -> str:
    return os.path.relpath(PAGES, place(source).parent)


def relinked(text: str, source: Path) -> str:
    """Links are written to work in the repository. Point them at the pages instead."""

    def on_site(link: re.Match) -> str:
        target = (source.parent / link[2]).resolve()
        if target.suffix == ".ipynb" and target.exists() and target not in SOURCES:
            return f"`{link[1]}`"  # a notebook that has no page is only named
        return f"[{link[1]}]({os.path.relpath(place(target), place(source).parent)}{link[3] or ''})"

    archive = f'<a href="{root_from(source)}/{ARCHIVE}" download><code>{ARCHIVE}</code></a>'
    return LINK.sub(on_site, text).replace(f"`{ARCHIVE}`", archive)


def fold_label(code: str, exported: bool, source: Path) -> str:
    """The label under which code is folded away, if it would only hold the reader up."""
    if IMPORTS.fullmatch(code + "\n") and (exported or source not in OFFERED):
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


def live_explorer(cell: NotebookNode, source: Path, explorers: dict[str, dict]) -> NotebookNode:
    """Take the still picture out of a cell's outputs, and make a cell that has the explorer in its place."""
    names = [name for name in EXPLORER.findall(cell.source) if name in explorers]
    if len(names) != 1:
        raise NotebookError(f"{source}: this cell must call one explorer of explorers.ipynb.\n{cell.source}")
    cell.outputs = [output for output in cell.outputs if "image/png" not in output.get("data", {})]
    description = cell.metadata.mystnb.pop("image")["alt"]
    html = explorer_html(explorers[names[0]], description, f"explorer-{cell.id}", root_from(source))
    return new_markdown_cell(html)


def shown_cells(cell: NotebookNode, source: Path, explorers: dict[str, dict]) -> list[NotebookNode]:
    """A cell as the site shows it: no directives, nothing if hidden, and an explorer that needs no kernel."""
    directives = take_directives(cell)
    if "hide" in directives or not cell.source:
        return []
    if cell.cell_type == "code":
        cell.metadata["mystnb"] = display_options(cell, directives, source)
    else:
        cell.source = relinked(cell.source, source)
    if "explorer" in cell.metadata.get("tags", []):
        return [cell, live_explorer(cell, source, explorers)]
    return [cell]


def with_answers_folded(cells: list[NotebookNode]) -> list[NotebookNode]:
    shown = []
    for heading, *rest in sections(cells):
        if answer := ANSWER.fullmatch(heading.source):
            heading = new_markdown_cell(f'<details class="answer"><summary>{answer[1]}</summary>')
            rest.append(new_markdown_cell("</details>"))
        shown += [heading, *rest]
    return shown


def offer_download(notebook: NotebookNode, source: Path) -> None:
    """Put a link to the page's own notebook under its title."""
    title, _, rest = notebook.cells[0].source.partition("\n")
    root = root_from(source)
    offer = (
        f'<p class="download"><a href="{root}/{NOTEBOOK_FOLDER}/{source.name}" download>'
        "Download this notebook</a>. It runs by itself once you "
        f'<a href="{root}/index.html#install">install the course</a>.</p>'
    )
    notebook.cells[0].source = f"{title}\n\n{offer}\n{rest}"


def toctree(pages: list[str], *options: str) -> str:
    entries = (f"/{page}" for page in dict.fromkeys(pages))
    return "\n".join(["\n```{toctree}", ":hidden:", *options, "", *entries, "```\n"])


def page_name(source: Path) -> str:
    return place(source).relative_to(PAGES).with_suffix("").as_posix()


def pages_like(pattern: str) -> list[str]:
    return [page_name(path) for path in sorted(ROOT.glob(pattern))]


def contents() -> str:
    others = [page for page in pages_like("docs/*.md") if page not in GUIDES + REFERENCE + INSIDE]
    return (
        toctree(pages_like("nbs/[0-9]*.ipynb"), ":caption: Chapters", ":numbered: 1")
        + toctree(GUIDES + pages_like("nbs/howto/*.ipynb"), ":caption: Guides")
        + toctree(REFERENCE + others, ":caption: Reference")
        + toctree(INSIDE, ":caption: Inside")
    )


def frames_of(name: str) -> dict:
    [outputs] = outputs_of(frames_notebook(name), ROOT / "nbs" / name)
    return outputs[-1]["data"]["application/json"]


def run_everything() -> tuple[dict[Path, NotebookNode], dict[str, dict]]:
    """Each notebook with its outputs, and each explorer's frames."""
    jobs = {name: partial(frames_of, name) for name in EXPLORERS}
    done = run_all(jobs | {path: partial(executed, path) for path in SOURCES})
    return {path: done[path] for path in SOURCES}, {name: done[name] for name in EXPLORERS}


def pages(notebooks: dict[Path, NotebookNode], explorers: dict[str, dict]) -> dict[Path, str]:
    texts = {PAGES / "docs/api.rst": reference_page()}
    for source in [*ROOT.glob("docs/*.md"), ROOT / "CONTRIBUTING.md"]:
        texts[place(source)] = relinked(source.read_text("utf-8"), source)
    for source in ROOT.glob("docs/*.svg"):
        texts[place(source)] = source.read_text("utf-8")
    overview = PAGES / "docs/how_it_works.md"
    texts[overview] += toctree(re.findall(r"numerics/\w+/index", texts[overview]))
    for source, notebook in notebooks.items():
        notebook.cells = [shown for cell in notebook.cells for shown in shown_cells(cell, source, explorers)]
        notebook.cells = with_answers_folded(notebook.cells)
        if source in OFFERED:
            offer_download(notebook, source)
        elif source == ROOT / "nbs/index.ipynb":
            notebook.cells.append(new_markdown_cell(contents()))
        elif source.name == "index.ipynb":  # a folder's opening notebook lists the rest, as it links to them
            names = re.findall(r"\]\((\w[\w/]*\.ipynb)", source.read_text("utf-8"))
            linked = [page_name(source.parent / name) for name in names if source.parent / name in SOURCES]
            notebook.cells += [new_markdown_cell(toctree(linked))] if linked else []
        notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
        texts[place(source)] = nbformat.writes(notebook)
    return texts


def build(notebooks: dict[Path, NotebookNode], explorers: dict[str, dict]) -> int:
    # Sphinx starts from nothing each time, so that no page or warning outlives its source.
    for folder in PAGES, SITE:
        shutil.rmtree(folder, ignore_errors=True)
    write_downloads(notebooks, SITE)
    for path, text in pages(notebooks, explorers).items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
    (SITE / FOLDER).mkdir(parents=True)
    for drawn in explorers.values():
        for name, picture in drawn["pictures"].items():
            (SITE / FOLDER / name).write_bytes(base64.b64decode(picture))
    options = ["--quiet", "--fail-on-warning", "--jobs", str(JOBS)]
    options += ["--conf-dir", ROOT / "docs", "--doctree-dir", PAGES / "_doctrees"]
    command = [sys.executable, "-m", "sphinx", *options, PAGES, SITE]
    return subprocess.run(command, cwd=ROOT, timeout=1200).returncode


if __name__ == "__main__":
    try:
        if build(*run_everything()):
            sys.exit("Sphinx found the faults above.")
    except NotebookError as error:
        sys.exit(str(error))
    print(f"Open {(SITE / 'index.html').as_uri()}")
