"""The best known solutions without the separation rule, against which each instance's rule cost is measured.

Instances that have the same tasks and fleet, and differ only in their rule, share one such solution.
"""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from stcvrp.data import instance_for, load, released
from stcvrp.data.loader import InstanceLike
from stcvrp.generator.scaling import without_rule
from stcvrp.leaderboard.standings import beats
from stcvrp.leaderboard.submissions import Entry, RejectedError, check_credits, credits_of
from stcvrp.schemas import Instance, Solution, read_solution, write_solution
from stcvrp.schemas.files import PathLike
from stcvrp.verifier import check

FOLDER = "no_rule"


class NoRule(NamedTuple):
    """A filed solution without the rule, with the checker's makespan. It has no start times, as no vehicle waits."""

    path: Path
    solution: Solution
    makespan: float


def path_in(root: Path, name: str) -> Path:
    """The file for the released instance `name`. The name's last part describes the rule, and is left out."""
    return root / FOLDER / f"{name.rpartition('_')[0]}.json"


def read_no_rule(root: Path, instance: Instance) -> NoRule | None:
    path = path_in(root, instance.name)
    return _checked(path, read_solution(path), without_rule(instance)) if path.exists() else None


def best_without_rule(stored: NoRule, entries: Sequence[Entry]) -> float:
    """The best makespan without the rule, in seconds: that of `stored`, or of an entry's routes with no waiting.

    Counting the entries' routes ensures that a rule cost is never negative.
    """
    best = min([stored.makespan, *(entry.makespan for entry in entries)])
    for report in (entry.report for entry in entries):
        if beats(max(v.sweep + v.move for v in report.vehicles), best):
            best = check(without_rule(report.instance), Solution(routes=report.routes)).makespan or best
    return best


def add_no_rule(
    solution: PathLike,
    root: PathLike,
    *,
    instance: InstanceLike | None = None,
    authors: list[str] | None = None,
    method: str | None = None,
    runtime: float | None = None,
    hardware: str | None = None,
) -> tuple[NoRule, bool]:
    """Files a solution's routes as the best without the rule, if they beat those on file.

    Returns (the solution that is on file afterwards, whether it is the new one).
    """
    given = read_solution(solution)
    rule_free = without_rule(instance_for(given, solution) if instance is None else load(instance))
    original = _released_with_rule(rule_free, solution)
    report = check(rule_free, given.model_copy(update={"instance_sha256": None, "start_times": None, "makespan": None}))
    if not report.valid:
        raise RejectedError(f"{solution}: {report.violations[0].message}")
    path = path_in(Path(root), original.name)
    fields = {
        "instance": f"{path.stem}_no_rule",
        "instance_sha256": rule_free.sha256(),
        "makespan": report.makespan,
        **credits_of(given, authors, method, runtime, hardware),
        "command": _command(given, rule_free, original.name),
        "routes": report.routes,
    }
    new = _checked(Path(solution), Solution.checked(fields, solution), rule_free)._replace(path=path)
    if (old := read_no_rule(Path(root), original)) and not beats(new.makespan, old.makespan):
        return old, False
    write_solution(new.solution, path)
    return new, True


def _checked(path: Path, solution: Solution, rule_free: Instance) -> NoRule:
    """Raises RejectedError unless the solution has its credits and is valid for the instance without a rule."""
    check_credits(path, solution, ("instance_sha256", "makespan", "authors", "method"))
    report = check(rule_free, solution.model_copy(update={"start_times": None}))
    if not report.valid or report.makespan is None:
        raise RejectedError(f"{path}: {report.violations[0].message}")
    return NoRule(path, solution, report.makespan)


def _released_with_rule(rule_free: Instance, solution: PathLike) -> Instance:
    """The first released instance that differs from `rule_free` only in its rule."""
    for release in released():
        if (release.tasks, release.vehicles) == (rule_free.num_tasks, rule_free.vehicles):
            original = load(release.name)
            if without_rule(original).sha256() == rule_free.sha256():
                return original
    raise RejectedError(f"{solution}: no instance on the leaderboard has the tasks and fleet of {rule_free.name}")


def _command(given: Solution, rule_free: Instance, name: str) -> str | None:
    """The command to record: the solution's own, preceded by `stcvrp-gen derive` if it solved a rule-free file."""
    if not isinstance(given.command, str):
        return None
    if not given.instance_file or given.instance_sha256 != rule_free.sha256():
        return given.command
    derive = ["stcvrp-gen", "derive", name, "--rule", "none", "-o", Path(given.instance_file).name]
    return f"{shlex.join(derive)} && {given.command}"
