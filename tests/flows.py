"""Orbits as other people's integrators give them, and their true frequencies and actions."""

from functools import cache

import numpy as np
from scipy.integrate import solve_ivp

import babylon_nb as bn

START = (0, 0.1, 0.39665, 0)


def henon_heiles_field(t, state):
    x, y, px, py = state
    return px, py, -x - 2 * x * y, -y - x * x + y * y


@cache
def henon_heiles(method, tolerance, start=START, points=6000, dt=0.5):
    """The result of `solve_ivp`, at even times, or with `dt=None` at its own steps over `points` units."""
    times = None if dt is None else dt * np.arange(points)
    span = (0, points if dt is None else times[-1])
    return solve_ivp(henon_heiles_field, span, start, method, times, rtol=tolerance, atol=tolerance)


def winding_rate(points):
    """The mean turn of finely sampled points about 0, by a weighted average, which fits nothing."""
    steps = np.angle(points[1:] / points[:-1]) / (2 * np.pi)
    return bn.weights(len(steps)) @ steps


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
