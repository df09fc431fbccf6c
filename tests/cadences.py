"""A census of cadences: random lines seen at awkward times, for the tests and the benchmarks.

Seeds from 10,000 up are kept for the published figures.
"""

from typing import NamedTuple

import numpy as np

import babylon_nb as bn
from babylon_nb.numerics.core import quietly
from tests.observations import nights


def few_nights(rng):
    """Two to five runs of some hours, as an asteroid is seen."""
    starts = np.cumsum(rng.integers(1, 7, rng.integers(2, 6)))
    runs = [day + rng.uniform(0, 0.1) + np.arange(0, rng.uniform(0.15, 0.35), 0.004) for day in starts]
    return np.concatenate(runs), (4, 40)


def seasons(rng):
    return nights(rng.integers(40, 250), rng.uniform(0.7, 4), rng.integers(2**32)), (0.02, 6)


def clusters(rng):
    """Thirty to fifty times, in a few brief visits."""
    visits = rng.uniform(0, 1000, rng.integers(3, 8))
    count = rng.integers(30, 51)
    return np.sort(rng.choice(visits, count) + rng.uniform(0, rng.uniform(8, 40), count)), (0.02, 0.3)


def long_gaps(rng):
    """Two or three even stretches, from 3 to 500 of their lengths apart."""
    length = rng.integers(60, 200)
    starts = np.cumsum(length * np.exp(rng.uniform(np.log(3), np.log(500), rng.integers(2, 4)))).round()
    return np.ravel(starts[:, None] + np.arange(length)), (0.02, 0.48)


def outages(rng):
    """Even steps, of which a few long stretches and some single ones are lost."""
    steps = np.arange(rng.integers(200, 2000))
    lost = rng.random(len(steps)) < rng.uniform(0, 0.3)
    for middle in rng.choice(steps, rng.integers(1, 4)):
        lost |= abs(steps - middle) < rng.uniform(0.02, 0.12) * len(steps)
    return 1.0 * steps[~lost], (0.02, 0.48)


CADENCES = few_nights, seasons, clusters, long_gaps, outages


def random_lines(rng, band, samples):
    """The frequencies and sizes of one line, of several, or of a curve with two humps."""
    kind = rng.choice(["one", "several", "two humps"], p=[0.25, 0.5, 0.25])
    if kind == "two humps":
        sizes = np.array([0.5, 1, 0.3, 0.3]) * rng.uniform([0.2, 1, 0, 0], 1)
        return rng.uniform(band[0], band[1] / 4) * np.arange(1, 5), sizes
    count = 1 if kind == "one" else rng.integers(2, min(samples // 12, 12) + 2)
    return rng.uniform(*band, count), np.append(1, 10 ** rng.uniform(-1.3, 0, count - 1))


class Observation(NamedTuple):
    cadence: str
    times: np.ndarray
    values: np.ndarray
    frequencies: np.ndarray  # the true ones, however weak


def observation(seed):
    """A quarter have no noise. Half of the rest have lines at the level of the noise's own peaks, too."""
    rng = np.random.default_rng(seed)
    cadence = CADENCES[seed % len(CADENCES)]
    times, band = cadence(rng)
    times = times - times[0]
    frequencies, sizes = random_lines(rng, band, len(times))
    noise = 0 if rng.random() < 0.25 else 10 ** rng.uniform(-2.5, -0.3)
    weak = rng.integers(2, 7) * (noise > 0 and rng.random() < 0.5)
    frequencies = np.append(frequencies, rng.uniform(*band, weak))
    sizes = np.append(sizes, noise * rng.uniform(2, 10, weak) / len(times) ** 0.5)
    waves = np.cos(2 * np.pi * (np.outer(times, frequencies) + rng.random(len(sizes))))
    return Observation(cadence.__name__, times, waves @ sizes + rng.normal(0, noise, len(times)), frequencies)


class Outcome(NamedTuple):
    cadence: str
    converged: bool
    lines: int
    doubted: int  # the lines that have a rival
    false: int  # those with none, which are more than five errors from every true line


def outcome(seed):
    seen = observation(seed)
    with quietly():
        found = bn.spectrum(seen.values, times=seen.times)
    misses = abs(found.frequencies[:, None] - seen.frequencies).min(axis=1)
    doubted = np.array([len(rivals) > 0 for rivals in found.rivals], bool)
    false = (misses > 5 * found.frequency_errors) & ~doubted
    return Outcome(seen.cadence, found.converged, len(misses), int(doubted.sum()), int(false.sum()))
