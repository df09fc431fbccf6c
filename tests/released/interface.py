"""The public interface as plain data: names, arguments, fields, flags, and the imports that chapters show.

To pin a release, run this file from its root and keep the output beside it: `python FILE > VERSION.json`.
A pinned file is never rewritten: it stands for the programs that users have written.
"""

import argparse
import ast
import dataclasses
import importlib
import inspect
import json
import re
from functools import partial
from pathlib import Path
from unittest import mock

SPECIAL = {"__call__", "__float__", "__complex__", "__len__", "__iter__", "__getitem__", "__array__"}


def arguments(function):
    """Each argument's name, kind and default."""
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def describe(value):
    if inspect.isfunction(value) or isinstance(value, partial):
        return {"arguments": arguments(value)}
    if not inspect.isclass(value):
        return {}
    if issubclass(value, BaseException):
        return {"base": value.__base__.__name__}
    ours = [base for base in value.__mro__ if base.__module__.startswith("babylon_nb")]
    names = sorted({name for base in ours for name in vars(base) if name[0] != "_" or name in SPECIAL})
    record = dataclasses.is_dataclass(value) or issubclass(value, tuple)
    members = {name: describe(inspect.getattr_static(value, name)) for name in names}
    return {"members": members} | ({"arguments": arguments(value)} if record else {})


def flags():
    """For each command, each flag's number of values and its choices."""
    from babylon_nb.interface.cli import main

    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse:
        parse.side_effect = SystemExit
        try:
            main([])
        except SystemExit:
            parser = parse.call_args.args[0]
    commands = next(action for action in parser._actions if action.dest == "command").choices
    return {
        name: {
            flag: {"values": action.nargs, "choices": list(action.choices or [])}
            for action in command._actions
            for flag in action.option_strings
        }
        for name, command in {"": parser, **commands}.items()
    }


def shown_imports(notebook):
    """The library's names that a page imports in cells that are neither exported nor hidden."""
    cells = ["".join(cell["source"]) for cell in json.loads(notebook)["cells"] if cell["cell_type"] == "code"]
    tree = ast.parse("\n".join(cell for cell in cells if not re.search(r"(?m)^#\| (export|hide)", cell)))
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("babylon_nb."):
            for alias in node.names:
                if node.module.count(".") > 1 or not node.module.endswith(("numerics", "interface")):
                    yield f"{node.module}.{alias.name}"
                else:  # a whole module, of which the page uses some names
                    uses = re.findall(rf"\b{alias.asname or alias.name}\.(\w+)", ast.unparse(tree))
                    yield from (f"{node.module}.{alias.name}.{name}" for name in uses)


def find(path):
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(module), name)


def snapshot(root):
    pages = [*root.glob("nbs/*.ipynb"), *root.glob("nbs/howto/*.ipynb")]
    paths = {path for page in pages for path in shown_imports(page.read_text("utf-8"))}
    chapters = [f"babylon_nb.{path.stem}" for path in root.glob("babylon_nb/[a-z]*.py")]
    for module in ["babylon_nb", *chapters]:
        paths |= {f"{module}.{name}" for name in importlib.import_module(module).__all__}
    return {"names": {path: describe(find(path)) for path in sorted(paths)}, "flags": flags()}


if __name__ == "__main__":
    pinned = snapshot(Path.cwd())
    parts = (
        ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        for part in pinned.values()
    )
    print('{{"names": {{\n{}\n}}, "flags": {{\n{}\n}}}}'.format(*parts))
