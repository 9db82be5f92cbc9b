"""stcvrp bench."""

from functools import cache
from pathlib import Path
from typing import Annotated

import typer

from stcvrp.cli.console import EXIT_INTERRUPTED, note, result, table
from stcvrp.cli.shared_options import Iterations, Quiet, parse_numbers
from stcvrp.data.manifest import suite_named
from stcvrp.schemas.notes import Notify


def bench(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The campaign's folder.")],
    instances: Annotated[
        list[str] | None,
        typer.Argument(metavar="[INSTANCE]...", help="Names, paths, suites, or the paper's small and medium."),
    ] = None,
    suites: Annotated[
        list[str] | None,
        typer.Option(
            "--suite", metavar="NAME", help="tiny, paper, field, coupled, streets or solved. Repeat for several."
        ),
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
    baselines: Annotated[
        bool, typer.Option("--baselines", help="Report the stored runs of the ranking's baseline solvers beside these.")
    ] = False,
    quiet: Quiet = False,
) -> None:
    """Run solvers × instances × seeds, and write a report.

    The same command, or just `stcvrp bench -o DIR`, resumes a campaign.
    """
    from stcvrp.leaderboard.campaigns.campaign import bench as run_campaign
    from stcvrp.leaderboard.campaigns.campaign_file import read_campaign
    from stcvrp.leaderboard.campaigns.execute import UnfinishedRunsError
    from stcvrp.leaderboard.campaigns.stored_baselines import check_baselines

    names, note_once = [*(instances or []), *map(suite_named, suites or [])], cache(note)
    if baselines:
        check_baselines(output, names, time_limit, iterations, note_once)
    try:
        finished = run_campaign(
            output,
            solvers or [],
            names,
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
        note(
            f"Interrupted. Every finished run is saved. To go on: stcvrp bench -o {output}" + " --baselines" * baselines
        )
        raise typer.Exit(EXIT_INTERRUPTED) from None
    except UnfinishedRunsError:
        _report(output, baselines, note_once)
        raise
    _report(output, baselines, note_once)
    if left := len(read_campaign(output).run_keys()) - len(finished):
        note(f"{left} runs are still to do. To go on, run this again.")
        raise typer.Exit(1)


def _report(folder: Path, baselines: bool, warn: Notify) -> None:
    from stcvrp.leaderboard.campaigns.campaign_report import write_findings
    from stcvrp.leaderboard.campaigns.findings import read_findings
    from stcvrp.leaderboard.campaigns.new_records import HOW_TO_FILE
    from stcvrp.leaderboard.campaigns.report_tables import ranking_table, summary_table
    from stcvrp.leaderboard.campaigns.report_text import about_stored, count_by_reason, ranking_cautions

    findings = read_findings(folder, baselines)
    write_findings(findings, folder / "report")
    table(*summary_table(findings.summaries)[:2], text_columns=2)
    if len(findings.solvers) > 1:
        result()
        table(*ranking_table(findings.placings)[:2], text_columns=2)
        for sentence in filter(None, [about_stored(findings), *ranking_cautions(findings)]):
            result(sentence)
    if lost := count_by_reason(findings.finished):
        result(f"Not counted: {lost}. The report lists them.")
    for record in findings.records:
        result()
        result(record.sentence())
        result(f"  {record.command()}")
    if findings.records:
        result(HOW_TO_FILE)
    for warning in findings.warnings:
        warn(warning)
    note(f"The report is {folder / 'report' / 'report.md'}")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(bench)
