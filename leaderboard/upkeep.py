"""Checks a leaderboard, and rebuilds what is derived from it."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from stcvrp.data import on_board, released
from stcvrp.data.manifest import SOLVED, suite_named
from stcvrp.leaderboard import no_rule
from stcvrp.leaderboard.board import BOUNDS, RESULTS, Row, read_board
from stcvrp.leaderboard.derived_files import derived_files
from stcvrp.leaderboard.solved_check import solved_faults
from stcvrp.leaderboard.standings import FILE, INSTALLED, OPTIMAL_WITHIN, beats
from stcvrp.leaderboard.submissions import FOLDER
from stcvrp.reference_solvers.bounds.quick import best_quick
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike, write_atomic, written_together
from stcvrp.schemas.options import spelled

#: A quick bound may exceed the filed one by this fraction, as it can come out a little differently on another
#: processor.
_QUICK_MARGIN = 1e-3


def find_root(root: Path | None, *, writing: bool) -> Path:
    """The leaderboard's folder: the one given, or else ./leaderboard, or else (unless `writing`) the installed copy."""
    if root is not None:
        _check_root(root)
        return root
    if (Path("leaderboard") / FILE).exists():
        return Path("leaderboard")
    if writing:
        argument = spelled("the root argument", "--root DIR")
        raise InputError(f"there is no leaderboard folder here. Run this in a checkout, or give {argument}.")
    return INSTALLED


def _check_root(root: Path) -> None:
    """Refuses all but a leaderboard or an empty folder, so that a mistyped name starts none and overwrites nothing."""
    advice = "To start a new leaderboard, make an empty folder first."
    if not root.is_dir():
        raise InputError(f"{root}: there is no such folder. {advice}")
    names = {path.name for path in root.iterdir() if not path.name.startswith(".")}
    has_solutions = any((root / FOLDER / release.name).is_dir() for release in on_board())
    if names - {FOLDER, BOUNDS, RESULTS, no_rule.FOLDER} and FILE not in names and not has_solutions:
        hint = f"Did you mean {root / 'leaderboard'}?" if (root / "leaderboard" / FILE).exists() else advice
        raise InputError(f"{root}: this is not a leaderboard, since it has no {FILE}. {hint}")


def check(
    root: PathLike,
    *,
    suite: str | None = None,
    reprove: bool = False,
    on_reproving: Callable[[str], None] | None = None,
) -> list[str]:
    """Returns a message for every fault in an instance, a solution, a claim, a bound or a derived file.

    With a `suite`, only that suite's bounds are checked. The solved suite is checked only when it is named, and then
    nothing else is. With `reprove`, the exact proofs are run again, and `on_reproving` gets each instance's name first.
    """
    if suite is not None and suite_named(suite) == SOLVED:
        return solved_faults(reprove=reprove, on_reproving=on_reproving)
    root = Path(root)
    faults: list[str] = []
    rows = read_board(root, faults)
    faults += _misplaced_files(root)
    for name in (release.name for release in (released(suite) if suite else on_board()) if release.name in rows):
        row = rows[name]
        fault = _bound_fault(row)
        if reprove and not fault and row.bound and row.bound.method == "exact":
            if on_reproving:
                on_reproving(name)
            fault = row.bound.reproof_fault(row.instance, Run())
        if fault:
            faults.append(f"{root / BOUNDS / name}.json: {fault}")
        faults += _unfiled_record(row)
    if faults:  # the tables would look stale for the same reasons
        return faults
    for name, text in derived_files(rows).items():
        if not (root / name).is_file() or (root / name).read_bytes() != text.encode():
            faults.append(f"{root / name}: it is stale. Run `stcvrp leaderboard build`.")
    return faults


def _bound_fault(row: Row) -> str | None:
    """Why the row's bound is invalid, unsupported by a solution, or weaker than a quick bound. None if it is sound."""
    if row.bound is None:
        return None
    if fault := row.bound.fault(row.instance):
        return fault
    if row.standing().proven:
        return None
    if row.bound.certificate is None:
        return "an exact search with no certificate ends with an optimal solution, but none on file meets this bound"
    method, quick = best_quick(row.instance)
    if quick.lower_bound > row.bound.lower_bound * (1 + _QUICK_MARGIN) + OPTIMAL_WITHIN:
        name = row.instance.name
        return f"{method} gives {quick.lower_bound:.4f} at once. Run `stcvrp leaderboard refresh {name}`."
    return None


def _misplaced_files(root: Path) -> Iterator[str]:
    """Yields a fault for each symbolic link, and each file that the leaderboard would otherwise silently ignore."""
    names = {release.name for release in on_board()}
    places = {
        FOLDER: {root / FOLDER / name for name in names},
        BOUNDS: {root / BOUNDS / f"{name}.json" for name in names},
        no_rule.FOLDER: {no_rule.path_in(root, name) for name in names},
    }
    for folder, allowed in places.items():
        for path in sorted((root / folder).rglob("*")):
            in_place = (path.parent if folder == FOLDER else path) in allowed and path.suffix == ".json"
            if path.is_symlink() or (path.is_file() and not in_place and not path.name.startswith(".")):
                yield f"{path}: this is not a plain .json file under a released instance's name"


def _unfiled_record(row: Row) -> Iterator[str]:
    """Yields a fault if a campaign's run beats the record but has not been filed as a solution."""
    found = [(run.makespan, str(run.path)) for run in row.runs if run.makespan is not None]
    if found and row.record and beats(min(found)[0], row.record.makespan):
        yield f"{min(found)[1]}: this run beats the record. File it with `stcvrp leaderboard add`."


def write_tables(root: PathLike) -> Mapping[str, Row]:
    """Brings the Markdown table and the standings up to date, and returns the rows that they came from."""
    rows = read_board(Path(root))
    with written_together():
        for name, text in derived_files(rows).items():
            if not (path := Path(root) / name).is_file() or path.read_bytes() != text.encode():
                write_atomic(path, text)
    return rows


def build(root: PathLike, site: PathLike, repository: str | None = None) -> None:
    """Writes the tables, and the static site with its downloads."""
    from stcvrp.leaderboard.site.about import about
    from stcvrp.leaderboard.site.pages import write_site

    project = about(repository)
    write_site(write_tables(root), Path(site), project)
