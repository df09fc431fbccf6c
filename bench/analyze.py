"""`analyze` on short orbits, and how far the stated errors can be trusted."""

import tracemalloc

import nafflib
import numpy as np

import babylon_nb as bn
from bench import table, timed
from tests.random_tori import (
    random_flow,
    random_torus,
    score,
    strong_torus,
    trial_of_analyze,
    trial_of_flow,
    trial_of_rotation_rate,
)
from tests.signals import GOLDEN, HENON_RATES, SILVER, distance, henon_2b, on_cylinder, wave


def orbits():
    """Each case's name, its orbit, the number of points to analyse, and its true rates."""
    yield "Siegel disk, z0=0.37, 32 digits", bn.siegel_orbit("0.37", 10_000, digits=32), 8000, [GOLDEN]
    yield "Hénon 2B, 32 digits", henon_2b(31_000, 32), 30_000, HENON_RATES
    yield "Siegel disk, z0=0.1, 100 digits", bn.siegel_orbit("0.1", 1200, digits=100), 1000, [GOLDEN]
    for k, start in ((0.5, (0.0, 0.38)), (0.8, (0.5, 0.335))):
        long = on_cylinder(*start, k, 20_000)
        rate = bn.weights(len(long)) @ long[:, 2]  # the mean of the momentum, with no angle measured
        yield f"Standard-map circle, k={k}", long[:6000], 5000, [min(rate, 1 - rate)]
    z, w, v = (wave(21_000, rate) for rate in (GOLDEN, SILVER, np.pi - 3))
    yield "Crescent", ((1 + 0.1 * z.real) * np.exp(2.8j * z.imag))[:2000], 1000, [GOLDEN]
    yield "Figure eight", (z.imag + 1j * (z * z).imag)[:2000], 1000, [1 - float(GOLDEN)]
    yield "Weak fundamental", (0.3 * w.real + (w * w).real)[:2000], 1000, [SILVER]
    solid = z / (1 - 0.3 * w.real - 0.2 * v) + 0.5 * w * np.exp(0.4 * (z * v.conj()).real) + 0.35 * v
    yield "3-torus", solid, 20_000, [GOLDEN, SILVER, np.pi - 3]


def row(name, orbit, n, rates):
    tracemalloc.start()
    bn.analyze(orbit[:n])
    memory = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    seconds, torus = timed(lambda: bn.analyze(orbit[:n]), 1)
    miss = max(distance(found, true) for found, true in zip(torus.rates, rates, strict=True))
    forecast = float(abs(torus.predict(range(n, len(orbit))) - orbit[n:]).max())
    return name, f"{n:,}", f"{len(torus.modes):,}", miss, forecast, seconds, round(memory)


def beside_nafflib(z0, n):
    z = bn.siegel_orbit(z0, n)
    tunes = [nafflib.tune(z.real.copy(), -z.imag, window_order=order) % 1 for order in range(9)]
    ours, theirs = distance(bn.analyze(z).rates[0], GOLDEN), min(distance(tune, GOLDEN) for tune in tunes)
    return z0, f"{n:,}", ours, theirs, theirs / ours


def main():
    header = ["Orbit", "Points", "Modes", "Rate error", "Forecast error", "Seconds", "Peak MB"]
    table("The torus from a short orbit", header, [row(*case) for case in orbits()])
    header = ["z0", "Points", "Our error", "nafflib's best window", "Times smaller"]
    cases = [(0.1, 50), (0.3, 100), (0.3, 300), (0.37, 1000)]
    table("A rate from a few float64 points", header, [beside_nafflib(*case) for case in cases])
    rows = []
    for name, trial, family, seeds in (
        ("`rotation_rate`", trial_of_rotation_rate, random_torus, range(10_000, 11_000)),
        ("`analyze`", trial_of_analyze, random_torus, range(5000, 5400)),
        ("`analyze`, rates equally strong", trial_of_analyze, strong_torus, range(6000, 6100)),
        ("`analyze`, flows that may drift", trial_of_flow, random_flow, range(7000, 7200)),
    ):
        result = score(trial, family, seeds)
        rows.append((name, len(seeds), f"{result.converged:.1%}", f"{result.covered:.1%}", result.caution))
    header = [
        "Function",
        "Random tori",
        "Converged",
        "Stated error covers the true",
        "Median stated over true",
    ]
    table("Errors that can be trusted", header, rows)
