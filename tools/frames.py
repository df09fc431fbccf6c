"""Explorers for the site, which has no kernel: each is drawn in advance at every stop of its controls."""

import base64
import hashlib
import json
from html import escape
from itertools import product

from IPython.display import display
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

FOLDER = "_frames"
NOTE = "Drawn in advance. For every setting, download the chapter's notebook and run it."


def stops(control) -> dict[str, object]:
    """The values that the site offers for a control, each under the text that the widget shows for it."""
    if not hasattr(control, "options"):
        return {format(x, control.readout_format): x for x in sorted({control.value, *control.stops})}
    options = control.options
    named = options if isinstance(options, dict) else {str(option): option for option in options}
    offered = [control.value, *getattr(control, "stops", named.values())]
    return {text: value for text, value in named.items() if value in offered}


def readout(figure) -> str:
    """What a picture says in words: its titles, and any message that stands in place of a panel."""
    titles = [line for ax in figure.axes for line in ax.get_title().splitlines()]
    messages = [
        text.get_text().replace("\n", " ") for ax in figure.axes if not ax.axison for text in ax.texts
    ]
    return "; ".join(titles + messages)


def draw_frames(explorer) -> dict:
    """The explorer's controls, and a frame for each combination of their stops, the last varying fastest."""
    controls = explorer.controls.values()
    offered = [stops(control) for control in controls]
    described = [
        {
            "label": control.description,
            "menu": type(control).__name__ == "Dropdown",
            "stops": [*values],
            "first": [*values.values()].index(control.value),
        }
        for control, values in zip(controls, offered, strict=True)
    ]
    for control in controls:
        control.unobserve(explorer.redraw, "value")
    frames, pictures, drawn = [], {}, {}
    for setting in product(*(values.values() for values in offered)):
        for control, value in zip(controls, setting, strict=True):
            control.value = value
        # A disabled control has no effect, so its stops share a picture.
        key = tuple(None if control.disabled else control.value for control in controls)
        if key not in drawn:
            explorer.redraw()
            name = f"{hashlib.sha256(explorer.picture.value).hexdigest()[:12]}.png"
            pictures[name] = base64.b64encode(explorer.picture.value).decode()
            disabled = [index for index, control in enumerate(controls) if control.disabled]
            drawn[key] = {"picture": name, "readout": readout(explorer.figure), "disabled": disabled}
        frames.append(drawn[key])
    return {"controls": described, "frames": frames, "pictures": pictures}


def show_frames(explorer) -> None:
    display({"application/json": draw_frames(explorer)}, raw=True)


def frames_notebook(name: str) -> NotebookNode:
    """A notebook whose output is an explorer's frames, so that they are run and remembered like a page."""
    code = f"""
from babylon_nb.interface.explorers import {name}
from tools.frames import show_frames

show_frames({name}())"""
    return new_notebook(cells=[new_code_cell(code)])


def control_html(control: dict, identity: str) -> str:
    """With `autocomplete` on, going back to a page would restore its controls but not their picture."""
    label = f'<label for="{identity}">{escape(control["label"])}</label>'
    texts, first = [*map(escape, control["stops"])], control["first"]
    if control["menu"]:
        options = "".join(
            f'<option value="{index}"{" selected" * (index == first)}>{text}</option>'
            for index, text in enumerate(texts)
        )
        return f'<div>{label}<select id="{identity}" autocomplete="off">{options}</select></div>'
    span = f'min="0" max="{len(texts) - 1}" value="{first}"'
    slider = f'<input id="{identity}" type="range" {span} autocomplete="off">'
    return f'<div>{label}{slider}<span aria-hidden="true">{texts[first]}</span></div>'


def explorer_html(drawn: dict, description: str, identity: str, root: str) -> str:
    """An explorer at its first setting. docs/_static/explorers.js shows the controls, and follows them."""
    index = 0
    for control in drawn["controls"]:
        index = index * len(control["stops"]) + control["first"]
    frame, folder = drawn["frames"][index], f"{root}/{FOLDER}/"
    texts = [control["stops"] for control in drawn["controls"]]
    data = escape(json.dumps({"folder": folder, "stops": texts, "frames": drawn["frames"]}))
    controls = (control_html(control, f"{identity}-{n}") for n, control in enumerate(drawn["controls"]))
    # The picture is shown twice, cropped to its left and its right panel, so that a phone can stack them.
    image = f'<img src="{folder}{frame["picture"]}" loading="lazy"'
    return f"""\
<div class="explorer" id="{identity}" role="group" aria-label="Explorer: {escape(description)}"
 data-frames="{data}">
<div class="controls" hidden>{"".join(controls)}</div>
<div class="panels">{image} alt="{escape(description)}">{image} alt=""></div>
<p class="readout" role="status">{escape(frame["readout"])}</p>
<p class="note">{NOTE}</p>
</div>"""
