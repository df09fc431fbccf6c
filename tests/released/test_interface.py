"""A program written against any release keeps working."""

import importlib
import json
from pathlib import Path

import pytest

from tests.released.interface import describe, find, flags

RELEASES = {path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")}
NAMES = [(path, then) for release in RELEASES.values() for path, then in release["names"].items()]


def require_same_calls(then, now):
    """Every old argument is where it was, with its default if it had one, and any new one is optional."""
    positional = [argument[:2] for argument in then if argument[1] != "KEYWORD_ONLY"]
    assert [argument[:2] for argument in now[: len(positional)]] == positional
    defaults = {name: default for name, _, default in now}
    assert all(name in defaults and default in ("required", defaults[name]) for name, _, default in then)
    assert {name for name in defaults if defaults[name] == "required"} <= {name for name, _, _ in then}


def require_compatible(then, now):
    assert then.get("base") == now.get("base")
    if "arguments" in then:
        require_same_calls(then["arguments"], now["arguments"])
    for name, member in then.get("members", {}).items():
        require_compatible(member, now["members"][name])


@pytest.mark.parametrize(("path", "then"), NAMES, ids=[path for path, _ in NAMES])
def test_a_released_name_keeps_its_arguments_and_fields(path, then):
    require_compatible(then, describe(find(path)))
    module, _, name = path.rpartition(".")
    if module.count(".") < 2:
        assert name in importlib.import_module(module).__all__


@pytest.mark.parametrize("release", RELEASES)
def test_released_flags_keep_their_values(release):
    now = flags()
    for command, options in RELEASES[release]["flags"].items():
        for flag, then in options.items():
            values = now[command][flag]["values"]
            assert values == then["values"] or (then["values"], values) == (None, "?")  # one, or now none
            assert set(then["choices"]) <= set(now[command][flag]["choices"] or then["choices"])


@pytest.mark.parametrize(
    "changed", [lambda y, x=1: 0, lambda x, y=2: 0, lambda x, *, y=1: 0, lambda x, y=1, *, z: 0, lambda x: 0]
)
def test_a_break_would_be_noticed(changed):
    then = describe(lambda x, y=1: 0)
    require_compatible(then, describe(lambda x, y=1, z=2: 0))
    with pytest.raises(AssertionError):
        require_compatible(then, describe(changed))
