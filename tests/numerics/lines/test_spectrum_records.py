"""`spectrum` on published records."""

import h5py
import numpy as np
import pandas as pd
import pytest

import babylon_nb as bn
from tests.signals import public_record


def test_honolulu_tides():
    days, heights = np.loadtxt(public_record("HNL2010.asc"), unpack=True)
    found = bn.spectrum(heights, times=days)
    hours = np.array([12.4206012, 23.9344696, 25.8193417, 12])
    assert found.converged and 24 * found.periods[:4] == pytest.approx(hours, rel=4e-5)
    assert (abs(found.frequencies[:4] - 24 / hours) < 3 * found.frequency_errors[:4]).all()


@pytest.mark.parametrize(
    ("plane", "tune"), [("x", 0.3100208433900308), ("y", 0.320020463215096), ("zeta", -0.0018665529843166632)]
)
def test_simulated_lhc_tunes(plane, tune):
    lines = pd.read_csv(public_record("LHC_particle_on_momentum_1sigma.csv"))
    waves = np.exp(2j * np.pi * np.outer(np.arange(30_000), lines["Q" + plane]))
    found = bn.spectrum(waves @ np.array([complex(cell) for cell in lines["A" + plane]]))
    assert found.converged and found.frequencies[0] == pytest.approx(tune, abs=1e-13, rel=0)


@pytest.mark.parametrize(("plane", "tune"), [("hor", 0.2699883), ("ver", 0.3219858)])
def test_measured_lhc_tunes(plane, tune):
    with h5py.File(public_record("test_doros.h5")) as file:
        counts = file["LHC.BPM.1L1.B1_DOROS"][plane + "OscillationData"][:]
    driven = bn.spectrum(counts[:6000])
    assert driven.converged and driven.frequencies[0] == pytest.approx(tune, abs=1e-7, rel=0)
    with pytest.warns(bn.ConvergenceWarning, match="not steady"):
        whole = bn.spectrum(counts)
    assert not whole.converged and whole.frequencies[0] == pytest.approx(tune, abs=1e-5)


@pytest.mark.parametrize("dated", [True, False])
def test_mauna_loa_seasons(dated):
    years, ppm = np.loadtxt(public_record("co2_mm_mlo.txt"), usecols=(2, 3), unpack=True)
    found = bn.spectrum(np.ma.masked_less(ppm, 0), times=12 * years if dated else None)
    assert found.converged and found.periods[:2] == pytest.approx([12, 6], abs=0.02)
