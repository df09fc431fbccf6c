"""Frequency maps on a real cluster of worker processes, one of which dies in the middle of each run."""

import os
from concurrent.futures import CancelledError

import numpy as np
import pytest

import babylon_nb as bn

dask = pytest.importorskip("dask")
da = pytest.importorskip("dask.array")
distributed = pytest.importorskip("distributed")

RATES = np.random.default_rng(0).random(600)
CIRCLES = np.exp(2j * np.pi * np.outer(RATES, np.arange(500)))
CIRCLES[7, 100:] = np.nan


@pytest.fixture(scope="module")
def client():
    """One cluster serves every test. Two of its three workers die, each in a test of its own."""
    private = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with (
        distributed.LocalCluster(n_workers=3, threads_per_worker=1, processes=True, **private) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def fatal_once(array, marker):
    """`array` in six Dask blocks. The first worker to read the fourth dies."""
    size = len(array) // 6

    def read(block, block_id=None):
        if block_id[0] == 3 and not marker.exists():
            marker.write_text(str(os.getpid()))
            os._exit(1)
        return block

    return da.from_array(array, chunks=(size, -1)).map_blocks(read, meta=array[:0])


def assert_same(found, expected):
    for name in ("rates", "digits", "regular", "lost", "diffusion", "amplitudes", "verdicts", "lost_at"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name), strict=True)


def run_and_lose_a_worker(client, work, array, marker):
    expected = work(array)
    client.wait_for_workers(2, timeout=60)
    workers = client.run(os.getpid).values()
    with dask.config.set(scheduler=client):
        assert_same(work(fatal_once(array, marker)), expected)
    assert int(marker.read_text()) in workers


def test_stored_orbits_survive_a_lost_worker(client, tmp_path):
    run_and_lose_a_worker(client, bn.frequency_map, CIRCLES, tmp_path / "died")


def test_a_scan_survives_a_lost_worker(client, tmp_path):
    def step(x, p, k):
        p += k / (2 * np.pi) * np.sin(2 * np.pi * x)
        return (x + p) % 1, p

    def scan(starts):
        return bn.scan_map(step, starts, 1000, parameters=0.9, angles=0)

    run_and_lose_a_worker(client, scan, np.random.default_rng(0).random((1200, 2)), tmp_path / "died")


SHIFT = 0.1


def turn(x):
    return x + SHIFT


def test_workers_run_the_map_as_it_is_now(client, monkeypatch):
    monkeypatch.setitem(globals(), "SHIFT", 0.3)
    with dask.config.set(scheduler=client):
        assert bn.scan_map(turn, da.zeros(4, chunks=2), 100, angles=0).rates == pytest.approx([0.3] * 4)


def test_an_interrupt_ends_a_scan_on_dasks_threads(monkeypatch):
    def interrupted(*tasks):
        running.append(pool.submit(tasks[0].compute, scheduler="synchronous"))
        raise KeyboardInterrupt

    running = []
    monkeypatch.setattr(dask, "compute", interrupted)
    with dask.threaded.ContextAwareThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt):
        bn.scan_map(turn, da.zeros(1), 10**12, angles=0)
    assert isinstance(running[0].exception(), CancelledError)


def test_blocks_may_cut_across_time_or_be_of_unknown_size():
    blocks = da.from_array(CIRCLES, chunks=(100, 130))
    assert_same(bn.frequency_map(blocks), bn.frequency_map(CIRCLES))
    chosen = np.arange(len(RATES)) % 250 < 20
    some = blocks.rechunk((100, -1))[da.from_array(chosen, chunks=100)]
    assert_same(bn.frequency_map(some), bn.frequency_map(CIRCLES[chosen]))


def test_a_grid_of_starts_keeps_its_shape():
    from babylon_nb.frequency_maps import standard_map

    grid = np.random.default_rng(0).random((6, 10, 2))
    found, expected = (
        bn.scan_map(standard_map, starts, 200, parameters=0.9, angles=0)
        for starts in (da.from_array(grid, chunks=(4, 3, 1)), grid)
    )
    assert_same(found, expected)
    assert np.array_equal(found.starts, grid)


def test_pairs_and_scanned_parameters_are_the_same_in_blocks():
    rows = np.stack([CIRCLES, CIRCLES[::-1] + 0.5 * CIRCLES], axis=-1).view(float)[:60]
    pairs = [(0, 1), (2, 3)]
    assert_same(
        *(bn.frequency_map(x, canonical=pairs) for x in (da.from_array(rows, chunks=(7, 99, 3)), rows))
    )
    starts = np.zeros((6, 1))
    scans = (
        bn.scan_map(lambda x, shift: x + shift, x, 100, parameters=RATES[:4, None], angles=0)
        for x in (da.from_array(starts, chunks=4), starts)
    )
    assert_same(*scans)
