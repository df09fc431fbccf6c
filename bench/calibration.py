"""The outcome on seeded families when each tuned constant is halved or doubled."""

import warnings
from unittest import mock

import numpy as np

import babylon_nb as bn
from babylon_nb.numerics.fourier import averages
from babylon_nb.numerics.rotation import lifts, survey
from babylon_nb.numerics.tori import certificate
from bench import table
from tests import census
from tests.random_tori import random_torus, trial_of_rotation_rate
from tests.signals import apart, folded_angles, near_fractions, standard_map

KINDS = ("regular", "chaotic")


def share(outcomes):
    return f"{np.mean(outcomes):.1%}"


def chaotic_orbits(count):
    """Standard-map orbits from beside the unstable fixed point, as points on a circle and as signals."""
    rng = np.random.default_rng(0)
    for _ in range(count // 2):
        x, _ = standard_map(rng.uniform(0.001, 0.02), 0, rng.uniform(0.8, 2.5), rng.integers(300, 3000))
        yield from (np.exp(2j * np.pi * x), np.cos(2 * np.pi * x))


def on_tori(tori, chaos):
    trials = [trial_of_rotation_rate(*torus) for torus in tori]
    covered = [pairs[0][0] >= pairs[0][1] for converged, pairs in trials if converged]
    return (
        share([converged for converged, _ in trials]),
        share(covered),
        share([bn.rotation_rate(x).converged for x in chaos]),
    )


def is_wrong(angles, true):
    try:
        rate = bn.rotation_rate(angles, angles=True)
    except bn.InputError:  # a few dots can look wrapped at less than a turn
        return False
    return rate.converged and apart(rate.value, true) > 1e-3


def on_angles(rates, folded, unfolded):
    wrong = list(map(is_wrong, folded, rates))
    return share(wrong), share([bn.rotation_rate(angles, angles=True).converged for angles in unfolded])


def varied(constants, measure):
    yield "As set", "", *measure()
    for module, name in constants:
        for factor in (0.5, 2):
            value = type(setting := getattr(module, name))(factor * setting)
            with mock.patch.object(module, name, value):
                yield f"`{name}` = {setting:.3g}", f"{value:.3g}", *measure()


def on_census(orbits):
    tori = [bn.analyze(orbit.record, **orbit.options) for orbit in orbits]
    pairs = list(zip(tori, orbits, strict=True))
    untrue = sum(torus.converged and bool(census.untruth(torus, orbit)) for torus, orbit in pairs)
    named = (share([torus.verdict == kind for torus, orbit in pairs if orbit.kind == kind]) for kind in KINDS)
    return untrue, *named


def margins():
    systems = (census.ring, census.triaxial_galaxy, census.henon_heiles)
    orbits = [census.draw(system, seed) for system in systems for seed in range(30_000, 30_040)]
    constants = [
        (certificate, "COARSE"),
        (certificate, "SAFETY"),
        (certificate, "CLEAR_RATE"),
        (certificate, "PARTED"),
    ]
    table(
        f"The margins of `analyze`, on {len(orbits)} particles and stars",
        ["Constant", "Changed to", "Converged, but untrue", "Regular: converged", "Chaotic: called so"],
        varied(constants, lambda: on_census(orbits)),
    )


def main():
    with warnings.catch_warnings(action="ignore", category=bn.ConvergenceWarning):
        tables()
        margins()


def tables():
    tori = [torus for torus in map(random_torus, range(20_000, 21_000)) if isinstance(torus[0], np.ndarray)]
    chaos = list(chaotic_orbits(400))
    constants = [(averages, name) for name in ("LEAST_SAFETY", "MOST_SAFETY", "SAFETY_SLOPE")]
    constants += [(survey, name) for name in ("TINY_DOUBT", "SMALL_DOUBT", "STEEP_FALL", "NOISE_DOUBT")]
    table(
        f"Errors and convergence, on {len(tori)} random tori and {len(chaos)} chaotic orbits",
        ["Constant", "Changed to", "Tori converged", "Errors that cover", "Chaos converged"],
        varied(constants, lambda: on_tori(tori, chaos)),
    )
    rates = near_fractions(1000, 1000, longest=12)
    folded, unfolded = folded_angles(rates, 1000, 0.16, 0.6), folded_angles(rates, 1000, 0, 0.15)
    table(
        f"Lifts, on {len(rates)} lists of 1,000 angles near fractions",
        ["Constant", "Changed to", "Folded: wrong and converged", "Not folded: converged"],
        varied(
            [(lifts, name) for name in ("FEW_DOTS", "MOST_DOTS", "NARROW_STEPS")],
            lambda: on_angles(rates, folded, unfolded),
        ),
    )
