"""`analyze` on orbits from integrators, beside nafflib and galpy, and how often its reasons are true."""

import warnings

import nafflib
import numpy as np

import babylon_nb as bn
from babylon_nb.numerics.core.compiled import threads
from bench import table, timed
from tests import flows
from tests.causes import CAUSES


def three_planes(orbit):
    return [
        nafflib.harmonics(orbit[:, i].copy(), orbit[:, i + 3].copy(), num_harmonics=100, window_order=4)
        for i in range(3)
    ]


def beside_nafflib(name, orbits):
    ours = [timed(lambda orbit=orbit: bn.analyze(orbit, dt=0.2), 2) for orbit in orbits]
    seconds = np.median([seconds for seconds, _ in ours])
    theirs = np.median([timed(lambda orbit=orbit: three_planes(orbit), 2)[0] for orbit in orbits])
    found = np.mean([torus.converged and torus.dimension == 3 for _, torus in ours])
    error = np.median([torus.error for _, torus in ours])
    return name, len(orbits), f"{found:.0%}", error, seconds, theirs, seconds / theirs


def galaxies():
    discs = [flows.cartesian(flows.galactic_orbit(flows.disc_star(seed))) for seed in range(50)]
    # Hénon–Heiles is chaotic near its energy of escape. One plane is repeated, to make three.
    flat = (
        flows.henon_heiles("DOP853", 1e-9, flows.chaotic_start(-0.2 + n / 100), 4000).y.T for n in range(10)
    )
    hopeless = [orbit[:, [0, 1, 0, 2, 3, 2]] for orbit in flat]
    header = ["Orbits", "Count", "3-torus, converged", "Median error", "Seconds", "nafflib, seconds", "Ratio"]
    with threads(1):
        rows = [
            beside_nafflib("Disc stars in MWPotential2014", discs),
            beside_nafflib("Chaotic Hénon–Heiles", hopeless),
        ]
    table("The whole torus from 4,000 points, beside 100 lines in each of three planes", header, rows)


def actions():
    rows = []
    for name in ("isochrone", "Kuzmin–Kutuzov"):
        potential, routine = flows.exact_potential(name)
        misses = []
        for star in map(flows.disc_star, range(20)):
            exact, frequencies = flows.exact_values(star, routine)
            orbit = flows.cartesian(flows.galactic_orbit(star, potential))
            if (torus := bn.analyze(orbit, dt=0.2)).converged and torus.dimension == len(frequencies):
                torus = torus.rebased(frequencies)
                found = torus.actions(q=[0, 1, 2], p=[3, 4, 5])
                misses.append(
                    [np.abs(torus.frequencies / frequencies - 1).max(), np.abs(found / exact - 1).max()]
                )
        within = np.less(misses, [1e-8, 1e-6]).all(axis=1).sum()
        rows.append([name, len(misses), *np.median(misses, axis=0), within])
    header = ["Potential", "Torus found", "Frequencies, median", "Actions, median", "Within 1e-8 and 1e-6"]
    table("Relative errors against galpy's exact values, for 20 stars", header, rows)


def solvers():
    starts = [flows.START, (0, 0.05, 0.3, 0.1), (0, -0.1, 0.35, 0.05), (0, 0.2, 0.25, 0)]
    truths = [bn.analyze(flows.henon_heiles("DOP853", 1e-13, start)).frequencies for start in starts]
    rows = []
    for method in ("RK45", "DOP853", "LSODA"):
        results = []
        for start, truth in zip(starts, truths, strict=True):
            for tolerance in (1e-6, 1e-7, 1e-8, 1e-9):
                solution = flows.henon_heiles(method, tolerance, start)
                torus = bn.analyze(solution)
                if torus.converged and torus.dimension == 2:
                    torus = torus.rebased(truth)
                    misses = np.abs(torus.frequencies - truth)
                    theirs = np.abs(flows.naff_frequencies(solution, truth) - truth).max()
                    results.append([(misses < torus.frequency_errors).all(), theirs / misses.max()])
        covered, gains = np.transpose(results)
        rows.append([method, len(results), int(covered.sum()), np.median(gains)])
    header = ["Solver", "2-torus, of 16", "Error covers the true", "Times closer than nafflib, median"]
    table("Hénon–Heiles at tolerances from 1e-6 to 1e-9", header, rows)


def reasons(count=40):
    given = {
        make: [bn.analyze(make(np.random.default_rng(seed))) for seed in range(100, 100 + count)]
        for make in CAUSES
    }
    rows = []
    for make, words in CAUSES.items():
        named = {other: sum(words in torus.reason for torus in given[other]) for other in CAUSES}
        converged = sum(torus.converged for torus in given[make])
        right = f"{named[make] / max(sum(named.values()), 1):.0%}"
        rows.append([make.__name__.replace("_", " "), f"{named[make] / count:.0%}", converged, right])
    table(
        f"Reasons, on {count} records for each cause",
        ["Cause", "Named", "Converged", "True when given"],
        rows,
    )


def main():
    with warnings.catch_warnings(action="ignore", category=bn.ConvergenceWarning):
        for part in (galaxies, actions, solvers, reasons):
            part()
