"""Each explorer draws at once, and draws something else when a control moves."""

import pytest

from babylon_nb.interface import explorers


def another_value(control):
    if hasattr(control, "options"):
        values = control._options_values
        return next(value for value in values if value != control.value)
    middle = (control.min + control.max) / 2
    middle = control.base**middle if hasattr(control, "base") else middle
    return type(control.value)((control.value + middle) / 2 if middle != control.value else control.max)


@pytest.mark.parametrize("name", [name for name in dir(explorers) if name.endswith("_explorer")])
def test_the_first_control_changes_the_picture(name):
    explorer = getattr(explorers, name)()
    before = bytes(explorer.picture.value)
    control = next(iter(explorer.controls.values()))
    control.value = another_value(control)
    assert before.startswith(b"\x89PNG") and bytes(explorer.picture.value) != before
