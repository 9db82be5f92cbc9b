"""Keeps the credit with whoever filed first, although anyone can write any date into a file.

Two solvers may well find the same routes, so a repeat is not refused. Instead `add` writes into it which
entries had those routes before. A copy that is dated back to come first then shows, because the original
does not name it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from stcvrp.leaderboard.standings import FILE, beats
from stcvrp.leaderboard.submissions import Entry
from stcvrp.schemas import InputError
from stcvrp.schemas.json_files import read_json

#: On instances with more tasks, independent searches do not arrive at the same routes.
REPEATABLE_TASKS = 100

_REFILE = "If it is a run of your own, move it out of this folder and file it with `stcvrp leaderboard add`."


def record_of(entries: Iterable[Entry]) -> Entry | None:
    """Of entries in the order of filing, the first finder keeps a record until another clearly beats it."""
    record = None
    for entry in entries:
        if beats(entry.makespan, record.makespan if record else None):
            record = entry
    return record


def others_with_same_routes(entry: Entry, earlier: Iterable[Entry]) -> list[Entry]:
    """Those by other authors with the same routes, whatever their times, their order and their direction."""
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
    """Each entry that has another's routes without saying so, and the fault in words."""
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
    """Raises InputError if a date alone would take the record from its published holder."""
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
    return not entry.path.stem.startswith(entry.submission.path_in(Path(), entry.report.instance).stem)


def _routes(entry: Entry) -> frozenset[tuple[int, ...]]:
    return frozenset(tuple(min(route, route[::-1])) for route in entry.report.routes)
