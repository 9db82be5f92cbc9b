"""The stored runs of the baseline solvers, which a report can set beside a campaign's own without rerunning them."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from stcvrp.data.loader import InstanceLike, expanded, load
from stcvrp.leaderboard.campaigns.campaign_file import FILE, Terms, read_campaign
from stcvrp.leaderboard.campaigns.results import FinishedRun, read_finished_runs
from stcvrp.leaderboard.ranking_terms import BUDGET
from stcvrp.leaderboard.standings import INSTALLED
from stcvrp.reference_solvers.solve import check_limits
from stcvrp.schemas import InputError
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option
from stcvrp.schemas.text import counted, listing

FOLDER = INSTALLED / "results" / "equal-time"
#: What follows a stored solver's name. A campaign's own solvers have no spaces in theirs, so the two never clash.
MARK = " (stored)"


def is_stored(solver: str) -> bool:
    return solver.endswith(MARK)


def stored_runs(instances: Mapping[str, Terms], notify: Notify) -> list[FinishedRun]:
    """The stored runs with the same data and the same limits as these instances, under the instances' names here.

    Warns of the instances that have none, and raises InputError if none has any.
    """
    stored_names = _matches(instances, notify)
    runs = read_finished_runs(FOLDER, only=set(stored_names.values()))
    return [
        run._replace(solver=run.solver + MARK, instance=name)
        for name, stored_name in stored_names.items()
        for run in runs
        if run.instance == stored_name
    ]


def check_baselines(
    folder: Path, instances: Iterable[InstanceLike], time_limit: float | None, iterations: int | None, notify: Notify
) -> None:
    """Warns or refuses as `stored_runs` will once these instances are in the campaign. Call it before a long run."""
    check_limits(time_limit, iterations)
    planned = {
        problem.name: Terms.of(problem, time_limit, iterations, False) for problem in map(load, expanded(instances))
    }
    if planned := planned | (read_campaign(folder).instances if (folder / FILE).exists() else {}):
        _matches(planned, notify)


def _matches(instances: Mapping[str, Terms], notify: Notify) -> dict[str, str]:
    """For each instance that has comparable stored runs, its name in the stored campaign."""
    stored = read_campaign(FOLDER).instances
    by_data = {terms.instance_sha256: name for name, terms in stored.items()}
    matches: dict[str, str] = {}
    left_out: dict[str, list[str]] = {}
    for name, terms in instances.items():
        if (stored_name := by_data.get(terms.instance_sha256)) is None:
            reason = "other data than the released instance of that name" if name in stored else "none are stored"
        elif (terms.time_limit, terms.iterations) != (stored[stored_name].time_limit, stored[stored_name].iterations):
            reason = f"they had {stored[stored_name].limits_text()}, and this campaign gives {terms.limits_text()}"
        else:
            matches[name] = stored_name
            continue
        left_out.setdefault(reason, []).append(name)
    reasons = "; ".join(f"{listing(names, 3)} ({reason})" for reason, names in left_out.items())
    if not matches:
        raise InputError(
            f"{option('baselines')}: no stored runs are comparable with {reasons}. "
            f"They are on the paper and coupled suites, with {BUDGET}."
        )
    if left_out:
        warn(
            notify,
            f"The stored baselines are left out on {counted(len(instances) - len(matches), 'instance')}: {reasons}.",
        )
    return matches
