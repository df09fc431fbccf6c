"""The public names, and the site's page for them."""

import importlib
import inspect
import re
from pathlib import Path

import babylon_nb

NBS = Path(__file__).resolve().parent.parent / "nbs"
INTRODUCTION = """\
API reference
=============

A name under ``babylon_nb`` is used as ``bn.name``; the others are imported from their chapter's module.
The examples assume ``import math``, ``import numpy as np``, and the import of each public name in them.
Whatever is not on this page is internal, and may change. :doc:`choosing` says where to start.
"""


def chapters() -> dict[str, Path]:
    """The notebook of each chapter's module, in reading order."""
    paths = sorted(NBS.glob("[0-9]*.ipynb"))
    return {
        "babylon_nb." + re.search(r"default_exp:? (\w+)", path.read_text("utf-8"))[1]: path for path in paths
    }


def public_names() -> dict[str, object]:
    """Each public object, under the shortest name that reaches it."""
    names = {f"babylon_nb.{name}": getattr(babylon_nb, name) for name in babylon_nb.__all__}
    for module in map(importlib.import_module, chapters()):
        own = [name for name in module.__all__ if name not in babylon_nb.__all__]
        names |= {f"{module.__name__}.{name}": getattr(module, name) for name in own}
    return names


def section(title: str, lead: str, names: dict[str, object]) -> str:
    entries = (
        f".. auto{'class' if inspect.isclass(x) else 'function'}:: {name}\n" for name, x in names.items()
    )
    return "\n".join([f"{title}\n{'-' * len(title)}\n\n{lead}\n", *entries])


def reference_page() -> str:
    left = public_names()

    def take(prefix: str) -> dict[str, object]:
        return {name: left.pop(name) for name in [*left] if left[name].__module__.startswith(prefix)}

    sections = [
        section(
            re.search(r'"# (.*?)(\\n)?"', path.read_text("utf-8"))[1],
            f"See :doc:`the chapter </{path.stem}>`.",
            take(module),
        )
        for module, path in chapters().items()
    ]
    sections.append(
        section(
            "Files and pictures", "See :doc:`files` and :doc:`saved_results`.", take("babylon_nb.interface")
        )
    )
    sections.append(section("Numbers, results and errors", "Every chapter uses these.", left))
    return "\n".join([INTRODUCTION, *sections])
