"""Saving and copying keep every bit, and `load` keeps opening the files of earlier releases."""

import copy
import dataclasses
import json
import multiprocessing
import os
import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest

import babylon_nb as bn
from babylon_nb.interface.files import storage
from tests import saved_examples as examples

SAVED = Path(__file__).parents[2] / "saved"


def assert_identical(first, second):
    assert type(first) is type(second)
    if dataclasses.is_dataclass(first):
        for field in dataclasses.fields(first):
            assert_identical(getattr(first, field.name), getattr(second, field.name))
    elif isinstance(first, bn.WideArray):
        assert (first.digits, first.shape, first.is_complex) == (
            second.digits,
            second.shape,
            second.is_complex,
        )
        assert_identical(first.tolist(), second.tolist())
    elif isinstance(first, np.ndarray | np.generic):
        assert (first.dtype, first.shape, first.tobytes()) == (second.dtype, second.shape, second.tobytes())
    elif isinstance(first, SimpleNamespace):
        assert_identical(list(first.model.items()), list(second.model.items()))
    elif isinstance(first, list | tuple):
        for pair in zip(first, second, strict=True):
            assert_identical(*pair)
    elif isinstance(first, mpmath.mpf | mpmath.mpc):
        assert (first.real._mpf_, first.imag._mpf_) == (second.real._mpf_, second.imag._mpf_)
    else:
        assert repr(first) == repr(second)


@pytest.fixture
def path(tmp_path):
    bn.save(bn.Estimate(np.arange(5.0), 1e-9, True, "It settled."), tmp_path / "result.json")
    return tmp_path / "result.json"


def rewrite(path, change):
    """Change a saved result as another release would have written it, checksum and all."""
    document = json.loads(path.read_text())
    change(document["result"])
    path.write_text(json.dumps(document | {"sha256": storage._checksum(document["result"])}))


VALUES = [
    *[-0.0, 5e-324, float("nan"), -float("inf"), 10**40, 1 - 1e-300j, None, "λ", (1, [2.5, ()])],
    *[np.float32(0.1), np.bool_(True), np.datetime64("2021-01-05T12:00:00.000000001")],
    *[np.arange(6).reshape(2, 3).T, np.empty((0, 2), complex), np.array(["2021-01", "NaT"], "datetime64[M]")],
    *[mpmath.mpf("nan"), mpmath.mpf(0), mpmath.ldexp(3, -5000), mpmath.fadd(1j, 1e-200j, exact=True)],
]


@pytest.mark.parametrize("value", VALUES, ids=range(len(VALUES)))
def test_plain_values(value, path):
    bn.save(result := bn.Estimate(value, 0.0, False, ""), path)
    assert_identical(bn.load(path), result)


@pytest.mark.parametrize("digits", [32, 33, 500])
@pytest.mark.parametrize("numbers", [[["1/3", "nan"], ["-1e-40", "0"]], ["0.1+0.7j", "2"], []])
def test_wide_arrays(numbers, digits, path):
    bn.save(result := bn.Estimate(bn.asarray(np.array(numbers, object), digits), 0.0, True, ""), path)
    assert_identical(bn.load(path), result)
    assert mpmath.mp.dps == 15


@pytest.mark.parametrize("name", examples.MAKERS)
def test_every_kind_of_result(name, path):
    bn.save(result := examples.MAKERS[name](), path)
    assert_identical(loaded := bn.load(path), result)
    assert repr(loaded) == repr(result) and examples.HOLDS[name](loaded)
    for copied in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result), copy.copy(result)):
        assert_identical(copied, result)
        assert examples.HOLDS[name](copied)


@pytest.fixture(scope="module")
def wide_results():
    orbit = bn.siegel_orbit("0.01", 150, digits=40)
    third = bn.asarray(["1/3", "1/3+1j"], 40)
    nested = bn.Estimate([SimpleNamespace(model={"rates": (third.real[0], third[1])})], 1e-40, True, "")
    return [bn.rotation_rate(orbit), bn.linearize(orbit), bn.analyze(orbit), nested]


def test_a_process_pool_keeps_every_digit(wide_results):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_identical(copies := list(pool.map(copy.deepcopy, wide_results)), wide_results)
    assert not copies[2].rates.parts[0].flags.writeable


def test_dask_keeps_every_digit(wide_results):
    dask, distributed = pytest.importorskip("dask"), pytest.importorskip("distributed")
    private = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, scheduler_kwargs={"dashboard": False}, **private) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        for send in (
            partial(client.submit, copy.copy),
            client.scatter,
            lambda result: client.compute(dask.delayed(copy.copy)(result)),
        ):
            assert_identical([send(result).result() for result in wide_results], wide_results)


@pytest.mark.parametrize(
    "file", sorted(SAVED.glob("*/*.json")), ids=lambda file: f"{file.parent.name}-{file.stem}"
)
def test_files_of_every_version_still_open(file):
    result = bn.load(file)
    assert examples.HOLDS[file.stem](result) and repr(result)


@pytest.mark.parametrize("name", ["estimate", "linearization", "wide_torus"])
def test_a_released_file_is_saved_again_as_it_was(name, path):
    bn.save(bn.load(file := SAVED / "v1" / f"{name}.json"), path)
    before, after = (json.loads(each.read_text()) for each in (file, path))
    assert after["version"] == 1
    assert after["result"]["fields"].items() >= before["result"]["fields"].items()


def test_the_current_version_has_a_file_of_every_class():
    if not SAVED.exists():
        pytest.skip("No format has been released yet: `python tests/saved_examples.py` writes its files.")
    files = (SAVED / f"v{storage.VERSION}").glob("*.json")
    assert {type(bn.load(file)).__name__ for file in files} == set(storage.CLASSES)


def test_a_field_that_was_added_later_takes_its_default(path):
    rewrite(path, lambda result: result["fields"].pop("history"))
    assert bn.load(path).history is None


@pytest.mark.parametrize(
    "change",
    [
        lambda result: result["fields"].update(novelty=1),
        lambda result: result["fields"].update(value={"quaternion": []}),
        lambda result: result.update({"class": "Popen"}),
    ],
)
def test_what_only_a_later_release_knows_is_refused(change, path):
    rewrite(path, change)
    with pytest.raises(bn.InputError, match="newer release"):
        bn.load(path)


def test_no_damage_passes(path):
    whole, original = path.read_bytes().rstrip(), bn.load(path)
    for place in range(len(whole)):
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]):
            path.write_bytes(damaged)
            with pytest.raises(bn.InputError):
                bn.load(path)
    path.write_bytes(pickle.dumps(original))
    with pytest.raises(bn.InputError, match="not a result"):
        bn.load(path)


@pytest.mark.parametrize(
    ("fault", "raised"), [(OSError(28, "No space"), bn.InputError), (KeyboardInterrupt,) * 2]
)
def test_a_failed_write_leaves_the_old_file(fault, raised, path, monkeypatch):
    def fail(_):
        raise fault

    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        bn.save(bn.Estimate(1.0, 0.0, True, ""), path)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


def test_bad_arguments(path):
    result = bn.load(path)
    for arguments, message in [((path, result), "takes a result"), ((result, path / "x"), "no folder")]:
        with pytest.raises(bn.InputError, match=message):
            bn.save(*arguments)
