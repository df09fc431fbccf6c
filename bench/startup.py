"""How long a new process takes to start, with kernels already compiled."""

import subprocess
import sys
from functools import partial
from pathlib import Path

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


def main() -> None:
    run = partial(subprocess.run, check=True, capture_output=True)
    rows = [[name, timed(partial(run, command))[0]] for name, command in COMMANDS.items()]
    table("Starting a process", ["command", "seconds"], rows)
