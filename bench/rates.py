"""One float64 rate, with all its checks, beside nafflib's tune."""

import nafflib
import numpy as np

import babylon_nb as bn
from bench import table, timed
from tests.signals import GOLDEN, distance


def row(n):
    orbit = bn.siegel_orbit(0.3, n)
    x, px = orbit.real.copy(), -orbit.imag
    calls = (lambda: bn.rotation_rate(orbit), lambda: nafflib.tune(x, px))
    ours, theirs = np.min([[timed(call, 10)[0] for call in calls] for _ in range(20)], axis=0)  # in turn
    rate, tune = (call() for call in calls)
    return (
        f"{n:,}",
        1e3 * ours,
        1e3 * theirs,
        theirs / ours,
        distance(rate.value, GOLDEN),
        distance(tune % 1, GOLDEN),
    )


def main():
    header = ["Points", "Ours, ms", "nafflib, ms", "Times faster", "Our error", "nafflib's error"]
    table("One rate in float64, z0=0.3", header, map(row, (1000, 10_000, 100_000)))
