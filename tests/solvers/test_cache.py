import errno
import logging
import runpy

import numba
import numpy as np
import pytest

from stcvrp.reference_solvers.jit import hooks

SOURCE = """
from stcvrp.reference_solvers.jit import kernel

@kernel
def item(values, index):
    return values[index] + 1
"""
VALUES = np.arange(10)


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Makes the same kernel anew, as a new process would, with its cache in tmp_path."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(hooks, "_warned", set())
    (tmp_path / "module.py").write_text(SOURCE)
    return lambda: runpy.run_path(str(tmp_path / "module.py"), run_name=__name__)["item"]


def is_loaded(item):
    assert item(VALUES, 3) == 4
    return bool(item.stats.cache_hits)


def flip_machine_code(data):
    at = data.index(b"\x7fELF") + 100 if b"\x7fELF" in data else len(data) // 4
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        *((suffix, lambda data: b"") for suffix in ("nbi", "nbc")),
        *((suffix, lambda data: data[: len(data) // 2]) for suffix in ("nbi", "nbc")),
        *((suffix, lambda data: bytes(len(data))) for suffix in ("nbi", "nbc")),
        ("nbc", flip_machine_code),
    ],
)
def test_a_damaged_file_is_compiled_again_and_replaced(fresh, tmp_path, caplog, suffix, damage):
    assert not is_loaded(fresh())
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [is_loaded(fresh()), is_loaded(fresh())] == [False, True]
    (warning,) = caplog.messages
    assert str(file.parent) in warning


def test_a_file_with_the_code_for_other_types_is_not_run(fresh, tmp_path):
    item = fresh()
    assert (item(VALUES, 3), item(VALUES / 2, 3)) == (4, 2.5)
    first, second = sorted(tmp_path.rglob("*.nbc"))
    first.write_bytes(second.read_bytes())
    assert not is_loaded(fresh())


def test_a_full_disk_is_named_once_and_the_kernel_runs(fresh, tmp_path, monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", full)
    assert [is_loaded(fresh()), is_loaded(fresh())] == [False, False]
    ((_, level, warning),) = caplog.record_tuples
    assert level == logging.WARNING
    assert str(tmp_path / "cache") in warning and "No space left" in warning


def test_with_no_writable_folder_the_kernel_runs_uncached(fresh, tmp_path, monkeypatch, caplog):
    def read_only(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr("os.makedirs", read_only)
    assert not is_loaded(fresh())
    assert str(tmp_path / "cache") in caplog.text


def test_bounds_checking_has_cached_code_of_its_own(fresh, monkeypatch):
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", None)
    assert fresh()(VALUES[:5], 7) == 8
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", 1)
    with pytest.raises(IndexError):
        fresh()(VALUES[:5], 7)
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", None)
    assert fresh()(VALUES[:5], 7) == 8
