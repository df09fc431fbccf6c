"""The course as a reader gets it: the site's archive, installed as the front page says, and its notebooks."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
from functools import partial

import nbformat
import pytest

from tests.release.test_package import run
from tools.downloads import ARCHIVE, NOTEBOOK_FOLDER, OFFERED
from tools.notebooks import ROOT, run_all
from tools.refresh import FRONT
from tools.site import SITE


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reader")
    shutil.copy(SITE / ARCHIVE, folder)
    prose = "\n".join(cell.source for cell in nbformat.read(FRONT, 4).cells)
    *install, start = re.search(r"```sh\n(.*?)\n```", prose, re.S)[1].splitlines()
    assert start == "jupyter lab"
    variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    variables["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    variables["PIP_COMPILE"] = "0"  # saves compiling thousands of modules that are never imported
    run("bash", "-ec", "\n".join([*install, f"{start} --version"]), cwd=folder, env=variables)
    yield folder / ".venv"
    shutil.rmtree(folder)


def test_each_downloaded_notebook_runs_by_itself_in_an_empty_folder(environment, tmp_path):
    def execute(name):
        (folder := tmp_path / name.removesuffix(".ipynb")).mkdir()
        shutil.copy(SITE / NOTEBOOK_FOLDER / name, folder)
        # Nothing of this checkout is in reach. The notebooks share the cores, so each keeps to one thread.
        variables = {
            "HOME": str(home),
            "PATH": f"{environment}/bin:{os.defpath}",
            "OPENBLAS_NUM_THREADS": "1",
        }
        run(environment / "bin/jupyter", "execute", name, cwd=folder, env=variables)

    (home := tmp_path / "home").mkdir()
    run_all({path: partial(execute, path.name) for path in OFFERED})


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="Only a clone knows which files are the project's.")
def test_archive_holds_the_project_and_nothing_else():
    with tarfile.open(SITE / ARCHIVE) as archive:
        packed = {entry.name.partition("/")[2] for entry in archive if entry.isfile()}
    assert packed == set(subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines())
