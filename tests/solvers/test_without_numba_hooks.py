"""The ways back from numba's internals: without one hook, without any, and without the compiler."""

import os
import re
import subprocess
import sys

import pytest

from stcvrp.reference_solvers.jit import hooks
from support import ROOT, TINY_OPTIMA

#: What a later numba might drop or rename, by the hook that needs it.
INTERNALS = {
    "checked_cache": ["numba.core.caching:FunctionCache", "numba.core.caching:Cache._index_key"],
    "compile_events": ["numba.core.event:install_listener", "numba.core.event:Listener"],
    "link_only": [
        "numba.core.codegen:JITCodeLibrary",
        "numba.core.codegen:CPUCodeLibrary._optimize_final_module",
        "numba.core.compiler:CompilerBase.compile_extra",
    ],
    "no_refcounts": ["numba.core.cpu:CPUTargetOptions"],
    "references": ["numba.core.typing.templates:infer_getattr", "numba.core.cgutils:do_boundscheck"],
    "simd": ["numba.core.cgutils:get_or_insert_function"],
}

# Hides one of numba's names while stcvrp loads, and then runs a kernel that uses all that the hooks offer.
TOY = """
import pkgutil, sys, typing, numba, numba.extending, numpy as np

owner, name = sys.argv[1].replace(":", ".").rsplit(".", 1)
owner = pkgutil.resolve_name(owner)
kept = vars(owner)[name]
delattr(owner, name)
from stcvrp.reference_solvers.jit import by_reference, hot, inner, lowest_bit, while_compiling
from stcvrp.reference_solvers.jit.lanes import load, store, total
setattr(owner, name, kept)

State = typing.NamedTuple("State", [("values", np.ndarray), ("factor", float)])

@inner
def scaled(state, first):
    store(state.values, first, load(state.values, first) * state.factor)
    return total(load(state.values, first))

@hot
def entry(state):
    return scaled(by_reference(state), 1) + lowest_bit(40)

with while_compiling(lambda: None):
    print(entry(State(np.arange(17, dtype=np.float32), 0.5)))
"""

JOBS = """
import stcvrp
for solver in {solvers}:
    print(stcvrp.solve("G6_2k_30d", solver, iterations={{"anneal": 6_000, "ga": 3}}.get(solver)).makespan)
routes = [[1, 2, 3], [4, 5, 6]]
print(stcvrp.Evaluator("G6_2k_30d").makespan(routes) == stcvrp.verify(routes, "G6_2k_30d").makespan)
"""
PLAN = """
survey = stcvrp.generate("lines", tasks=24, vehicles=3, max_distance=300)
pond = [[(50, 10), (70, 10), (70, 30), (50, 30), (50, 10)]]
plan = stcvrp.plan(survey, stcvrp.Conditions(obstacles=[pond], stops=(1, 5)), iterations=600, drop_blocked=True)
print(stcvrp.verify(plan).valid and stcvrp.lower_bound(survey, method="workload").lower_bound < plan.forecast.mean)
"""


def run(tmp_path, script, *args, **environment):
    (tmp_path / "script.py").write_text(script)
    command = [sys.executable, "-W", "error::RuntimeWarning", tmp_path / "script.py", *args]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split(), done.stderr


def test_the_installed_numba_supports_every_hook():
    """If this fails on a new numba, stcvrp still works, but more slowly. Mend the hook before raising the ceiling."""
    assert [name for name in hooks.HOOKS if hooks.load(name) is None] == []


def test_only_the_hooks_import_numbas_internals():
    importers = {"numba": set(), "internals": set()}
    for path in ROOT.glob("[!.]*/**/*.py"):
        for module in re.findall(r"^\s*(?:from|import) (numba\S*|llvmlite\S*)", path.read_text(), re.MULTILINE):
            importers["numba" if module == "numba" else "internals"].add(path.parent.relative_to(ROOT).as_posix())
    assert importers["internals"] - {"tests/solvers"} == {"reference_solvers/jit/private"}
    assert importers["numba"] - {"tests/solvers"} == {"reference_solvers/jit", "reference_solvers/jit/private"}


@pytest.mark.builds
@pytest.mark.parametrize(("hook", "name"), [(hook, name) for hook in hooks.HOOKS for name in INTERNALS[hook]])
def test_a_kernel_runs_without_each_hook_and_says_so_once(tmp_path, hook, name):
    printed, warnings = run(tmp_path, TOY, name)
    assert printed == [str(sum(range(1, 17)) / 2 + 3)]
    assert warnings.count(f"stcvrp's {hook} hook") == 1


@pytest.mark.builds
def test_the_solvers_run_with_no_hook(tmp_path):
    script = JOBS.format(solvers=["anneal", "ga"])
    (annealed, bred, equal), warnings = run(tmp_path, script, STCVRP_NO_NUMBA_HOOKS="1")
    assert (float(annealed), equal) == (pytest.approx(TINY_OPTIMA["G6_2k_30d"], abs=1e-4), "True")
    assert float(bred) >= float(annealed) - 1e-9
    assert warnings.count("plain numba.njit") == 1


@pytest.mark.builds
def test_tiny_instances_solve_and_plan_without_the_compiler(tmp_path):
    script = JOBS.format(solvers=["anneal", "exact", "ga"]) + PLAN
    (annealed, exact, bred, *checks), warnings = run(tmp_path, script, NUMBA_DISABLE_JIT="1")
    assert [float(annealed), float(exact)] == pytest.approx([TINY_OPTIMA["G6_2k_30d"]] * 2, abs=1e-4)
    assert (float(bred) >= float(exact) - 1e-9, checks, warnings) == (True, ["True", "True"], "")
