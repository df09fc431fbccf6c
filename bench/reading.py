"""Reading a million rows, beside numpy and pandas, which are told the format and keep 16 digits."""

import gzip
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import babylon_nb as bn
from bench import table, timed

ROWS = 1_000_000


def files() -> Iterator[tuple[str, str, dict[str, Any], dict[str, Any] | None]]:
    """Each file's description and text, and its options for pandas and for numpy."""
    steps = np.arange(ROWS)
    values = np.cos(steps).tolist()
    plain = "t,x\n" + "".join(f"{n / 8},{x!r}\n" for n, x in enumerate(values))
    yield "CSV: time and value", plain, {}, {"delimiter": ",", "skiprows": 1}
    yield "gzipped CSV", plain, {"compression": "gzip"}, None
    yield "decimal commas", plain.replace(",", ";").replace(".", ","), {"sep": ";", "decimal": ","}, None
    blanks = "".join(f"{x:.18e} {y:.18e}\n" for x, y in zip(values, np.sin(steps), strict=True))
    yield "numpy.savetxt: two columns", blanks, {"sep": " ", "header": None}, {}
    dates = (np.datetime64("2020-01-01T00:00:00") + 60 * steps).astype(str).tolist()
    dated = "t,x\n" + "".join(f"{date},{x:.4f}\n" for date, x in zip(dates, values, strict=True))
    yield "ISO times", dated, {"parse_dates": ["t"]}, None
    yield "30 digits", "x\n" + "".join(f"{x:.15f}123456789012345\n" for x in values), {}, {"skiprows": 1}


def seconds(read: Callable[..., Any], path: Path, options: dict[str, Any] | None) -> float | str:
    return "" if options is None else timed(partial(read, path, **options), repeats=3)[0]


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        for name, text, for_pandas, for_numpy in files():
            path.write_bytes(gzip.compress(text.encode(), 1) if "gzip" in name else text.encode())
            ours, read = timed(partial(bn.read, path), repeats=3)
            assert len(read) == ROWS
            rows.append(
                [name, ours, seconds(pd.read_csv, path, for_pandas), seconds(np.loadtxt, path, for_numpy)]
            )
    table("Reading a million rows (seconds)", ["File", "bn.read", "pandas.read_csv", "numpy.loadtxt"], rows)
