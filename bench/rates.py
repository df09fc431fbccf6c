"""One float64 rate, with all its checks, beside nafflib's tune."""

import nafflib

import babylon_nb as bn
from bench import table, timed
from tests.signals import GOLDEN, distance


def row(n):
    orbit = bn.siegel_orbit(0.3, n)
    x, px = orbit.real.copy(), -orbit.imag
    ours, rate = timed(lambda: bn.rotation_rate(orbit), 200)
    theirs, tune = timed(lambda: nafflib.tune(x, px), 200)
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
