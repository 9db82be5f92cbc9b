"""The best known solutions without the separation rule, against which each instance's rule cost is measured.

Instances that have the same tasks and fleet, and differ only in their rule, share one such solution.
"""

import shlex
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from stcvrp.data import instance_for, load, on_board
from stcvrp.data.loader import InstanceLike
from stcvrp.data.rule_free import rule_free_name, tasks_and_fleet
from stcvrp.generator.scaling import without_rule
from stcvrp.leaderboard import submissions
from stcvrp.leaderboard.standings import beats
from stcvrp.leaderboard.submissions import Entry, RejectedError, check_credits, credits_of
from stcvrp.schemas import Instance, Solution, read_solution, write_solution
from stcvrp.schemas.files import PathLike
from stcvrp.verifier import Report, check
from stcvrp.verifier.tolerance import ROUNDING

FOLDER = "no_rule"


class NoRule(NamedTuple):
    """A solution without the rule. It has no start times, as no vehicle waits."""

    #: The file that holds the routes: one in FOLDER, or a filed solution to an instance that has a rule.
    path: Path
    solution: Solution
    #: The checker's makespan, in seconds.
    makespan: float


def path_in(root: Path, name: str) -> Path:
    """The file for the released instance `name`."""
    return root / FOLDER / f"{tasks_and_fleet(name)}.json"


def read_no_rule(root: Path, instance: Instance) -> NoRule | None:
    path = path_in(root, instance.name)
    return _checked(path, read_solution(path), without_rule(instance)) if path.exists() else None


def best_without_rule(stored: NoRule, entries: Iterable[Entry]) -> NoRule:
    """The best solution without the rule: `stored`, or the routes of one of the entries, driven with no waiting.

    Counting the entries' routes ensures that a rule cost is never negative.
    """
    best = stored
    for entry in entries:
        if max(v.sweep + v.move for v in entry.report.vehicles) < best.makespan + ROUNDING:
            best = min(best, _from_entry(entry), key=lambda candidate: candidate.makespan)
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
    """Files a solution's routes as the best without the rule, if they beat the best that is known.

    Returns (the best solution afterwards, whether it is the new one).
    """
    given = read_solution(solution)
    rule_free = without_rule(instance_for(given, solution) if instance is None else load(instance))
    original = _released_with_rule(rule_free, solution)
    report = check(rule_free, given.model_copy(update={"instance_sha256": None, "start_times": None, "makespan": None}))
    if not report.valid:
        raise RejectedError(f"{solution}: {report.violations[0].message}")
    path = path_in(Path(root), original.name)
    credit = credits_of(given, authors, method, runtime, hardware)
    filed = _solution(report, original.name, credit | _repeat_keys(given, rule_free, original.name), solution)
    new = _checked(Path(solution), filed, rule_free)._replace(path=path)
    if stored := read_no_rule(Path(root), original):
        old = best_without_rule(stored, _entries_sharing(Path(root), original.name))
        if not beats(new.makespan, old.makespan):
            return old, False
    write_solution(new.solution, path)
    return new, True


def _entries_sharing(root: Path, name: str) -> Iterator[Entry]:
    """Yields the filed solutions of every released instance that has the tasks and fleet of the one called `name`."""
    for release in on_board():
        if tasks_and_fleet(release.name) == tasks_and_fleet(name):
            for path in sorted((root / submissions.FOLDER / release.name).glob("*.json")):
                yield submissions.read_entry(path, load(release.name))


def _from_entry(entry: Entry) -> NoRule:
    """An entry's routes as a solution without the rule, credited to the entry's authors."""
    instance, own = entry.report.instance, entry.submission
    report = check(without_rule(instance), Solution(routes=entry.report.routes))
    credit = {"authors": own.authors, "method": f"{own.method} (the routes of a solution to {instance.name})"}
    return NoRule(entry.path, _solution(report, instance.name, credit, entry.path), report.makespan or 0.0)


def _solution(report: Report, name: str, credit: Mapping[str, object], origin: PathLike) -> Solution:
    """The solution that `report` scored on the released instance `name` without its rule. `origin` is for messages."""
    pins = {"instance": rule_free_name(name), "instance_sha256": report.instance.sha256()}
    return Solution.checked({**pins, "makespan": report.makespan, **credit, "routes": report.routes}, origin)


def _checked(path: Path, solution: Solution, rule_free: Instance) -> NoRule:
    """Raises RejectedError unless the solution has its credits and is valid for the instance without a rule."""
    check_credits(path, solution, ("instance_sha256", "makespan", "authors", "method"))
    report = check(rule_free, solution.model_copy(update={"start_times": None}))
    if not report.valid or report.makespan is None:
        raise RejectedError(f"{path}: {report.violations[0].message}")
    return NoRule(path, solution, report.makespan)


def _released_with_rule(rule_free: Instance, solution: PathLike) -> Instance:
    """The first released instance that differs from `rule_free` only in its rule."""
    for release in on_board():
        if (release.tasks, release.vehicles) == (rule_free.num_tasks, rule_free.vehicles):
            original = load(release.name)
            if without_rule(original).sha256() == rule_free.sha256():
                return original
    raise RejectedError(f"{solution}: no instance on the leaderboard has the tasks and fleet of {rule_free.name}")


def _repeat_keys(given: Solution, rule_free: Instance, name: str) -> dict[str, str]:
    """The solution's own, with `stcvrp-gen derive` before the command if it solved a rule-free file."""
    keys = given.repeat_keys()
    if "command" in keys and given.instance_file and given.instance_sha256 == rule_free.sha256():
        derive = ["stcvrp-gen", "derive", name, "--rule", "none", "-o", Path(given.instance_file).name]
        keys["command"] = f"{shlex.join(derive)} && {given.command}"
    return keys
