"""Orbits as other people's integrators give them, and their true frequencies and actions."""

from functools import cache

import nafflib
import numpy as np
from scipy.integrate import solve_ivp

from babylon_nb import flows

START = (0, 0.1, 0.39665, 0)


@cache
def henon_heiles(method, tolerance, start=START, points=6000, dt=0.5):
    """The result of `solve_ivp`, at even times, or with `dt=None` at its own steps over `points` units."""
    times = None if dt is None else dt * np.arange(points)
    span = (0, points if dt is None else times[-1])
    return solve_ivp(flows.henon_heiles, span, start, method, times, rtol=tolerance, atol=tolerance)


def chaotic_start(y):
    """A start of energy 1/7, at which those with y near −0.15 are in the chaotic sea."""
    return 0, y, (2 / 7 - y * y + 2 * y**3 / 3) ** 0.5, 0


def naff_frequencies(solution, rough):
    """The frequencies of nafflib's strong lines that are nearest to these."""
    x, y, px, py = solution.y
    tunes = [
        nafflib.harmonics(q.copy(), p.copy(), num_harmonics=3, window_order=2)[1]
        for q, p in [(x, px), (y, py)]
    ]
    lines = np.abs(tunes).ravel() / (solution.t[1] - solution.t[0])
    return lines[np.abs(lines - np.reshape(rough, (-1, 1))).argmin(axis=1)]


def disc_star(seed):
    """R, vR, vT, z, vz and φ of a star in the thin or thick disc, in galpy's natural units."""
    rng = np.random.default_rng(seed)
    return [
        rng.uniform(0.6, 1.5),
        rng.normal(0, 0.15),
        rng.normal(0.95, 0.12),
        rng.normal(0, 0.04),
        rng.normal(0, 0.1),
        rng.uniform(0, 2 * np.pi),
    ]


def galactic_orbit(star, potential=None, points=4000, dt=0.2, method="dop853_c"):
    """Rows of R, vR, vT, z, vz and φ, by default in galpy's model of the Milky Way."""
    from galpy.orbit import Orbit
    from galpy.potential import MWPotential2014

    orbit = Orbit(star)
    orbit.integrate(dt * np.arange(points), potential or MWPotential2014, method=method)
    return orbit.getOrbit()


def cartesian(orbit):
    """Rows of x, y, z and their velocities."""
    radius, v_radial, v_tangential, z, vz, phi = orbit.T
    position = radius * np.exp(1j * phi)
    velocity = (v_radial + 1j * v_tangential) * np.exp(1j * phi)
    return np.column_stack([position.real, position.imag, z, velocity.real, velocity.imag, vz])


def exact_potential(name):
    """A potential whose frequencies and actions are known, and galpy's routine for them."""
    from galpy import actionAngle, potential

    if name == "isochrone":
        field = potential.IsochronePotential(normalize=1, b=0.8)
        return field, actionAngle.actionAngleIsochrone(ip=field)
    field = potential.KuzminKutuzovStaeckelPotential(normalize=1, ac=5, Delta=0.5)
    return field, actionAngle.actionAngleStaeckel(pot=field, delta=0.5, order=1000)


def exact_values(star, routine):
    """The radial, azimuthal and vertical actions, and the frequencies in the same order."""
    values = np.ravel(routine.actionsFreqs(*star[:5]))
    actions, frequencies = values[:3], values[3:] / (2 * np.pi)
    if np.isclose(frequencies[1], frequencies[2]):  # an orbit in a plane has only two of each
        return np.array([actions[0], actions[1] + actions[2]]), frequencies[:2]
    return actions, frequencies
