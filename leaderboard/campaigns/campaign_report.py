"""Writes a campaign's report: Markdown, CSV, LaTeX and convergence plots."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean

from matplotlib.figure import Figure

from stcvrp.data.manifest import SOLVED, release_named
from stcvrp.leaderboard.campaigns.campaign_file import read_campaign
from stcvrp.leaderboard.campaigns.results import FinishedRun, read_finished_runs
from stcvrp.leaderboard.campaigns.statistics import (
    Comparison,
    Summary,
    by_instance,
    comparisons,
    primal_integrals,
    summaries,
)
from stcvrp.leaderboard.standings import OPTIMAL_WITHIN, Standing, standing_named
from stcvrp.plots.convergence import plot_convergence
from stcvrp.plots.saving import save_figure
from stcvrp.plots.style import plain
from stcvrp.schemas.files import PathLike, write_atomic
from stcvrp.schemas.tables import csv_bytes, latex_table, markdown_table, shown
from stcvrp.schemas.text import file_stem, markdown_text

#: (header, rows, indices of the text columns): the arguments of `markdown_table` and `latex_table`.
Table = tuple[list[str], list[list[object]], tuple[int, ...]]

#: In a campaign with more instances than this, those of the solved suite get no convergence plot.
_MOST_PLOTS = 100
_LEGEND = """\
Makespans and times are in seconds. Time and total wait are means, and std is the sample's. The gap is that of
the best run to the best known, or to the campaign's best if that is lower. The primal integral is the mean
relative gap over the time limit, where 1 is no solution, so lower is better."""
_TEST = """\
Wilcoxon's signed-rank test, two-sided, on relative differences, with Holm's correction. The pairs are the
instances that both solved, by mean makespan, or the seeds if there is only one instance."""


def write_report(folder: PathLike) -> list[Summary]:
    """Verifies every stored result again, and writes report/ inside the campaign's folder."""
    folder = Path(folder)
    finished, out = read_finished_runs(folder), folder / "report"
    standings = {run.instance: s for run in finished if run.released and (s := standing_named(run.instance))}
    best_known = {name: s.best_known for name, s in standings.items() if s.best_known is not None}
    rows, tests = summaries(finished, best_known), comparisons(finished)
    tables = [summary_table(rows), *([_comparison_table(tests)] if tests else [])]
    write_atomic(out / "summary.csv", csv_bytes([Summary._fields, *rows]))
    write_atomic(out / "comparisons.csv", csv_bytes([Comparison._fields, *tests]))
    columns: tuple[str, ...] = (
        "solver",
        "instance",
        "seed",
        "status",
        "makespan",
        "total_wait",
        "runtime",
        "time_limit",
        "message",
    )
    columns += ("stcvrp_version", "in_budget", "cpu_time", "over_one_core", "machine_speed")
    integrals = primal_integrals(finished, best_known)
    lines = ([*(getattr(run, column) for column in columns), integrals[run]] for run in finished)
    write_atomic(out / "runs.csv", csv_bytes([(*columns, "primal_integral"), *lines]))
    write_atomic(out / "report.tex", "% Needs \\usepackage{booktabs}\n" + "\n".join(latex_table(*t) for t in tables))
    pictures = _plots(finished, best_known, out)
    write_atomic(out / "report.md", _markdown(folder, finished, tables, _optimum_table(finished, standings), pictures))
    return rows


def summary_table(rows: Sequence[Summary]) -> Table:
    with_milp = any(row.gap_to_milp is not None for row in rows)
    header = ["Instance", "Solver", "Runs", "Failed", "Best", "Worst", "Mean ± std", "Time", "Total wait", "Gap"]
    lines: list[list[object]] = [
        [
            *row[:4],
            *map(shown, (row.best, row.worst)),
            shown(row.mean) + (f" ± {row.std:.2f}" if row.std is not None else ""),
            *map(shown, (row.seconds, row.total_wait)),
            shown(row.gap, ".2%"),
            *[shown(row.gap_to_milp, ".2%")] * with_milp,
            f"{row.primal_integral:.4f}",
        ]
        for row in rows
    ]
    return [*header, *["Gap to MILP"] * with_milp, "Primal integral"], lines, (0, 1)


def _comparison_table(tests: Sequence[Comparison]) -> Table:
    lines: list[list[object]] = [[*test[:5], f"{test.p_value:.3g}", f"{test.p_adjusted:.3g}"] for test in tests]
    return ["A", "B", "Pairs", "A better", "B better", "p", "p, corrected"], lines, (0, 1)


def _optimum_table(finished: Sequence[FinishedRun], standings: Mapping[str, Standing]) -> Table:
    """How often each solver reaches the optimum, on the instances where that is proven."""
    optima = {name: s.best_known for name, s in standings.items() if s.proven and s.best_known}
    runs: dict[str, list[FinishedRun]] = {}
    for run in (run for run in finished if run.instance in optima):
        runs.setdefault(run.solver, []).append(run)
    lines: list[list[object]] = []
    for solver, own in runs.items():
        over = [(max(0.0, run.makespan - optima[run.instance]), optima[run.instance]) for run in own if run.makespan]
        reached = sum(excess <= OPTIMAL_WITHIN for excess, _ in over)
        mean = fmean(excess / optimum for excess, optimum in over) if over else None
        lines.append([solver, len(own), reached, f"{reached / len(own):.1%}", shown(mean, ".2%")])
    return ["Solver", "Runs", "Optimal", "Share", "Mean gap"], lines, (0,)


def _markdown(
    folder: Path, finished: Sequence[FinishedRun], tables: list[Table], optima: Table, plots: list[str]
) -> str:
    campaign = read_campaign(folder)
    budgets = {
        " and ".join(
            [*[f"{t.time_limit or 0:g} s"] * bool(t.time_limit), *[f"{t.iterations} iterations"] * bool(t.iterations)]
        )
        or "the solver's own stop rule"
        for t in campaign.instances.values()
    }
    machines = markdown_text("; ".join(sorted({run.hardware for run in finished if run.hardware})) or "unknown")
    facts = f"{len(finished)} of {len(campaign.run_keys())} runs are done. Budget: {', or '.join(sorted(budgets))}."
    versions = markdown_text(", ".join(sorted({run.stcvrp_version or "not recorded" for run in finished})) or "unknown")
    facts += f" Hardware: {machines}. Version of stcvrp: {versions}."
    parts = ["# Campaign report\n", f"{facts}\n", markdown_table(*tables[0]), _LEGEND + "\n"]
    if len(tables) > 1:
        parts += ["## Paired tests\n", markdown_table(*tables[1]), _TEST + "\n"]
    if optima[1]:
        parts += ["## Where the optimum is proven\n", markdown_table(*optima)]
    if failed := [(*run[:3], run.status, run.message) for run in finished if run.makespan is None]:
        parts += [
            "## Failed runs\n",
            markdown_table(["Solver", "Instance", "Seed", "Status", "Why"], failed, (0, 1, 3, 4)),
        ]
    return "\n".join([*parts, *["## Convergence\n"] * bool(plots), *(f"![]({plot})\n" for plot in plots)])


def _plots(finished: Sequence[FinishedRun], best_known: Mapping[str, float], out: Path) -> list[str]:
    """Writes a convergence plot for each instance, and returns their paths relative to the report's folder, `out`."""
    pictures, solvers = [], list(dict.fromkeys(run.solver for run in finished))
    instances = by_instance(finished)
    for instance, runs in instances.items():
        if len(instances) > _MOST_PLOTS and (release := release_named(instance)) and release.suite == SOLVED:
            continue
        figure = Figure((7, 4), layout="constrained")
        histories = {solver: [run.history for run in runs.get(solver, [])] for solver in solvers}
        plot_convergence(histories, best_known.get(instance), figure.subplots()).set_title(plain(instance))
        pictures.append(f"convergence/{file_stem(instance)}.png")
        save_figure(figure, out / pictures[-1])
    return pictures
