"""Frequency maps of iterated maps: the verdict against Lyapunov exponents, and maps as users write them."""

import math
import tracemalloc
from math import pi, sin

import numba
import numpy as np
import pytest

import babylon_nb as bn
from babylon_nb.frequency_maps import standard_map
from babylon_nb.numerics.core.compiled import threads
from tests.signals import apart

STARTS = np.random.default_rng(0).random((500, 2))
KICK = 0.5


def stored(step, starts, steps, *parameters):
    points = [starts.T]
    for _ in range(steps):
        points.append(step(*points[-1], *parameters))
    return np.transpose(points, (2, 0, 1))


def lyapunov_exponents(starts, k, steps):
    (x, p), tangent, total = starts.T, np.ones(starts.T.shape), 0
    for n in range(1, steps + 1):
        tangent[1] += k * np.cos(2 * np.pi * x) * tangent[0]
        tangent[0] += tangent[1]
        x, p = standard_map(x, p, k)
        if n % 50 == 0:
            length = np.hypot(*tangent)
            tangent, total = tangent / length, total + np.log(length)
    return total / steps


@pytest.mark.parametrize("k", [0.5, 0.9716, 1.5, 2.5, 5.0])
def test_the_verdict_agrees_with_a_lyapunov_exponent(k):
    found = bn.scan_map(standard_map, STARTS, 10_000, parameters=k, angles=0)
    # A regular orbit's neighbours drift away linearly, which gives about log(N) / N.
    regular = lyapunov_exponents(STARTS, k, 10_000) < 2 * math.log(10_000) / 10_000
    assert np.mean(found.regular == regular) >= 0.97


def test_a_scan_agrees_with_stored_orbits_on_any_number_of_threads():
    found = bn.scan_map(standard_map, np.tile(STARTS, (16, 1)), 1003, parameters=0.9, angles=0)
    kept = bn.frequency_map(stored(standard_map, STARTS, 1003, 0.9)[..., 0], angles=True)
    sure = kept.digits > 7
    assert sure.sum() > 100 and apart(found.rates[:500], kept.rates)[sure].max() < 1e-12
    with threads(1):
        few = bn.scan_map(standard_map, STARTS[:3], 1003, parameters=0.9, angles=0)
    assert np.array_equal(few.digits, found.digits[-500:-497])


def kick(x, k):
    return k / (2 * pi) * sin(2 * pi * x)


def with_a_helper_and_a_global(x, p):
    p += kick(x, k=KICK)
    x += p
    x %= 1
    return x, p


@numba.njit
def jitted(x, p, k):
    p = (p + k * math.sin(2 * math.pi * x) / (2 * math.pi)) % 1.0
    return (x + p) % 1.0, p


def of_arrays(state, parameters):
    x, p = state
    p = p + parameters[0] / (2 * np.pi) * np.sin(2 * np.pi * x)
    return np.array([np.mod(x + p, 1), p])


def in_place(state, k=0.5):
    state[1] += k / (2 * np.pi) * np.cos(2 * np.pi * (state[0] - 0.25))
    state[0] += state[1]
    return state


def in_radians(x, p, k):
    return [(x + p + k * np.sin(x)) % (2 * np.pi), p + k * np.sin(x)]


@pytest.mark.parametrize(
    ("step", "parameters", "period"),
    [
        (with_a_helper_and_a_global, (), 1),
        (jitted, [0.5], 1),
        (of_arrays, [[0.5]], 1),
        (in_place, (), 1),
        (in_radians, 0.5, 2 * np.pi),
    ],
)
def test_ways_to_write_a_map(step, parameters, period):
    expected = bn.scan_map(standard_map, STARTS, 1000, parameters=0.5, angles=0)
    starts = STARTS * period
    found = bn.scan_map(step, starts, 1000, parameters=parameters, angles=[0], period=period)
    sure = expected.digits > 7
    assert sure.sum() > 300 and apart(found.rates, expected.rates)[sure].max() < 1e-11
    assert np.array_equal(starts, STARTS * period) and starts.flags.writeable


def test_a_changed_constant_is_noticed():
    def turn(x):
        return x + rate

    for rate in (0.1, 0.2):
        assert bn.scan_map(turn, [0, 1], 100, angles=0).rates == pytest.approx([rate, rate])


def test_planes_off_centre_at_rest_and_lost():
    def turn(x, y, z, w, angle):
        c, s = math.cos(angle), math.sin(angle)
        return 7 + c * (x - 7) - 50 * s * y, s * (x - 7) / 50 + c * y, w, -z + 0.5 * w + w**2

    starts = np.array([[[8, 0, 1e-7, 0], [7, 1, 0, 0]], [[8, 0, 3, 3], [np.nan, 0, 0, 0]]])
    for rate in (0.3137, 0.0003):
        found = bn.scan_map(turn, starts, 1000, parameters=2 * np.pi * rate, planes=[(0, 1), (2, 3)])
        assert found.rates.shape == (2, 2, 2) and found.regular.tolist() == [[True, True], [False, False]]
        assert np.abs(found.rates[0, :, 0] - rate).max() < 1e-12 and np.isnan(found.rates[0, 1, 1])
        assert apart(found.rates[0, 0, 1], -math.acos(0.25) / (2 * np.pi)) < 1e-12
        assert found.lost[1].all() and np.isnan(found.rates[1]).all()


def test_a_damped_plane_is_unsteady_though_its_rate_slides():
    def step(z, damping):
        return (1 - damping) * z * np.exp(2j * np.pi * (0.28 + 0.1 * (z.real**2 + z.imag**2)))

    found = bn.scan_map(step, [0.3 + 0j], 2048, parameters=np.array([0, 1e-4, 1e-3]))
    assert found.verdicts.tolist() == ["regular", "unsteady", "unsteady"]
    assert found.rates[0] == pytest.approx(0.289, abs=1e-13)


def test_a_complex_map_has_the_rate_of_its_siegel_disk():
    golden = (math.sqrt(5) - 1) / 2
    multiplier = np.exp(2j * np.pi * golden)
    found = bn.scan_map(lambda z: z * z + multiplier * z, np.array([0.1, 0.3, 0.36, 2], complex), 70_000)
    assert np.abs(found.rates[:3] - golden).max() < 1e-13 and found.lost.tolist() == [False] * 3 + [True]


def test_memory_does_not_grow_with_the_steps():
    bn.scan_map(standard_map, [(0.5, 0.4)], 100, parameters=0.5, angles=0)
    tracemalloc.start()
    found = bn.scan_map(standard_map, [(0.5, 0.4)], 2_000_000, parameters=0.5, angles=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6 and found.digits[0] > 12


@pytest.mark.parametrize(
    ("step", "options", "cause"),
    [
        (lambda x, p: (x + float(str(p)), p), {}, "cannot compile"),
        (lambda x, p: (x, p, 0), {}, "returns .* for a state of 2"),
        (lambda x, p: None, {}, "returns"),
        (lambda x, p: (x + 1j, p), {}, "complex starts"),
        (standard_map, {}, "cannot take 2 coordinates and 0 parameters"),
        (standard_map, {"parameters": 0.5, "angles": None}, "Say which"),
        (standard_map, {"parameters": 0.5, "angles": [True]}, "numbers of coordinates"),
        (standard_map, {"parameters": 0.5, "planes": [(0, 0)]}, "pair of different"),
        (standard_map, {"parameters": 0.5, "period": 0}, "positive"),
        (standard_map, {"parameters": 0.5, "steps": 3}, "16 or more"),
        (in_radians, {"parameters": 0.5}, r"period=2\*np.pi"),
        ("standard", {}, "must be a function"),
    ],
)
def test_bad_requests_are_refused(step, options, cause):
    with pytest.raises(bn.InputError, match=cause):
        bn.scan_map(step, STARTS, **{"steps": 100, "angles": 0, **options})


def circle_map(x, omega, k):
    return x + omega + k / (2 * np.pi) * np.sin(2 * np.pi * x)


def test_a_map_that_does_not_wrap_keeps_its_own_lift():
    omegas = np.linspace(0, 2, 201)
    found = bn.scan_map(circle_map, [0.1], 4000, parameters=(omegas, 2.5), angles=0, discard=500)
    x = stored(lambda x: (circle_map(x, omegas, 2.5),), np.full((len(omegas), 1), 0.1), 4500)[..., 0]
    assert found.regular.mean() > 0.5 and found.rates[0] == pytest.approx(0, abs=1e-14)
    assert np.abs(found.frequencies - (x[:, -1] - x[:, 500]) / 4000)[found.regular].max() < 1e-3


def test_a_wrapped_speed_gives_no_lift():
    def step(x, p):
        p = (p - 0.5 * np.sin(2 * np.pi * x) / (2 * np.pi)) % 1
        return x + p, p

    found = bn.scan_map(step, [(0.2, 0)], 1000, angles=0)
    assert found.regular[0] and apart(found.rates[0], 0) < 1e-9


def test_an_angle_that_stays_in_an_arc_has_rate_zero():
    starts = np.column_stack([np.linspace(0.01, 0.15, 71), np.zeros(71)])
    kept = stored(standard_map, starts, 2000, -2.5)[..., 0]
    inside = apart(kept, 0).max(axis=1) < 0.25
    for found in (
        bn.scan_map(standard_map, starts, 2000, parameters=-2.5, angles=0),
        bn.frequency_map(kept, angles=True),
    ):
        assert starts[68, 0] == pytest.approx(0.146) and inside[68] and found.regular[68]
        assert (
            apart(found.rates, 0)[inside & found.regular].max() < 1e-6 and found.regular[inside].mean() > 0.85
        )


def test_array_parameters_are_scanned_unless_the_map_takes_them_whole():
    def step(x, table, omega, repeats):
        for _ in range(repeats):
            x += table[1] * omega
        return x

    omegas, repeats = np.array([0.11, 0.12, 0.13]), np.array([[1], [3]])
    found = bn.scan_map(step, [0.0], 100, parameters=(np.array([9.0, 2.0, 9.0]), omegas, repeats), angles=0)
    assert found.rates == pytest.approx(2 * omegas * repeats) and found.starts.shape == (2, 3, 1)
    assert found.parameters[1, 2].tolist() == [0.13, 3]
    assert bn.scan_map(circle_map, [0.0], 100, parameters=([0.3], 0), angles=0).rates == pytest.approx([0.3])
    turned = bn.scan_map(lambda z, a: a * z, [1j], 200, parameters=np.exp(2j * np.pi * omegas))
    assert turned.rates == pytest.approx(omegas) and turned.amplitudes == pytest.approx([1] * 3)
    with pytest.raises(bn.InputError, match=r"^Parameters of shape \(3,\) do not broadcast against \(500,\)"):
        bn.scan_map(standard_map, STARTS, 100, parameters=omegas, angles=0)


@pytest.mark.parametrize("options", [{"planes": [(0, 1)]}, {"canonical": [(0, 1)]}])
def test_a_transient_is_discarded_and_a_loss_has_its_step(options):
    def step(x, y, fuse):
        size = (x * x + y * y) ** -0.005
        return size * (0.6 * x + 0.8 * y), size * (0.6 * y - 0.8 * x), fuse - 1 if fuse > 1 else np.nan

    starts = [(3, 0, fuse) for fuse in (1e9, 77, 3456)]
    assert not bn.scan_map(step, starts, 500, **options).regular[0]
    found = bn.scan_map(step, starts, 500, discard=3000, **options)
    assert found.digits[0] > 10 and found.lost_at.tolist() == [-1, 77, 3456]
    assert apart(found.rates[0], 0) == pytest.approx(math.acos(0.6) / (2 * np.pi), abs=1e-13)
