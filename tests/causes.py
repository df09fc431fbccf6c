"""Seeded records on which `analyze` must fail, each for a known cause."""

import numpy as np

import babylon_nb as bn
from tests.signals import angles, on_cylinder, wave


def tangent_growth(x, p, k, n):
    """The digits by which the standard map stretches a small offset in `n` steps."""
    offset, digits = np.ones(2), 0
    for _ in range(n):
        offset[1] += k * np.cos(2 * np.pi * x) * offset[0]
        offset[0] += offset[1]
        p += k / (2 * np.pi) * np.sin(2 * np.pi * x)
        x = (x + p) % 1
        digits += np.log10(size := np.abs(offset).max())
        offset /= size
    return digits


def curve(rng, n, rate=None):
    z = wave(n, rng.uniform(0.05, 0.45) if rate is None else rate)
    points = z / (1 - rng.uniform(0.1, 0.6) * z)
    return points.real if rng.integers(2) else points


def noise(rng):
    return rng.normal(size=(rng.integers(300, 4000), rng.integers(1, 4)))


def chaos(rng):
    """Standard-map orbits that stretch an offset by twelve digits, where a torus stretches it by three."""
    while True:
        start = *rng.random(2), rng.uniform(0.7, 2), rng.integers(1000, 4000)
        if tangent_growth(*start) > 12:
            x, y, p = on_cylinder(*start).T
            return np.column_stack([x, y, np.sin(2 * np.pi * p)])


def trend(rng):
    n = rng.integers(300, 3000)
    return curve(rng, n) + rng.uniform(3, 30) * np.arange(n) / n + 0.05 * rng.normal(size=n)


def resonance(rng):
    q, n = rng.integers(3, 7), rng.integers(500, 4000)
    z = wave(n, 1 / q + 10 ** rng.uniform(-2.7, -0.4) / q / n)
    return z / (1 - rng.uniform(0.4, 0.7) * z)


def unsteady(rng):
    n = rng.integers(500, 4000)
    u = np.arange(n) / n
    envelope = np.exp(-rng.uniform(2, 6) * u) if rng.integers(2) else 1 + (u > rng.uniform(0.65, 0.85))
    return curve(rng, n) * envelope + 1e-3 * rng.normal(size=n)


def stopped(rng):
    n = rng.integers(300, 3000)
    return np.where(np.arange(n) < rng.uniform(0.1, 0.4) * n, curve(rng, n), 0.5)


def many_rates(rng):
    n = rng.integers(2000, 5000)
    return sum(rng.uniform(0.3, 1) * wave(n, rate) for rate in rng.random(rng.integers(8, 16)))


def too_short(rng):
    return bn.siegel_orbit(rng.uniform(0.35, 0.375), rng.integers(25, 60))


def wrapped_angle(rng):
    theta = angles(rng.integers(500, 3000), rng.random())
    x = (theta + rng.uniform(0, 0.1) * np.sin(2 * np.pi * theta)) % 1
    return np.column_stack([rng.choice([1, 2 * np.pi, 360]) * x, np.cos(2 * np.pi * theta)])


# Each cause, and words that only its own reason has.
CAUSES = {
    noise: "like noise",
    chaos: "chaotic",
    trend: "trend",
    resonance: "close to a resonance",
    unsteady: "Analyse a steady stretch",
    stopped: "has stopped",
    many_rates: "more rates",
    too_short: "too short",
    wrapped_angle: "angle that wraps round",
}
