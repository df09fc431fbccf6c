"""A seeded family of random tori with known rates, for measuring how far stated errors can be trusted."""

import itertools
import warnings
from dataclasses import dataclass

import mpmath
import numpy as np

import babylon_nb as bn
from babylon_nb.numerics.precision.digits import cast, cis, phases


def random_torus(seed, strong=False):
    """An orbit and its rates. The first has the strongest line; with `strong` it has others as strong."""
    rng = np.random.default_rng(seed)
    d = rng.choice([1, 2, 3], p=[0, 0.8, 0.2] if strong else [0.55, 0.35, 0.1])
    digits = int(rng.choice([16, 32, 45], p=[0.55, 0.35, 0.1]))
    shortest, longest = [(150, 5000), (600, 8000), (2000, 8000)][d - 1]
    n = int(np.exp(rng.uniform(np.log(shortest), np.log(longest)))) // (1 + (digits > 32))
    rates = ["0." + "".join(map(str, rng.integers(10, size=60))) for _ in range(d)]
    waves = [cis(phases(np.arange(n), rate, digits) + rng.uniform()) for rate in rates]
    orbit = complex(*rng.normal(size=2))
    sizes = rng.uniform(0.8, 1, 3) if strong else [1, rng.uniform(0.05, 0.3), rng.uniform(0.02, 0.15)]
    for wave, size in zip(waves, sizes, strict=False):
        bend = sum(
            rng.uniform(0, 0.45 / d**2) * (other if rng.integers(2) else other.conj()) for other in waves
        )
        orbit = orbit + size * wave / (1 - bend) + rng.uniform(0, 0.1) * size * np.exp(bend).real
    if digits == 16 and rng.uniform() < 0.3:
        orbit = orbit + 10 ** rng.uniform(-10, -1.5) * (rng.normal(size=n) + 1j * rng.normal(size=n))
    orbit = cast(orbit * 10 ** rng.uniform(-3, 3), digits)
    return orbit.real if rng.integers(2) else orbit, rates


def strong_torus(seed):
    return random_torus(seed, strong=True)


def random_flow(seed):
    """Points, their times, the frequencies at the first, and their changes. Some times are uneven."""
    rng = np.random.default_rng(seed)
    d = rng.choice([1, 2, 3], p=[0.4, 0.45, 0.15])
    n = rng.integers(500 * d, 2000 * d)
    times = rng.uniform(0.01, 10) * (np.arange(n) if rng.integers(2) else np.cumsum(rng.uniform(0.2, 1.8, n)))
    elapsed = times - times[0]
    u = elapsed / elapsed[-1]
    frequencies = rng.uniform(0.01, 0.15, d) * n / elapsed[-1]
    drift = 10 ** rng.uniform(-9, -3.5) * (rng.random() < 0.7)
    changes = drift * rng.normal(size=d) * frequencies
    waves = cis((frequencies[:, None] + changes[:, None] * u / 2) * elapsed + rng.random((d, 1)))
    waves = waves * (1 + 10 * drift * rng.normal(size=(d, 1)) * u)
    points = rng.uniform(0.3, 1, (d, 1)) * waves / (1 - rng.uniform(0, 0.4 / d, (d, d)) @ waves.real)
    points = np.vstack([points.real, points.imag]).T
    return points + (drift / 100 + 1e-12) * rng.normal(size=points.shape), times, frequencies, changes


def trial_of_flow(points, times, frequencies, changes):
    """A fitted drift may be part of a slow beat, so its error must cover the frequency at either end."""
    torus = bn.analyze(points, times=times)
    if torus.dimension != len(frequencies) or not torus.converged:
        return torus.converged, [(0, 1)]
    torus = torus.rebased(frequencies)
    ends = frequencies + np.outer([0, torus.drift.any()], changes)
    return True, list(zip(torus.frequency_errors, np.abs(torus.frequencies - ends).max(axis=0), strict=True))


def miss(found, rates, combinations):
    """The distance from a rate to the nearest of some integer combinations of the true ones."""
    with mpmath.workdps(70):
        gaps = [mpmath.fdot(a, map(mpmath.mpf, rates)) - found for a in combinations]
        return float(min(abs(gap - mpmath.nint(gap)) for gap in gaps))


def trial_of_rotation_rate(orbit, rates):
    estimate = bn.rotation_rate(orbit)
    signs = [[1]] if np.iscomplexobj(orbit) else [[1], [-1]]
    return estimate.converged, [(estimate.error, miss(estimate.value, rates[:1], signs))]


def trial_of_analyze(orbit, rates):
    torus = bn.analyze(orbit)
    small = [a for a in itertools.product(range(-2, 3), repeat=len(rates)) if any(a)]
    pairs = [
        (error, miss(rate, rates, small)) for rate, error in zip(torus.rates, torus.rate_errors, strict=True)
    ]
    return torus.converged, pairs if torus.dimension == len(rates) else [(0, 1)]


@dataclass
class Score:
    converged: float  # the share of the family
    covered: float  # the share of converged results in which every stated error covers the true one
    caution: float  # the median of the stated error over the true one


def score(trial, family, seeds):
    with warnings.catch_warnings(action="ignore", category=bn.ConvergenceWarning):
        results = [trial(*family(seed)) for seed in seeds]
    settled = [pairs for converged, pairs in results if converged]
    covered = [all(stated >= true for stated, true in pairs) for pairs in settled]
    ratios = [stated / max(true, 1e-300) for pairs in settled for stated, true in pairs]
    return Score(len(settled) / len(results), float(np.mean(covered)), float(np.median(ratios)))
