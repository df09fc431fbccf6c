"""No rate or verdict depends on a column's zero or unit, on the columns' order, or on time's direction."""

import numpy as np
import pytest

import babylon_nb as bn
from tests.signals import apart, standard_map, wave

pytestmark = pytest.mark.filterwarnings("ignore::babylon_nb.ConvergenceWarning")
seeds = pytest.mark.parametrize("seed", range(20))
noises = pytest.mark.parametrize("noise", [0, 1e-3])


def columns(rng, noise):
    """A random shadow of a torus, whose two columns may well have different strongest lines."""
    first, second = (wave(1000, rate) for rate in rng.random(2))
    waves = np.column_stack([first, rng.random() * second, first**2 / 4]).view(float)
    return waves @ rng.normal(size=(6, 2)) + noise * rng.normal(size=(1000, 2))


def assert_alike(one, other, sign=1):
    assert one.converged == other.converged
    assert not one.converged or apart(one.value, sign * other.value) <= one.error + other.error


@seeds
@noises
def test_a_plane_curve(seed, noise):
    rng = np.random.default_rng(seed)
    orbit = columns(rng, noise)
    rate = bn.rotation_rate(orbit)
    assert_alike(rate, bn.rotation_rate(orbit + 100 * rng.normal(size=2)))
    assert_alike(rate, bn.rotation_rate(orbit * 10 ** rng.uniform(-9, 9, 2)))
    for mirrored in (orbit[::-1], orbit[:, ::-1], orbit * [1, -1]):
        assert_alike(rate, bn.rotation_rate(mirrored), -1)


@noises
@pytest.mark.parametrize("unit", [1e-6, 0.1, 10, 1e6])
def test_a_unit_does_not_choose_the_strongest_line(unit, noise):
    first, second = wave(3000, 0.1813), wave(3000, 0.2927)
    orbit = np.column_stack([first.real, first.imag + 1.2 * second.real])
    orbit += noise * np.random.default_rng(0).normal(size=orbit.shape)
    assert bn.rotation_rate(orbit * [1, unit]).value == pytest.approx(0.1813, abs=1e-6)
    assert_alike(bn.rotation_rate(orbit), bn.rotation_rate(orbit * [1, unit]))


@seeds
@noises
def test_a_signal(seed, noise):
    signal = columns(np.random.default_rng(seed), noise)[:, 0]
    rate = bn.rotation_rate(signal)
    for changed in (signal + 273.15, -1e-7 * signal, signal[::-1]):
        assert_alike(rate, bn.rotation_rate(changed))


@seeds
@noises
def test_angles(seed, noise):
    rng = np.random.default_rng(seed)
    angles = standard_map(*rng.random(2), rng.uniform(0.5, 1.2), 1000)[0] + noise * rng.normal(size=1000)
    rate = bn.rotation_rate(angles % 1, angles=True)
    assert_alike(rate, bn.rotation_rate((angles + rng.random()) % 1, angles=True))
    assert_alike(rate, bn.rotation_rate(360 * (angles % 1), angles=True, period=360))
    assert_alike(rate, bn.rotation_rate(angles[::-1] % 1, angles=True), -1)


def test_an_orbit_that_comes_to_rest_winds_in_neither_direction():
    orbit = 0.3 + 0.7j + wave(2000, 0.1) * 0.5 ** np.arange(2000)
    assert not bn.rotation_rate(orbit).converged and not bn.rotation_rate(orbit[::-1]).converged


@pytest.mark.parametrize("digits", [16, 32])
def test_a_centre_and_its_steps_are_in_the_columns_own_units(digits):
    ellipse = wave(500, 0.1813)[:, None].view(float) * [1, 1e-3]
    orbit = bn.asarray(ellipse + np.array([5, 7]), digits=16) + bn.asarray(["0"], digits=digits)
    steps = np.asarray(bn.angle_steps(orbit, center=(5, 7)))
    assert apart(steps, np.diff(np.arctan2(*ellipse.T[::-1])) / (2 * np.pi)).max() < 1e-9
    assert abs(bn.weights(499) @ steps % 1 - 0.1813) < 1e-2
    assert abs(bn.find_hole(orbit).imag - 7) < 1e-4 and bn.rotation_rate(orbit, center=(5, 7)).converged


@pytest.mark.parametrize("center", [None, (0, 2)])
def test_a_constant_column_makes_no_curve(center):
    orbit = np.column_stack([wave(500, 0.1813).real, np.ones(500)])
    assert not bn.rotation_rate(orbit, center=center).converged


@pytest.mark.parametrize("column", [1, np.int64(1), [0], True, np.True_])
def test_a_single_column_is_declared_an_angle(column):
    angles = 0.618 * np.arange(400) % 1
    assert bn.rotation_rate(angles, angles=column).value == pytest.approx(0.618)
    assert np.allclose(bn.angle_steps(angles, angles=column) % 1, 0.618)
    assert bn.analyze(angles, angles=column).angles == (0,)
    assert bn.frequency_map(angles[None], angles=column).rates == pytest.approx([0.618])


@pytest.mark.parametrize("zero", [0, np.int64(0)])
def test_a_whole_number_has_one_meaning_whatever_its_type(zero):
    wave = np.cos(2 * np.pi * 0.618 * np.arange(400))
    assert bn.rotation_rate(wave, angles=zero).value == pytest.approx(0.382)  # no column to choose: False
    columns = np.column_stack([0.618 * np.arange(400) % 1, wave])
    assert bn.rotation_rate(columns, angles=zero).value == pytest.approx(0.618)
    assert bn.analyze(columns, angles=zero).angles == (0,)
