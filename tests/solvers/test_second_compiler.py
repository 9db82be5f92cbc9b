import numba
import psutil
import pytest

from stcvrp.reference_solvers.jit import second_compiler
from stcvrp.reference_solvers.jit.second_compiler import compiling_beside


@pytest.fixture
def note(tmp_path, monkeypatch):
    """The module `writes` puts its cache folder in this file, and the module `hangs` does not end."""
    note = tmp_path / "note"
    (tmp_path / "writes.py").write_text(f"import os; open({str(note)!r}, 'a').write(os.environ['NUMBA_CACHE_DIR'])")
    (tmp_path / "hangs.py").write_text("import time; time.sleep(600)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "the cache")
    monkeypatch.setattr(second_compiler, "_cores", lambda: 2)
    return note


def compile_something():
    return numba.njit(lambda: 7)()


def test_it_runs_once_with_the_same_cache_and_only_if_the_block_compiles(note):
    with compiling_beside("writes"):
        pass
    assert not note.exists()
    with compiling_beside("writes"):
        compile_something(), compile_something()
    assert note.read_text() == "the cache"


def test_it_does_not_run_on_one_core(note, monkeypatch):
    monkeypatch.setattr(second_compiler, "_cores", lambda: 1)
    with compiling_beside("writes"):
        compile_something()
    assert not note.exists()


def test_it_ends_with_an_interrupted_block(note):
    before = set(psutil.Process().children())
    with pytest.raises(KeyboardInterrupt), compiling_beside("hangs"):
        compile_something()
        (helper,) = set(psutil.Process().children()) - before
        raise KeyboardInterrupt
    assert not helper.is_running()


@pytest.mark.parametrize("python", [None, "no such program"])
def test_its_failure_is_not_the_callers(note, monkeypatch, python):
    monkeypatch.setattr("sys.executable", python)
    with compiling_beside("writes"):
        assert compile_something() == 7
