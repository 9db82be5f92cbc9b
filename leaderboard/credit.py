"""Keeps the credit for a solution with whoever filed it first, although the date in a file can be forged.

Two solvers may well find the same routes, so a repeat is not refused on a small instance. Instead, `add` lists in the
new entry's `same_routes_as` the entries that had those routes before. A copy that is backdated to come first is then
detected, because the original, which seems to be the later entry, does not list it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from stcvrp.leaderboard.standings import FILE, beats
from stcvrp.leaderboard.submissions import Entry
from stcvrp.schemas import InputError
from stcvrp.schemas.json_files import read_json

#: Up to this many tasks, independent searches may find the same routes. Above it, equal routes count as a copy.
REPEATABLE_TASKS = 100

_REFILE = "If it is a run of your own, move it out of this folder and file it with `stcvrp leaderboard add`."


def record_of(entries: Iterable[Entry]) -> Entry | None:
    """The entry that holds the record, among entries in the order of filing, or None if there are none.

    An entry keeps the record until a later one beats it by RECORD_MARGIN.
    """
    record = None
    for entry in entries:
        if beats(entry.makespan, record.makespan if record else None):
            record = entry
    return record


def others_with_same_routes(entry: Entry, earlier: Iterable[Entry]) -> list[Entry]:
    """The `earlier` entries by other authors that have this entry's routes, in any order, direction and timing."""
    routes, authors = _routes(entry), entry.submission.authors
    return [old for old in earlier if old.submission.authors != authors and _routes(old) == routes]


def published_holder(root: Path, entries: Sequence[Entry]) -> Entry | None:
    """The entry that held the record when the standings were last written."""
    try:
        standing = read_json(root / FILE)["instances"][entries[0].submission.instance]
        held = standing["best_known"], standing["authors"], standing["method"]
    except (InputError, LookupError, TypeError):  # standings that are missing or damaged are rebuilt
        return None
    return next((e for e in entries if (e.makespan, e.submission.authors, e.submission.method) == held), None)


def copies(entries: Sequence[Entry], holder: Entry | None) -> Iterator[tuple[Entry, str]]:
    """Yields (copy, message) for each pair of entries with the same routes where the later does not list the earlier.

    `holder` is the `published_holder`, which is never taken for the copy. Otherwise the copy is the later entry, unless
    only the earlier one has a file name that `add` would not have given it.
    """
    alike: dict[object, list[Entry]] = defaultdict(list)
    for entry in entries:
        earlier, named = alike[_routes(entry)], entry.submission.same_routes_as or []
        for old in others_with_same_routes(entry, earlier):
            if old.submission.fingerprint() not in named:
                backdated = old is not holder and (entry is holder or _misnamed(old) > _misnamed(entry))
                copy, original = (old, entry) if backdated else (entry, old)
                yield copy, _as_copy(copy, original)
        earlier.append(entry)


def check_no_takeover(entries: Sequence[Entry], holder: Entry | None) -> None:
    """Raises InputError if an entry would take the record from its published `holder` only by an earlier date."""
    record = record_of(entries)
    if holder and record and record is not holder and not beats(record.makespan, holder.makespan):
        if _routes(record) == _routes(holder):
            raise InputError(_as_copy(record, holder))
        raise InputError(
            f"{record.path}: it is dated before the record, {holder.path.name}, which was on file first "
            f"and which it does not beat. {_REFILE}"
        )


def _as_copy(copy: Entry, original: Entry) -> str:
    return f"{copy.path}: it is a copy of a filed timetable: {original.path.name} has the same routes. {_REFILE}"


def _misnamed(entry: Entry) -> bool:
    """Whether the entry's file name differs from the date and fingerprint that `add` would have named it by."""
    return not entry.path.stem.startswith(entry.submission.path_in(Path(), entry.report.instance).stem)


def _routes(entry: Entry) -> frozenset[tuple[int, ...]]:
    """The entry's routes in a form that ignores which vehicle drives each one, and in which direction."""
    return frozenset(tuple(min(route, route[::-1])) for route in entry.report.routes)
