"""Reads the leaderboard's folder: each instance's solutions, bound and campaign runs, with every solution checked."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean

from stcvrp.data import load, released
from stcvrp.data.manifest import BOARD_SUITES
from stcvrp.data.rule_free import rule_free_name
from stcvrp.leaderboard.bound_files import BoundFile, read_bound
from stcvrp.leaderboard.campaigns.results import FinishedRun, read_finished_runs
from stcvrp.leaderboard.credit import check_no_takeover, copies, published_holder, record_of
from stcvrp.leaderboard.no_rule import NoRule, best_without_rule, read_no_rule
from stcvrp.leaderboard.ranking_terms import BASELINES, budget_for
from stcvrp.leaderboard.standings import OPTIMAL_WITHIN, Standing, beats
from stcvrp.leaderboard.submissions import FOLDER, Entry, read_entry
from stcvrp.reference_solvers import SOLVERS
from stcvrp.schemas import InputError, Instance

BOUNDS, RESULTS = "bounds", "results"


@dataclass
class Row:
    """All that is on file for one released instance."""

    instance: Instance
    #: The filed solutions, in the order in which they were filed.
    entries: list[Entry] = field(default_factory=list)
    bound: BoundFile | None = None
    #: The runs of the campaigns on file, failed ones too.
    runs: list[FinishedRun] = field(default_factory=list)
    #: The best known solution for the same tasks and fleet without the separation rule.
    no_rule: NoRule | None = None

    @property
    def record(self) -> Entry | None:
        return record_of(self.entries)

    def runs_at_budget(self) -> list[tuple[FinishedRun, float]]:
        """(run, its best makespan within the budget) for each run that counts, of those with the ranking's limit."""
        budget = budget_for(self.instance.num_tasks)
        runs = (run for run in self.runs if run.time_limit == budget)
        return [(run, run.ranked_makespan) for run in runs if run.ranked_makespan is not None]

    def standing(self) -> Standing:
        record, reference, at_budget = self.record, {}, {}
        for solver in SOLVERS:
            if found := [run.makespan for run in self.runs if run.solver == solver and run.makespan is not None]:
                reference[solver] = min(found)
        for solver in BASELINES:
            if found := [makespan for run, makespan in self.runs_at_budget() if run.solver == solver]:
                at_budget[solver] = fmean(found)
        return Standing(
            record.makespan if record else None,
            (record.submission.authors or []) if record else [],
            record.submission.method if record else None,
            self.bound.lower_bound if self.bound else None,
            self.bound.method if self.bound else None,
            reference,
            self.no_rule.makespan if self.no_rule else None,
            at_budget or None,
            *(self._milp_limit_and_unimproved(reference["milp"]) if "milp" in reference else (None, False)),
        )

    def _milp_limit_and_unimproved(self, makespan: float) -> tuple[float | None, bool]:
        """`milp_seconds` and `milp_unimproved` of the Standing, for the MILP's best run, which has this makespan."""
        from stcvrp.reference_solvers.milp.first_schedule import nearest_neighbour

        limits = [
            run.time_limit or run.runtime for run in self.runs if (run.solver, run.makespan) == ("milp", makespan)
        ]
        return max(limits), not beats(makespan, nearest_neighbour(self.instance).makespan)


@contextmanager
def collecting_faults(faults: list[str] | None) -> Iterator[None]:
    """Catches an InputError in the block and appends its message to `faults`. If `faults` is None, it is raised."""
    try:
        yield
    except InputError as error:
        if faults is None:
            raise
        faults.append(str(error))


def read_row(root: Path, instance: Instance, faults: list[str] | None = None) -> Row:
    """Reads an instance's solutions and its bound. Only `read_board` fills in `runs` and `no_rule`.

    With a list of `faults`, a faulty file is reported there and left out. Without one, it raises InputError.
    """
    row = Row(instance)
    if (path := root / BOUNDS / f"{instance.name}.json").exists():
        with collecting_faults(faults):
            bound = read_bound(path)
            if bound.instance_sha256 != instance.sha256():
                raise InputError(f"{path}: it was proved for other data than {instance.name}")
            row.bound = bound
    for path in sorted((root / FOLDER / instance.name).glob("*.json")):
        with collecting_faults(faults):
            row.entries.append(read_entry(path, instance, row.bound.lower_bound if row.bound else 0.0))
    row.entries.sort(key=lambda entry: entry.submission.added)
    holder = published_holder(root, row.entries)
    # Every copy is reported when faults are collected. Otherwise only a copy that would take the record is an error.
    if faults is not None:
        found = {copy.path: fault for copy, fault in copies(row.entries, holder)}
        faults += found.values()
        row.entries = [entry for entry in row.entries if entry.path not in found]
    with collecting_faults(faults):
        check_no_takeover(row.entries, holder)
    return row


def read_board(root: Path, faults: list[str] | None = None) -> dict[str, Row]:
    """A row for each instance on the leaderboard, by name, with every solution checked. See `read_row` for `faults`."""
    rows = {}
    for release in (release for suite in BOARD_SUITES for release in released(suite)):
        with collecting_faults(faults):
            rows[release.name] = read_row(root, load(release.name), faults)
    _add_no_rule(root, rows.values(), faults)
    for folder in sorted(path.parent for path in (root / RESULTS).glob("*/campaign.json")):
        with collecting_faults(faults):
            for run in read_finished_runs(folder):
                if run.instance not in rows or run.released is False:
                    raise InputError(f"{folder}: {run.instance} is not a released instance on the leaderboard")
                rows[run.instance].runs.append(run)
    for name, row in rows.items():
        found = [*(entry.makespan for entry in row.entries), *(r.makespan for r in row.runs if r.makespan is not None)]
        with collecting_faults(faults):
            if row.bound and found and row.bound.lower_bound > min(found) + OPTIMAL_WITHIN:
                raise InputError(f"{name}: the bound {row.bound.lower_bound} is above a solution, {min(found)}")
    return rows


def _add_no_rule(root: Path, rows: Iterable[Row], faults: list[str] | None) -> None:
    """Gives each row the best solution without the rule, which the rows with the same tasks and fleet share."""
    groups = defaultdict(list)
    for row in rows:
        groups[rule_free_name(row.instance.name)].append(row)
    for sharing in groups.values():
        with collecting_faults(faults):
            if stored := read_no_rule(root, sharing[0].instance):
                best = best_without_rule(stored, (entry for row in sharing for entry in row.entries))
                for row in sharing:
                    row.no_rule = best
