"""A call leaves no trace on other threads, and works in a process that is limited or closing down."""

import io
import os
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, redirect_stdout
from contextvars import copy_context
from functools import cache

import mpmath
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import babylon_nb as bn
from babylon_nb.numerics.core import errors, one_blas_thread, quietly, settings, warn_unsettled

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


def python(code, **environment):
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert not done.returncode and "Traceback" not in done.stderr, done.stderr
    return done.stdout


def orbit_of(function, digits):
    return bn.iterate(function, "0.3", 20, digits=digits)


def weights_of(function, digits):
    return bn.weights(20, lambda t: function(mpmath.mpf(t)), digits=digits)


@pytest.mark.parametrize("make", [orbit_of, weights_of])
def test_each_thread_has_its_own_mpmath_precision(make):
    def function(x):
        return mpmath.sin(x + mpmath.mpf("0.1")) / 3 + mpmath.pi / 7

    def in_step(x):
        barrier.wait(timeout=60)
        return function(x)

    def watch():
        with pytest.raises(threading.BrokenBarrierError):
            while True:
                barrier.wait(timeout=60)
                seen.add((mpmath.mp.dps, mpmath.mpf(1) / 3))
                with mpmath.workdps(5):
                    barrier.wait(timeout=60)

    barrier = threading.Barrier(3)
    seen = set()
    with ThreadPoolExecutor(3) as pool:
        watcher = pool.submit(watch)
        found = list(pool.map(make, [in_step] * 2, [40, 70]))
        barrier.abort()
        watcher.result()
    assert seen == {(15, 1 / 3)} and mpmath.mp.dps == 15
    assert all((x == make(function, x.digits)).all() for x in found)


def test_a_thread_inside_a_map_is_given_the_precision_or_refused():
    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(bn.InputError, match="thread"):
            orbit_of(lambda x: pool.submit(mpmath.cos, x).result(), 40)
        orbit = orbit_of(lambda x: pool.submit(copy_context().run, mpmath.cos, x).result(), 40)
    assert (orbit == orbit_of(mpmath.cos, 40)).all()


@pytest.mark.parametrize("change", ["has no effect", "misses a kind", "fails"])
def test_a_lock_stands_in_where_the_patch_does_not_take(change, monkeypatch):
    def later_patch():
        if change != "has no effect":
            patch()
            mpmath.mpc._ctxdata = original
        if change == "fails":
            raise AttributeError("_ctxdata")

    def step(x):
        threading.Event().wait(0.001)  # which lets the other thread run, if it can
        return mpmath.cos(mpmath.mpc(x) / 3).real

    truth = [orbit_of(step, digits) for digits in (40, 70)]
    patch, original = settings._patch, mpmath.mpc._ctxdata
    monkeypatch.setattr(settings, "_patch", later_patch)
    monkeypatch.setattr(settings, "_patch_takes", cache(settings._patch_takes.__wrapped__))
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(orbit_of, [step] * 2, [40, 70]))
    assert not settings._patch_takes() and all((x == y).all() for x, y in zip(found, truth, strict=True))
    assert (mpmath.mp.dps, mpmath.mpf(1) / 3) == (15, 1 / 3)


def test_blas_threads_are_restored_when_the_first_caller_leaves_first():
    def counts():
        return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]

    with threadpool_limits(limits=None), ThreadPoolExecutor(1) as first, ThreadPoolExecutor(1) as second:
        with ThreadPoolExecutor(1) as brief:  # a thread that ends, so that it does not keep control
            brief.submit(threadpool_limits, 2, "blas").result()
        before = counts()
        calls = [(first, ExitStack()), (second, ExitStack())]
        for thread, call in calls:
            thread.submit(call.enter_context, one_blas_thread()).result()
            assert set(thread.submit(counts).result()) <= {1}
        for thread, call in calls:
            thread.submit(call.close).result()
        assert counts() == first.submit(counts).result() == second.submit(counts).result() == before


def test_quiet_in_one_thread_is_not_quiet_in_another():
    with pytest.warns(bn.ConvergenceWarning), ThreadPoolExecutor() as pool:
        filters = list(warnings.filters)
        with quietly():
            assert warnings.filters == filters
            pool.submit(warn_unsettled, "Too short.").result()


def test_a_thread_may_outlive_the_main_one():
    code = """
import threading, babylon_nb as bn
from babylon_nb import siegel_orbit
def late():
    threading.main_thread().join()
    print(bn.rotation_rate(siegel_orbit(0.3, 300_000, digits=32)).value)
threading.Thread(target=late).start()
"""
    assert python(code, NUMBA_NUM_THREADS="2").startswith("0.61803398874989")


def test_kernels_run_as_python_when_numba_is_turned_off():
    code = """
import babylon_nb as bn
print(bn.rotation_rate(bn.siegel_orbit("0.1", 300, digits=32)).value)
print(bn.scan_map(lambda x, q: (x + q**-1) % 1, [0.1], 100, parameters=4, angles=0).rates[0])
"""
    found = map(float, python(code, NUMBA_DISABLE_JIT="1").split())
    assert list(found) == pytest.approx([(5**0.5 - 1) / 2, 0.25], abs=1e-14)


@on_linux
def test_an_orbit_beyond_a_ulimit_is_refused():
    code = """
import resource, babylon_nb as bn
bn.siegel_orbit
for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
    before = resource.getrlimit(kind)
    resource.setrlimit(kind, (3 * 10**9, before[1]))
    try:
        bn.siegel_orbit(0.3, 10**8, digits=32)
    except bn.InputError as error:
        print(error)
    resource.setrlimit(kind, before)
"""
    assert python(code).count("GB is available") == 2


@on_linux
@pytest.mark.parametrize(
    ("membership", "cap"),
    [
        ("0::/", "memory.max"),
        ("0::/jobs/17/step", "jobs/17/memory.max"),
        ("5:cpu:/\n4:memory:/jobs/17", "memory/jobs/17/memory.limit_in_bytes"),
    ],
)
def test_the_cap_of_any_enclosing_control_group_counts(tmp_path, membership, cap):
    files = {"proc/self/cgroup": membership, "sys/fs/cgroup/jobs/memory.max": "max"}
    files |= {f"sys/fs/cgroup/{cap}": "500000000\n", "proc/self/statm": "9000 4000 3000 0 0 0 0"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert errors._free_memory(tmp_path) == 5e8 - 1000 * os.sysconf("SC_PAGE_SIZE")


@pytest.mark.filterwarnings("ignore::babylon_nb.ConvergenceWarning")
@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_results_and_errors_print_in_any_encoding(encoding):
    n = np.arange(600)
    torus = bn.analyze(1 / (1 - 0.5 * np.exp(2j * np.pi * (1 / 3 + 1e-5) * n)))  # close to a resonance
    with pytest.raises(bn.InputError) as refusal:
        bn.asarray(["\u03c1"], 32)
    with redirect_stdout(stream := io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)):
        print(torus, bn.birkhoff_average(np.ones((99, 20))), bn.asarray(range(9), 32), refusal.value)
    printed = stream.buffer.getvalue().decode(encoding)
    assert "rho1" in printed and r"'\u03c1' is not a number" in printed
