"""Random maps with a rotation domain, and the truth about each, which comes from the map alone."""

import cmath
import math
from itertools import product

import mpmath
import numpy as np

import babylon_nb as bn


def turn(rate):
    """exp(2 pi i rate), with modulus 1 to more digits than any test uses."""
    with mpmath.workdps(130):
        return mpmath.expjpi(2 * mpmath.mpf(rate))


def orbit(step, constants, start, n, digits=16):
    """An orbit of `step(z, *constants)`. In float64 it carries the rounding of every step."""
    constants = [complex(c) for c in constants] if digits == 16 else constants
    return bn.iterate(lambda z: step(z, *constants), start, n, digits=digits)


def blaschke(z, factor, a):
    return factor * z * z * (z - a) / (1 - a * z)


def arnold(z, factor, b):
    return factor * z * (cmath if isinstance(z, complex) else mpmath).exp(b * (z - 1 / z) / 2)


def true_modulus(step, constants, n=100_000):
    """The modulus of the ring round the unit circle.

    On the curve of radius r, the mean of log |z| is log r. The inner edge passes through a critical point,
    whose orbit samples it evenly, and the outer edge is its mirror image. It is NaN if there is no ring.
    """
    factor, c = map(complex, constants)
    critical = min(np.roots([2 * c, -3 - c * c, 2 * c] if step is blaschke else [c, 2, c]), key=abs)
    z, logs = complex(critical), []
    while len(logs) < n and 1e-6 < abs(z) < 1 - 1e-6:
        logs.append(math.log(abs(z)))
        z = step(z, factor, c)
    return -np.mean(logs) / math.pi if len(logs) == n else math.nan


def random_ring(rng):
    """A Blaschke product or an Arnold map that has a Herman ring: its step, its constants and its modulus."""
    while True:
        step, c = (blaschke, rng.uniform(3.5, 9)) if rng.random() < 0.5 else (arnold, rng.uniform(0.2, 0.85))
        constants = turn(rng.random()), c
        if (modulus := true_modulus(step, constants)) > 0.02:
            return step, constants, modulus


def polynomial(z, c, degree):
    return z ** int(degree.real) + c


def random_cycle(rng, period, degree, rate):
    """The constants of a map z**degree + c with a cycle of Siegel disks, and the points of that cycle."""

    def points(z, c):
        cycle = [z]
        while len(cycle) <= period:
            cycle.append(cycle[-1] ** degree + c)
        return cycle

    def misses(guess):
        *cycle, last = points(*guess)
        return np.array([last - cycle[0], math.prod(degree * z ** (degree - 1) for z in cycle) - multiplier])

    multiplier = turn(rate)
    with mpmath.workdps(80):
        while True:
            guess = np.array([mpmath.mpc(*rng.normal(size=2)) * size for size in (0.2, 0.7)])
            for _ in range(25):  # Newton's method
                miss = misses(guess)
                a, b = ((misses(guess + nudge) - miss) / 1e-40 for nudge in 1e-40 * np.eye(2))
                if abs(miss).max() > 1e6 or not (determinant := a[0] * b[1] - a[1] * b[0]):
                    break
                guess -= (
                    np.array([miss[0] * b[1] - miss[1] * b[0], a[0] * miss[1] - a[1] * miss[0]]) / determinant
                )
            cycle = np.array(points(*guess)[:-1], complex)
            if abs(miss).max() < 1e-70 and (np.abs(cycle[1:] - cycle[0]) > 1e-6).all():
                return (guess[1], degree), cycle


def quadratic(z, *constants):
    """Each coordinate turns at its own rate, and is coupled to both of its neighbours."""
    d = len(z)
    return tuple(constants[j] * z[j] + z[(j + 1) % d] * (z[j] + z[j - 1]) for j in range(d))


def quadratic_taylor(turns, linear, order):
    """The Taylor coefficients of the conjugacy of `quadratic`, given the diagonal of its linear part."""
    d = len(turns)
    table = {
        tuple(np.eye(d, dtype=int)[j]): np.eye(d, dtype=int)[j].astype(object) * linear[j] for j in range(d)
    }
    turns = np.array(turns, object)
    for mode in sorted((m for m in product(range(order + 1), repeat=d) if 1 < sum(m) <= order), key=sum):
        pairs = ((x, table.get(tuple(np.subtract(mode, part)))) for part, x in table.items())
        total = sum(np.roll(x, -1) * (y + np.roll(y, 1)) for x, y in pairs if y is not None)
        table[mode] = total / (np.prod(turns ** np.array(mode, object)) - turns)
    return table
