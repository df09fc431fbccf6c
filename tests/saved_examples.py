"""A small result of each kind, and what must be true of it.

`python tests/saved_examples.py RELEASE` saves them in a folder of tests/saved/ that is named for the format
version and the release. A file there is never rewritten: it stands for the files that users have kept.
"""

import sys
from pathlib import Path

import mpmath
import numpy as np

import babylon_nb as bn
from babylon_nb.henon_siegel_ball import linearize_ball
from babylon_nb.interface.files.storage import VERSION
from babylon_nb.numerics.core import quietly
from babylon_nb.siegel_disk import linearize

STEPS = np.arange(200)
DAYS = np.datetime64("2024-01-01") + STEPS
GOLDEN_TURN = np.exp(1j * np.pi * (5**0.5 - 1))


def herman(z):
    return np.exp(2j * np.pi * 0.6151732) * z * z * (z - 4) / (1 - 4 * z)


def circle(digits):
    """Points that turn by the square root of 2."""
    with mpmath.workdps(digits + 10):
        return bn.asarray([mpmath.expjpi(2 * n * mpmath.sqrt(2)) for n in range(200)], digits)


def is_root_two(rate, tolerance):
    with mpmath.workdps(60):
        return abs(rate + 1 - mpmath.sqrt(2)) < tolerance


def drifting(n):
    """An angle in degrees whose rate rises, and a wave that swells."""
    angle = (0.381966 + 1e-9 * n) * n
    return np.column_stack([360 * (angle % 1), (1 + 1e-7 * n) * np.cos(2 * np.pi * angle)])


def islands(n):
    """Three small circles, visited in turn."""
    return np.exp(2j * np.pi * n / 3) * (1 + 0.1 * np.exp(0.1j * n))


def flow(t):
    return np.column_stack([2 * np.cos(3 * t), -2 * np.sin(3 * t)])


def unsettled_torus():
    with quietly():
        return bn.analyze(bn.iterate(lambda x: 4 * x * (1 - x), 0.3, 500))


MAKERS = {
    "estimate": lambda: bn.rotation_rate(circle(40), center=0),
    "torus": lambda: bn.analyze(circle(32)),
    "wide_torus": lambda: bn.analyze(bn.siegel_orbit("0.001", 100, digits=100)),
    "drifting_torus": lambda: bn.analyze(
        drifting(np.arange(600)), dt=np.timedelta64(6, "h"), angles=[0], period=360
    ),
    "island_torus": lambda: bn.analyze(islands(STEPS)),
    "flow_torus": lambda: bn.analyze(flow(STEPS**1.1 / 9), times=STEPS**1.1 / 9),
    "unsettled_torus": unsettled_torus,
    "spectrum": lambda: bn.spectrum(5 + 2 * np.cos(2 * np.pi * STEPS / 7), times=DAYS),
    "frequency_map": lambda: bn.frequency_map(np.exp(2j * np.pi * np.outer([0.25, 2**0.5], STEPS))),
    "linearization": lambda: linearize(bn.siegel_orbit(0.1, 200)),
    "ball_conjugacy": lambda: linearize_ball(bn.henon_orbit((-0.44, -0.445), 400, theta=0.664, phi=2.032)),
    "cycle": lambda: linearize(bn.iterate(lambda z: z * z + GOLDEN_TURN / 4 - 1, 0.1 + 0.1j, 400)),
    "ring_linearization": lambda: bn.linearize_ring(bn.iterate(herman, 1 + 0j, 400)),
}

HOLDS = {
    "estimate": lambda rate: rate.converged and is_root_two(rate.value, 1e-38),
    "torus": lambda torus: is_root_two(torus.rates[0], 1e-30) and abs(torus.predict([0])[0] - 1) < 1e-28,
    "wide_torus": lambda torus: abs(torus.predict([0]) - "0.001")[0] < 1e-100,
    "drifting_torus": lambda torus: np.allclose(torus.predict([700]), drifting(np.array([700]))),
    "island_torus": lambda torus: torus.period == 3 and np.allclose(torus.predict([301]), islands(301)),
    "flow_torus": lambda torus: np.allclose(torus.actions(q=[0], p=[1]), 2),
    "unsettled_torus": lambda torus: not torus.converged and "chaotic" in torus.reason,
    "spectrum": lambda lines: abs(lines.predict(DAYS[0] + 700) - 7) < 1e-9,
    "frequency_map": lambda found: np.allclose(found.rates, [0.25, 2**0.5 - 1]) and found.regular.all(),
    "linearization": lambda disk: abs(disk.fixed_point) < 1e-12 and abs(disk.predict([0])[0] - 0.1) < 1e-12,
    "ball_conjugacy": lambda ball: np.allclose(ball(1, 1), [-0.44, -0.445]),
    "cycle": lambda cycle: np.isclose(
        cycle.predict(1, start=0.15j + 0.1), (0.15j + 0.1) ** 2 + GOLDEN_TURN / 4 - 1
    ),
    "ring_linearization": lambda ring: (
        abs(ring.modulus - 0.0892) < ring.modulus_error
        and np.isclose(ring.predict(1, start=1.05), herman(1.05))
    ),
}

if __name__ == "__main__":
    folder = Path(__file__).with_name("saved") / f"v{VERSION}-{sys.argv[1]}"
    folder.mkdir(parents=True, exist_ok=True)
    for name, make in MAKERS.items():
        if not (path := folder / f"{name}.json").exists():
            bn.save(make(), path)
