"""Finds the runs of a campaign that beat the leaderboard's records."""

import shlex
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from stcvrp.leaderboard.campaigns.results import FinishedRun, best_makespan
from stcvrp.leaderboard.standings import beats
from stcvrp.schemas import Instance
from stcvrp.schemas.text import printable

HOW_TO_FILE = "To file a record, run its command with your own name at the root of a clone of the repository."


class NewRecord(NamedTuple):
    run: FinishedRun
    #: The run's best makespan and the record that it beats, in seconds.
    makespan: float
    previous: float

    def sentence(self) -> str:
        return (
            f"New record on {self.run.instance}: {self.makespan:.4f} s by {self.run.solver}, seed {self.run.seed}, "
            f"which is {self.previous - self.makespan:.4f} s under the best known, {self.previous:.4f} s."
        )

    def command(self) -> str:
        """The command that files it. The path is absolute, since the command is run in another folder."""
        path = printable(shlex.quote(self.run.path.resolve().as_posix()))
        return f'stcvrp leaderboard add {path} --author "Your Name"'


def new_records(
    finished: Sequence[FinishedRun], instances: Mapping[str, Instance], best_known: Mapping[str, float]
) -> list[NewRecord]:
    """The best run on each instance whose record is beaten. Any valid solution can set one, however long it took."""
    found: dict[str, NewRecord] = {}
    for run in (run for run in finished if run.instance in best_known):
        makespan, record = best_makespan(run, instances[run.instance]), best_known[run.instance]
        if makespan is None or not beats(makespan, record):
            continue
        if run.instance not in found or makespan < found[run.instance].makespan:
            found[run.instance] = NewRecord(run, makespan, record)
    return list(found.values())
