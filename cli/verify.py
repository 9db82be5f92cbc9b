"""stcvrp-verify."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from stcvrp import verify as verify_solution
from stcvrp.cli.app import Version
from stcvrp.cli.console import EXIT_BAD_INPUT, EXIT_INVALID, error, note, result, table
from stcvrp.cli.shared_options import InstanceOption, Json, PlotFile
from stcvrp.cli.standing_text import standing_lines
from stcvrp.data import load
from stcvrp.leaderboard.standings import standing_of
from stcvrp.schemas import InputError
from stcvrp.schemas.json_files import NotASolutionError
from stcvrp.verifier import Report

_SUFFIXES = (".json", ".sol", ".tour")
#: The JSON keys that are null for a file that cannot be read.
_UNKNOWN = dict.fromkeys(["instance", "makespan", "total_wait", "best_known", "lower_bound", "gap"])


def verify(
    solutions: Annotated[
        list[Path], typer.Argument(metavar="SOLUTION...", help="JSON, .sol or .tour files, or folders of them.")
    ],
    instance: InstanceOption = None,
    as_json: Json = False,
    plot: PlotFile = None,
    milp: Annotated[bool, typer.Option("--milp", help="Also put it into the MILP's rows.")] = False,
    version: Version = False,
) -> None:
    """Check and score solutions.

    Exits 0 if all are valid, 1 if one breaks a rule, and 2 if one cannot be read.
    """
    files = list(_files(solutions))
    if plot:
        from stcvrp.planning.figures.overview import save_plot
        from stcvrp.plots.saving import check_plot_path

        if len(files) > 1:
            raise InputError(f"--plot draws one solution, but there are {len(files)}")
        check_plot_path(plot)
    problem = load(instance) if instance else None
    codes = []
    for file in files:
        try:
            report = verify_solution(file, problem, milp=milp)
        except InputError as failure:
            if isinstance(failure, NotASolutionError) and file not in solutions:
                note(f"{file}: skipped, since it is an instance")
                continue
            error(str(failure))
            if as_json:
                unread: dict[str, object] = {"valid": False, **_UNKNOWN, "violations": [], "notes": []}
                print(json.dumps({"file": str(file)} | unread | {"error": str(failure)}))
            codes.append(EXIT_BAD_INPUT)
            continue
        if as_json:
            print(json.dumps({"file": str(file)} | report.to_dict()))
        else:
            _print(file, report, milp, in_full=len(files) == 1)
        if plot:
            save_plot(report, plot)
        codes.append(0 if report.valid else EXIT_INVALID)
    if not codes:
        raise InputError(f"{solutions[0]}: found only instances, and no solution")
    if len(codes) > 1 and not as_json:
        counts = codes.count(0), codes.count(EXIT_INVALID), codes.count(EXIT_BAD_INPUT)
        result("{} valid, {} invalid, {} unreadable".format(*counts))
    raise typer.Exit(max(codes))


def _files(paths: list[Path]) -> Iterator[Path]:
    """Yields each path that is not a folder, and the solution files anywhere under each folder, except hidden ones."""
    for path in paths:
        if not path.is_dir():
            yield path
            continue
        found = [
            file
            for file in sorted(path.rglob("*"))
            if file.name.lower().removesuffix(".gz").endswith(_SUFFIXES) and file.is_file()
            if not any(part.startswith(".") for part in file.relative_to(path).parts)
        ]
        if not found:
            raise InputError(f"{path}: the folder holds no .json, .sol or .tour file")
        yield from found


def _print(file: Path, report: Report, milp: bool, in_full: bool) -> None:
    """Prints one report. `in_full`, for a single file, adds the comparison with the record and the vehicles' table."""
    verdict = f"{file}: {'VALID' if report.valid else 'INVALID'} for {report.instance.name}"
    if report.valid:
        verdict += f", makespan {report.makespan:.4f} s, total wait {report.total_wait:.4f} s"
    result(verdict)
    for violation in report.violations:
        result(f"  {violation.kind}: {violation.message}")
    if report.truncated:
        result(f"  The checker stopped after {len(report.violations):,} violations. There are more.")
    for line in report.notes:
        result(f"  Note: {line}")
    if in_full and report.valid and report.solution and report.solution.field_plan:
        result("  These times have no turns, delays or obstacles. For this plan's forecast, run stcvrp simulate.")
    if milp and report.valid:
        result("  The MILP's rows hold too.")
    if report.valid and report.makespan is not None and (standing := standing_of(report.instance)):
        if in_full or report.new_record:
            for line in standing_lines(report.makespan, standing, report.instance.num_tasks):
                result(f"  {line}")
        if report.new_record:
            result("  NEW RECORD. File it with `stcvrp leaderboard add`.")
    if in_full and report.vehicles:
        result(f"  Start times: {'as given' if report.timed_by == 'given' else 'from EDSSC'}")
        rows = [
            [v.vehicle, len(v.route), *(f"{seconds:.3f}" for seconds in (v.sweep, v.move, v.wait, v.finish))]
            for v in report.vehicles
        ]
        table(["vehicle", "tasks", "sweep", "move", "wait", "home at"], rows, text_columns=0, indent="  ")
