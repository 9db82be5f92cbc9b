"""Runs the bounding methods again, and files each lower bound that is stronger than the one on file."""

from collections.abc import Callable, Sequence
from pathlib import Path

from stcvrp.data import load, on_board
from stcvrp.data.manifest import release_named
from stcvrp.leaderboard.board import BOUNDS, Row, read_row
from stcvrp.leaderboard.bound_files import BoundFile
from stcvrp.leaderboard.found_records import keep_if_record
from stcvrp.leaderboard.standings import OPTIMAL_WITHIN
from stcvrp.leaderboard.upkeep import write_tables
from stcvrp.reference_solvers.bounds.best_bound import Bound, NoBoundError, check_method, lower_bound
from stcvrp.reference_solvers.bounds.quick import best_quick
from stcvrp.reference_solvers.interrupts import deferring_interrupts, stop_signal
from stcvrp.reference_solvers.run import Progress
from stcvrp.reference_solvers.solve import check_limits
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.errors import quote
from stcvrp.schemas.options import spelled


def refresh(
    root: Path,
    names: Sequence[str] | None,
    time_limit: float,
    method: str | None,
    say: Callable[[str], None],
    progress: Callable[[Progress], None] | None = None,
) -> None:
    """Bounds each named instance, or by default all, for up to `time_limit` seconds each, unless it is proven.

    A new bound is filed if it is stronger than the one on file, or if that one is faulty. `say` receives a line about
    each instance. Ctrl-C keeps the bounds that have been found. A solution that beats the record is written to
    `root`, but not filed, since that needs an author.
    """
    check_limits(time_limit)
    check_method(method)
    chosen = [_name_on_board(name) for name in names] if names else [release.name for release in on_board()]
    changed = False
    with deferring_interrupts():
        try:
            for name in chosen:
                row = read_row(root, load(name), faults=[])
                if row.bound and row.bound.fault(row.instance):
                    row.bound = None
                if row.standing().proven:
                    say(f"{name}: proven optimal")
                else:
                    found = _strongest(root, row, time_limit, method, say, progress)
                    changed |= _file_if_stronger(root, row, BoundFile.of(row.instance, found, name, time_limit), say)
                if stop_signal():
                    raise KeyboardInterrupt
        finally:
            if changed:
                write_tables(root)


def _name_on_board(name: str) -> str:
    """The released name as the leaderboard spells it, from that name in any letter case."""
    release = release_named(name)
    if release is None or release not in on_board():
        lister = spelled("stcvrp.released()", "stcvrp list")
        raise InputError(f"{quote(name)} is not a released instance on the leaderboard. `{lister}` names them.")
    return release.name


def _strongest(
    root: Path,
    row: Row,
    time_limit: float,
    method: str | None,
    say: Callable[[str], None],
    progress: Callable[[Progress], None] | None,
) -> Bound:
    """The stronger of the search's bound and the best quick bound, since the check fails a bound under the latter.

    An exact bound without a certificate is used only if a solution on file meets it, which the check also requires.
    """
    quick = _quick(row.instance)
    try:
        found = lower_bound(row.instance, time_limit=time_limit, method=method, progress=progress)
    except NoBoundError:
        return quick
    record = row.record.makespan if row.record else None
    if kept := keep_if_record(found.solution, row.instance.name, record, root):
        say(kept)
    if found.certificate is None and (record is None or record - found.lower_bound > OPTIMAL_WITHIN):
        say(f"{row.instance.name}: its proof needs the optimum on file. Add that, and refresh again.")
        return quick
    return max(found, quick, key=lambda bound: bound.lower_bound)


def _quick(instance: Instance) -> Bound:
    method, proved = best_quick(instance)
    return Bound(proved.lower_bound, method, proved.certificate, {}, runtime=0.0, cut_short=False)


def _file_if_stronger(root: Path, row: Row, new: BoundFile, say: Callable[[str], None]) -> bool:
    if row.bound and new.lower_bound <= row.bound.lower_bound + OPTIMAL_WITHIN:
        say(f"{new.instance}: kept {row.bound.lower_bound:.4f} s, by {row.bound.method}")
        return False
    new.write(root / BOUNDS / f"{new.instance}.json")
    was = f", in place of {row.bound.lower_bound:.4f} s" if row.bound else ""
    say(f"{new.instance}: filed {new.lower_bound:.4f} s, by {new.method}{was}")
    return True
