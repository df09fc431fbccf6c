"""The README's example runs, and does what its comments say."""

import re
from pathlib import Path

import nbformat

import babylon_nb as bn
from tools import refresh

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text("utf-8")


def test_example(capsys):
    example, names = re.search(r"```python\n(.*?)```", README, re.S)[1], {}
    exec(example, names)
    assert re.search(r"rate ([\d.]+)…", example)[1] in capsys.readouterr().out
    assert abs(names["future"] - bn.siegel_orbit("0.3", 1_000_001, digits=32)[-1:]).max() < 1e-25


def test_links():
    assert [link for link in re.findall(r"\]\(([^)]+)\)", README) if not (ROOT / link).exists()] == []


def test_picture_is_the_front_page_s():
    assert refresh.PICTURE.read_bytes() == refresh.first_picture(nbformat.read(refresh.FRONT, 4))
