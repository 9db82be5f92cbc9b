"""The manifest: one row for each released instance, with its SHA-256 pins."""

import csv
import hashlib
import io
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.errors import quote
from stcvrp.schemas.json_files import json_text

FOLDER = Path(__file__).parent / "instances"
MANIFEST = "manifest.csv"
#: The suites that show by default. The solved suite shows only when asked for, and has files of its own.
SUITES = ("tiny", "paper", "field", "coupled")
SOLVED = "solved"
ALL_SUITES = (*SUITES, SOLVED)
SOLVED_MANIFEST = "solved.csv"
SOLVED_STORE = FOLDER / "solved.jsonl.gz"
SOLVED_TASKS = range(10, 16)


class Release(NamedTuple):
    """A released instance, described without opening its file."""

    name: str
    suite: str
    tasks: int
    vehicles: int
    rule: str
    #: Of the problem data, as solutions pin it.
    instance_sha256: str
    #: Of the file's bytes, as `sha256sum` prints it. For a solved instance, of the file that `export` writes.
    file_sha256: str

    @classmethod
    def of(cls, instance: Instance, suite: str) -> "Release":
        file_hash = hashlib.sha256(json_text(instance).encode()).hexdigest()
        size = instance.num_tasks, instance.vehicles
        return cls(instance.name, suite, *size, str(instance.rule()), instance.sha256(), file_hash)

    @property
    def path(self) -> Path:
        """The solved suite's instances share one file."""
        return SOLVED_STORE if self.suite == SOLVED else FOLDER / f"{self.name}.json"


@cache
def released(suite: str | None = None) -> tuple[Release, ...]:
    """The instances of one suite: "tiny", "paper", "field", "coupled" or "solved". By default, of all but the last."""
    suite = None if suite is None else suite_named(suite)
    manifest = FOLDER / (SOLVED_MANIFEST if suite == SOLVED else MANIFEST)
    _, *rows = csv.reader(manifest.read_text(encoding="utf-8").splitlines())
    releases = (Release(row[0], row[1], int(row[2]), int(row[3]), *row[4:]) for row in rows)
    return tuple(release for release in releases if suite in (None, release.suite))


def suite_named(text: str) -> str:
    if text.lower() not in ALL_SUITES:
        raise InputError(f"there is no suite {quote(text)}. The suites are {', '.join(ALL_SUITES)}.")
    return text.lower()


def release_named(name: str) -> Release | None:
    """In any letter case, and of any suite."""
    name = name.strip().lower()
    return _by_name(SOLVED if name.startswith(f"{SOLVED}_") else None).get(name)


@cache
def _by_name(suite: str | None) -> dict[str, Release]:
    return {release.name.lower(): release for release in released(suite)}


def released_as(instance: Instance) -> Release | None:
    """The release with this instance's problem data. Names do not count: anyone can reuse one."""
    known = released() + (released(SOLVED) if instance.num_tasks in SOLVED_TASKS else ())
    alike = [r for r in known if r.tasks == instance.num_tasks and r.vehicles == instance.vehicles]
    sha256 = instance.sha256() if alike else None
    return next((release for release in alike if release.instance_sha256 == sha256), None)


def manifest_text(releases: Iterable[Release]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([Release._fields, *releases])
    return text.getvalue()
