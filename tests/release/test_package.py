"""A wheel built from the source distribution, installed read-only in a clean environment."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tools.notebooks import ROOT

# Root writes anywhere until it gives up that power.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] * (os.geteuid() == 0)


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=1200, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("build")
    # From a copy, since setuptools would also pack whatever an earlier build had listed.
    shutil.copytree(ROOT, folder / "source", ignore=shutil.ignore_patterns(".*", "build", "*.egg-info"))
    run(sys.executable, "-m", "build", "--outdir", folder, folder / "source")
    shutil.rmtree(folder / "source")
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def environment(wheel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder)
    run(folder / "bin/pip", "install", wheel)
    run("chmod", "-R", "a-w", folder)
    yield folder
    run("chmod", "-R", "u+w", folder)
    shutil.rmtree(folder)


@pytest.fixture
def installed(environment, tmp_path):
    """Runs one of the environment's programs, as a user whose home is empty."""
    variables = {"HOME": str(tmp_path), "PATH": os.environ["PATH"], "PYTHONUTF8": "1"}
    return lambda program, *arguments: run(
        *UNPRIVILEGED, environment / "bin" / program, *arguments, cwd=tmp_path, env=variables
    )


def test_wheel_holds_the_package_and_nothing_else(wheel):
    shipped = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    files = [*ROOT.glob("babylon_nb/**/*.py"), *ROOT.glob("babylon_nb/data/*"), ROOT / "babylon_nb/py.typed"]
    assert shipped == {path.relative_to(ROOT).as_posix() for path in files}


def test_install_is_read_only_and_has_no_nbdev(installed, environment):
    code = "import os, babylon_nb as bn; print(bn.__file__, os.access(bn.__path__[0], os.W_OK))"
    path, writable = installed("python", "-c", code).stdout.split()
    assert path.startswith(str(environment)) and writable == "False"
    packages = installed("pip", "freeze").stdout
    assert "numba" in packages and "nbdev" not in packages and "fastcore" not in packages


@pytest.mark.parametrize("command", [["-c", "import babylon_nb"], ["{}/bin/babylon", "--help"]])
def test_start_loads_nothing_heavy(installed, environment, command):
    report = installed("python", "-X", "importtime", *(part.format(environment) for part in command)).stderr
    loaded = {line.split("|")[-1].strip() for line in report.splitlines()}
    assert "babylon_nb" in loaded and not loaded & {"matplotlib", "ipywidgets", "numba", "scipy"}


def test_every_module_imports(installed):
    code = """
import importlib, pkgutil, babylon_nb
for module in pkgutil.walk_packages(babylon_nb.__path__, "babylon_nb."):
    print(importlib.import_module(module.name).__name__)
"""
    assert "babylon_nb.interface.plots.results" in installed("python", "-c", code).stdout.split()


def test_demo_compiles_once(installed):
    first, second = installed("babylon", "demo"), installed("babylon", "demo")
    assert "0.61803398874989484820458683436" in first.stdout and "29.53058" in first.stdout
    assert "compiling" in first.stderr
    assert (second.stdout, second.stderr) == (first.stdout, "")


def test_demo_runs_with_nowhere_to_write(installed, tmp_path):
    tmp_path.chmod(0o555)
    assert "0.61803398874989484820458683436" in installed("babylon", "demo").stdout
    assert not any(tmp_path.iterdir())
