"""`spectrum` with `damped=True`."""

import numpy as np
import pytest

import babylon_nb as bn
from tests.numerics.lines.test_spectrum import assert_lines, c, hiss, n, unsettled
from tests.observations import damped_bounds, ring_down

pytestmark = pytest.mark.filterwarnings("error")
TWO = np.exp(-n / 300) * c(0.2812) + 0.3 * np.exp(-n / 500) * c(0.3105)


@pytest.mark.parametrize("dt", [1, 0.01])
def test_two_decays(dt):
    found = bn.spectrum(TWO + 5, dt=dt, damped=True)
    assert_lines(found, [0.2812 / dt, 0.3105 / dt], [1, 0.3])
    assert dt * found.decays == pytest.approx([1 / 300, 1 / 500], abs=1e-14)
    assert found.predict(dt * n) == pytest.approx(TWO + 5, abs=1e-11)


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize("count", [1, 4, 12])
def test_clean_records_come_out_exact(count, real):
    signal, rates, _ = ring_down(np.random.default_rng(count), count, real=real)
    found = bn.spectrum(signal, damped=True)
    assert found.converged
    assert sorted(2j * np.pi * found.frequencies - found.decays, key=np.imag) == pytest.approx(
        sorted(rates, key=np.imag), abs=1e-11
    )


@pytest.mark.parametrize("decay", [-0.01, 0, 0.1])
@pytest.mark.parametrize(
    "times", [n, np.append(0, np.random.default_rng(0).uniform(0, 1000, 999))], ids=["even", "uneven"]
)
def test_growth_and_rapid_decay(times, decay):
    found = bn.spectrum(np.exp(-decay * times) * c(0.21, 0.7, times), times=times, damped=True)
    assert_lines(found, [0.21], [np.exp(0.7j)], 1e-11)
    assert found.decays == pytest.approx([decay], abs=1e-11)


def test_lines_closer_than_their_widths():
    found = bn.spectrum(np.exp(-n / 50) * c(0.2) + 0.9 * np.exp(-n / 200) * c(0.2005, 1), damped=True)
    assert_lines(found, [0.2, 0.2005], within=1e-11)


@pytest.mark.population
def test_noise_meets_the_cramer_rao_bound():
    rng, scores = np.random.default_rng(0), []
    for _ in range(60):
        signal, rates, amplitudes = ring_down(rng, 1, 500)
        found = bn.spectrum(signal + rng.normal(0, 0.05, 500), damped=True)
        misses = np.ravel([found.frequencies - rates.imag / (2 * np.pi), found.decays + rates.real])
        stated = np.ravel([found.frequency_errors, found.decay_errors])
        scores.append([*misses / damped_bounds(rates, amplitudes, 500, 0.05).ravel(), *misses / stated])
    assert np.sqrt(np.mean(np.square(scores), axis=0)) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("signal", [TWO, TWO + 0.05 * hiss(), np.exp(-n / 15) * c(0.2) + 0.02 * hiss()])
def test_a_record_that_decays_suggests_the_option(signal):
    assert "`damped=True`" in unsettled(signal).reason


@pytest.mark.parametrize("signal", [c(0.21) * (n < 500), c(0.2 + 1e-5 * n), hiss()])
def test_other_records_do_not_and_damping_does_not_settle_them(signal):
    assert "damped" not in unsettled(signal + 0.01 * hiss(seed=1)).reason
    unsettled(signal + 0.01 * hiss(seed=1), damped=True)


def test_steady_fits_have_no_decays():
    found = bn.spectrum(c(0.31))
    assert found.decays.tolist() == found.decay_errors.tolist() == [0]
