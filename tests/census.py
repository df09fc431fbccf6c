"""Random starts in real systems, none thrown away for being hard, and what is true of each orbit.

The truth comes from a run of 150,000 steps with a shadow orbit. `analyze` sees only the first few thousand.
"""

import math
import time
import warnings
from dataclasses import dataclass, field
from functools import cache

import numba
import numpy as np
import scipy.fft

import babylon_nb as bn
from tests.signals import apart

LONG_RUN = 150_000
TAU = 2 * math.pi
OFFSET = 1e-9  # of the shadow orbit
ROUNDING = 1e-12  # how far rounding can move a frequency in the long run

# Yoshida's weights for a symplectic step of order 6, in Physics Letters A 150 (1990), solution A.
_OUTER = [0.784513610477560, 0.235573213359357, -1.17767998417887]
LEAPS = np.array([*_OUTER, 1 - 2 * sum(_OUTER), *_OUTER[::-1]])


@numba.njit
def run(step, point, shadow, parameters, orbit, growth):
    """Fill in the long orbit, and the logarithm of the growth of its shadow's offset. Give their length.

    The loops are plain, since numba takes seconds to compile arithmetic on arrays, once for each system.
    """
    for n in range(LONG_RUN):
        for i in range(len(point)):
            orbit[n, i] = point[i]
        step(point, parameters)
        step(shadow, parameters)
        square = 0.0
        for i in range(len(point)):
            if not abs(point[i]) < 1e3:
                return n
            shadow[i] -= point[i]
            shadow[i] -= np.rint(shadow[i])  # an angle may have wrapped round
            square += shadow[i] * shadow[i]
        size = math.sqrt(square) + 1e-300
        growth[n] = growth[n - 1] + math.log(size / OFFSET)
        for i in range(len(point)):
            shadow[i] = point[i] + shadow[i] * (OFFSET / size)
    return LONG_RUN


@numba.njit
def standard_step(state, parameters):
    state[1] -= parameters[0] * math.sin(TAU * state[0]) / TAU
    state[0] = (state[0] + state[1]) % 1


@numba.njit
def coupled_step(state, parameters):
    coupling = parameters[2] * math.sin(TAU * (state[0] + state[1]))
    for j in range(2):
        state[2 + j] -= (parameters[j] * math.sin(TAU * state[j]) + coupling) / TAU
        state[j] = (state[j] + state[2 + j]) % 1


@numba.njit
def ring_step(state, parameters):
    """A sextupole, a skew quadrupole and a turn, on (x, px, y, py). The last parameter damps."""
    x, px, y, py = state
    qx, qy, skew, damping = parameters
    a = complex(x, -px - (x * x - y * y) - skew * y) * np.exp(1j * TAU * qx - damping)
    b = complex(y, -py + 2 * x * y - skew * x) * np.exp(1j * TAU * qy - damping)
    state[0], state[1], state[2], state[3] = a.real, -a.imag, b.real, -b.imag


@numba.njit
def triaxial_step(state, parameters):
    for _ in range(8):
        for leap in LEAPS:
            h = 0.2 / 8 * leap
            inside = 0.09
            for j in range(3):
                state[j] += h / 2 * state[3 + j]
                inside += state[j] ** 2 / parameters[j]
            for j in range(3):
                state[3 + j] -= h * state[j] / parameters[j] / inside
                state[j] += h / 2 * state[3 + j]


@numba.njit
def henon_heiles_step(state, parameters):
    x, y, px, py = state
    for _ in range(5):
        for leap in LEAPS:
            h = 0.5 / 5 * leap
            x, y = x + h / 2 * px, y + h / 2 * py
            px, py = px - h * (x + 2 * x * y), py - h * (y + x * x - y * y)
            x, y = x + h / 2 * px, y + h / 2 * py
    state[0], state[1], state[2], state[3] = x, y, px, py


@numba.njit
def siegel_step(state, parameters):
    z = complex(state[0], state[1])
    z *= complex(parameters[0], parameters[1]) + z
    state[0], state[1] = z.real, z.imag


@numba.njit
def kicked_rotor_step(state, parameters):
    """A damped rotor under a steady torque, which is Arnold's circle map with inertia."""
    torque, k, memory = parameters
    state[1] = memory * state[1] - k * math.sin(TAU * state[0]) / TAU
    state[0] = (state[0] + torque + state[1]) % 1


@dataclass
class Orbit:
    """A long run, of which `analyze` is given the first `length` points."""

    points: np.ndarray
    growth: np.ndarray
    length: int
    most_rates: int
    options: dict = field(default_factory=dict)
    conservative: bool = True

    @property
    def record(self):
        return self.points[: self.length]

    @property
    def kind(self):
        # Only a dissipative orbit can leave chaos behind, or come to rest.
        growth = self.growth[: self.length].max() if self.conservative else self.growth[self.length - 1]
        if growth > math.log(self.length) + 12:
            return "chaotic"
        if np.abs(self.points[-1] - self.points[-2]).max() < ROUNDING:
            return "at rest"
        stays = len(self.growth) == LONG_RUN and self.growth.max() < math.log(LONG_RUN) + 5
        return "regular" if stays else "sticky"

    def signals(self, points):
        """The columns, with each angle as its point on the unit circle."""
        columns = points.reshape(len(points), -1) + 0j
        angles = self.options.get("angles", [])
        columns[:, angles] = np.exp(1j * TAU * columns[:, angles])
        return columns


def orbit_of(step, start, parameters, *details, **more):
    """The long run from a start, which ends where the orbit is lost."""
    point = np.array(start, float)
    shadow = point + OFFSET * np.cos(np.arange(len(point))) / 2
    points, growth = np.empty((LONG_RUN, len(point))), np.zeros(LONG_RUN)
    count = run(step, point, shadow, np.array(parameters, float), points, growth)
    return Orbit(points[:count], growth[:count], *details, **more)


def standard_map(rng):
    start = rng.random(2) - [0, 0.5]
    return orbit_of(
        standard_step, start, [rng.uniform(0.5, 1.2)], rng.integers(1000, 4001), 1, {"angles": [0]}
    )


def coupled_maps(rng):
    parameters = np.array([0.4, 0.5, 0.03]) * rng.uniform(0.9, 1.1, 3)
    return orbit_of(coupled_step, rng.random(4) - [0, 0, 0.5, 0.5], parameters, 8000, 2, {"angles": [0, 1]})


TUNES = [(0.28, 0.31), (0.205, 0.31), (0.168, 0.201), (0.31, 0.32), (0.72, 0.41)]


def ring(rng):
    """Particles out to the losses. One that is lost within its record has no record, and is drawn again."""
    parameters = *TUNES[rng.integers(len(TUNES))], rng.choice([0, 0.02]), 0
    length = rng.integers(2048, 4001)
    while True:
        x, y = rng.uniform(0, 0.7, 2)
        orbit = orbit_of(ring_step, [x, 0, y, 0], parameters, length, 2)
        if len(orbit.points) > 1.25 * length:
            return orbit


AXES = np.array([1, 0.81, 0.49])  # squared


def triaxial_galaxy(rng):
    """Stars of energy 0: half start from rest, and half cross the x–z plane at right angles."""
    direction = np.abs(rng.normal(size=3))
    at_rest = rng.integers(2)
    direction[1] *= at_rest
    reach = 1 if at_rest else rng.random() ** 0.5
    position = reach * direction * math.sqrt(0.91 / (direction**2 / AXES).sum())
    speed = math.sqrt(max(-math.log(0.09 + (position**2 / AXES).sum()), 0))
    return orbit_of(triaxial_step, [*position, 0, speed, 0], AXES, 4096, 3)


def siegel_disk(rng):
    """Starts on the way to the nearest point of the disk's edge, which is the orbit of the critical point."""
    multiplier = np.exp(1j * TAU * rng.random())
    parameters = multiplier.real, multiplier.imag
    edge = orbit_of(siegel_step, np.divide(parameters, -2), parameters, 0, 1).points
    start = edge[np.hypot(*edge.T).argmin()] * rng.uniform(0.01, 0.98) ** 0.5
    orbit = orbit_of(siegel_step, start, parameters, int(10 ** rng.uniform(3, 4)), 1)
    orbit.points = orbit.points @ [1, 1j]
    return orbit


def henon_heiles(rng):
    """Starts on the section x = 0, at energies from 1/12 to 1/7."""
    energy = rng.uniform(1 / 12, 1 / 7)
    while True:
        y, py = rng.uniform(-0.6, 0.8, 2)
        if (square := 2 * energy - py**2 - y**2 + 2 * y**3 / 3) > 0:
            return orbit_of(henon_heiles_step, [0, y, square**0.5, py], [], 4000, 2)


def kicked_rotor(rng):
    """Curves, cycles and strange attractors, each with its transient."""
    parameters = rng.random(), rng.uniform(0.2, 2.2), rng.uniform(0, 0.8)
    start = rng.random(2) - [0, 0.5]
    length = rng.integers(1000, 4001)
    return orbit_of(kicked_rotor_step, start, parameters, length, 1, {"angles": [0]}, conservative=False)


SYSTEMS = [standard_map, coupled_maps, ring, triaxial_galaxy, siegel_disk, henon_heiles, kicked_rotor]


def draw(system, seed):
    return system(np.random.default_rng([SYSTEMS.index(system), seed]))


weights_of = cache(bn.weights)


def line_ratio(signal, frequency):
    """The frequency of the line that is within a bin of this one, by Birkhoff's weighted average."""
    count = len(signal) - 1
    for _ in range(2):
        # A product of two short waves is far quicker than an exponential for each step.
        slow, fast = (
            np.exp(-1j * TAU * (frequency * n % 1)) for n in (np.arange(0, count, 400), np.arange(400))
        )
        weighted = weights_of(count) * np.outer(slow, fast).ravel()[:count]
        frequency = np.angle((weighted @ signal[1:]) / (weighted @ signal[:-1])) / TAU
    return frequency


def strong_lines(orbit):
    """Each column's strongest line on the long run, and how far the run's halves differ about it."""
    for signal in orbit.signals(orbit.points[0 if orbit.conservative else LONG_RUN // 10 :]).T:
        signal = signal - (weights := weights_of(len(signal))) @ signal
        sums = np.abs(scipy.fft.fft(weights * signal, 2**19))
        if sums.max() > 1e-9:  # a fixed point has no line
            frequency = line_ratio(signal, sums.argmax() / 2**19)
            halves = [line_ratio(half, frequency) for half in np.array_split(signal, 2)]
            yield frequency, apart(*halves) + ROUNDING


def misses_a_line(torus, orbit):
    sizes = np.abs(torus.coefficients).reshape(len(torus.modes), -1)
    strong = (sizes > 0.1 * sizes[torus.modes.any(axis=1) | (torus.residues > 0)].max(axis=0, initial=0)).any(
        1
    )
    frequencies = torus.modes[strong] @ torus.rates + torus.residues[strong] / torus.period
    errors = np.abs(torus.modes[strong]) @ torus.rate_errors
    return not all(
        (np.minimum(apart(frequencies, true), apart(-frequencies, true)) <= errors + doubt).any()
        for true, doubt in strong_lines(orbit)
    )


def forecast_ratio(torus, orbit):
    """The largest miss on the next quarter of a record, over what the stated errors allow there."""
    steps = np.arange(orbit.length, int(1.25 * orbit.length))
    misses = (torus.predict(steps) - orbit.points[steps]).reshape(len(steps), -1)
    angles = orbit.options.get("angles", [])
    misses[:, angles] = apart(misses[:, angles].real, 0)
    sizes = np.abs(torus.coefficients).reshape(len(torus.modes), -1)
    sizes[:, angles] /= TAU
    slip = TAU * steps[-1] * (np.abs(torus.modes) @ torus.rate_errors @ sizes).max()
    return float(np.abs(misses).max() / (torus.error + slip))


def untruth(torus, orbit):
    """How a converged result is untrue, or "". Of a sticky orbit only the dimension is judged."""
    if torus.dimension > orbit.most_rates:
        return "too many rates"
    if orbit.kind != "regular":
        return "chaotic" if orbit.kind == "chaotic" else ""
    if orbit.conservative and len(torus.dropped):
        return "drops points"
    if misses_a_line(torus, orbit):
        return "misses a line"
    return "misses the future" if forecast_ratio(torus, orbit) > 10 else ""


@dataclass
class Entry:
    kind: str  # what the orbit is
    verdict: str  # what it was called
    untruth: str
    seconds: float


def examine(system, seed):
    orbit = draw(system, seed)
    start = time.process_time()
    with warnings.catch_warnings(action="ignore", category=bn.ConvergenceWarning):
        torus = bn.analyze(orbit.record, **orbit.options)
    seconds = time.process_time() - start
    return Entry(orbit.kind, torus.verdict, untruth(torus, orbit) if torus.converged else "", seconds)
