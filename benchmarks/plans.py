"""Plans the field surveys of up to 20,000 tasks, and compares: python benchmarks/plans.py.

Each plan gets a minute of CPU time on one core, under the standard conditions. Plans stay in
benchmarks/results/plans, and are not made again while they are there.
"""

from statistics import fmean

import cpu_clock  # noqa: F401
import stcvrp
from measuring import RESULTS, keep

SECONDS = 60
SOLUTIONS = RESULTS.parent.parent / "leaderboard" / "solutions"


def stored_plan(name: str) -> stcvrp.Solution:
    path = RESULTS / "plans" / f"{name}.json"
    if not path.exists():
        found = stcvrp.plan(name, time_limit=SECONDS)
        extras = {"blocks": found.blocks.mean, "layout": found.layout, "runtime": round(found.runtime, 1)}
        stcvrp.write_solution(found.solution.model_copy(update=extras), path)
    if not stcvrp.verify(path).valid:
        raise SystemExit(f"{path}: not a valid solution")
    return stcvrp.read_solution(path)


if __name__ == "__main__":
    rows, savings = [], []
    for name in (release.name for release in stcvrp.released("field") if release.tasks <= 20_000):
        record = min(map(stcvrp.read_solution, (SOLUTIONS / name).glob("*.json")), key=lambda found: found.makespan)
        solution = stored_plan(name)
        ours, theirs = stcvrp.simulate(solution), stcvrp.simulate(record)
        savings.append((1 - ours.mean / solution.blocks, 1 - ours.mean / theirs.mean))
        seconds = (f"{value:,.0f}" for value in (record.makespan, theirs.mean, solution.blocks, ours.mean))
        rows.append([name, *seconds, *(f"{share:.1%}" for share in (*savings[-1], ours.sharp_turns))])
    rows.append(["Mean", "", "", "", "", *(f"{fmean(column):.1%}" for column in zip(*savings, strict=True)), ""])
    header = [
        "Instance",
        "The record promises",
        "It takes",
        "Simple layout",
        "Plan",
        "Under the layout",
        "Under the record",
    ]
    keep("plans", [*header, "Sharp turns"], rows)
