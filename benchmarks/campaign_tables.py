"""The tables that come from the campaigns in leaderboard/results."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from statistics import fmean, stdev

import stcvrp
from stcvrp.data.manifest import Release
from stcvrp.leaderboard.campaigns.report_tables import signed
from stcvrp.leaderboard.campaigns.results import FinishedRun, read_finished_runs
from stcvrp.leaderboard.campaigns.statistics import by_instance, comparisons, makespans
from stcvrp.leaderboard.derived_files import UNIMPROVED
from stcvrp.leaderboard.ranking import RANKED_SUITES
from stcvrp.leaderboard.ranking_terms import BASELINES, SEEDS
from stcvrp.leaderboard.reported import reported
from stcvrp.leaderboard.standings import beats, standings
from stcvrp.schemas.tables import markdown_table, shown

RESULTS = Path(__file__).parent.parent / "leaderboard" / "results"
PAPER = stcvrp.released("paper")
#: The least and the most tasks of each group in a suite.
GROUPS = {"paper": [(25, 25), (50, 100), (575, 783)], "coupled": [(15, 94), (104, 1_000)]}
RIVALS = [solver for solver in BASELINES if solver != "anneal"]

#: One instance's runs.
BySolver = dict[str, list[FinishedRun]]


@cache
def campaign(name: str) -> dict[str, BySolver]:
    return by_instance(read_finished_runs(RESULTS / name)) if (RESULTS / name).exists() else {}


def _mark(name: str) -> str:
    return UNIMPROVED * standings()[name].milp_unimproved


def ga_table(small: bool) -> str:
    rows = []
    for name in (release.name for release in PAPER if (release.tasks <= 100) == small):
        runs, r = campaign("paper-ga")[name]["ga"], reported()[name]
        values = makespans(runs)
        ours = min(values), max(values), fmean(values), stdev(values), fmean(run.runtime for run in runs)
        milp = campaign("milp")[name]["milp"][0].makespan if small else None
        for source, (best, worst, mean, std, seconds), wait, mip, mark in (
            ("ours", ours, fmean(run.total_wait for run in runs), milp, _mark(name)),
            ("reported", r[1:6], r.ga_wait, r.milp, ""),
        ):
            figures = (f"{best:.1f}", f"{worst:.1f}", f"{mean:.2f} ± {std:.2f}", f"{seconds:.2f}", f"{wait:.2f}")
            against = [shown(mip) + mark, shown(best / mip - 1 if mip else None, ".2%") + mark] * small
            rows.append([name * (source == "ours"), source, *figures, *against])
    header = ["Instance", "Source", "Best", "Worst", "Mean ± std", "Time", "Total wait", *["MILP", "Gap"] * small]
    return markdown_table(header, rows, (0, 1))


def exact_table() -> str:
    rows = []
    for name, runs in campaign("exact").items():
        exact, milp, r = runs["exact"][0], campaign("milp")[name]["milp"][0], reported()[name]
        ours = (
            shown(exact.makespan, ".4f"),
            shown(exact.runtime),
            shown(milp.makespan, ".4f") + _mark(name),
            shown(milp.runtime, ".1f"),
        )
        proved = milp.message if milp.makespan else "no incumbent"
        rows.append([name, *ours, proved, shown(r.milp), shown(r.milp_seconds, ",.2f")])
    header = ["Instance", "Optimum", "Exact time", "MILP", "MILP time", "MILP proved"]
    return markdown_table([*header, "Gurobi (reported)", "Its time (reported)"], rows, (0, 5))


def _at_equal_time(releases: list[Release]) -> list[BySolver]:
    """Each instance's runs by solver, or nothing unless every baseline has every seed on all of them."""
    runs = [campaign("equal-time").get(release.name, {}) for release in releases]
    return runs if all(len(makespans(own.get(solver, []))) >= SEEDS for own in runs for solver in BASELINES) else []


def size_range(tasks: Sequence[int]) -> str:
    return " to ".join(f"{count:,}" for count in sorted({min(tasks), max(tasks)}))


def equal_time_groups(suites: Sequence[str] = RANKED_SUITES) -> Iterator[tuple[str, list[BySolver]]]:
    """The label of each group that is complete, and its instances' runs by solver."""
    for suite in suites:
        for least, most in GROUPS[suite]:
            if runs := _at_equal_time([r for r in stcvrp.released(suite) if least <= r.tasks <= most]):
                yield f"{suite}, {size_range([least, most])}", runs


def _mean_pairs(runs: list[BySolver], rival: str) -> list[tuple[float, float]]:
    return [(fmean(makespans(own["anneal"])), fmean(makespans(own[rival]))) for own in runs]


def _lead(runs: list[BySolver], rival: str) -> float:
    return fmean(1 - ours / theirs for ours, theirs in _mean_pairs(runs, rival))


def _score(runs: list[BySolver], rival: str) -> str:
    """On how many instances the annealer won, was level and lost."""
    pairs = _mean_pairs(runs, rival)
    wins = sum(beats(ours, theirs) for ours, theirs in pairs)
    losses = sum(beats(theirs, ours) for ours, theirs in pairs)
    return f"{wins}, {len(pairs) - wins - losses}, {losses}"


def comparison_table() -> str:
    rows = [
        [label, *(f"{_lead(runs, rival):.1%} ({_score(runs, rival)})" for rival in RIVALS)]
        for label, runs in equal_time_groups()
    ]
    return markdown_table(["Suite and tasks", *(BASELINES[rival] for rival in RIVALS)], rows)


def strongest_rival_table() -> str:
    """For each suite, and then each of its groups, the rival on which the annealer's lead is least."""
    rows = []
    for suite in RANKED_SUITES:
        whole = f"{suite}, all", _at_equal_time(stcvrp.released(suite))
        for label, runs in (whole, *equal_time_groups([suite])):
            if runs:
                rival = min(RIVALS, key=partial(_lead, runs))
                rows.append([label, BASELINES[rival], f"{_lead(runs, rival):.1%}", _score(runs, rival)])
    header = ["Suite and tasks", "Strongest rival", "The annealer's lead", "Won, level, lost"]
    return markdown_table(header, rows, (0, 1))


def significance_table() -> str:
    rows = []
    for suite in RANKED_SUITES:
        runs = [run for own in _at_equal_time(stcvrp.released(suite)) for solver in BASELINES for run in own[solver]]
        for test in comparisons(runs):
            pair = f"{BASELINES[test.first]} and {BASELINES[test.second]}"
            rows.append([suite, pair, test.first_better, test.second_better, f"{test.p_adjusted:.1g}"])
            rows[-1] += [signed(test.rank_biserial, ".2f"), signed(test.median_lead, ".1%")]
    header = ["Suite", "Pair", "First is better on", "Second is better on", "p", "Effect size", "Median lead"]
    return markdown_table(header, rows, (0, 1))
