"""Files a solution on the leaderboard."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from stcvrp.data import instance_for, load, released_as
from stcvrp.data.loader import InstanceLike
from stcvrp.data.manifest import SOLVED
from stcvrp.leaderboard.board import read_row
from stcvrp.leaderboard.credit import REPEATABLE_TASKS, others_with_same_routes
from stcvrp.leaderboard.standings import OPTIMAL_WITHIN, beats
from stcvrp.leaderboard.submissions import Entry, RejectedError, Submission, checked_entry, credits_of
from stcvrp.schemas import read_solution, write_solution
from stcvrp.schemas.files import PathLike
from stcvrp.verifier import check


class Filed(NamedTuple):
    """What `add` did with a solution."""

    #: The solution's entry on the leaderboard.
    entry: Entry
    #: False if the same entry was on file already, and nothing was written.
    new: bool
    #: Whether this call set a new record.
    is_record: bool
    #: The record's makespan before this call, in seconds, or None if the instance had no solution.
    previous_record: float | None


def add(
    solution: PathLike,
    root: PathLike,
    *,
    instance: InstanceLike | None = None,
    authors: list[str] | None = None,
    method: str | None = None,
    runtime: float | None = None,
    hardware: str | None = None,
) -> Filed:
    """Verifies a solution and files it in the leaderboard folder `root`, whether or not it is a record.

    `authors`, `method`, `runtime` and `hardware` default to the solution's own keys. Raises RejectedError if the
    leaderboard cannot take it. The caller rewrites the derived tables, with `upkeep.write_tables`.
    """
    given = read_solution(solution)
    problem = instance_for(given, solution) if instance is None else load(instance)
    report = check(problem, given)
    if not report.valid:
        raise RejectedError(f"{solution}: {report.violations[0].message}")
    if (release := released_as(problem)) is None:
        raise RejectedError(f"{solution}: its instance, {problem.name}, does not have a released one's data")
    if release.suite == SOLVED:
        raise RejectedError(f"{solution}: the solved suite is not on the leaderboard, since its optima are proven")
    problem = load(release.name)
    row = read_row(Path(root), problem)
    # The new entry must be dated after every existing one, even if a clock was wrong.
    after_all = [entry.submission.added + timedelta(microseconds=1) for entry in row.entries]
    fields = {
        "instance": release.name,
        "instance_sha256": release.instance_sha256,
        "makespan": report.makespan,
        **credits_of(given, authors, method, runtime, hardware),
        **given.repeat_keys(),
        "routes": report.routes,
        "start_times": report.start_times,
        "added": max([datetime.now(UTC), *after_all]),
    }
    entry = checked_entry(
        Path(solution), Submission.checked(fields, solution), problem, row.bound.lower_bound if row.bound else 0.0
    )
    if row.bound and entry.makespan < row.bound.lower_bound - OPTIMAL_WITHIN:
        raise RejectedError(f"{solution}: it is under the lower bound, {row.bound.lower_bound}. Please report this.")
    record = row.record.makespan if row.record else None
    for old in row.entries:
        if _identity(old) == _identity(entry):
            return Filed(old, False, False, record)
    if earlier := others_with_same_routes(entry, row.entries):
        entry = _as_repeat(entry, earlier)
    path = entry.submission.path_in(Path(root), problem)
    entry = entry._replace(path=path.with_stem(f"{path.stem}-{len(row.entries)}") if path.exists() else path)
    write_solution(entry.submission, entry.path)
    return Filed(entry, True, beats(entry.makespan, record), record)


def _identity(entry: Entry) -> tuple[str, int | None]:
    """What makes two entries duplicates. The seed is part of it, since two seeds may find the same timetable."""
    return entry.submission.fingerprint(), entry.submission.seed


def _as_repeat(entry: Entry, earlier: list[Entry]) -> Entry:
    """The entry with `same_routes_as` set to the fingerprints of the `earlier` entries that have its routes.

    On a large instance such routes must have been copied, so RejectedError is raised unless the timetable is faster.
    """
    best = min(earlier, key=lambda old: old.makespan)
    if entry.report.instance.num_tasks > REPEATABLE_TASKS and not beats(entry.makespan, best.makespan):
        raise RejectedError(
            f"{entry.path}: it is a copy of a filed timetable: {best.path} has the same routes, and this is no faster"
        )
    names = [old.submission.fingerprint() for old in earlier]
    return entry._replace(submission=entry.submission.model_copy(update={"same_routes_as": names}))
