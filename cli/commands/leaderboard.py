"""stcvrp leaderboard add, check, refresh and build."""

from pathlib import Path
from typing import Annotated, Any

import typer

from stcvrp.cli.app import new_app
from stcvrp.cli.console import EXIT_INVALID, error, note, result
from stcvrp.cli.progress import showing_progress
from stcvrp.cli.shared_options import InstanceOption, Quiet

Root = Annotated[Path | None, typer.Option(metavar="DIR", help="The leaderboard's folder.  [default: ./leaderboard]")]


def add(
    solutions: Annotated[list[Path], typer.Argument(metavar="SOLUTION...", help="Solutions of released instances.")],
    authors: Annotated[
        list[str] | None,
        typer.Option("--author", "--authors", metavar="NAME", help="Who found it. Repeat for several."),
    ] = None,
    method: Annotated[str | None, typer.Option(metavar="TEXT", help="What found it.")] = None,
    runtime: Annotated[
        float | None, typer.Option("--runtime", "--time", metavar="SECONDS", help="How long that took.")
    ] = None,
    hardware: Annotated[str | None, typer.Option(metavar="TEXT", help="On what machine.")] = None,
    instance: InstanceOption = None,
    no_rule: Annotated[
        bool, typer.Option("--no-rule", help="File the routes as the best without the rule, if they are.")
    ] = False,
    root: Root = None,
) -> None:
    """Verify solutions and file them. Credits that are not given come from each file."""
    from stcvrp.leaderboard.submissions import RejectedError
    from stcvrp.leaderboard.upkeep import find_root, write_tables

    folder, rejected, changed = find_root(root, writing=True), False, False
    given = {"instance": instance, "authors": authors, "method": method, "runtime": runtime, "hardware": hardware}
    try:
        for path in solutions:
            try:
                changed |= (_file_no_rule if no_rule else _file)(path, folder, given)
            except RejectedError as reason:
                error(str(reason))
                rejected = True
    finally:
        if changed:
            write_tables(folder)
    raise typer.Exit(EXIT_INVALID if rejected else 0)


def _file(path: Path, folder: Path, given: dict[str, Any]) -> bool:
    """Files one solution and prints the outcome. Returns whether the leaderboard changed."""
    from stcvrp.leaderboard.add import add as file_solution

    entry, new, is_record, record = file_solution(path, folder, **given)
    verdict = "a new record" if is_record else f"the record stays at {record:.4f} s"
    where = f"Filed as {entry.path}" if new else f"Already on file as {entry.path}"
    result(f"{entry.submission.instance}: {entry.makespan:.4f} s, {verdict}. {where}")
    if entry.submission.model_dump().get("same_routes_as"):
        note("Others filed these routes first, and keep the credit for them.")
    return new


def _file_no_rule(path: Path, folder: Path, given: dict[str, Any]) -> bool:
    """Like `_file`, for the best solution without the rule."""
    from stcvrp.leaderboard.no_rule import add_no_rule

    best, new = add_no_rule(path, folder, **given)
    verdict = "Filed as" if new else "This does not beat"
    result(f"{path}: the best without the rule is {best.makespan:.4f} s. {verdict} {best.path}")
    return new


def check(
    root: Root = None,
    reprove: Annotated[
        bool, typer.Option("--reprove", help="Also run the exact proofs again. It takes minutes.")
    ] = False,
    suite: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this suite's bounds. The solved suite needs it.")
    ] = None,
) -> None:
    """Verify every solution, bound and table again. Exits 1 on any fault."""
    from stcvrp.leaderboard import upkeep

    folder = upkeep.find_root(root, writing=False)
    faults = upkeep.check(
        folder, suite=suite, reprove=reprove, on_reproving=lambda name: note(f"Proving {name} again.")
    )
    for fault in faults:
        result(fault)
    result(f"Faults: {len(faults)}" if faults else "Every solution, bound and table stands.")
    raise typer.Exit(EXIT_INVALID if faults else 0)


def refresh(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Released instances.  [default: all]")
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each instance.")] = 600.0,
    method: Annotated[str | None, typer.Option(metavar="NAME", help="Only this method and the quick ones.")] = None,
    root: Root = None,
    quiet: Quiet = False,
) -> None:
    """Run every bounding method on the open instances, and file each bound that is stronger."""
    from stcvrp.leaderboard.refresh import refresh as refresh_bounds
    from stcvrp.leaderboard.upkeep import find_root

    with showing_progress(quiet) as progress:
        refresh_bounds(find_root(root, writing=True), names, time_limit, method, result, progress)


def build(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The site's folder.")] = Path("site"),
    root: Root = None,
    repository: Annotated[
        str | None, typer.Option(metavar="URL", help="The site links to it.  [default: the GitHub workflow's, if any]")
    ] = None,
) -> None:
    """Write the Markdown table, and the static site with its docs and downloads."""
    from stcvrp.leaderboard import upkeep

    upkeep.build(folder := upkeep.find_root(root, writing=False), output, repository)
    result(f"The table is {folder / 'README.md'}, and the site starts at {output / 'index.html'}")


def register(app: typer.Typer) -> None:
    group = new_app("File, check and publish solutions.")
    for command in (add, check, refresh, build):
        group.command()(command)
    app.add_typer(group, name="leaderboard")
