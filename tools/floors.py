"""Run pytest in a scratch environment that has the lowest versions that settings.ini allows."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def main() -> int:
    floors = re.findall(r"(\S+)>=(\S+)", (ROOT / "settings.ini").read_text("utf-8"))
    pins = [f"{name}=={version}" for name, version in floors]
    print(*pins, flush=True)
    with tempfile.TemporaryDirectory() as folder:
        python = Path(folder, "bin/python")
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run(
            [python, "-m", "pip", "install", "--quiet", "-e", ".[dev]", *pins], cwd=ROOT, check=True
        )
        return subprocess.run(
            ["env", f"NUMBA_CACHE_DIR={folder}/numba", python, "-m", "pytest", "-q", "-n", "2"], cwd=ROOT
        ).returncode


if __name__ == "__main__":
    sys.exit(main())
