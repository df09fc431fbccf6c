"""Run the benchmarks and print Markdown: `python -m bench`, or `python -m bench paper_job` for one."""

import importlib
import os
import pkgutil
import platform
import sys
from pathlib import Path

names = [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)]) if not m.name.startswith("_")]
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
for name in sys.argv[1:] or names:
    importlib.import_module(f"bench.{name}").main()
