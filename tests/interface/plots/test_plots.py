"""`plot` draws every kind of result, on axes that say what they show."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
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


def test_a_footprint_is_coloured_by_diffusion_and_three_rates_are_ratios():
    n = np.arange(1000)[:, None]
    angles = [[0.1, 0.15, 0.2] * n + 1e-6 * np.maximum(n - 499.5, 0) * [1, 0, 0]]
    for columns, place in [([0, 1], [0.1, 0.15]), ([0, 1, 2], [0.5, 0.75])]:
        ax = bn.plot(bn.frequency_map(angles, angles=columns))
        [dots] = ax.collections
        assert dots.get_offsets()[0].tolist() == pytest.approx(place, abs=1e-5)
        assert dots.get_array()[0] == pytest.approx(-6, abs=0.01)
        plt.close(ax.figure)
