"""`spectrum` beside nafflib and REBOUND, against the Cramér-Rao bound, and on long records."""

import tracemalloc
import warnings

import nafflib
import numpy as np
import rebound

import babylon_nb as bn
from bench import table, timed

GOLDEN = (5**0.5 - 1) / 2


def synthesize(frequencies, amplitudes, times):
    return sum(a * np.exp(2j * np.pi * (f * times % 1)) for f, a in zip(frequencies, amplitudes, strict=True))


def worst_miss(truth, frequencies):
    """The largest distance from a true frequency to the nearest one found."""
    differences = np.subtract.outer(truth, frequencies)
    return float(abs(differences - np.rint(differences)).min(axis=1).max())


def ours(signal, count):
    found = bn.spectrum(signal, lines=count)
    return np.append(found.frequencies, 0), np.append(found.amplitudes, found.mean)


def naff(signal, count, order=4):
    amplitudes, frequencies = nafflib.harmonics(signal.copy(), num_harmonics=count, window_order=order)
    return np.asarray(frequencies), np.asarray(amplitudes)


def random_lines(seed, n):
    """A signal of 200 lines, and the frequencies of its 50 strongest."""
    rng = np.random.default_rng(seed)
    scattered = rng.uniform(-0.5, 0.5, 200)
    sizes = np.geomspace(1, 1e-3, 200) * np.exp(2j * np.pi * rng.random(200))
    return synthesize(scattered, sizes, n), scattered[:50]


def many_lines():
    n = np.arange(10_000)
    signals = {
        "Siegel orbit, z0=0.3": (bn.siegel_orbit(0.3, len(n)), GOLDEN * np.arange(1, 51)),
        "Siegel orbit, z0=0.37": (bn.siegel_orbit(0.37, len(n)), GOLDEN * np.arange(1, 51)),
        "random frequencies": random_lines(0, n),
    }
    rows = []
    for name, (signal, truth) in signals.items():
        runs = {
            "nafflib": timed(lambda s=signal: naff(s, 200)),
            "spectrum": timed(lambda s=signal: ours(s, 200), 7),
        }
        for method, (seconds, lines) in runs.items():
            misfit = float(abs(synthesize(*lines, n) - signal).max())
            rows.append(
                [name, method, seconds, runs["nafflib"][0] / seconds, worst_miss(truth, lines[0]), misfit]
            )
    header = ["signal", "method", "seconds", "speed", "worst of 50 frequencies", "largest misfit"]
    table("200 lines from 10,000 points", header, rows)


def many_draws(draws=25):
    """The time depends on how close the closest lines happen to fall."""
    signals = [random_lines(seed, np.arange(10_000))[0] for seed in range(draws)]
    speeds = [timed(lambda s=s: naff(s, 200), 2)[0] / timed(lambda s=s: ours(s, 200))[0] for s in signals]
    header = ["Least", "Lower quartile", "Median", "Upper quartile", "Most"]
    table(f"Speed over nafflib's, in {draws} draws", header, [np.quantile(speeds, np.linspace(0, 1, 5))])


def thousands_of_lines():
    n, rng, rows = np.arange(20_000), np.random.default_rng(6), []
    for count in (200, 1000, 2000):
        truth = (np.arange(count) + rng.uniform(0.35, 0.65, count)) / count
        signal = synthesize(
            truth, 10 ** rng.uniform(-1, 0, count) * np.exp(2j * np.pi * rng.random(count)), n
        )
        seconds, (found, _) = timed(lambda s=signal, k=count: ours(s, k))
        tracemalloc.start()
        ours(signal, count)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        rows.append(
            [count, seconds, seconds / rows[0][1] if rows else 1, peak // 10**6, worst_miss(truth, found)]
        )
    header = ["lines", "seconds", "over 200 lines", "peak MB", "worst frequency error"]
    table("Separated lines in 20,000 points", header, rows)


def ten_lines():
    n, rng = np.arange(32_768), np.random.default_rng(1)
    truth = rng.uniform(-0.45, 0.45, 10)
    signal = synthesize(truth, np.geomspace(1, 1e-3, 10) * np.exp(2j * np.pi * rng.random(10)), n)

    def modified_fourier(kind):
        options = {"type": kind, "nfreq": 10, "minfreq": -np.pi * 0.95, "maxfreq": np.pi * 0.95}
        return rebound.frequency_analysis(signal.copy().view(float), **options)[0] / (2 * np.pi)

    methods = {f"REBOUND {kind}": lambda k=kind: modified_fourier(k) for kind in ("mft", "fmft", "fmft2")}
    methods |= {"nafflib": lambda: naff(signal, 10)[0], "spectrum": lambda: ours(signal, 10)[0]}
    runs = {name: timed(method) for name, method in methods.items()}
    rows = [[name, seconds, worst_miss(truth, found)] for name, (seconds, found) in runs.items()]
    table("Ten lines from 32,768 points", ["method", "seconds", "worst frequency error"], rows)


def in_noise(trials=400):
    rows, rng = [], np.random.default_rng(2)
    for length, noise in [(100, 0.3), (1000, 1.0), (1000, 0.001)]:
        n, misses = np.arange(length), []
        for frequency in rng.uniform(0.1, 0.4, trials):
            signal = np.exp(2j * np.pi * (frequency * n + rng.random())) + rng.normal(
                0, noise, (length, 2)
            ) @ [1, 1j]
            found = bn.spectrum(signal)
            others = [naff(signal, 1, order)[0][0] - frequency for order in (0, 2)]
            misses.append([found.frequencies[0] - frequency, found.frequency_errors[0], *others])
        bound = 3**0.5 * noise / (np.pi * length**1.5)
        rows.append([length, noise, *map(float, np.sqrt(np.mean(np.square(misses), axis=0)) / bound)])
    header = ["points", "noise", "spectrum", "its stated error", "nafflib, no window", "nafflib, order 2"]
    table(f"Frequency error over the Cramér-Rao bound, {trials} trials", header, rows)


def false_alarms(trials=1000):
    rng = np.random.default_rng(3)
    kinds = {
        "real, 1,000 points": lambda: rng.normal(size=1000),
        "complex, 1,000 points": lambda: rng.normal(size=(1000, 2)) @ [1, 1j],
        "real, 100 points": lambda: rng.normal(size=100),
    }
    with warnings.catch_warnings(action="ignore", category=bn.ConvergenceWarning):
        rows = [
            [name, sum(len(bn.spectrum(make()).frequencies) > 0 for _ in range(trials))]
            for name, make in kinds.items()
        ]
    table("White noise taken for a line", ["noise", f"times in {trials:,}"], rows)


def long_records():
    rows, rng = [], np.random.default_rng(4)
    for length, even in [(10**5, True), (10**6, True), (10**6, False)]:
        times = np.arange(length) if even else np.sort(rng.uniform(0, length, length))
        signal = synthesize(rng.uniform(0, 0.5, 10), np.geomspace(1, 0.1, 10), times).real + rng.normal(
            size=length
        )
        tracemalloc.start()
        seconds, found = timed(lambda s=signal, t=times: bn.spectrum(s, times=t), 1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        rows.append(
            [f"{length:,}", "even" if even else "uneven", len(found.frequencies), seconds, peak // length]
        )
    table(
        "Ten lines in noise, in a long record",
        ["points", "times", "lines found", "seconds", "bytes a point"],
        rows,
    )


def main():
    for part in (many_lines, many_draws, thousands_of_lines, ten_lines, in_noise, false_alarms, long_records):
        part()
