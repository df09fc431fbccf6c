"""The paper's day-long job: z0=0.37, four million points, the rate and 3,400 Fourier coefficients."""

import gmpy2
import numpy as np
import numpy_quaddtype

import babylon_nb as bn
from babylon_nb.numerics.fourier.sums import direct_sums
from babylon_nb.numerics.precision.digits import guarded, largest
from bench import in_a_new_process, peak_gigabytes, table, timed

POINTS, MODES = 4_000_000, 3400


def job(orbit):
    rate = bn.rotation_rate(orbit)
    return rate, bn.fourier_coefficients(orbit, rate, range(MODES + 1))


def measure(points):
    """The seconds of each run, and the peak gigabytes, the orbit included. Run it in a fresh process."""
    job(bn.siegel_orbit("0.37", 300_000, digits=32))  # loads the kernels
    orbit = bn.siegel_orbit("0.37", points, digits=32)
    runs = [timed(lambda: job(orbit), 1)[0] for _ in range(2 if points <= POINTS else 1)]
    return runs, peak_gigabytes()


def gmpy2_loop(points):
    """One term of each coefficient after another, with no sine or cosine in the inner loop."""
    with gmpy2.context(precision=113):
        turn, sums = gmpy2.mpc("0.6+0.8j"), [gmpy2.mpc(0)] * (MODES + 1)
        for n in range(points):
            term, wave = gmpy2.mpc(1) / 3, turn**n
            for k in range(MODES + 1):
                sums[k] += term
                term *= wave


def quad_sums(points, modes):
    """The same recurrence on whole arrays of 113-bit numbers."""
    re, im, cos, sin = (np.full(points, x, numpy_quaddtype.QuadPrecDType()) / 5 for x in (1, 2, 3, 4))
    for _ in range(modes):
        re.sum(), im.sum()
        re, im = re * cos - im * sin, re * sin + im * cos


def main():
    runs, memory = in_a_new_process(measure, POINTS)
    [long_seconds], long_memory = in_a_new_process(measure, 10 * POINTS)
    seconds = min(runs)

    orbit = bn.siegel_orbit("0.37", POINTS, digits=32)
    rate, coefficients = job(orbit)
    weighted, modes = (orbit * bn.weights(POINTS, digits=32))[:, None], np.arange(MODES + 1)
    direct, reference = timed(lambda: direct_sums(weighted, modes[:, None], guarded([rate.value], 32)), 1)
    rebuilt = bn.fourier_series(modes, coefficients, rate=rate, steps=range(POINTS))
    others = [
        ("The direct double-double sum, coefficients only", direct),
        (
            "numpy-quaddtype, from 2,000,000 terms",
            timed(lambda: quad_sums(10_000, 200))[0] * POINTS * MODES / 2e6,
        ),
        ("A gmpy2 loop at 113 bits, from 200 points", timed(lambda: gmpy2_loop(200))[0] * POINTS / 200),
    ]
    rows = [("babylon_nb, rate and coefficients", seconds), *others]
    table("The paper's job", ["Method", "Seconds", "Times ours"], [(a, b, b / seconds) for a, b in rows])
    table(
        "Its size and accuracy",
        ["Measure", "Value"],
        [
            ("Peak memory, GB", memory),
            ("Time for ten times the points, as a multiple", long_seconds / seconds),
            ("The same, first run against first run", long_seconds / runs[0]),
            ("Memory for ten times the points, as a multiple", long_memory / memory),
            ("Largest difference from the direct sum", largest(coefficients - reference[:, 0])),
            ("Largest error of a rebuilt point", largest(rebuilt - orbit)),
        ],
    )
