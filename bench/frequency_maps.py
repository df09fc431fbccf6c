"""Frequency maps of the census, and orbits a second beside nafflib and pynamicalsys."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from unittest import mock

import nafflib
import numpy as np
from pynamicalsys import DiscreteDynamicalSystem
from scipy.stats import mannwhitneyu

import babylon_nb as bn
from babylon_nb.numerics.core.compiled import thread_count, threads
from babylon_nb.numerics.ensembles import user_maps
from babylon_nb.numerics.lattices import vectors_up_to
from bench import table, timed
from tests import census
from tests.signals import apart

STEPS, STORED, SCANNED, PEER, STARS = 1000, 20_000, 500_000, 1000, 100
SEEDS = range(10_000, 10_200)  # kept apart from those of the tests, and from any used to set a constant
PAIRS = {
    census.standard_map: [(0, 1)],
    census.coupled_maps: [(0, 2), (1, 3)],
    census.ring: [(0, 1), (2, 3)],
    census.triaxial_galaxy: [(0, 3), (1, 4), (2, 5)],
    census.henon_heiles: [(0, 2), (1, 3)],
    census.siegel_disk: None,
}


def standard(x, p, k):
    """The standard map as a user would write it. Nothing in the library knows this function."""
    p = p + k / (2 * np.pi) * np.sin(2 * np.pi * x)
    return (x + p) % 1, p


def record(step: Callable[..., Any], state: tuple[Any, ...]) -> np.ndarray:
    """The first coordinate of each orbit."""
    values = np.empty((STEPS, len(state[0])), state[0].dtype)
    for row in values:
        row[:], state = state[0], step(*state)
    return np.ascontiguousarray(values.T)


def standard_circles() -> tuple[np.ndarray, np.ndarray]:
    """Circles at k = 0.5 as exp(2πi x), and their rates from orbits a hundred times as long."""
    starts = np.random.default_rng(0).random((2 * PEER, 2)) * [1, 0.6] + [0, 0.2]
    long = bn.scan_map(standard, starts, 100 * STEPS, parameters=0.5, angles=0)
    circles = np.flatnonzero((long.digits > 13) & (long.resonances(order=200)[:, 0] == 0))[:PEER]
    angles = record(lambda x, p: standard(x, p, 0.5), tuple(starts[circles].T))
    return np.exp(2j * np.pi * angles), long.rates[circles]


def siegel_curves() -> tuple[np.ndarray, np.ndarray]:
    """Curves of the golden Siegel disk, whose rate is known exactly."""
    golden = (np.sqrt(5) - 1) / 2
    starts = np.linspace(0.05, 0.35, PEER) + 0j
    return record(lambda z: (z * z + np.exp(2j * np.pi * golden) * z,), (starts,)), np.full(PEER, golden)


def median_error(found: np.ndarray, rates: np.ndarray) -> float:
    return float(np.median(np.abs((found[: len(rates)] - rates + 0.5) % 1 - 0.5)))


def on_each_thread_count(work: Callable[[], Any], orbits: int) -> Iterator[tuple[int, float, Any]]:
    for count in sorted({1, thread_count()}):
        with threads(count):
            seconds, found = timed(work, 5)
        yield count, orbits / seconds, found


def stored_rows(name: str, orbits: np.ndarray, rates: np.ndarray) -> Iterator[list[Any]]:
    seconds, tunes = timed(lambda: nafflib.multiparticle_tunes(orbits.real, -orbits.imag))
    peer = len(orbits) / seconds
    yield [name, "nafflib multiparticle_tunes", 1, f"{peer:,.0f}", 1, median_error(tunes, rates)]
    many = np.resize(orbits, (STORED, STEPS))  # too large for the cache, as a real ensemble is
    for count, speed, found in on_each_thread_count(lambda: bn.frequency_map(many), STORED):
        error = median_error(found.rates, rates)
        yield [name, "frequency_map", count, f"{speed:,.0f}", round(speed / peer), error]
    many[::3][np.arange(STEPS) > np.random.default_rng(0).integers(STEPS, size=(len(many[::3]), 1))] = np.nan
    _, speed, _ = next(on_each_thread_count(lambda: bn.frequency_map(many), STORED))
    yield [name, "frequency_map, a third lost", 1, f"{speed:,.0f}", round(speed / peer), ""]


def galaxy_rows() -> Iterator[list[Any]]:
    """The census's stars, regular and chaotic as they come."""
    stars = np.array([census.draw(census.triaxial_galaxy, 10_000 + seed).record for seed in range(STARS)])
    halves = [half for star in stars[:40] for half in np.split(star, 2)]
    peer = 40 / timed(lambda: [nafflib.tune(x[:, j], x[:, j + 3]) for x in halves for j in range(3)])[0]
    yield ["nafflib tune, on each half of each plane", 1, f"{peer:,.0f}", 1]
    pairs = [(0, 3), (1, 4), (2, 5)]
    many = np.tile(stars, (10, 1, 1))
    for count, speed, _ in on_each_thread_count(lambda: bn.frequency_map(many, canonical=pairs), len(many)):
        yield ["frequency_map, canonical", count, f"{speed:,.0f}", round(speed / peer)]


def scanned_rows(k: float) -> Iterator[list[Any]]:
    starts = np.random.default_rng(0).random((SCANNED, 2))
    system = DiscreteDynamicalSystem(model="standard map")
    with np.errstate(divide="ignore"):  # halves that agree exactly
        seconds, _ = timed(lambda: [system.dig(start, STEPS, parameters=[k]) for start in starts[:PEER]])
    peer = PEER / seconds
    yield [k, "pynamicalsys dig", 1, f"{peer:,.0f}", 1]
    for count, speed, _ in on_each_thread_count(
        lambda: bn.scan_map(standard, starts, STEPS, parameters=k, angles=0), SCANNED
    ):
        yield [k, "scan_map", count, f"{speed:,.0f}", round(speed / peer)]
    with mock.patch.dict(user_maps._loops, clear=True), threads(1):
        with mock.patch.object(user_maps, "_vectorizable", user_maps._as_written):
            seconds, _ = timed(lambda: bn.scan_map(standard, starts[:STORED], STEPS, parameters=k, angles=0))
        yield [
            k,
            "scan_map, map not rewritten",
            1,
            f"{STORED / seconds:,.0f}",
            round(STORED / seconds / peer),
        ]


class Entry(NamedTuple):
    kind: str  # what the orbit is
    verdict: str  # what it was called
    generates: bool  # whether the rates give every strong line, to a tenth of a bin
    wrong: bool  # whether they miss one by more than their errors
    diffusion: float
    naff: float  # the same, by the strongest line of each half of each plane


def naff_diffusion(orbit: census.Orbit, pairs: list[tuple[int, int]] | None) -> float:
    signals = orbit.signals(orbit.record).T
    angles = orbit.options.get("angles", [])
    planes = [signals[q] if q in angles else signals[q] - 1j * signals[p] for q, p in pairs or ()] or signals
    tunes = [[nafflib.tune(z.real, -z.imag) for z in np.array_split(x - x.mean(), 2)] for x in planes]
    return float(
        np.nan_to_num(np.linalg.norm(apart(*np.transpose(tunes))), nan=1)
    )  # it gives up on some chaos


def examine(orbit: census.Orbit, pairs: list[tuple[int, int]] | None) -> Entry:
    found = bn.frequency_map([orbit.record], canonical=pairs, **orbit.options)
    rates, errors = (np.nan_to_num(x.ravel()) for x in (found.rates, found.rate_errors))
    labels = vectors_up_to(len(rates), 6)
    lines = list(census.strong_lines(orbit)) if orbit.kind == "regular" else []
    misses = np.reshape([apart(labels @ rates, line) - doubt for line, doubt in lines], (-1, len(labels)))
    generated = (misses < 0.1 / orbit.length).any(axis=1)
    covered = (misses <= abs(labels) @ errors).any(axis=1)
    # An orbit that is trapped in a resonance keeps its commensurate rates, and they leave out its swinging.
    left_out = ~generated & found.resonances().any()
    return Entry(
        orbit.kind,
        found.verdicts[0],
        generated.all(),
        not (covered | left_out).all(),
        float(np.linalg.norm(found.diffusion)),
        naff_diffusion(orbit, pairs),
    )


def census_row(name: str, entries: list[Entry]) -> list[str]:
    def share(hits: list[bool]) -> str:
        return f"{sum(hits)} of {len(hits)}"

    def ranking(field: str) -> str:
        """The chance that a chaotic orbit has a larger value than a regular one."""
        values = [[getattr(entry, field) for entry in some] for some in (chaotic, regular)]
        return f"{mannwhitneyu(*values).statistic / len(chaotic) / len(regular):.4f}" if chaotic else ""

    regular, chaotic = ([entry for entry in entries if entry.kind == kind] for kind in ("regular", "chaotic"))
    return [
        name,
        share([entry.generates for entry in regular]),
        share([entry.wrong for entry in regular if entry.verdict == "regular"]),
        share([entry.verdict == "regular" for entry in regular]),
        share([entry.verdict == "regular" for entry in chaotic]),
        ranking("diffusion"),
        ranking("naff"),
    ]


def census_table() -> None:
    entries = {
        system.__name__.replace("_", " "): [examine(census.draw(system, seed), pairs) for seed in SEEDS]
        for system, pairs in PAIRS.items()
    }
    entries["all"] = [entry for some in entries.values() for entry in some]
    header = [
        "System",
        "Regular: the rates generate the strong lines",
        "Called regular, with a wrong rate",
        "Regular: called so",
        "Chaotic: called regular",
        "Ranking by diffusion",
        "Ranking by NAFF's halves",
    ]
    table("Frequency maps of the census", header, [census_row(*each) for each in entries.items()])


def main() -> None:
    census_table()
    table(
        "Frequency maps of stored orbits, 1,000 steps each",
        ["orbits", "method", "threads", "orbits a second", "times the peer", "median error"],
        [
            *stored_rows("standard map, k = 0.5", *standard_circles()),
            *stored_rows("Siegel disk", *siegel_curves()),
        ],
    )
    table(
        "All the rates of stars in a triaxial galaxy, 4,096 points in six coordinates",
        ["method", "threads", "orbits a second", "times the peer"],
        galaxy_rows(),
    )
    table(
        "Frequency maps of the standard map, iterated for 1,000 steps",
        ["k", "method", "threads", "orbits a second", "times the peer"],
        [*scanned_rows(0.7), *scanned_rows(1.5)],
    )
