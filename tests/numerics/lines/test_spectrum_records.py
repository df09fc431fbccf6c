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


@pytest.mark.filterwarnings("ignore::babylon_nb.ConvergenceWarning")
@pytest.mark.population
def test_rr_lyrae_stars():
    stars = [rows for _, rows in pd.read_csv(public_record("rr_lyrae.csv")).groupby("star")][::5]
    found = [bn.spectrum(rows.g.values, times=rows.mjd, errors=rows.g_error) for rows in stars]
    misses = [
        one.frequencies[0] - 1 / rows.period.iloc[0]
        for one, rows in zip(found, stars, strict=True)
        if one.converged
    ]
    assert len(misses) >= 0.8 * len(stars) and np.abs(misses).max() < 1e-4


@pytest.mark.parametrize("informed", [True, False])
def test_planets_of_hd_164922(informed):
    rows = pd.read_csv(public_record("164922_fixed.txt"), sep=r"\s+")
    options = {"errors": rows.errvel, "groups": rows.tel} if informed else {}
    found = bn.spectrum(rows.mnvel.values, times=rows.time, **options)
    offered = 1 / np.concatenate([found.frequencies, *found.rivals])
    assert found.converged and found.periods[:2] == pytest.approx([1207, 75.74], rel=0.02)
    assert abs(offered - 41.76).min() < 0.1 and abs(offered - 12.46).min() < 0.02


@pytest.mark.filterwarnings("ignore::babylon_nb.ConvergenceWarning")
@pytest.mark.parametrize("declared", [True, False])
def test_the_step_of_k2_131_makes_no_lines(declared):
    rows = pd.read_csv(public_record("k2-131.txt"), sep=r"\s+")
    found = bn.spectrum(rows.mnvel.values, times=rows.time, groups=rows.tel if declared else None)
    assert (abs(found.amplitudes) < 100).all()
    assert abs(found.jumps) == pytest.approx([] if declared else [6700] * 3, rel=0.05)


@pytest.mark.parametrize("dated", [True, False])
def test_the_sunspot_cycle_wanders(dated):
    years, counts = np.loadtxt(public_record("SN_m_tot_V2.0.csv"), delimiter=";", usecols=(2, 3), unpack=True)
    with pytest.warns(bn.ConvergenceWarning, match="not steady"):
        found = bn.spectrum(counts, **({"times": years} if dated else {"dt": 1 / 12}))
    assert found.periods[0] == pytest.approx(11, abs=0.2)


def test_both_planes_of_the_lhc_monitors_at_once():
    with h5py.File(public_record("test_doros.h5")) as file:
        monitors = [group for name, group in file.items() if "horOscillationData" in group]
        counts = [group[plane + "OscillationData"][:6000] for group in monitors for plane in ("hor", "ver")]
    found = bn.spectrum(np.column_stack(counts), lines=2)
    assert found.converged and np.sort(found.frequencies) == pytest.approx([0.2699883, 0.3219858], abs=1e-7)


def test_honolulu_s_constituents_are_those_of_plain_least_squares():
    days, heights = np.loadtxt(public_record("HNL2010.asc"), unpack=True)
    given = 24 / np.array([12.4206012, 23.9344696, 25.8193417, 12, 24.0658877])
    found = bn.spectrum(heights, times=days, frequencies=given, lines=5)
    columns = np.exp(-2j * np.pi * np.outer(days - days[0], given)).view(float)
    plain = np.linalg.lstsq(columns, heights - heights.mean())[0].view(complex)
    assert found.frequencies.tolist() == given.tolist()
    assert (abs(found.amplitudes - plain) < 4 * found.amplitude_errors).all()
