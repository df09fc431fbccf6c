"""The kernel cache costs only time however it is spoilt, and blocks run alike on any number of threads."""

import errno
import importlib.util
import os
import shutil
import sys
import threading

import numba
import pytest

from babylon_nb.numerics.core import kernel_cache
from babylon_nb.numerics.core.compiled import in_blocks, progress, threads

SOURCES = {
    "constants": "LANES = 2",
    "inner": "from numba.extending import register_jitable\nfrom babylon_nb.numerics.constants import LANES\n"
    "@register_jitable\ndef scaled(x): return LANES * x",
    "middle": "from babylon_nb.numerics.core import kernel\nfrom babylon_nb.numerics.inner import scaled\n"
    "@kernel()\ndef shifted(x): return scaled(x) + 1",
    "outer": "from babylon_nb.numerics.core import kernel\nfrom babylon_nb.numerics.middle import shifted\n"
    "@kernel()\ndef call(x): return shifted(x)",
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Import the kernels afresh, as a new process would. Give a value, and whether it came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    kernel_cache._say_once.cache_clear()

    def run(old="", new=""):
        for name, source in SOURCES.items():
            path = tmp_path / f"{name}.py"
            if not path.exists() or path.read_text() != source.replace(old, new):
                path.write_text(source.replace(old, new))
            spec = importlib.util.spec_from_file_location(f"babylon_nb.numerics.{name}", path)
            monkeypatch.setitem(sys.modules, spec.name, module := importlib.util.module_from_spec(spec))
            spec.loader.exec_module(module)
        monkeypatch.setattr(kernel_cache, "_FOLDER", kernel_cache._folder_name(tmp_path))
        return module.call(10), bool(module.call.entry.compiled.stats.cache_hits)

    return run


def test_a_change_to_any_callee_or_constant_recompiles(run, tmp_path):
    assert [run(), run()] == [(21, False), (21, True)]
    assert run("LANES = 2", "LANES = 3") == (31, False)
    assert run("LANES * x", "LANES + x") == (13, False)
    assert run() == (21, False)
    assert len(list(tmp_path.rglob("kernels-*"))) == 1
    assert str(tmp_path / "cache") == numba.config.CACHE_DIR


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("pattern", ["*.nbc", "*.nbi"])
@pytest.mark.parametrize("spoil", [lambda content: b"", lambda content: content[:-100], flip_a_bit])
def test_a_damaged_cache_is_mended(run, tmp_path, spoil, pattern):
    run()
    for file in tmp_path.rglob(pattern):
        file.write_bytes(spoil(file.read_bytes()))
    assert [run(), run()] == [(21, False), (21, True)]


@pytest.mark.parametrize("step", ["replace", "makedirs"])
def test_a_disk_that_is_full_or_unwritable_is_reported_once(run, monkeypatch, capsys, step):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, step, full)
    assert run() == run() == (21, False)
    assert capsys.readouterr().err.count("cannot keep") == 1


def test_a_file_in_the_place_of_the_folder_costs_only_time(run, tmp_path):
    run()
    [folder] = tmp_path.rglob("kernels-*")
    shutil.rmtree(folder)
    folder.touch()
    assert run() == run() == (21, False)


@pytest.mark.parametrize("count", [1, 2, 5])
def test_blocks_come_in_order_and_pass_on_a_failure(count):
    with threads(count):
        assert in_blocks(lambda block: block.stop, 25, 4) == [4, 8, 12, 16, 20, 24, 25]
        with pytest.raises(ZeroDivisionError):
            in_blocks(lambda block: 1 / (block.start - 8), 25, 4)


@pytest.mark.parametrize("allowed", [0, 1])
def test_each_block_runs_once_when_threads_run_out(allowed, monkeypatch):
    starts = iter([threading.Thread.start] * allowed)

    def start(thread):
        if not (real := next(starts, None)):
            raise RuntimeError("can't start new thread")
        real(thread)

    def work(block):
        done.append(block.start)
        threading.Event().wait(0.01)

    monkeypatch.setattr(threading.Thread, "start", start)
    done = []
    with threads(3):
        in_blocks(work, 5, 1)
    assert sorted(done) == [0, 1, 2, 3, 4]


def test_an_interrupt_ends_the_blocks_that_are_running():
    running = threading.Event()

    def work(block):
        if block.start == 0:
            running.wait()
            raise KeyboardInterrupt
        for _ in progress(iter(int, 1)):  # without end
            running.set()

    with threads(2), pytest.raises(KeyboardInterrupt):
        in_blocks(work, 2, 1)
