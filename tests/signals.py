"""Signals with known answers, and the files that some tests read."""

from pathlib import Path

import mpmath
import numpy as np
import pytest

import babylon_nb as bn

with mpmath.workdps(130):
    GOLDEN, SILVER = (mpmath.sqrt(5) - 1) / 2, mpmath.sqrt(2) - 1
    HENON_RATES = [(mpmath.mpf("0.664") + s * mpmath.mpf("2.032")) / (2 * mpmath.pi) % 1 for s in (1, -1)]


def angles(n, rate):
    """n times the rate, mod 1, from integer arithmetic, so that every angle is right to rounding."""
    whole = int(mpmath.ldexp(rate, 64)) % 2**64
    return np.arange(n, dtype=np.uint64) * np.uint64(whole) / 2.0**64


def wave(n, rate):
    return np.exp(2j * np.pi * angles(n, rate))


def distance(a, b):
    return float(abs(mpmath.fsub(a, b, exact=True)))


def apart(a, b):
    """The distance round a circle of one turn."""
    return np.abs((a - b + 0.5) % 1 - 0.5)


def near_fractions(count, n, longest):
    """Seeded rates 0.001/n to 1/n away from fractions of period 2 to `longest`."""
    rng = np.random.default_rng(count)
    q = rng.integers(2, longest + 1, count)
    return rng.integers(1, q) / q + rng.choice([-1, 1], count) * 10 ** rng.uniform(-3, 0, count) / n


def folded_angles(rates, n, least, most):
    """Rows of θ + a sin 2πθ, with `a` between these sizes. The curve folds back where a exceeds 1/2π."""
    rng = np.random.default_rng(n)
    theta = np.outer(rates, np.arange(n)) + rng.random((len(rates), 1))
    return (theta + rng.uniform(least, most, (len(rates), 1)) * np.sin(2 * np.pi * theta)) % 1


def henon_2b(n, digits=None):
    return bn.henon_orbit(("-0.500+0.126j", "-0.387-0.163j"), n, theta="0.664", phi="2.032", digits=digits)


def standard_map(x, p, k, n):
    points = []
    for _ in range(n):
        points.append((x, p))
        p += k / (2 * np.pi) * np.sin(2 * np.pi * x)
        x = (x + p) % 1
    return np.array(points).T


def on_cylinder(*start):
    x, p = standard_map(*start)
    return np.column_stack([np.cos(2 * np.pi * x), np.sin(2 * np.pi * x), p])


def logistic(r, n):
    return bn.iterate(lambda x: r * x * (1 - x), 0.3, n + 2000)[2000:]


PUBLIC_RECORDS = Path(__file__).parents[2] / "shared" / "data"


def public_record(name):
    path = PUBLIC_RECORDS / name
    if not path.exists():
        pytest.skip(f"{name} is a public record that is not shipped with the project")
    return path
