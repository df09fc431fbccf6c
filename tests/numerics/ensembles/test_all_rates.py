"""A rate for each canonical pair, and rates against time: on the census, and against closed forms."""

import numpy as np
import pytest

import babylon_nb as bn
from babylon_nb.numerics.lattices import vectors_up_to
from tests import census
from tests.signals import apart

N = np.arange(2048)
PLANES = [(0, 1), (2, 3)]
SPACE = [(0, 3), (1, 4), (2, 5)]


def cis(turns):
    return np.exp(2j * np.pi * turns)


def rows_of(*planes):
    """The columns q, p, q, p, ... of planes q − ip."""
    return np.stack(np.broadcast_arrays(*planes), axis=-1).conj().view(float)


def turn(x, px, y, py, qx, qy, skew=0.0, sextupole=1.0):
    a = (x - 1j * (px + sextupole * (x * x - y * y) + skew * y)) * np.exp(2j * np.pi * qx)
    b = (y - 1j * (py - sextupole * 2 * x * y + skew * x)) * np.exp(2j * np.pi * qy)
    return a.real, -a.imag, b.real, -b.imag


def tracked(starts, *parameters):
    points = [np.transpose(starts)]
    while len(points) < len(N):
        points.append(turn(*points[-1], *parameters))
    return np.transpose(points, (2, 0, 1))


@pytest.mark.parametrize(
    ("system", "pairs"),
    [(census.ring, PLANES), (census.henon_heiles, [(0, 2), (1, 3)]), (census.triaxial_galaxy, SPACE)],
)
@pytest.mark.population
def test_the_rates_of_the_census_generate_its_lines(system, pairs):
    called_regular = []
    for seed in range(12):
        orbit = census.draw(system, seed)
        found = bn.frequency_map([orbit.record], canonical=pairs)
        assert not (orbit.kind == "chaotic" and found.regular[0])
        if orbit.kind == "regular":
            called_regular.append(found.regular[0])
            assert found.verdicts[0] != "chaotic" and np.diff(np.sort(found.rates[0])).min() > 1e-4
            labels = vectors_up_to(len(pairs), 4)
            for line, doubt in census.strong_lines(orbit):
                assert (
                    apart(labels @ found.rates[0], line) <= abs(labels) @ found.rate_errors[0] + doubt
                ).any()
    assert np.mean(called_regular) >= 0.7


def test_a_tube_has_the_frequencies_of_its_epicycle():
    """In an oblate potential, a star near a circular orbit has Ω, κ − Ω and ν, which are known."""
    squares = np.array([1, 1, 0.49])
    omega = (1 / 0.58) ** 0.5
    exact = np.array([omega * ((4 - 2 * 0.49 / 0.58) ** 0.5 - 1), omega, omega / 0.7])
    start = [0.7, 0, 0.001, 0.002, 0.7 * omega, 0]
    points = census.orbit_of(census.triaxial_step, start, squares, 4096, 3).record
    found = bn.frequency_map([points], canonical=SPACE, dt=0.2)
    assert found.regular[0] and np.sort(2 * np.pi * found.frequencies[0]) == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize(("qx", "qy", "skew"), [(0.31, 0.32, 0.05), (0.72, 0.41, 0.05), (0.18, 0.1801, 2e-4)])
def test_coupled_tunes_are_the_eigenvalues(qx, qy, skew):
    values = np.linalg.eigvals(np.array(turn(*np.eye(4), qx, qy, skew, 0)))
    tunes = np.angle(values) / (2 * np.pi) % 1
    exact = [tunes[apart(tunes, q).argmin()] for q in (qx, qy)]
    starts = np.random.default_rng(0).normal(size=(40, 4))
    found = bn.frequency_map(tracked(starts, qx, qy, skew, 0), canonical=PLANES)
    assert np.abs(found.rates - exact).max() < 1e-9 and found.regular.all()


def test_a_forced_line_is_not_the_tune():
    start = [[0, 0.025, 0.2, 0]]
    stored = bn.frequency_map(tracked(start, 0.28, 0.31), canonical=PLANES)
    scanned = bn.scan_map(turn, start, 2048, parameters=(0.28, 0.31, 0.0, 1.0), canonical=PLANES)
    for found in (stored, scanned):
        assert found.rates[0, 0] == pytest.approx(0.283532, abs=1e-6)
        assert found.regular[0] and not found.resonances().any()


@pytest.mark.parametrize("canonical", [PLANES, None])
def test_islands_are_regular_and_keep_their_resonance(canonical):
    orbits = tracked([(x, 0, 0.01, 0) for x in np.linspace(0.345, 0.405, 13)], 0.205, 0.31)
    found = bn.frequency_map(
        orbits if canonical else orbits[..., ::2] - 1j * orbits[..., 1::2], canonical=canonical
    )
    assert found.regular.all() and (found.resonances() == [5, 0, 1]).all()


def test_no_rate_depends_on_a_zero_a_unit_or_the_order_of_columns():
    orbits = tracked(np.random.default_rng(0).uniform(0, 0.04, (30, 4)), 0.31, 0.32, 0.02)
    found = bn.frequency_map(orbits, canonical=PLANES)
    units = np.array([1e3, 1e-2, 1e-6, 7])
    other = bn.frequency_map(((orbits + 5) * units)[..., [3, 0, 2, 1]], canonical=[(1, 3), (2, 0)])
    assert np.abs(other.rates - found.rates).max() < 1e-9
    assert other.amplitudes == pytest.approx(found.amplitudes * units[::2], rel=1e-6)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_extreme_units_change_nothing(unit):
    orbits = tracked([[0, 0.025, 0.2, 0], [0.1, 0, 0.05, 0]], 0.28, 0.31)  # the first has a forced line
    found, other = (bn.frequency_map(x, canonical=PLANES) for x in (orbits, unit * orbits))
    assert other.regular.all() and np.abs(other.rates - found.rates).max() < 1e-12
    assert other.amplitudes / unit == pytest.approx(found.amplitudes, rel=1e-9)


@pytest.mark.parametrize("steps", [64, 500, 4000])
def test_noise_is_not_called_chaos(steps):
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(100, steps, 4))
    beside_a_line = np.dstack([noise[..., :2], np.tile(rows_of(cis(0.31 * np.arange(steps))), (100, 1, 1))])
    for found in (
        bn.frequency_map(noise[..., 0]),
        bn.frequency_map(noise, canonical=PLANES),
        bn.frequency_map(beside_a_line, canonical=PLANES),
        bn.frequency_map(rng.random((100, steps, 2)), canonical=[(0, 1)], angles=[0]),
    ):
        assert set(found.verdicts) == {"unresolved"}


def test_each_field_of_a_known_torus():
    a, b = cis(0.72 * N), cis(0.1371 * N)
    orbit = rows_of(3 * a + 0.5 * b + 9, 0.25 * b + 0.01 * a * b, 0 * a + 4)
    found = bn.frequency_map([orbit], canonical=[*PLANES, (4, 5)], dt=0.5, lift=[62.5, 0, 0])
    assert found.rates[0] == pytest.approx([0.72, 0.1371, np.nan], abs=1e-13, nan_ok=True)
    assert found.frequencies[0, :2] == pytest.approx([125.44, 0.2742], abs=1e-12)
    assert found.amplitudes[0, :2] == pytest.approx([3, 0.25], rel=1e-9)
    assert found.diffusion[0, :2].max() < found.rate_errors[0, :2].max() < 1e-9
    assert found.verdicts.tolist() == ["regular"] and found.lost_at.tolist() == [-1]
    assert bn.frequency_map([orbit], canonical=PLANES).frequencies[0] == pytest.approx([-0.28, 0.1371])


@pytest.mark.parametrize("change", [1e-8, 1e-5, 2e-3])
def test_diffusion_is_the_difference_between_the_halves(change):
    phase = 0.31 * N + change * np.maximum(N - 1023.5, 0)
    for orbit, options in [(phase % 1, {"angles": True}), (rows_of(cis(phase)), {"canonical": [(0, 1)]})]:
        assert bn.frequency_map([orbit], **options).diffusion == pytest.approx([change], rel=1e-3)


def test_an_angle_in_a_pair_has_the_rate_of_its_turning_or_of_its_swinging():
    swing = cis(0.0931 * N)
    turning = np.column_stack([(0.618 * N + 0.05 * swing.real) % 1 * 360, 0 * N + 2, rows_of(swing)])
    swinging = np.column_stack([150 * swing.real % 360, -swing.imag, rows_of(cis(0.27 * N))])
    found = bn.frequency_map([turning, swinging], canonical=PLANES, angles=0, period=360)
    assert np.abs(found.rates - [[0.618, 0.0931], [0.0931, 0.27]]).max() < 1e-12 and found.regular.all()
    assert found.amplitudes[1, 0] == pytest.approx(150)


def test_verdicts_and_losses():
    good = tracked([[0.1, 0, 0.1, 0]], 0.28, 0.31)[0]
    chaos = census.draw(census.henon_heiles, 0).record[: len(N), [0, 2, 1, 3]]
    orbits = [
        good,
        good * 0.999 ** N[:, None],
        np.where(N[:, None] < 1500, good, np.nan),
        chaos,
        np.nan * good,
    ]
    found = bn.frequency_map(orbits, canonical=PLANES)
    assert found.verdicts.tolist() == ["regular", "unsteady", "lost", "chaotic", "lost"]
    assert found.lost_at.tolist() == [-1, -1, 1500, -1, 0]
    assert found.rates[2] == pytest.approx(found.rates[0], abs=1e-9)


def test_a_track_follows_a_ramp():
    n = np.arange(20_000)
    orbit = rows_of(cis((0.28 + 5e-7 * n) * n), 0.5 * cis(0.41 * n))
    track = bn.frequency_track(orbit, 500, hop=100, canonical=PLANES, dt=2)
    assert track.times.tolist() == list(range(499, 39_500, 200)) and "chaotic" not in track.verdicts
    assert (
        np.abs(track.rates - np.column_stack([0.28 + 5e-7 * track.times, 0 * track.times + 0.41])).max()
        < 1e-7
    )
    orbit[10_000] = np.nan
    assert set(bn.frequency_track(orbit, 500, canonical=PLANES).lost_at) == {-1, 10_000}


def test_every_field_is_saved(tmp_path):
    track = bn.frequency_track(cis(0.3 * N), 256)
    scan = bn.scan_map(
        turn, [[0.1, 0, 0.1, 0]], 256, parameters=([0.2, 0.28], 0.31, 0.0, 1.0), canonical=PLANES
    )
    for found in (track, scan):
        bn.save(found, tmp_path / "map.json")
        np.testing.assert_equal(vars(bn.load(tmp_path / "map.json")), vars(found))


@pytest.mark.parametrize("steps", [1000, 4000])
def test_a_slip_beside_a_tongue_is_not_chaos(steps):
    def circle_map(x, omega):
        return x + omega + 0.4 * np.sin(2 * np.pi * x) / (2 * np.pi)  # invertible, so never chaotic

    omegas = np.append(np.linspace(0, 1, 5001), 47 / 140)
    found = bn.scan_map(circle_map, np.full(5002, 0.1), steps, parameters=(omegas,), angles=True, discard=500)
    assert set(found.verdicts) == {"regular", "unresolved"}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda x: bn.frequency_map([x], canonical=[(0, 1), (1, 2)]), "do not pair up"),
        (lambda x: bn.frequency_map([x], canonical=[(0, 4)]), "from 0 to 3"),
        (lambda x: bn.frequency_map([x + 0j], canonical=PLANES), "real columns"),
        (lambda x: bn.frequency_map([x], canonical=PLANES, lift=[1, 2, 3]), "2 rates"),
        (lambda x: bn.frequency_map([x], canonical=PLANES, dt=0), "dt must be"),
        (lambda x: bn.frequency_map([x]), "canonical="),
        (lambda x: bn.frequency_map(np.broadcast_to(0.0, (1, 10**12))), "memory"),
        (lambda x: bn.frequency_track(x, 101, canonical=PLANES), "window is 101 points"),
        (lambda x: bn.frequency_track(x, 50, hop=0, canonical=PLANES), "hop"),
        (
            lambda x: bn.scan_map(turn, x, 99, parameters=(0.1, 0.2), canonical=PLANES, planes=PLANES),
            "planes",
        ),
    ],
)
def test_bad_requests_are_refused(call, cause):
    with pytest.raises(bn.InputError, match=cause) as refusal:
        call(np.ones((100, 4)))
    assert len(str(refusal.value)) < 250
