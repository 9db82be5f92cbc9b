"""The report's CSV files, with unrounded figures. A new column goes last, so that users' scripts keep working."""

from collections.abc import Iterator, Sequence

from stcvrp.leaderboard.campaigns.findings import Findings
from stcvrp.leaderboard.campaigns.instance_features import Features
from stcvrp.leaderboard.campaigns.statistics import (
    Comparison,
    Score,
    Summary,
    primal_integral,
    ranked_history,
    ranked_makespans,
)
from stcvrp.leaderboard.campaigns.stored_baselines import is_stored
from stcvrp.leaderboard.campaigns.suite_results import Placing
from stcvrp.schemas.tables import csv_bytes

#: The attributes of a FinishedRun with which runs.csv begins.
_RUN_COLUMNS = (
    *("solver", "instance", "seed", "status", "makespan", "total_wait", "runtime", "time_limit", "message"),
    *("stcvrp_version", "in_budget", "cpu_time", "over_one_core", "machine_speed"),
)


def csv_files(findings: Findings) -> dict[str, bytes]:
    """Each file's content, by its name."""
    return {
        "summary.csv": csv_bytes(_summary_rows(findings)),
        "runs.csv": csv_bytes(_run_rows(findings)),
        "comparisons.csv": csv_bytes([Comparison._fields, *findings.comparisons]),
        "ranking.csv": csv_bytes([Placing._fields, *findings.placings]),
    }


def _summary_rows(findings: Findings) -> Iterator[Sequence[object]]:
    yield *Summary._fields, *Features._fields, "best_known", "counted", "ranked_mean", "stored"
    for row in findings.summaries:
        runs = findings.runs[row.instance][row.solver]
        score = Score.of(runs)
        ranked = len(ranked_makespans(runs)), None if score.not_counted else score.makespan
        yield (
            *row,
            *findings.features[row.instance],
            findings.best_known.get(row.instance),
            *ranked,
            is_stored(row.solver),
        )


def _run_rows(findings: Findings) -> Iterator[Sequence[object]]:
    yield *_RUN_COLUMNS, "primal_integral", *Features._fields, "not_counted", "hardware", "stored"
    for run in findings.finished:
        own = (getattr(run, column) for column in _RUN_COLUMNS)
        integral = primal_integral(ranked_history(run), *findings.yardsticks[run.instance])
        yield *own, integral, *findings.features[run.instance], run.not_counted, run.hardware, is_stored(run.solver)
