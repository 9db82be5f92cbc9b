"""The manifest: one row for each released instance, with its size, its rule and its SHA-256 hashes."""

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
#: The suites that are listed and exported by default. Programs may rely on each of their instances having a `speed`.
SUITES = ("tiny", "paper", "field", "coupled")
#: The suite with travel times by road. It is used only when named, and has a folder of its own for its other licence.
STREETS = "streets"
#: The suites that are on the leaderboard.
BOARD_SUITES = (*SUITES, STREETS)
#: The suite of small instances with proven optima. It is used only when named, and has its own manifest and store.
SOLVED = "solved"
ALL_SUITES = (*BOARD_SUITES, SOLVED)
SOLVED_MANIFEST = "solved.csv"
SOLVED_STORE = FOLDER / "solved.jsonl.gz"
#: The numbers of tasks that the solved suite's instances have.
SOLVED_TASKS = range(10, 16)


class Release(NamedTuple):
    """A released instance, described without opening its file."""

    name: str
    suite: str
    #: The number of tasks.
    tasks: int
    vehicles: int
    #: The separation rule as text, in metres and seconds, such as "0:8,150:0".
    rule: str
    #: The hash of the problem data, `Instance.sha256()`, by which a solution identifies its instance.
    instance_sha256: str
    #: The hash of the JSON file's bytes. For the solved suite, that is the file that `export` writes.
    file_sha256: str

    @classmethod
    def of(cls, instance: Instance, suite: str) -> "Release":
        file_hash = hashlib.sha256(json_text(instance).encode()).hexdigest()
        size = instance.num_tasks, instance.vehicles
        return cls(instance.name, suite, *size, str(instance.rule()), instance.sha256(), file_hash)

    @property
    def path(self) -> Path:
        """The file that holds the instance. All of the solved suite's instances share one."""
        return SOLVED_STORE if self.suite == SOLVED else _folder(self.suite) / f"{self.name}.json"


def _folder(suite: str | None) -> Path:
    return FOLDER / STREETS if suite == STREETS else FOLDER


@cache
def released(suite: str | None = None) -> tuple[Release, ...]:
    """The instances of the suite "tiny", "paper", "field", "coupled", "streets" or "solved", or of the first four."""
    suite = None if suite is None else suite_named(suite)
    manifest = _folder(suite) / (SOLVED_MANIFEST if suite == SOLVED else MANIFEST)
    _, *rows = csv.reader(manifest.read_text(encoding="utf-8").splitlines())
    releases = (Release(row[0], row[1], int(row[2]), int(row[3]), *row[4:]) for row in rows)
    return tuple(release for release in releases if suite in (None, release.suite))


def on_board() -> tuple[Release, ...]:
    """The instances that are on the leaderboard: all but the solved suite's."""
    return released() + released(STREETS)


def suite_named(text: str) -> str:
    """A suite's name in lower case. Raises InputError if there is no such suite."""
    if text.lower() not in ALL_SUITES:
        raise InputError(f"there is no suite {quote(text)}. The suites are {', '.join(ALL_SUITES)}.")
    return text.lower()


def release_named(name: str) -> Release | None:
    """The released instance with this name, in any letter case and any suite, or None."""
    name = name.strip().lower()
    return _by_name(name.startswith(f"{SOLVED}_")).get(name)


@cache
def _by_name(solved: bool) -> dict[str, Release]:
    return {release.name.lower(): release for release in (released(SOLVED) if solved else on_board())}


def released_as(instance: Instance) -> Release | None:
    """The release with this instance's problem data, or None. The name is ignored, since anyone can reuse one."""
    known = on_board() + (released(SOLVED) if instance.num_tasks in SOLVED_TASKS else ())
    alike = [r for r in known if r.tasks == instance.num_tasks and r.vehicles == instance.vehicles]
    sha256 = instance.sha256() if alike else None
    return next((release for release in alike if release.instance_sha256 == sha256), None)


def manifest_text(releases: Iterable[Release]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([Release._fields, *releases])
    return text.getvalue()
