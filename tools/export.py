"""Export the notebooks afresh. With --check, only report where the package differs from them."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def modules(root: Path) -> dict[Path, bytes]:
    files = (root / "babylon_nb").rglob("*.py")
    return {path.relative_to(root): path.read_bytes() for path in files if path.name != "_modidx.py"}


def fresh_modules() -> dict[Path, bytes]:
    """Export into an empty folder, since nbdev leaves behind the modules of deleted notebooks."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "nbs", Path(folder) / "nbs")
        shutil.copy(ROOT / "pyproject.toml", folder)
        subprocess.run([Path(sys.executable).with_name("nbdev-export")], cwd=folder, check=True)
        return modules(Path(folder))


def main() -> None:
    fresh, present = fresh_modules(), modules(ROOT)
    stale = sorted(path for path in fresh.keys() | present.keys() if fresh.get(path) != present.get(path))
    if stale and "--check" in sys.argv:
        sys.exit(f"These differ from the notebooks; run `make export`: {', '.join(map(str, stale))}")
    for path in stale:
        if path in fresh:
            (ROOT / path).parent.mkdir(parents=True, exist_ok=True)
            (ROOT / path).write_bytes(fresh[path])
        else:
            (ROOT / path).unlink()


if __name__ == "__main__":
    main()
