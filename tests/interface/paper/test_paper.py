"""The claims that `babylon paper` prints, and the files that it writes, at the paper's full size."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest

from babylon_nb.interface.paper import claims, reproduction
from babylon_nb.interface.paper.examples import Examples, golden_mean
from babylon_nb.numerics.siegel.taylor import disk_taylor

# From the map: |b_1| over the conformal radius.
TRUE_R0 = {"0.1": 0.29876, "0.2": 0.57891, "0.3": 0.84052, "0.37": 0.98455}
CORRECTED = {
    "z0=0.1: R0",
    "z0=0.2: R0",
    "z0=0.3: R0",
    "L² length at r=0.999",
    "Hénon: determinant, in 2B",
    "2B: relations between the rates",
    "z0=0.1: first to 42 digits",
}


def check_linearizations(examples):
    for z0, radius in TRUE_R0.items():
        disk = examples.disks[z0].disk
        # Only the right b_1 makes the recursion's series add up to the start.
        series = disk_taylor(disk.coefficients[1], golden_mean(), 2 * disk.terms, digits=32)
        assert abs(series.sum(keepdims=True) - z0).max() < 1e-30
        assert disk.converged and abs(disk.R0 - radius) < disk.R0_error
    assert disk.R0_error < 1e-3 and disk.reach > 0.999
    assert disk.length([0.9, 0.99, 0.999]) == pytest.approx([2.04, 2.60, 3.04], rel=0.01)


def check_files(out, table):
    assert sorted(path.name for path in out.iterdir()) == ["claims.md"] + [
        f"figure_{number:02}.png" for number in range(1, 11)
    ]
    assert all(np.ptp(plt.imread(path)) > 0.5 for path in out.glob("*.png"))
    text = (out / "claims.md").read_text(encoding="utf-8")
    assert all(claim.computed in text and claim.correction in text for claim in table)


# One test, because parallel workers would each repeat a shared fixture.
@pytest.mark.filterwarnings("error::babylon_nb.ConvergenceWarning")
def test_the_paper(tmp_path, monkeypatch, capsys):
    examples = Examples.run()
    # The table is made three times, and the map's own series, which is slow, is the same each time.
    series = claims._from_the_map("0.37", examples.disks["0.37"].disk.coefficients)
    monkeypatch.setattr(claims, "_from_the_map", lambda z0, coefficients: series)
    table = claims.claims(examples)
    assert [claim for claim in table if claim.fails] == []
    assert {claim.subject for claim in table if not claim.agrees} == CORRECTED
    check_linearizations(examples)

    monkeypatch.setattr(Examples, "run", lambda: examples)
    assert reproduction.reproduce(tmp_path / "good")
    check_files(tmp_path / "good", table)
    assert "0 fail" in capsys.readouterr().out

    # The wrong orbit's rate must be caught.
    examples = replace(examples, b=replace(examples.b, delay=examples.b.plane))
    monkeypatch.setattr(reproduction, "all_figures", lambda examples: [])
    assert not reproduction.reproduce(tmp_path / "bad")
    assert "| NO |" in (tmp_path / "bad" / "claims.md").read_text(encoding="utf-8")
