"""The public names, and the site's page for them."""

import importlib
import inspect
import re
from functools import cache
from pathlib import Path

import babylon_nb

NBS = Path(__file__).resolve().parent.parent / "nbs"
# Pages that are about a few names. A name's entry links to each of them that uses it more than once.
GUIDES = [
    "docs/analyze.md",
    "docs/spectrum.md",
    "docs/files.md",
    "docs/saved_results.md",
    "docs/conventions.md",
]
INTRODUCTION = """\
API reference
=============

A name under ``babylon_nb`` is used as ``bn.name``; the others are imported from their chapter's module.
The examples assume ``import math``, ``import numpy as np``, and the import of each public name in them.
Whatever is not on this page is internal, and may change. :doc:`choosing` says where to start, and
:doc:`conventions` sets side by side what differs between results.
"""


@cache
def chapters() -> dict[str, Path]:
    """The notebook of each chapter's module, in reading order."""
    paths = sorted(NBS.glob("[0-9]*.ipynb"))
    return {
        "babylon_nb." + re.search(r"default_exp:? (\w+)", path.read_text("utf-8"))[1]: path for path in paths
    }


@cache
def public_names() -> dict[str, object]:
    """Each public object, under the shortest name that reaches it."""
    names = {f"babylon_nb.{name}": getattr(babylon_nb, name) for name in babylon_nb.__all__}
    for module in map(importlib.import_module, chapters()):
        own = [name for name in module.__all__ if name not in babylon_nb.__all__]
        names |= {f"{module.__name__}.{name}": getattr(module, name) for name in own}
    return names


def pages_about(name: str, value: object) -> list[str]:
    """The chapter that defines a name, and the guides and how-tos that are about it."""
    mention = re.compile(rf"(`|bn\.){name.rpartition('.')[2]}\b")
    pages = [chapters()[value.__module__].stem] if value.__module__ in chapters() else []
    for path in [*(NBS.parent / guide for guide in GUIDES), *sorted(NBS.glob("howto/*.ipynb"))]:
        if len(mention.findall(path.read_text("utf-8"))) > 1:
            pages.append(f"{path.parent.name}/{path.stem}")
    return pages or ["docs/choosing"]


def results_of(function: object) -> list[str]:
    """The public classes that a function's annotation says that it returns."""
    returned = getattr(function, "__annotations__", {}).get("return")
    kinds = [returned, *getattr(returned, "__args__", ())]
    return [name for name, value in public_names().items() if value in kinds]


def entry(name: str, value: object) -> str:
    """A name's docstring, followed by links to what it returns or what returns it, and to its guides."""
    makers = [maker for maker, function in public_names().items() if name in results_of(function)]
    links = {
        "Result": [f":class:`~{result}`" for result in results_of(value)],
        "Returned by": [f":func:`~{maker}`" for maker in makers],
        "Explained in": [f":doc:`/{page}`" for page in pages_about(name, value)],
    }
    fields = (f"   :{label}: {', '.join(found)}\n" for label, found in links.items() if found)
    return f".. auto{'class' if inspect.isclass(value) else 'function'}:: {name}\n\n{''.join(fields)}"


def section(title: str, lead: str, names: dict[str, object]) -> str:
    return "\n".join([f"{title}\n{'-' * len(title)}\n\n{lead}\n", *map(entry, names, names.values())])


def reference_page() -> str:
    left = dict(public_names())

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
