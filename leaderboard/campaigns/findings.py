"""Reads a campaign, and works out what its report says. The files named report_*.py put that into each format."""

from dataclasses import dataclass
from pathlib import Path

from stcvrp.leaderboard.campaigns.campaign_file import CampaignFile, read_campaign
from stcvrp.leaderboard.campaigns.instance_features import Features, features_of
from stcvrp.leaderboard.campaigns.new_records import NewRecord, new_records
from stcvrp.leaderboard.campaigns.results import FinishedRun, read_finished_runs
from stcvrp.leaderboard.campaigns.statistics import (
    BySolver,
    Comparison,
    Summary,
    Yardstick,
    by_instance,
    comparisons,
    summaries,
    yardstick,
)
from stcvrp.leaderboard.campaigns.stored_baselines import stored_runs
from stcvrp.leaderboard.campaigns.suite_results import Placing, SuiteResults, by_suite
from stcvrp.leaderboard.standings import Standing, standing_of


@dataclass(frozen=True)
class Findings:
    """Every dict is by the instance's name."""

    campaign: CampaignFile
    #: The campaign's own finished runs, and those of the stored baselines if they were asked for.
    own: list[FinishedRun]
    stored: list[FinishedRun]
    #: Both of those together.
    runs: dict[str, BySolver]
    #: The solvers that have runs, with the campaign's own first.
    solvers: list[str]
    features: dict[str, Features]
    #: The leaderboard's figures and its records' makespans in seconds, for the instances with a released one's data.
    standings: dict[str, Standing]
    best_known: dict[str, float]
    yardsticks: dict[str, Yardstick]
    summaries: list[Summary]
    comparisons: list[Comparison]
    suites: list[SuiteResults]
    placings: list[Placing]
    records: list[NewRecord]
    #: Notes for the user on the instances for which the stored baselines were left out.
    warnings: list[str]

    @property
    def finished(self) -> list[FinishedRun]:
        return self.own + self.stored


def read_findings(folder: Path, baselines: bool) -> Findings:
    """Verifies every result again. With `baselines`, the stored baselines' runs join the campaign's own."""
    campaign, own = read_campaign(folder), read_finished_runs(folder)
    warnings: list[str] = []
    stored = stored_runs(campaign.instances, warnings.append) if baselines else []
    finished = own + stored
    runs, solvers = by_instance(finished), list(dict.fromkeys(run.solver for run in finished))
    instances = {name: campaign.load_instance(name, folder) for name in runs}
    features = {name: features_of(instance) for name, instance in instances.items()}
    standings = {name: standing for name, instance in instances.items() if (standing := standing_of(instance))}
    best_known = {name: s.best_known for name, s in standings.items() if s.best_known is not None}
    yardsticks = {name: yardstick(group, best_known.get(name)) for name, group in runs.items()}
    suites = by_suite(runs, yardsticks, {name: row.suite for name, row in features.items()}, solvers)
    return Findings(
        campaign=campaign,
        own=own,
        stored=stored,
        runs=runs,
        solvers=solvers,
        features=features,
        standings=standings,
        best_known=best_known,
        yardsticks=yardsticks,
        summaries=summaries(finished, best_known),
        comparisons=comparisons(finished),
        suites=suites,
        placings=[placing for suite in suites for placing in suite.placings()],
        records=new_records(own, instances, best_known),
        warnings=warnings,
    )
