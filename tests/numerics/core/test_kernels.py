"""A kernel's cache follows the functions that it calls, and its blocks run alike on any number of threads."""

import importlib
import sys

import pytest

from babylon_nb.numerics.core.compiled import _callee_digest, in_blocks, threads


@pytest.mark.parametrize("decorator", ["numba.njit", "numba.extending.register_jitable"])
def test_the_cache_key_changes_with_a_callee_in_another_file(decorator, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    callee = tmp_path / "callee.py"
    callee.write_text(f"import numba.extending\n@{decorator}\ndef double(x): return 2 * x\n")
    (tmp_path / "caller.py").write_text("from callee import double\ndef call(x): return double(x)\n")
    try:
        call = importlib.import_module("caller").call
    finally:
        del sys.modules["caller"], sys.modules["callee"]
    before = _callee_digest(call)
    callee.write_text(callee.read_text().replace("2 * x", "x + x"))
    assert _callee_digest(call) != before


@pytest.mark.parametrize("count", [1, 2, 5])
def test_blocks_come_in_order_and_pass_on_a_failure(count):
    with threads(count):
        assert in_blocks(lambda block: block.stop, 25, 4) == [4, 8, 12, 16, 20, 24, 25]
        with pytest.raises(ZeroDivisionError):
            in_blocks(lambda block: 1 / (block.start - 8), 25, 4)
