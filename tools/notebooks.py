"""Run notebooks in a kernel, remember the runs, and tidy their outputs for readers."""

import base64
import hashlib
import io
import json
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from importlib.metadata import distributions
from pathlib import Path
from typing import TypeVar

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from PIL import Image
from traitlets.config import Config

from tools.kernels import ForkingManager

Key = TypeVar("Key")
Result = TypeVar("Result")
ROOT = Path(__file__).resolve().parent.parent
RUNS = ROOT / "build" / "runs"
JOBS = int(os.environ.get("JOBS", 2))
SECONDS_PER_NOTEBOOK = 900
WIDGET = "application/vnd.jupyter.widget-view+json"
LINK = re.compile(r"\[([^\]]*)\]\(([\w./-]+\.(?:ipynb|md))(#[^)]*)?\)")
ANSWER = re.compile(r"### (Answer \d+)")
FOLDED = "jp-MarkdownHeadingCollapsed"  # also in pyproject.toml, so that nbdev-clean keeps it
LIST_MODULES = (
    "print(*(getattr(m, '__file__', '') for m in [*__import__('sys').modules.values()]), sep='\\n')"
)


class NotebookError(Exception):
    """A notebook that cannot be shown to readers."""


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def take_directives(cell: NotebookNode) -> dict[str, str]:
    """Remove a cell's `#|` lines, and return them."""
    directives = dict(re.findall(r"(?m)^#\| *([\w-]+):? *(.*)", cell.source))
    cell.source = re.sub(r"(?m)^#\|.*\n?", "", cell.source).strip("\n")
    return directives


def sections(cells: list[NotebookNode]) -> list[list[NotebookNode]]:
    """The cells, divided at each one that starts with a heading."""
    found: list[list[NotebookNode]] = []
    for cell in cells:
        if not found or (cell.cell_type == "markdown" and cell.source.startswith("#")):
            found.append([])
        found[-1].append(cell)
    return found


def fold_answers(cells: list[NotebookNode]) -> None:
    """Have JupyterLab open with each worked answer folded under its heading."""
    for cell in cells:
        if ANSWER.fullmatch(cell["source"]):
            cell["metadata"][FOLDED] = True


def library_files() -> dict[str, str]:
    """A digest of each file of ours that a notebook can load."""
    patterns = ["babylon_nb/**/*.py", "babylon_nb/data/*", "tests/**/*.py", "bench/*.py", "tools/frames.py"]
    files = (path for pattern in patterns for path in ROOT.glob(pattern))
    return {str(path): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


@cache
def packages() -> list[tuple[str, str]]:
    return sorted({(package.name, package.version) for package in distributions()})


def run(notebook: NotebookNode, folder: Path) -> dict:
    """The outputs of each code cell, and the digests of the files of ours that they depend on."""
    files, deadline = library_files(), time.monotonic() + SECONDS_PER_NOTEBOOK
    sources = [cell.source for cell in code_cells(notebook)]
    cells = [nbformat.v4.new_code_cell(source) for source in [*sources, LIST_MODULES]]
    with tempfile.TemporaryDirectory() as sockets:
        NotebookClient(
            nbformat.v4.new_notebook(cells=cells),
            # Kernels that start together can race for a TCP port.
            config=Config(KernelManager={"transport": "ipc", "ip": f"{sockets}/kernel"}),
            kernel_name="python3",
            kernel_manager_class=ForkingManager,
            timeout_func=lambda cell: max(1, round(deadline - time.monotonic())),
            startup_timeout=180,
            store_widget_state=False,
        ).execute(cwd=folder)
    loaded = "".join(output.text for output in cells.pop().outputs).splitlines()
    if not any(re.search(r"subprocess|^\s*(!|%%)", source, re.M) for source in sources):
        # With no second process, only the modules that this one loaded can matter.
        files = {path: value for path, value in files.items() if path in loaded or not path.endswith(".py")}
    return {"outputs": [cell.outputs for cell in cells], "files": files}


def remembered_run(notebook: NotebookNode, path: Path) -> dict:
    """The last run, if its code, the files that it loaded and all installed packages are as they were."""
    key = digest([[cell.source for cell in code_cells(notebook)], packages(), sys.version])
    record = RUNS / f"{path.parent.name}-{path.stem}.json"
    if record.exists():
        last = json.loads(record.read_text())
        if last["key"] == key and last["files"].items() <= library_files().items():
            return last
    start = time.monotonic()
    fresh = run(notebook, path.parent) | {"key": key}
    print(f"Ran {path.name} in {time.monotonic() - start:.0f} s", flush=True)
    RUNS.mkdir(parents=True, exist_ok=True)
    record.with_suffix(".part").write_text(json.dumps(fresh))
    record.with_suffix(".part").replace(record)
    return fresh


def smaller_png(encoded: str) -> str:
    """The picture on white in 256 colours, chosen so that a thin line keeps its own."""
    picture = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGBA")
    flat = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")
    png = io.BytesIO()
    flat.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(png, "png", optimize=True)
    return base64.b64encode(png.getvalue()).decode()


def without_paths(text: str) -> str:
    return re.sub(rf"{re.escape(str(ROOT))}/|{re.escape(tempfile.gettempdir())}/[\w-]+/", "", text)


def tidy(outputs: list[dict]) -> list[NotebookNode]:
    """Outputs with small pictures and no widgets or paths. Of stderr, only the library's warnings stay."""
    kept: list[NotebookNode] = []
    for output in map(nbformat.from_dict, outputs):
        if output.output_type == "stream":
            if output.name == "stderr":
                output.text = "".join(re.findall(r"ConvergenceWarning: .*\n", output.text))
            output.text = without_paths(output.text)
            if kept and kept[-1].get("name") == output.name:
                kept[-1].text += output.text
            elif output.text:
                kept.append(output)
            continue
        output.data.pop(WIDGET, None)
        for kind, content in output.data.items():
            if kind == "image/png":
                output.data[kind] = smaller_png(content)
            elif kind.startswith("text/"):
                output.data[kind] = without_paths(content)
        kept.append(output)
    return kept


def outputs_of(notebook: NotebookNode, path: Path) -> list[list[dict]]:
    """The outputs of each code cell, as the kernel gave them."""
    try:
        return remembered_run(notebook, path)["outputs"]
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        raise NotebookError(f"{path} failed.\n{error}") from None


def executed(path: Path) -> NotebookNode:
    """The notebook with fresh, tidy outputs. Cells that showed a widget are tagged `explorer`."""
    notebook = nbformat.read(path, 4)
    for cell, shown in zip(code_cells(notebook), outputs_of(notebook, path), strict=True):
        cell.outputs = tidy(shown)
        if any(WIDGET in output.get("data", {}) for output in shown):
            cell.metadata["tags"] = ["explorer"]
    return notebook


def run_all(jobs: Mapping[Key, Callable[[], Result]]) -> dict[Key, Result]:
    """Run `JOBS` jobs at a time. Failures are reported last, so that the other runs are kept."""
    with ThreadPoolExecutor(JOBS) as pool:
        runs = {key: pool.submit(job) for key, job in jobs.items()}
    if failures := [str(error) for done in runs.values() if (error := done.exception())]:
        raise NotebookError("\n\n".join(failures))
    return {key: done.result() for key, done in runs.items()}


def execute_all(paths: Sequence[Path]) -> dict[Path, NotebookNode]:
    return run_all({path: partial(executed, path) for path in paths})
