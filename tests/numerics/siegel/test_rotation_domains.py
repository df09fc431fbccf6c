"""Rings, cycles, larger balls and the series' tail, on seeded random maps that the analyses never see."""

import warnings
from functools import cache
from itertools import pairwise

import mpmath
import numpy as np
import pytest

import babylon_nb as bn
from babylon_nb.numerics.siegel import conformal_radius, disk_taylor
from tests import rotation_domains as maps
from tests.rotation_domains import orbit, turn

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

GOLDEN = (5**0.5 - 1) / 2
HERMAN = turn("0.6151732"), 4
CIRCLE = np.exp(2j * np.pi * (GOLDEN * np.arange(500) % 1))
RING = orbit(maps.blaschke, HERMAN, 1.1 + 0j, 1000)


def quietly(function, points):
    with warnings.catch_warnings(action="ignore", category=bn.ConvergenceWarning):
        return function(points)


@cache
def herman_ring():
    return bn.linearize_ring(RING)


@pytest.mark.parametrize("seed", range(100, 106))
def test_a_random_ring_has_its_modulus_its_equation_and_its_other_orbits(seed):
    rng = np.random.default_rng(seed)
    step, constants, modulus = maps.random_ring(rng)
    start = complex(np.exp(np.pi * modulus * rng.uniform(-0.5, 0.5)))
    ring = bn.linearize_ring(orbit(step, constants, start, 2000, digits=32))
    assert ring.converged and abs(ring.modulus - modulus) < ring.modulus_error < 0.05 * modulus
    for r in np.geomspace(*ring.reach, 5):
        w = r * CIRCLE[:50]
        here, after = (np.asarray(ring(w * np.exp(2j * np.pi * n * float(ring.rate)))) for n in (0, 1))
        miss = np.abs([step(z, *map(complex, constants)) for z in here] - after).max()
        assert miss < 3 * ring.error_at(r) + 1e-13
    other = orbit(step, constants, complex(ring(1.01j)), 50, digits=32)
    assert abs(ring.predict(range(50), start=other[0]) - other).max() < 1e-24


def test_a_ring_with_a_symmetry():
    """The square of this orbit follows Arnold's map, in a ring of twice the modulus."""
    factor = turn(GOLDEN / 2)
    z = orbit(lambda z, a: a * z * np.exp((z * z - 1 / (z * z)) / 8), [factor], 1.05 + 0j, 1500)
    ring = bn.linearize_ring(z)
    modulus = maps.true_modulus(maps.arnold, (factor**2, 0.5)) / 2
    assert abs(ring.modulus - modulus) < ring.modulus_error < 0.1 * modulus


@pytest.mark.parametrize(
    ("points", "sense"),
    [
        (RING[::-1], -1),
        (1 / RING, -1),
        (1e-30j * (RING + 7), 1),
        (RING.view(float).reshape(-1, 2), 1),
        (RING + 1e-8 * np.random.default_rng(0).normal(size=2000).view(complex), 1),
        (np.where(np.arange(1000) % 7 == 3, np.nan, RING), 1),
    ],
    ids=["backwards", "inside out", "moved", "real", "noisy", "gaps"],
)
def test_other_views_of_a_ring(points, sense):
    ring = bn.linearize_ring(points)
    assert abs(ring.rate - sense * herman_ring().rate % 1) < 1e-9
    assert ring.converged and abs(ring.modulus - 0.08924) < ring.modulus_error < 0.02


def test_a_ring_in_closed_form_shows_no_small_divisors():
    w = np.exp(2j * np.pi * (np.pi - 3) * np.arange(2000))  # a map at this rate has a leap at mode 114
    ring = quietly(bn.linearize_ring, w * np.exp(0.1 * (1 - 0.6 / w) ** 1.5 + 0.1 * (1 - 0.7 * w) ** 1.5))
    assert (np.abs(np.log(np.divide(ring.edges, [0.6, 1 / 0.7]))) < np.log1p(ring.edge_errors)).all()


def test_a_short_laurent_series_has_no_modulus():
    with pytest.warns(bn.ConvergenceWarning, match="modulus") as caught:
        ring = bn.linearize_ring(CIRCLE + 0.1 / CIRCLE + 0.1 * CIRCLE**2)
    assert len(caught) == 1 and not ring.converged and ring.reach == pytest.approx((1, 1))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bn.linearize(RING), "`linearize_ring`"),
        (lambda: bn.linearize_ring(bn.siegel_orbit(0.3, 500)), "bounds a disk. Use `linearize`"),
        (lambda: bn.linearize_ring(1 / bn.siegel_orbit(0.3, 500)), "round infinity"),
        (lambda: bn.linearize_ring(CIRCLE + 0.05 / (CIRCLE - 0.5) + 0.05 / (2 - CIRCLE)), "cross themselves"),
        (lambda: bn.linearize_ring(RING.real), "complex plane"),
        (lambda: bn.linearize_ring(RING[:20]), "cannot tell"),
        (lambda: herman_ring()(0), "edge"),
        (lambda: herman_ring().curve(2), "edge"),
        (lambda: herman_ring().curve(1, piece=0.5), "whole number"),
        (lambda: herman_ring().predict([1], start=0.1), "outside"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(bn.InputError, match=cause):
        call()


def test_a_ring_warns_beyond_its_reach_on_both_sides():
    for edge, reach in zip(herman_ring().edges, herman_ring().reach, strict=True):
        with pytest.warns(bn.ConvergenceWarning, match="beyond"):
            herman_ring().curve((edge + reach) / 2, 10)


@pytest.mark.parametrize(("period", "degree", "digits"), [(2, 2, 32), (3, 2, 16), (3, 3, 32), (5, 4, 16)])
def test_a_cycle_foretells_an_orbit_from_each_of_its_disks(period, degree, digits):
    constants, centers = maps.random_cycle(np.random.default_rng(period), period, degree, GOLDEN)
    z = orbit(maps.polynomial, constants, 0.6 * centers[np.abs(centers).argmin()], 500 * period, digits)
    cycle = bn.linearize(z)
    assert cycle.period == period and cycle.converged and abs(cycle.rate - GOLDEN) < 1e-14
    assert abs(cycle.predict(range(len(z))) - z).max() < 3 * cycle.error
    for piece in range(period):
        center = complex(cycle(0, piece))
        assert np.abs(centers - center).min() < 1e-12
        start = center + 0.4j * (complex(z[piece]) - center)
        other = orbit(maps.polynomial, constants, start, 30, digits)
        assert abs(cycle.predict(range(30), start) - other).max() < 10.0 ** (5 - digits)


@pytest.mark.parametrize(
    ("d", "digits", "size"), [(3, 16, 1e-2), (3, 32, 1e-4), (4, 16, 1e-3), (3, 50, 1e-8)]
)
def test_a_larger_ball_has_the_taylor_series_of_its_map(d, digits, size):
    rates = np.sqrt([2, 3, 15, 19])[:d] % 1
    turns = list(map(turn, rates))
    start = tuple(size * 0.9**j * np.exp(1j * j) for j in range(d))
    ball = bn.linearize_ball(orbit(maps.quadratic, turns, start, 1500, digits))
    order = np.abs(rates[:, None] - np.asarray(ball.rates)).argmin(axis=1)
    modes = ball.modes[:, order]
    with mpmath.workdps(70):
        found = {tuple(mode): np.array(list(row)) for mode, row in zip(modes, ball.coefficients, strict=True)}
        linear = [found[tuple(mode)][j] for j, mode in enumerate(np.eye(d, dtype=int))]
        for mode, truth in maps.quadratic_taylor(turns, linear, 5).items():
            assert abs(found.get(mode, 0) - truth).max() < ball.error
    inner = ball(*[0.5j] * d)
    other = orbit(maps.quadratic, turns, inner, 50, digits)
    assert abs(ball.predict(range(50), inner) - other).max() < 10 * ball.error
    with pytest.raises(bn.InputError, match=f"has {d} rates"):
        ball(0, 0)


@pytest.mark.parametrize(
    ("seed", "period", "degree", "start"), [(5, 5, 4, 0.3), (3, 5, 4, 0.2), (17, 4, 3, 0.15)]
)
def test_a_cycle_near_its_edge_loses_no_points(seed, period, degree, start):
    """The disk beside the critical point has a corner, and is fitted far worse than the others."""
    constants, centers = maps.random_cycle(np.random.default_rng(seed), period, degree, GOLDEN)
    z = orbit(maps.polynomial, constants, start * centers[np.abs(centers).argmin()], 500 * period)
    torus = bn.analyze(z)
    assert torus.converged and torus.period == period and not len(torus.dropped)
    cycle = bn.linearize(torus)
    assert abs(cycle.rate - GOLDEN) < cycle.rate_error < 1e-6


def test_a_wild_point_in_a_cycle_is_still_left_out():
    constants, centers = maps.random_cycle(np.random.default_rng(5), 5, 4, GOLDEN)
    z = orbit(maps.polynomial, constants, 0.6 * centers[np.abs(centers).argmin()], 2500)
    z[[1000, 1501]] += 1e-6
    assert bn.analyze(z).dropped.tolist() == [1000, 1501]


def test_a_cycle_near_its_edge():
    constants, centers = maps.random_cycle(np.random.default_rng(5), 5, 4, GOLDEN)
    z = orbit(maps.polynomial, constants, 0.3 * centers[np.abs(centers).argmin()], 2500)
    cycle = bn.linearize(z)
    assert cycle.period == 5 and abs(cycle.predict(range(2500)) - z).max() < 3 * cycle.error < 1e-7


def test_a_cycle_from_real_columns_or_a_torus():
    constants, centers = maps.random_cycle(np.random.default_rng(3), 3, 2, GOLDEN)
    z = orbit(maps.polynomial, constants, 0.6 * centers[np.abs(centers).argmin()], 1000)
    real = z.view(float).reshape(-1, 2)
    for source in (real, bn.analyze(z), bn.analyze(real)):
        cycle = bn.linearize(source)
        assert cycle.period == 3 and abs(cycle.rate - GOLDEN) < 1e-14
        assert np.abs(cycle.predict(range(1000)) - z).max() < 1e-12


def test_a_ball_from_real_columns_and_one_that_the_fit_cannot_reach():
    z = orbit(maps.quadratic, list(map(turn, np.sqrt([2, 3, 15]))), (0.003 + 0j, 0.002j, -0.002 + 0j), 1000)
    assert np.abs(bn.linearize_ball(z.view(float)).predict(range(1000)) - z).max() < 1e-12
    with pytest.raises(bn.InputError, match="cannot tell") as refusal:
        bn.linearize_ball(z[:20])
    assert "not on a" not in str(refusal.value)


def test_noise_beyond_the_last_term_is_not_magnified():
    disk = bn.linearize(bn.siegel_orbit(0.1, 500))
    noisy = np.append(disk.coefficients, np.full(100, 1e-19))
    spoiled = bn.Linearization(disk.rate, 0, noisy, disk.terms, disk.R0, disk.R0_error, disk.error, True, "")
    truth = np.polyval(disk_taylor(disk.power_series[1], GOLDEN, 500)[::-1], disk.reach * CIRCLE)
    assert spoiled.reach == disk.reach
    assert np.abs(spoiled(disk.reach * CIRCLE) - truth).max() < spoiled.error_at(disk.reach)


def test_a_hundred_digits_reach_nearly_to_the_edge():
    disk = bn.linearize(bn.siegel_orbit("0.1", 600, digits=100))
    assert disk.reach > 0.98 and np.abs(np.asarray(disk.curve(disk.reach, 50))).max() < 0.7


def test_points_that_were_left_out_are_mentioned():
    assert "left out" in bn.linearize(bn.siegel_orbit(0.5, 2000)).reason


@pytest.mark.parametrize("seed", range(100, 108))
def test_more_digits_or_points_never_shorten_the_reach(seed):
    """The reach moves in steps of one coefficient, so it is judged to a hundredth of its way to the edge."""
    rng = np.random.default_rng(seed)
    rho, n = rng.random(), rng.integers(400, 800)
    start = conformal_radius(rho, n=20_000) * rng.uniform(0.1, 0.6) * np.exp(2j * np.pi * rng.random())
    records = [(n, 16), (3 * n, 16), (3 * n, 32), (5 * n, 32), (5 * n, 45)]
    disks = [quietly(bn.linearize, bn.siegel_orbit(start, count, rho=rho, digits=d)) for count, d in records]
    for before, after in pairwise(disks):
        assert after.reach > before.reach - (1 - before.reach) / 100
