"""Solutions on file: what a submission must be, and where it lives."""

import hashlib
import json
from datetime import UTC, datetime
from pathlib import Path
from typing import ClassVar, NamedTuple

from pydantic import AwareDatetime, Field, field_serializer

from stcvrp.leaderboard.standings import MOST_SHAVED, OPTIMAL_WITHIN
from stcvrp.schemas import InputError, Instance, Solution
from stcvrp.schemas.json_files import read_json
from stcvrp.schemas.options import check_positive
from stcvrp.verifier import Report, check
from stcvrp.verifier.tolerance import fair_makespan, strict_makespan

__all__ = [
    "FOLDER",
    "Entry",
    "RejectedError",
    "Submission",
    "check_credits",
    "checked_entry",
    "read_entry",
    "strict_makespan",
]

FOLDER = "solutions"
_LONGEST_TEXT = 300
_MOST_AUTHORS = 50


class Submission(Solution):
    """A solution with everything that the leaderboard needs. It is a valid solution file too."""

    later_keys: ClassVar[tuple[str, ...]] = (*Solution.later_keys, "same_routes_as")

    same_routes_as: list[str] | None = Field(
        None, description="The fingerprints of other authors' entries that had these routes when it was filed."
    )
    added: AwareDatetime = Field(description="When it was filed, which decides who was first.")

    @field_serializer("added")
    def _as_text(self, added: datetime) -> str:
        return added.astimezone(UTC).isoformat(timespec="microseconds")

    def fingerprint(self) -> str:
        """A short hash of the routes, the start times, the authors and the method."""
        content = [self.task_routes(), self.task_start_times(), self.authors, self.method]
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:12]

    def path_in(self, root: Path, instance: Instance) -> Path:
        """Where the submission is filed, named by its date and fingerprint so that a submitter cannot choose a path."""
        return root / FOLDER / instance.name / f"{self.added.astimezone(UTC):%Y%m%d}-{self.fingerprint()}.json"


class Entry(NamedTuple):
    """A submission that has passed `checked_entry`, with its file and the checker's report."""

    path: Path
    submission: Submission
    report: Report
    #: The makespan in seconds by which it is ranked, without any gain from the tolerance: see `fair_makespan`.
    makespan: float


class RejectedError(InputError):
    """A readable solution that the leaderboard cannot take."""


def checked_entry(path: Path, submission: Submission, instance: Instance, bound: float = 0.0) -> Entry:
    """Checks a submission for the leaderboard, and raises RejectedError if it cannot be taken.

    It must be valid, and state its instance's name and hash, start times, makespan, authors and method. It is also
    refused if it gains more than MOST_SHAVED seconds from the checker's tolerance, or if that gain takes it under
    `bound`, the instance's lower bound. A smaller gain is only left out of the entry's makespan.
    """
    check_credits(path, submission, ("instance_sha256", "start_times", "makespan", "authors", "method"))
    if submission.instance != instance.name:
        raise RejectedError(f"{path}: it is filed under {instance.name}, but names {submission.instance!r}")
    report = check(instance, submission)
    if not report.valid or report.makespan is None:
        raise RejectedError(f"{path}: {report.violations[0].message}")
    fair = fair_makespan(report)
    too_good = report.makespan < bound - OPTIMAL_WITHIN <= fair
    if (gain := fair - report.makespan) > MOST_SHAVED or too_good:
        raise RejectedError(
            f"{path}: it gains {gain:.6f} s by using the checker's tolerance again and again. "
            "Give exact start times, or none."
        )
    return Entry(path, submission, report, fair)


def credits_of(
    given: Solution, authors: list[str] | None, method: str | None, runtime: float | None, hardware: str | None
) -> dict[str, object]:
    """The keys that say who found a solution and how. Each argument that is None defaults to the solution's key."""
    if runtime is not None:
        check_positive("runtime", runtime, or_zero=True)
    return {
        "authors": authors or given.authors,
        "method": method or given.method,
        "seed": given.seed,
        "runtime": given.runtime if runtime is None else runtime,
        "hardware": hardware or given.hardware,
    }


def check_credits(path: Path, submission: Solution, needed: tuple[str, ...]) -> None:
    """Raises RejectedError unless the submission has the `needed` keys, and credits of a sensible length."""
    if missing := [key for key in needed if getattr(submission, key) in (None, [], "")]:
        raise RejectedError(f"{path}: a submission needs {', '.join(missing)}")
    texts = [*(submission.authors or []), submission.method or "", submission.hardware or "-"]
    if len(texts) > _MOST_AUTHORS + 2 or not all(0 < len(text.strip()) <= _LONGEST_TEXT for text in texts):
        raise RejectedError(
            f"{path}: give up to {_MOST_AUTHORS} authors, and credits of 1 to {_LONGEST_TEXT} characters each"
        )


def read_entry(path: Path, instance: Instance, bound: float = 0.0) -> Entry:
    return checked_entry(path, Submission.checked(read_json(path), path), instance, bound)
