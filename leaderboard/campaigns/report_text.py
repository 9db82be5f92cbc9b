"""The sentences that explain the report's figures, as plain text that Markdown and LaTeX each escape."""

from collections.abc import Iterator, Sequence

from stcvrp.leaderboard.campaigns.findings import Findings
from stcvrp.leaderboard.campaigns.results import REASONS, FinishedRun
from stcvrp.leaderboard.campaigns.stored_baselines import MARK
from stcvrp.reference_solvers.solve import SOLVERS
from stcvrp.schemas.text import counted, listing

COUNTING = (
    "A run counts with the best solution that it had within the time limit, plus 5% and 1 s for starting. It does not "
    "count if it failed, had no solution by then (late), or used more than one core."
)
RANKING = (
    "Gaps are to the best known makespan, or to the best of these runs if that is lower. The mean gap, of makespan / "
    "best − 1, is given only if every run counts. The primal gap is 1 − best / makespan, and 100% with no solution or "
    "for a run that does not count. The primal integral is its mean over the time limit. A win is the lowest mean "
    "makespan on an instance, to within 0.001 s, of the solvers whose runs there all count."
)
TESTS = (
    "Wilcoxon's signed-rank test, two-sided, with Holm's correction. The pairs are the instances that both solvers "
    "ran on, or the seeds if there is only one instance. A's lead is the difference of the mean makespans within the "
    "budget, as a share of the longer. If some runs do not count, the solver with the larger share of those loses the "
    "pair by the widest margin, and equal shares are a tie. No median is given if it falls on such a loss. The effect "
    "size is the matched-pairs rank-biserial correlation, from −1 if B wins every pair that is not a tie to +1 if A "
    "does."
)


def conditions(findings: Findings) -> str:
    """The budgets, the machines with their speeds, and the versions under which the campaign's own runs were made."""
    repeats = [len(runs) for solvers in findings.runs.values() for runs in solvers.values()]
    return (
        f"Budget: {_budgets(findings)}. Runs of each solver on an instance: {_span(repeats or [0])}. "
        f"Hardware: {_hardware(findings.own)}. Machine speed: {_speeds(findings.own)}. "
        f"Version of stcvrp: {_versions(findings.own)}."
    )


def about_stored(findings: Findings) -> str:
    """Where the stored runs come from, or "" if there are none."""
    if not findings.stored:
        return ""
    scaled = all(findings.campaign.instances[run.instance].scale_time for run in findings.stored)
    scaling = "The other runs' limits were" if scaled else "No limit was"
    return (
        f"The solvers marked{MARK} were not run here. Their runs are from another machine and time, with the same "
        f"instances and time limits: on {_hardware(findings.stored)}, under stcvrp "
        f"{_versions(findings.stored)}. {scaling} scaled for the machines' speeds."
    )


def about_older_runs(findings: Findings) -> str:
    """A caution about commands that ran before campaigns kept the clock, or "" if there are none."""
    untimed = {run.solver for run in findings.finished if run.cpu_time is None and run.makespan is not None}
    if not (older := [solver for solver in _commands(findings) if solver in untimed]):
        return ""
    return (
        f"Runs of {listing(older)} were made before campaigns timed each solution. Such a run is late if its whole "
        "process outlasted the budget, and its history was not measured. So its lateness and its primal integral say "
        "little about its search."
    )


def count_by_reason(runs: Sequence[FinishedRun]) -> str:
    """Such as "3 of 12 runs (failed: 1, late: 2)", or "" if every run counts."""
    reasons = [run.not_counted for run in runs if run.not_counted]
    parts = ", ".join(f"{reason}: {reasons.count(reason)}" for reason in REASONS if reason in reasons)
    return f"{len(reasons):,} of {counted(len(runs), 'run')} ({parts})" if reasons else ""


def ranking_cautions(findings: Findings) -> Iterator[str]:
    """Yields what a reader must know before comparing these solvers' ranks."""
    for suite in findings.suites:
        if left_out := [name for name in suite.runs if name not in suite.shared]:
            yield (
                f"The ranking and the means for the suite {suite.name} leave out {counted(len(left_out), 'instance')} "
                f"({listing(left_out, 3)}), on which some solver has no run."
            )
    if 0 < len(commands := _commands(findings)) < len(findings.solvers):
        yield (
            f"The clock of an outside solver ({listing(commands)}) includes starting its program, and a built-in "
            "solver's does not. This favours the built-in solvers in the primal integral and the convergence plots."
        )
    if caution := about_older_runs(findings):
        yield caution


def _commands(findings: Findings) -> list[str]:
    return [solver for solver in findings.solvers if solver.removesuffix(MARK) not in SOLVERS]


def _budgets(findings: Findings) -> str:
    """The limits, each with the sizes of its instances if there are several."""
    sizes: dict[str, list[int]] = {}
    for name, terms in findings.campaign.instances.items():
        limits = terms.limits_text() + " on the reference machine" * (terms.scale_time and bool(terms.time_limit))
        sizes.setdefault(limits, []).extend([findings.features[name].tasks] if name in findings.features else [])
    return ", or ".join(
        f"{limits} ({counted(len(tasks), 'instance')} of {_span(tasks)} tasks)" if tasks and len(sizes) > 1 else limits
        for limits, tasks in sizes.items()
    )


def _hardware(runs: Sequence[FinishedRun]) -> str:
    return "; ".join(sorted({run.hardware for run in runs if run.hardware})) or "unknown"


def _versions(runs: Sequence[FinishedRun]) -> str:
    return ", ".join(sorted({run.stcvrp_version or "not recorded" for run in runs})) or "unknown"


def _speeds(runs: Sequence[FinishedRun]) -> str:
    speeds = [run.machine_speed for run in runs if run.machine_speed]
    if not speeds:
        return "not recorded"
    unknown = f", and not recorded for {counted(len(runs) - len(speeds), 'run')}" * (len(speeds) < len(runs))
    return f"{_span(speeds)} times the reference machine's{unknown}"


def _span(values: Sequence[float]) -> str:
    """Such as "3" or "15 to 1,000"."""
    return " to ".join(f"{value:,g}" for value in sorted({min(values), max(values)}))
