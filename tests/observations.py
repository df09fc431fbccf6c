"""Simulated observations with known answers, for the tests and the benchmarks."""

import numpy as np


def nights(count=60, hours=1.5, seed=0):
    """Times within some hours of midnight, in a season of 90 days, over eight years."""
    rng = np.random.default_rng(seed)
    days = rng.choice((365 * np.arange(8)[:, None] + np.arange(90)).ravel(), count, replace=False)
    times = np.sort(days + rng.uniform(-hours, hours, count) / 24)
    return times - times[0]


def survey_times(rng):
    """Visits to one field, each near transit: few in the first six autumns, and many in the last three."""
    years = rng.choice(9, rng.integers(40, 75), p=np.array([1, 1, 1, 2, 2, 2, 9, 9, 9]) / 36)
    days = np.unique(366 * years + rng.integers(0, 90, len(years)))
    return (days + rng.normal(0, rng.uniform(0.02, 0.06), len(days))) * 365.25 / 366.25


def pulsating_star(seed):
    """Times, magnitudes, errors and frequency of an RR Lyrae star. One in five is a round overtone."""
    rng = np.random.default_rng(seed)
    times = survey_times(rng)
    overtone = rng.random() < 0.2
    frequency = 1 / (rng.uniform(0.26, 0.43) if overtone else rng.uniform(0.45, 0.8))
    rise, size = (
        (0.42, rng.uniform(0.3, 0.6)) if overtone else (rng.uniform(0.12, 0.3), rng.uniform(0.4, 1.3))
    )
    phases = (frequency * times + rng.random()) % 1
    turns = np.interp(phases, [0, rise, 1], [0, 0.5, 1])
    errors = rng.choice([0.005, 0.015, 0.04]) * rng.uniform(0.7, 2, len(times))
    noise = rng.normal(0, np.hypot(errors, 0.025))  # the star does not quite repeat itself
    return times, 17 + size / 2 * np.cos(2 * np.pi * turns) + noise, errors, frequency


def ring_down(rng, count, length=1000, real=True):
    """A sum of damped lines, with their complex rates 2πi f − decay and their amplitudes."""
    rates = 2j * np.pi * rng.uniform(0.03, 0.47, count) - 10 ** rng.uniform(-0.5, 1.5, count) / length
    amplitudes = 10 ** rng.uniform(-0.7, 0, count) * np.exp(2j * np.pi * rng.random(count))
    signal = np.exp(np.outer(np.arange(length), rates)) @ amplitudes
    return signal.real if real else signal, rates, amplitudes


def damped_bounds(rates, amplitudes, length, noise):
    """The Cramér-Rao bounds on the frequencies and the decays of a real record with an unknown mean."""
    n = np.arange(length)[:, None]
    lines = amplitudes * np.exp(n * rates)
    columns = np.hstack([2j * np.pi * n * lines, -n * lines, lines, 1j * lines, n**0]).real
    return noise * np.sqrt(np.linalg.inv(columns.T @ columns).diagonal()[: 2 * len(rates)]).reshape(2, -1)
