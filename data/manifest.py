"""The manifest: one row for each released instance, with its SHA-256 pins."""

import csv
import hashlib
import io
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..schemas import InputError, Instance
from ..schemas.json_files import json_text

FOLDER = Path(__file__).parent / "instances"
MANIFEST = "manifest.csv"
SUITES = ("tiny", "paper", "field")


class Release(NamedTuple):
    """A released instance, described without opening its file."""

    name: str
    suite: str
    tasks: int
    vehicles: int
    rule: str
    #: Of the problem data, as solutions pin it.
    instance_sha256: str
    #: Of the file's bytes, as `sha256sum` prints it.
    file_sha256: str

    @classmethod
    def of(cls, instance: Instance, suite: str) -> "Release":
        file_hash = hashlib.sha256(json_text(instance).encode()).hexdigest()
        size = instance.num_tasks, instance.vehicles
        return cls(instance.name, suite, *size, str(instance.rule()), instance.sha256(), file_hash)

    @property
    def path(self) -> Path:
        return FOLDER / f"{self.name}.json"


@cache
def released(suite: str | None = None) -> tuple[Release, ...]:
    """Every released instance, or those of one suite: "tiny", "paper" or "field"."""
    if suite is not None and suite.lower() not in SUITES:
        raise InputError(f"there is no suite {suite!r}. The suites are {', '.join(SUITES)}.")
    _, *rows = csv.reader((FOLDER / MANIFEST).read_text(encoding="utf-8").splitlines())
    releases = (Release(row[0], row[1], int(row[2]), int(row[3]), *row[4:]) for row in rows)
    return tuple(release for release in releases if suite is None or release.suite == suite.lower())


def released_as(instance: Instance) -> Release | None:
    """The release with this instance's problem data. Names do not count: anyone can reuse one."""
    alike = [r for r in released() if (r.tasks, r.vehicles) == (instance.num_tasks, instance.vehicles)]
    sha256 = instance.sha256() if alike else None
    return next((release for release in alike if release.instance_sha256 == sha256), None)


def manifest_text(releases: Iterable[Release]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([Release._fields, *releases])
    return text.getvalue()
