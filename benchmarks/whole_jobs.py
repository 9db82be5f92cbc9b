"""Plans on real roads and in swaths: python benchmarks/whole_jobs.py FIELD_FOLDER.

Each plan gets a minute of CPU time on one core, and is then forecast on 2,000 fresh runs. The plans hold other people's
maps, so they stay in benchmarks/results/runs/whole_jobs, and are not made again while they are there.
"""

import cpu_clock  # noqa: F401  isort: skip
import sys
from pathlib import Path

import stcvrp
from measuring import RESULTS, keep
from stcvrp import Conditions

SECONDS, RUNS, SEEDS = 60, 2_000, range(2)
CREW = {"speed": 2.5, "service_time": 12, "rule": "0:12,200:12,200:6,600:0"}


def survey(path: Path, crs: str, depot: tuple[float, float], vehicles: int) -> stcvrp.Instance:
    return stcvrp.generate("points", path, crs=crs, depot=depot, vehicles=vehicles, **CREW)


def row(label: str, instance: stcvrp.Instance, conditions: Conditions) -> list[object]:
    means, layouts = [], []
    for seed in SEEDS:
        path = RESULTS / "runs" / "whole_jobs" / f"{label}-{seed}.json"
        if not path.exists():
            found = stcvrp.plan(instance, conditions, time_limit=SECONDS, seed=seed)
            layout = stcvrp.simulate(found.blocks.solution, instance, runs=RUNS, seed=99).mean
            stcvrp.write_solution(found.solution.model_copy(update={"layout": layout}), path)
        if not stcvrp.verify(path, instance).valid:
            raise SystemExit(f"{path}: not a valid solution")
        means.append(stcvrp.simulate(path, instance, runs=RUNS, seed=99).mean)
        layouts.append(stcvrp.read_solution(path).layout)
    return [label, *(f"{seconds:,.0f}" for seconds in (min(layouts), *means))]


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    kotka = survey(folder / "kotka_points.csv", "EPSG:32635", (497293.07, 6710440.5), 4)
    bayreuth = survey(folder / "bayreuth_points.csv", "EPSG:32632", (682200, 5542200), 8)
    obstacles = {
        "obstacles": stcvrp.read_obstacles(folder / "bayreuth_obstacles.geojson", bayreuth, 10),
        "clearance": 10,
    }
    roads = [stcvrp.read_roads(folder / "kotka.osm.pbf", kotka, ignore_oneway=ignore) for ignore in (True, False)]
    rows = [
        row("Kotka, every road two-way", kotka, Conditions(roads=roads[0])),
        row("Kotka, with its one-way streets", kotka, Conditions(roads=roads[1])),
        row("Bayreuth, in any order", bayreuth, Conditions(**obstacles)),
        row("Bayreuth, in four swaths", bayreuth, Conditions(**obstacles, swath_lines=5)),
    ]
    keep("whole_jobs", ["Job", "Best simple layout (s)", *(f"Plan, seed {seed} (s)" for seed in SEEDS)], rows)
