"""`spectrum` on several channels that share their frequencies."""

import numpy as np
import pandas as pd
import pytest

import babylon_nb as bn
from tests.numerics.lines.test_spectrum import c, e, hiss, n
from tests.observations import nights

pytestmark = pytest.mark.filterwarnings("error")
FREQUENCIES = np.array([0.31, 0.12])
AMPLITUDES = np.array([[1, -2j, 0], [0.3, 0.1j, 0.5]])
LINES = e(FREQUENCIES, n[:, None]) @ AMPLITUDES


@pytest.mark.parametrize("part", [np.real, np.asarray])
@pytest.mark.parametrize("missing", [0, 0.3])
def test_each_channel_has_its_amplitudes_and_trend(part, missing):
    scales = np.array([1, 1e6, 1e-6])
    clean = (part(LINES) + np.array([5, 0, -2]) + np.outer(n, [0, 1e-3, 0])) * scales
    found = bn.spectrum(np.where(np.random.default_rng(0).random(clean.shape) < missing, np.nan, clean))
    assert found.converged and found.frequencies == pytest.approx(FREQUENCIES, abs=1e-13)
    assert found.amplitudes / scales == pytest.approx(AMPLITUDES, abs=1e-10)
    assert found.predict(n) / scales == pytest.approx(clean / scales, abs=1e-9)
    assert found.predict(3).shape == (3,) and "in 3 channels" in repr(found)


def test_many_monitors_show_a_line_that_none_shows_alone():
    signal = 0.06 * c(0.31, 9 * hiss(300, 1), n[:, None]) + hiss((1000, 300))
    found = bn.spectrum(signal)
    assert found.amplitudes.shape == (1, 300) and abs(found.frequencies[0] - 0.31) < 1e-4
    with pytest.warns(bn.ConvergenceWarning, match="No line"):
        bn.spectrum(signal[:, 0])


def test_errors_fall_with_independent_channels_and_not_with_copies():
    signal = c(0.31)[:, None] + 0.5 * hiss((1000, 16))
    one, many, copies = (bn.spectrum(signal[:, columns]) for columns in (0, slice(None), [0] * 16))
    assert many.frequency_errors == pytest.approx(one.frequency_errors / 4, rel=0.1)
    assert copies.frequency_errors == pytest.approx(one.frequency_errors, rel=0.25)


def test_a_noisy_channel_does_no_harm():
    signal = c(0.31)[:, None] + hiss((1000, 2)) * [0.01, 30]
    assert bn.spectrum(signal).frequency_errors == pytest.approx(
        bn.spectrum(signal[:, 0]).frequency_errors, rel=0.05
    )


def test_noise_that_channels_share_makes_no_lines():
    for seed in range(10):
        with pytest.warns(bn.ConvergenceWarning, match="No line"):
            bn.spectrum(hiss((300, 50), seed) + 0.5 * hiss((300, 1), seed + 10))


def test_five_filters_one_at_a_time():
    rng, times = np.random.default_rng(0), nights(120, 2)
    sizes, errors = np.array([1, 0.9, 0.7, 0.6, 0.5]), rng.uniform(0.03, 0.2, (120, 5))
    magnitudes = np.outer(c(1.79, 0, times), sizes) + 15 + np.arange(5) + rng.normal(0, errors)
    unseen = np.arange(120)[:, None] % 5 != np.arange(5)
    found = bn.spectrum(
        pd.DataFrame(magnitudes).mask(unseen), times=times, errors=np.where(unseen, np.nan, errors)
    )
    assert abs(found.frequencies - [1.79]) < 4 * found.frequency_errors
    assert (abs(abs(found.amplitudes[0]) - sizes) < 4 * found.amplitude_errors[0]).all()


def test_dead_channels_are_named_and_left_out():
    found = bn.spectrum(np.column_stack([c(0.31), 0 * n, np.nan * n, c(0.31, 1)]))
    assert "channel 1, 2" in found.reason
    assert found.amplitudes[0] == pytest.approx([1, np.nan, np.nan, np.exp(1j)], nan_ok=True)


def test_every_option_at_once_saves_and_loads(tmp_path):
    fading = (np.exp(-n / 400)[:, None] * LINES).real + 3 * (n % 2)[:, None] + 0.01 * hiss((1000, 3))
    found = bn.spectrum(fading, errors=0.01, groups=n % 2, frequencies=[0.12], damped=True)
    assert found.frequencies[1] == 0.12 and (abs(found.decays - 1 / 400) < 4 * found.decay_errors).all()
    bn.save(found, tmp_path / "lines.json")
    loaded = bn.load(tmp_path / "lines.json")
    assert repr(loaded) == repr(found) and np.array_equal(loaded.predict(n), found.predict(n))
