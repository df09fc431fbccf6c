"""The verdicts of `analyze` on random starts in real systems."""

import numpy as np

from bench import table
from tests import census

SEEDS = range(10_000, 10_150)  # kept apart from those of the tests, and from any used to set a constant


def share(part, whole):
    return f"{sum(map(part, whole))} of {len(whole)}"


def row(name, entries, slowest):
    converged = [entry for entry in entries if entry.verdict == "regular"]
    regular, chaotic = ([entry for entry in entries if entry.kind == kind] for kind in ("regular", "chaotic"))
    return [
        name,
        share(lambda entry: bool(entry.untruth), converged),
        share(lambda entry: entry.verdict == "regular" and not entry.untruth, regular),
        sum(entry.verdict not in ("regular", "unresolved") for entry in regular),
        share(lambda entry: entry.verdict == "chaotic", chaotic),
        float(np.median([entry.seconds for entry in entries])),
        slowest,
    ]


def main():
    census.examine(census.ring, 0)  # compiles the kernels
    rows = []
    everything = []
    for system in census.SYSTEMS:
        entries = [census.examine(system, seed) for seed in SEEDS]
        seconds = [entry.seconds for entry in entries]
        rows.append(row(system.__name__.replace("_", " "), entries, float(max(seconds) / np.median(seconds))))
        everything += entries
    header = [
        "System",
        "Converged, but untrue",
        "Regular: converged and true",
        "Regular: a false cause",
        "Chaotic: called so",
        "Median seconds",
        "Slowest, over the median",
    ]
    table("The census", header, [*rows, row("all", everything, max(each[-1] for each in rows))])
