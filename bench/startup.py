"""How long a new process takes to start, with kernels already compiled and with none."""

import compileall
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import babylon_nb
from bench import table, timed

BABYLON = Path(sys.executable).with_name("babylon")
COMMANDS = {
    "Python alone": [sys.executable, "-c", "pass"],
    "`import babylon_nb`": [sys.executable, "-c", "import babylon_nb"],
    "`babylon --help`": [BABYLON, "--help"],
    "import, and a first `rotation_rate`": [
        sys.executable,
        "-c",
        "import babylon_nb as bn; bn.rotation_rate(bn.siegel_orbit(0.3, 1000))",
    ],
    "`babylon demo`": [BABYLON, "demo"],
}
ONE_LINE = "import numba; numba.njit(lambda x: x + 1)(1)"
PRELUDE = """
import numpy as np, babylon_nb as bn
a = np.outer(np.linspace(0.7, 2.4, 40), np.arange(1000))
z = np.exp(1j * a) + 0.2 * np.exp(2j * a)
starts = np.random.default_rng(0).random((200, 2))
def standard(x, p):
    p = p + 0.15 * np.sin(2 * np.pi * x)
    return (x + p) % 1, p
def henon(x, y):
    return 0.24 * x - 0.970773 * (y - x * x), 0.970773 * x + 0.24 * (y - x * x)
"""
FIRST_CALLS = {
    "The README's example": "bn.analyze(bn.siegel_orbit('0.3', 1000, digits=32)).predict([1_000_000])",
    "`rotation_rate`, float64": "bn.rotation_rate(z[0])",
    "`rotation_rate`, 32 digits": "bn.rotation_rate(bn.siegel_orbit('0.3', 5000, digits=32))",
    "`fourier_coefficients`, 32 digits": (
        "bn.fourier_coefficients(bn.siegel_orbit('0.3', 100_000, digits=32), '0.618', range(1000))"
    ),
    "`analyze`, 64 digits": "bn.analyze(bn.siegel_orbit('0.1', 300, digits=64))",
    "`linearize` by averages, 32 digits": "bn.linearize(bn.siegel_orbit('0.1', 60_000, digits=32))",
    "`linearize` by a fit, 32 digits": "bn.linearize(bn.siegel_orbit('0.3', 60_000, digits=32))",
    "`spectrum`": "bn.spectrum(z[0].real)",
    "`frequency_map`, curves and signals": "bn.frequency_map(np.vstack([z, z.real]))",
    "`scan_map`, an angle": "bn.scan_map(standard, starts, 1000, angles=[0])",
    "`scan_map`, a plane": "bn.scan_map(henon, starts, 1000, planes=[(0, 1)])",
}
run = partial(subprocess.run, check=True, capture_output=True)


def with_nothing_cached(code: str) -> None:
    with tempfile.TemporaryDirectory() as cache:
        run([sys.executable, "-c", code], env=os.environ | {"NUMBA_CACHE_DIR": cache})


def first_call(name: str) -> list[object]:
    codes = ONE_LINE, PRELUDE + FIRST_CALLS[name]
    least, seconds = (timed(partial(with_nothing_cached, code), 2)[0] for code in codes)
    return [name, seconds, least, seconds / least]


def main() -> None:
    compileall.compile_dir(Path(babylon_nb.__file__).parent, quiet=1)  # as pip does, and has done for numba
    rows = [[name, timed(partial(run, command))[0]] for name, command in COMMANDS.items()]
    table("Starting a process", ["command", "seconds"], rows)
    header = ["First call", "Seconds", "numba and one line", "Ratio"]
    table("A new process, with nothing cached", header, map(first_call, FIRST_CALLS))
