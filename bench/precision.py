"""One job at each precision, beside loops in gmpy2 and python-flint, and the golden mean to 1,000 digits."""

import flint
import gmpy2
import mpmath
import numpy as np

import babylon_nb as bn
from babylon_nb.numerics.precision import bits_for, guarded, largest
from bench import in_a_new_process, peak_gigabytes, table, timed

POINTS, MODES, FITTED = 20_000, 200, 3000
SAMPLE = 500  # the points on which a loop is timed


def stages(digits):
    """The seconds for the orbit, its rate, its coefficients and `analyze`."""
    making, orbit = timed(lambda: bn.siegel_orbit("0.3", POINTS, digits=digits))
    measuring, rate = timed(lambda: bn.rotation_rate(orbit))
    summing, _ = timed(lambda: bn.fourier_coefficients(orbit, rate, range(MODES)))
    return [making, measuring, summing, timed(lambda: bn.analyze(orbit[:FITTED]))[0]]


def many_coefficients(digits):
    """The seconds for ten times the modes, for which a loop takes ten times as long."""
    orbit = bn.siegel_orbit("0.3", POINTS, digits=digits)
    rate = bn.rotation_rate(orbit)
    return timed(lambda: bn.fourier_coefficients(orbit, rate, range(10 * MODES)))[0]


def loop(number):
    """One term of each coefficient after another, with the weights given and no sine or cosine."""
    turn, sums, wave = number(3, 4) / 5, [number(0, 0)] * MODES, number(1, 0)
    for n in range(SAMPLE):
        term = number(n, 1) / 3
        for k in range(MODES):
            sums[k] += term
            term *= wave
        wave *= turn


def loops(digits):
    """The seconds for the coefficients by gmpy2 and by python-flint."""
    with gmpy2.context(precision=bits_for(digits)), flint.ctx.workprec(bits_for(digits)):
        return [timed(lambda kind=kind: loop(kind))[0] * POINTS / SAMPLE for kind in (gmpy2.mpc, flint.acb)]


def golden_mean(digits):
    bn.analyze(bn.siegel_orbit("0.1", 300, digits=40))  # loads the kernels
    seconds, torus = timed(lambda: bn.analyze(bn.siegel_orbit("0.1", FITTED, digits=digits)), 1)
    miss = largest(torus.rates - (np.sqrt(guarded(5, digits)) - 1) / 2)
    errors = [mpmath.nstr(mpmath.mpf(error), 2) for error in (miss, torus.rate_errors[0])]
    return [f"{digits:,}", f"{len(torus.modes):,}", *errors, seconds, peak_gigabytes()]


def main():
    curve = {digits: (stages(digits), loops(digits)) for digits in (16, 32, 33, 64, 128, 256)}
    table(
        "One job at each precision, in seconds",
        ["Digits", "Orbit", "Rate", "Coefficients", "`analyze`", "All", "Times 32 digits"],
        [[d, *ours, sum(ours), sum(ours) / sum(curve[32][0])] for d, (ours, _) in curve.items()],
    )
    table(
        "The coefficients, in seconds",
        ["Digits", "Ours", "gmpy2 loop", "python-flint loop", "Times the faster", "The same, 2,000 modes"],
        [
            [d, ours[2], *theirs, min(theirs) / ours[2], 10 * min(theirs) / many_coefficients(d)]
            for d, (ours, theirs) in curve.items()
        ],
    )
    table(
        f"The golden mean from {FITTED:,} points",
        ["Digits", "Modes", "True error", "Stated error", "Seconds", "Peak GB"],
        [in_a_new_process(golden_mean, digits) for digits in (250, 500, 1000)],
    )
