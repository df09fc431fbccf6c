"""`plot` draws every kind of result, on axes that say what they show."""

from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import babylon_nb as bn


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parents[2].glob("saved/v1/*.json")), ids=lambda path: path.stem
)
def test_a_saved_result_is_drawn_on_the_given_axes(path):
    figure, ax = plt.subplots()
    assert bn.plot(bn.load(path), ax) is ax
    assert ax.has_data() and ax.get_xlabel() and ax.get_ylabel()
    plt.close(figure)


def test_anything_else_is_refused():
    with pytest.raises(bn.InputError, match="takes a result"):
        bn.plot([1, 2, 3])
