"""What a reader takes away from the site: the project as a source archive, and notebooks that stand alone."""

import copy
import re
import tarfile
from fnmatch import fnmatch
from pathlib import Path

import nbformat
from nbformat import NotebookNode

import babylon_nb
from tools.notebooks import LINK, ROOT, fold_answers, take_directives

ARCHIVE = "babylon_nb.tar.gz"
NOTEBOOK_FOLDER = "notebooks"
OFFERED = [path for pattern in ["[0-9]*", "howto/*"] for path in sorted(ROOT.glob(f"nbs/{pattern}.ipynb"))]
# Git is not asked for this list, since the site must also build from the archive itself.
PARTS = """
.ci .gitattributes .github .gitignore CITATION.cff CONTRIBUTING.md LICENSE MANIFEST.in Makefile README.md
babylon_nb bench docs nbs pyproject.toml settings.ini setup.py tests tools
"""


def write_archive(path: Path) -> None:
    """The project, less what git ignores, and with no trace of who packed it."""
    ignored = [line.rstrip("/") for line in (ROOT / ".gitignore").read_text("utf-8").splitlines()]

    def packed(entry: tarfile.TarInfo) -> tarfile.TarInfo | None:
        entry.uid = entry.gid = 0
        entry.uname = entry.gname = ""
        return None if any(fnmatch(Path(entry.name).name, pattern) for pattern in ignored) else entry

    with tarfile.open(path, "w:gz") as archive:
        for part in PARTS.split():
            archive.add(ROOT / part, f"babylon_nb-{babylon_nb.__version__}/{part}", filter=packed)


def standalone(notebook: NotebookNode, source: Path) -> NotebookNode:
    """A notebook with the cells that the site shows. It links only to other downloads, as its neighbours."""

    def beside(link: re.Match) -> str:
        target = (source.parent / link[2]).resolve()
        return f"[{link[1]}]({target.name})" if target in OFFERED else link[1]

    cells = []
    for cell in copy.deepcopy(notebook.cells):
        if "hide" not in take_directives(cell) and cell.source:
            cell.metadata = {}
            if cell.cell_type == "markdown":
                cell.source = LINK.sub(beside, cell.source)
            cells.append(cell)
    fold_answers(cells)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})


def write_downloads(notebooks: dict[Path, NotebookNode], site: Path) -> None:
    (site / NOTEBOOK_FOLDER).mkdir(parents=True)
    write_archive(site / ARCHIVE)
    for source in OFFERED:
        nbformat.write(standalone(notebooks[source], source), site / NOTEBOOK_FOLDER / source.name)
