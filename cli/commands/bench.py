"""stcvrp bench."""

from pathlib import Path
from typing import Annotated

import typer

from stcvrp.cli.console import EXIT_INTERRUPTED, note, table
from stcvrp.cli.shared_options import Iterations, Quiet, parse_numbers
from stcvrp.data.manifest import suite_named


def bench(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The campaign's folder.")],
    instances: Annotated[
        list[str] | None,
        typer.Argument(metavar="[INSTANCE]...", help="Names, paths, suites, or the paper's small and medium."),
    ] = None,
    suites: Annotated[
        list[str] | None,
        typer.Option("--suite", metavar="NAME", help="tiny, paper, field, coupled or solved. Repeat for several."),
    ] = None,
    solvers: Annotated[
        list[str] | None,
        typer.Option("--solver", metavar="SOLVER", help='A built-in name or "NAME=COMMAND". Repeat for several.'),
    ] = None,
    seeds: Annotated[str, typer.Option(metavar="LIST", help="Such as 0..9 or 1,2,3.")] = "0",
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For each run.")] = None,
    iterations: Iterations = None,
    workers: Annotated[int, typer.Option(help="Runs at a time on this machine.")] = 1,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")] = None,
    grace: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long past the limit a command is stopped.")
    ] = 5.0,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Do the failed runs again.")] = False,
    warm_up: Annotated[
        bool, typer.Option("--warm-up", help="First run each command once uncounted, so that it can compile.")
    ] = False,
    scale_time: Annotated[
        bool, typer.Option("--scale-time", help="Scale the time limit by this machine's speed against the reference's.")
    ] = False,
    quiet: Quiet = False,
) -> None:
    """Run solvers × instances × seeds, and write a report.

    The same command, or just `stcvrp bench -o DIR`, resumes a campaign.
    """
    from stcvrp.leaderboard.campaigns.campaign import bench as run_campaign
    from stcvrp.leaderboard.campaigns.campaign_file import read_campaign
    from stcvrp.leaderboard.campaigns.execute import UnfinishedRunsError

    try:
        finished = run_campaign(
            output,
            solvers or [],
            [*(instances or []), *map(suite_named, suites or [])],
            seeds=parse_numbers(seeds, "--seeds"),
            time_limit=time_limit,
            iterations=iterations,
            workers=workers,
            scheduler=scheduler,
            grace=grace,
            retry_failed=retry_failed,
            warm_up=warm_up,
            scale_time=scale_time,
            notify=(lambda line: None) if quiet else note,
        )
    except KeyboardInterrupt:
        note(f"Interrupted. Every finished run is saved. To go on: stcvrp bench -o {output}")
        raise typer.Exit(EXIT_INTERRUPTED) from None
    except UnfinishedRunsError:
        _report(output)
        raise
    _report(output)
    if left := len(read_campaign(output).run_keys()) - len(finished):
        note(f"{left} runs are still to do. To go on, run this again.")
        raise typer.Exit(1)


def _report(folder: Path) -> None:
    from stcvrp.leaderboard.campaigns.campaign_report import summary_table, write_report

    header, rows, _ = summary_table(write_report(folder))
    table(header, rows, text_columns=2)
    note(f"The report is {folder / 'report' / 'report.md'}")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(bench)
