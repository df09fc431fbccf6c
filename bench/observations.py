"""`spectrum` on nightly records beside astropy, on damped lines beside harminv, and its stated chances."""

import shutil
import subprocess
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from astropy.timeseries import LombScargle

import babylon_nb as bn
from bench import table, timed
from tests.cadences import outcome
from tests.observations import damped_bounds, nights, pulsating_star, ring_down
from tests.signals import PUBLIC_RECORDS

RIGHT = 1e-4  # cycles a day


def quiet_spectrum(signal, **options):
    with warnings.catch_warnings(action="ignore", category=bn.ConvergenceWarning):
        return bn.spectrum(signal, **options)


def real_stars():
    """The RR Lyrae stars of Sesar et al. (2010), where that table is present."""
    path = PUBLIC_RECORDS / "rr_lyrae.csv"
    stars = pd.read_csv(path).groupby("star") if path.exists() else []
    return [(s.mjd.values, s.g.values, s.g_error.values, 1 / s.period.iloc[0]) for _, s in stars]


def thinned(stars):
    """The same stars with a random quarter of their nights lost."""
    rng = np.random.default_rng(10_000)
    kept = [rng.random(len(star[0])) < 0.75 for star in stars]
    return [(*(column[some] for column in star[:3]), star[3]) for star, some in zip(stars, kept, strict=True)]


def by_spectrum(star):
    """The seconds, whether it is right, whether it converged, and whether the truth is at least a rival."""
    times, magnitudes, errors, truth = star
    seconds, found = timed(lambda: quiet_spectrum(magnitudes, times=times, errors=errors), 1)
    close = abs(np.concatenate([found.frequencies[:1], *found.rivals[:1]]) - truth) < RIGHT
    return seconds, close[:1].any(), found.converged, close.any()


def by_astropy(star):
    """With three terms, over the range that `spectrum` searches."""
    times, magnitudes, errors, truth = star
    periodogram = LombScargle(times, magnitudes, errors, nterms=3)
    highest = quiet_spectrum(magnitudes, times=times, errors=errors).background[0, -1]
    seconds, (grid, power) = timed(
        lambda: periodogram.autopower(method="fastchi2", maximum_frequency=highest), 1
    )
    return seconds, abs(grid[np.nanargmax(power)] - truth) < RIGHT


def stars(compared=15):
    surveys = {"RR Lyrae": real_stars(), "RR Lyrae, thinned": thinned(real_stars())}
    surveys["Simulated"] = list(map(pulsating_star, range(1000, 1300)))
    alone, beside = [], []
    with ProcessPoolExecutor(2) as pool:
        for name, survey in surveys.items():
            if not survey:
                continue
            seconds, right, converged, offered = map(
                np.array, zip(*pool.map(by_spectrum, survey), strict=True)
            )
            shares = right, right & converged, ~right & converged, offered
            alone.append([name, len(survey), *(f"{share.mean():.1%}" for share in shares)])
            their_seconds, their_right = np.transpose(list(pool.map(by_astropy, survey[:compared])))
            ours, theirs = seconds[:compared].mean(), their_seconds.mean()
            beside.append([name, right[:compared].sum(), int(their_right.sum()), ours, theirs, theirs / ours])
    header = ["Survey", "Stars", "Right", "Right and converged", "Wrong and converged", "Right, or a rival"]
    table("Pulsating stars, with no band", header, alone)
    header = ["Survey", "We get right", "astropy gets right", "Our seconds", "astropy's", "Times faster"]
    table(f"The first {compared} stars of each survey", header, beside)


def cadences(seeds=range(10_000, 11_000)):
    with ProcessPoolExecutor(2) as pool:
        records = pd.DataFrame(pool.map(outcome, seeds, chunksize=10))
    rows = []
    for name, some in [*records.groupby("cadence", sort=False), ("all", records)]:
        lines, doubted, false = some.loc[some.converged, ["lines", "doubted", "false"]].sum()
        counts = len(some), some.converged.sum(), lines, doubted, false
        rows.append([name.replace("_", " "), *map(int, counts), f"{false / lines:.2%}"])
    header = ["Cadence", "Records", "Converged", "Their lines", "With a rival", "False", "Share false"]
    table("A census of cadences", header, rows)


def by_harminv(signal):
    """Its frequencies and decays, with none of its filters on."""
    command = ["harminv", "-f", "100", "-Q", "-1e99", "-e", "1e99", "-E", "1e99", "0.01-0.49"]
    text = "\n".join(map(repr, signal.tolist()))
    printed = subprocess.run(command, input=text, text=True, capture_output=True, check=True).stdout
    lines = np.loadtxt(printed.splitlines(), delimiter=",", skiprows=1, usecols=(0, 1), ndmin=2)
    return np.array([abs(lines[:, 0]), lines[:, 1]])


def by_damped_spectrum(signal):
    found = quiet_spectrum(signal, damped=True)
    return np.array([found.frequencies, found.decays])


def damped_misses(method, signal, rates):
    """The errors in frequency and decay of the line found nearest to each true one."""
    frequencies, decays = method(signal)
    nearest = abs(np.subtract.outer(rates, 2j * np.pi * frequencies - decays)).argmin(axis=1)
    return np.array([frequencies[nearest] - rates.imag / (2 * np.pi), decays[nearest] + rates.real])


def damped_lines(trials=100):
    methods = {"spectrum": by_damped_spectrum} | ({"harminv": by_harminv} if shutil.which("harminv") else {})
    rows = []
    for name, method in methods.items():
        rng = np.random.default_rng(0)
        clean, noisy, times = [], [], []
        for _ in range(trials):
            signal, rates, amplitudes = ring_down(rng, 3)
            clean.append(abs(damped_misses(method, signal, rates)).max())
            signal = signal + rng.normal(0, 0.02, len(signal))
            seconds, misses = timed(lambda m=method, s=signal, r=rates: damped_misses(m, s, r), 1)
            noisy.append(misses / damped_bounds(rates, amplitudes, len(signal), 0.02))
            times.append(seconds)
        typical = np.median(np.abs(noisy), axis=(0, 2)) / 0.6745  # the median size of a normal deviate
        lost = np.mean(np.abs(noisy).max(axis=1) > 5)
        rows.append([name, np.median(clean), *typical, f"{lost:.1%}", np.median(times)])
    header = ["Method", "Clean: error", "Frequency over bound", "Decay over bound", "Lost", "Seconds"]
    table(f"Three damped lines in 1,000 points, {trials} trials", header, rows)


def stated_errors(trials=300):
    rng = np.random.default_rng(1)
    rows = []
    for name, times in {"Even": np.arange(200) / 5, "Nightly": nights(200, hours=4)}.items():
        scores = []
        for _ in range(trials):
            frequency, amplitude = rng.uniform(0.3, 2.3), np.exp(2j * np.pi * rng.random())
            errors = rng.uniform(0.05, 0.5, len(times))
            signal = np.real(amplitude * np.exp(2j * np.pi * frequency * times)) + rng.normal(0, errors)
            found = quiet_spectrum(signal, times=times, errors=errors)
            ratio = found.amplitudes[0] / amplitude
            misses = [found.frequencies[0] - frequency, abs(ratio) - 1, np.angle(ratio)]
            stated = [found.frequency_errors[0], found.amplitude_errors[0], found.phase_errors[0]]
            scores += [np.divide(misses, stated)] if found.converged else []
        rows.append([name, len(scores), *np.sqrt(np.mean(np.square(scores), axis=0))])
    header = ["Times", "Converged", "Frequency", "Amplitude", "Phase"]
    table(f"True over stated error, root mean square of {trials} trials", header, rows)


def chances_in_noise(seed):
    """The false-alarm probabilities of a frequency that was given, and of the best that a search finds."""
    noise = np.random.default_rng(seed).normal(size=100)
    given = quiet_spectrum(noise, frequencies=[0.21]).false_alarms[-1]
    return given, quiet_spectrum(noise).false_alarms.min(initial=1)


def false_alarms(trials=10_000):
    with ProcessPoolExecutor(2) as pool:
        given, searched = np.transpose(list(pool.map(chances_in_noise, range(trials), chunksize=100)))
    cases = [("Given", given, 0.1), ("Given", given, 0.01), ("Searched for", searched, 0.001)]
    rows = [[name, level, round(level * trials), np.sum(found < level)] for name, found, level in cases]
    table(f"False alarms in {trials:,} records of noise", ["Frequency", "Below", "Expected", "Seen"], rows)


def false_labels(trials=60):
    n, rng, rows = np.arange(2000), np.random.default_rng(5), []
    for highest, noise in [(0.5, 0.3), (0.5, 1e-3), (0.05, 0.1)]:
        orders = []
        for _ in range(trials):
            phases = 2 * np.pi * np.outer(n, rng.uniform(0.005, highest, 16)) + rng.uniform(0, 7, 16)
            found = quiet_spectrum(np.cos(phases) @ np.geomspace(1, 0.2, 16) + rng.normal(0, noise, len(n)))
            orders += abs(found.labels).sum(axis=1).tolist()
        rows.append([highest, noise, len(orders), f"{np.mean(np.greater(orders, 1)):.2%}"])
    table(
        "Lines at random frequencies", ["Highest frequency", "Noise", "Lines", "Called a combination"], rows
    )


def main():
    for part in (stars, cadences, damped_lines, stated_errors, false_alarms, false_labels):
        part()
