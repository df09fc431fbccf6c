"""Store outputs in the front page, chapters and how-tos, so that a code host shows their figures."""

import argparse
import base64
import sys
from pathlib import Path

import nbformat
from fastcore.nbio import read_nb, write_nb
from nbdev.clean import clean_nb
from nbformat import NotebookNode

from tools.notebooks import ROOT, NotebookError, code_cells, digest, execute_all, fold_answers

STAMP = "outputs_digest"  # also in pyproject.toml, so that nbdev-clean keeps it
FRONT = ROOT / "nbs/index.ipynb"
PICTURE = ROOT / "docs/front.png"  # the front page's, for the README


def shown_notebooks() -> list[Path]:
    patterns = ["index.ipynb", "[0-9]*.ipynb", "howto/*.ipynb"]
    return [path for pattern in patterns for path in sorted((ROOT / "nbs").glob(pattern))]


def stamp(notebook: NotebookNode) -> str:
    """Changes with the code or its outputs, but not with the prose."""
    return digest([[cell.source, cell.outputs] for cell in code_cells(notebook)])


def first_picture(notebook: NotebookNode) -> bytes:
    shown = (output.get("data", {}) for cell in code_cells(notebook) for output in cell.outputs)
    return base64.b64decode(next(data["image/png"] for data in shown if "image/png" in data))


def is_stale(path: Path) -> bool:
    notebook = nbformat.read(path, 4)
    return notebook.metadata.get(STAMP) != stamp(notebook) or "widgets" in notebook.metadata


def store(notebook: NotebookNode, path: Path) -> None:
    """Write the notebook just as nbdev-clean would leave it."""
    notebook.metadata.pop("widgets", None)
    nbformat.write(notebook, path)
    cleaned = read_nb(path)
    clean_nb(cleaned)
    fold_answers(cleaned["cells"])
    write_nb(cleaned, path)
    cleaned["metadata"][STAMP] = stamp(nbformat.read(path, 4))
    write_nb(cleaned, path)
    if path == FRONT:
        PICTURE.write_bytes(first_picture(notebook))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "paths", nargs="*", type=Path, help="notebooks to run even if their code is unchanged"
    )
    parser.add_argument("--check", action="store_true", help="only report missing or stale outputs")
    arguments = parser.parse_args()
    paths = [path.resolve() for path in arguments.paths] or [*filter(is_stale, shown_notebooks())]
    if arguments.check and (stale := [path.name for path in paths if is_stale(path)]):
        sys.exit(f"Stored outputs are missing or stale; run `make refresh`: {', '.join(stale)}")
    if not arguments.check:
        before = {path: path.read_bytes() for path in paths}
        for path, notebook in execute_all(paths).items():
            if path.read_bytes() != before[path]:
                raise NotebookError(f"{path.name} was edited while it ran, so it is left alone. Try again.")
            store(notebook, path)
            print(f"Stored {path.name}: {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    try:
        main()
    except NotebookError as error:
        sys.exit(str(error))
