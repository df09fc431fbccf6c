"""The verdict of `analyze` on orbits that nobody chose for being kind."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import babylon_nb as bn
from tests import census
from tests.signals import GOLDEN, apart, logistic, wave

pytestmark = pytest.mark.filterwarnings("ignore::babylon_nb.ConvergenceWarning")
TAU = 2 * np.pi
G = float(GOLDEN)
PAIRS = [(0, 1), (2, 3)]


def cis(turns):
    return np.exp(1j * TAU * turns)


def coupled(*start):
    return census.orbit_of(census.coupled_step, start, [0.4, 0.5, 0.03], 8000, 2, {"angles": [0, 1]})


def ring(tunes, a, b, turns, skew=0, damping=0):
    start = [a.real, -a.imag, b.real, -b.imag]
    return census.orbit_of(census.ring_step, start, [*tunes, skew, damping], turns, 2).record


@pytest.mark.population
def test_a_small_census():
    entries = [census.examine(system, seed) for system in census.SYSTEMS for seed in range(500, 504)]
    regular, chaotic = ([e.verdict for e in entries if e.kind == kind] for kind in ("regular", "chaotic"))
    assert not [entry for entry in entries if entry.untruth]
    assert set(regular) <= {"regular", "unresolved"} and regular.count("regular") >= 0.85 * len(regular) > 10
    assert chaotic.count("chaotic") >= 0.85 * len(chaotic) > 3


@pytest.mark.parametrize(
    "start",
    [
        (0.427651051, 0.122525651, 0.465828121, 0.191295402),
        (0.351023863, 0.974134429, -0.329793826, 0.113778559),
        (0.375146996, 0.316738167, 0.191337035, -0.321428122),
        (0.075211112, 0.962864578, 0.040011205, 0.273894298),
    ],
)
def test_two_coupled_maps_have_two_true_rates(start):
    orbit = coupled(*start)
    torus = bn.analyze(orbit.record, **orbit.options)
    assert torus.verdict == "regular" and torus.dimension == 2 and not census.untruth(torus, orbit)


def test_the_error_holds_for_predict():
    orbit = census.orbit_of(census.standard_step, [0.805, 0.30794], [0.85], 3000, 1).record
    torus = bn.analyze(orbit, angles=[0])
    assert torus.converged and apart(torus.predict(range(3000)), orbit).max() <= 1.1 * torus.error < 1e-8


@pytest.mark.parametrize(("offset", "n"), [(1.5e-5, 2200), (2e-5, 2000), (5e-5, 2000), (1e-4, 2000)])
def test_part_of_a_beat_is_unresolved(offset, n):
    torus = bn.analyze(1 / (1 - wave(n, 1 / 3 + offset) / 2))
    assert torus.verdict == "unresolved" and "close to a resonance: 3rho1" in torus.reason


@pytest.mark.parametrize(("beats", "digits"), [(0.8, 11), (0.9, 12), (1.1, 15)])
def test_most_of_a_beat_gives_most_of_the_digits(beats, digits):
    rate = 1 / 3 + beats / 6000
    torus = bn.analyze(1 / (1 - wave(2000, rate) / 2))
    assert torus.converged and abs(torus.rates[0] - rate) <= min(torus.rate_errors[0], 10.0**-digits)


def test_a_slow_passage_is_no_transient():
    multiplier = cis(1 / (3 + 1 / (2 + 1 / (1000 + G))))
    torus = bn.analyze(bn.iterate(lambda z: multiplier * z + z * z, -multiplier / 2, 10_000))
    assert torus.verdict == "unresolved" and not len(torus.dropped)


def test_chaos_is_not_a_torus_and_noise():
    start = [0.12157860, 0.50820677, 0.53142943, 0, 0, 0]
    star = census.orbit_of(census.triaxial_step, start, census.AXES, 4096, 3)
    assert star.kind != "regular" and bn.analyze(star.record, dt=0.2).verdict == "chaotic"
    assert (
        bn.analyze(logistic(4, 3000) + 1e4).verdict == bn.analyze(logistic(3.575, 3000)).verdict == "chaotic"
    )


@pytest.mark.parametrize("n", [2000, 4000, 10_000])
def test_a_strange_attractor_is_not_regular(n):
    points = [0.3]
    for force in wave(5000 + n, GOLDEN).real:
        points.append(3.4878 * (1 + 0.3 * (4 / 3.4878 - 1) * force) * points[-1] * (1 - points[-1]))
    assert not bn.analyze(points[-n:]).converged


def test_steps_that_follow_the_phase_add_no_rate():
    def planet(anomaly):
        times = (anomaly - 0.5 * np.sin(anomaly)) / TAU
        return (np.cos(anomaly) - 0.5 + 0.866j * np.sin(anomaly)) * cis(0.2898137 * times), times

    points, times = planet(TAU * np.arange(2000) / 41.3)
    between, later = planet(TAU * (np.arange(2000) + 0.5) / 41.3)
    torus = bn.analyze(points, times=times)
    assert (
        torus.converged
        and torus.dimension == 2
        and np.abs(torus.predict(times=later) - between).max() < 1e-10
    )


def test_a_second_cosine_in_noise_is_a_second_rate():
    for rng in map(np.random.default_rng, range(20)):
        clean = (wave(600, 0.1371) * cis(rng.random()) + rng.uniform(0.3, 1) * wave(600, 0.4142135)).real
        assert bn.analyze(clean + 0.01 * rng.normal(size=600)).dimension == 2


def test_a_pericentre_that_is_hardly_defined_gets_no_wild_error():
    n = np.arange(4000)
    longitude = np.angle(cis(0.0031 * n) + 0.99 * cis(0.0843 * n + 0.3) + 0.4 * cis(-0.05 * n)) / TAU
    torus = bn.analyze(longitude % 1, angles=True)
    assert not torus.converged or torus.rate_errors.max() < 1 / 4000


@pytest.mark.parametrize("even", [False, True])
@pytest.mark.parametrize("length", [300, 3000])
def test_a_loose_solvers_cycle_is_given_no_false_cause(length, even):
    def neuron(t, state):
        v, w = state
        return v - v**3 / 3 - w + 0.5, 0.08 * (v + 0.7 - 0.8 * w)

    torus = bn.analyze(
        solve_ivp(neuron, (0, length), [0, 0], t_eval=np.linspace(0, length, 4000) if even else None)
    )
    assert torus.verdict in ("regular", "unresolved") and torus.dimension == 1


def test_a_damped_beam_is_unsteady():
    assert bn.analyze(ring((0.28, 0.31), 0.1, 0.1, 2000, damping=1e-3)).verdict == "unsteady"


def test_an_island_chain_prints_its_winding_first(tmp_path):
    orbit = ring((0.205, 0.31), 0.37, 0.01, 4000)
    torus = bn.analyze(orbit)
    assert torus.winding == Fraction(1, 5) and str(torus).startswith("Winding 1/5")
    bn.save(bn.analyze(orbit * [1, -1, 1, -1], canonical=PAIRS), tmp_path / "chain.json")
    mirrored = bn.load(tmp_path / "chain.json")
    assert (mirrored.winding, mirrored.verdict) == (
        Fraction(4, 5),
        "regular",
    ) and mirrored.actions().min() > 0
    assert bn.analyze(wave(300, GOLDEN)).winding is None


@pytest.mark.parametrize(
    ("tunes", "a", "b", "skew", "expected"),
    [
        ((0.72, 0.41), 1e-3, 2e-3, 0, [0.72, 0.41]),
        ((0.28, 0.31), -0.025j, 0.2, 0, [0.283532, 0.310153]),  # the strongest line in x is forced
        ((0.31, 0.32), 1e-4, 1e-4, 0.05, [0.30863, 0.32141]),
    ],
)
def test_each_pair_gets_its_own_tune(tunes, a, b, skew, expected):
    orbit = ring(tunes, a, b, 2000, skew)
    torus = bn.analyze(orbit, canonical=PAIRS)
    assert (
        torus.converged and torus.rates == pytest.approx(expected, abs=1e-5) and (torus.actions() > 0).all()
    )
    assert bn.analyze(orbit, canonical=PAIRS[::-1]).rates == pytest.approx(torus.rates[::-1], abs=1e-12)


def test_the_actions_of_three_pairs_in_unlike_units():
    """Three linear oscillators, seen through a symplectic kick that couples them."""
    actions, tunes = np.array([3e-9, 2e-11, 5e-7]), np.array([0.7213, 0.3087, 0.0043])
    z = np.sqrt(2 * actions) * cis(-np.outer(np.arange(3000), tunes))
    q, p = z.real * [3, 2, 40], z.imag / [3, 2, 40]
    p = p + 5 * np.column_stack([q[:, 1] * q[:, 2], q[:, 0] * q[:, 2], q[:, 0] * q[:, 1]])
    torus = bn.analyze(np.hstack([q, p]), canonical=[(0, 3), (1, 4), (2, 5)])
    assert torus.rates == pytest.approx(tunes, abs=1e-12) and torus.actions() == pytest.approx(
        actions, rel=1e-9
    )


def test_pairs_that_cannot_be_are_refused():
    orbit = ring((0.28, 0.31), 0.1, 0.1, 300)
    for points, pairs, words in [
        (orbit, [(0, 1), (1, 2)], "pair up"),
        (orbit, [(0, 3), (2, 1)], "integral of p dq"),
        (orbit + 1j, PAIRS, "real columns"),
    ]:
        with pytest.raises(bn.InputError, match=words):
            bn.analyze(points, canonical=pairs)
    with pytest.raises(bn.InputError, match="canonical"):
        bn.analyze(orbit).actions()


def two_cosines(times):
    return np.cos(TAU * 0.236068 * times) + 0.3 * np.cos(TAU * 0.414214 * times)


@pytest.mark.parametrize(("last", "words"), [(2.46e6, r"2\.46e\+06"), (1.7e9, r"1\.7e\+09")])
def test_a_far_flung_time_is_named(last, words):
    times = np.append(np.arange(299.0), last)
    with pytest.raises(bn.InputError, match=f"index 299, {words}"):
        bn.analyze(two_cosines(times), times=times)


@pytest.mark.parametrize("gap", [3e4, 1e5])
def test_two_stretches_far_apart(gap):
    times = np.append(np.arange(150.0), gap + np.arange(150))
    torus = bn.analyze(two_cosines(times), times=times)
    assert torus.converged and torus.frequencies == pytest.approx([0.236068, 0.414214], abs=1e-14)
    noisy = two_cosines(times) + 0.1 * np.random.default_rng(0).normal(size=300)
    assert "count the turns" in bn.analyze(noisy, times=times).reason


def weather(seed):
    n = np.arange(1500)
    clean = np.column_stack([15 + 8 * np.cos(TAU * n / 24), 101325 + 100 * np.cos(TAU * n / 12.4206)])
    return clean + [0.3, 3] * np.random.default_rng(seed).normal(size=(1500, 2))


def records(seed):
    """A noisy 2-torus, and a particle that may be chaotic, with and without noise."""
    particle = census.draw(census.ring, 600 + seed).record
    noise = 0.01 * particle.std(axis=0) * np.random.default_rng(seed).normal(size=particle.shape)
    return weather(seed), particle, particle + noise


@pytest.mark.parametrize("seed", range(3))
def test_no_answer_depends_on_a_zero_a_unit_an_order_or_a_direction(seed):
    rng = np.random.default_rng(seed)
    assert bn.analyze(weather(seed)).dimension == 2
    for orbit in records(seed):
        torus = bn.analyze(orbit)
        width = orbit.shape[1]
        zeros = orbit.std(axis=0) * rng.uniform(-1e4, 1e4, width)
        units = rng.choice([-1, 1], width) * 10 ** rng.uniform(-15, 15, width)
        for changed in (orbit + zeros, orbit * units, orbit[:, ::-1], orbit[::-1]):
            other = bn.analyze(changed)
            assert other.verdict == torus.verdict
            if torus.converged:
                allowed = torus.rate_errors.max() + other.rate_errors.max()
                assert np.sort(other.rates) == pytest.approx(np.sort(torus.rates), abs=allowed)


def test_angles_that_change_only_by_whole_turns_are_refused():
    with pytest.raises(bn.InputError, match=r"not move|constant|whole turns"):
        bn.analyze(np.sign(np.cos(np.arange(200.0))), angles=True)


def test_a_few_points_on_each_side_of_a_gap_get_a_verdict():
    times = np.append(np.arange(6), 400.37 + 1.1 * np.arange(7))
    assert bn.analyze(np.random.default_rng(0).normal(size=13), times=times).verdict == "unresolved"
