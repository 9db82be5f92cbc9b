"""The annealer on min-max mTSP: python benchmarks/mtsp.py FOLDER, where FOLDER holds the TSPLIB files.

That is the problem with no service time and no rule, at speed 1, unscaled, with the depot at node 1. The best
known values in mtsp.csv are those of He, Hao and Xia's MILS (Computers & Operations Research 185, 107255), from
runs of 2.4 s a node. A solution that beats one is kept in benchmarks/results/mtsp/.
"""

import csv
import sys
from pathlib import Path
from statistics import fmean

import stcvrp
from measuring import RESULTS, keep, makespans

SECONDS_A_NODE = 0.024
FLEETS = (3, 5, 10, 20)


def best_known() -> dict[tuple[str, int], float]:
    rows = csv.DictReader(Path(__file__).with_name("mtsp.csv").read_text().splitlines())
    return {(row["file"], int(row["vehicles"])): float(row["best_known"]) for row in rows}


def instance_of(folder: Path, file: str, vehicles: int) -> stcvrp.Instance:
    options = {"depot_node": 1, "rescale": False, "speed": 1, "service_time": 0, "rule": "none"}
    return stcvrp.generate("tsplib", folder / file, vehicles=vehicles, name=f"{Path(file).stem}-{vehicles}", **options)


def excess(instance: stcvrp.Instance, published: float) -> float:
    (makespan,) = makespans(
        f"mtsp/{instance.name}", instance, [0], time_limit=SECONDS_A_NODE * (instance.num_tasks + 1)
    )
    if makespan < published - 0.01:
        solution = stcvrp.read_solution(RESULTS / "runs" / "mtsp" / instance.name / "0.json")
        routes_alone = solution.model_copy(update={"start_times": None, "history": None})
        stcvrp.write_solution(routes_alone, RESULTS / "mtsp" / f"{instance.name}.json")
    print(instance.name, f"{makespan / published - 1:+.2%}", flush=True)
    return round(makespan, 2) / published - 1


if __name__ == "__main__":
    excesses = {case: excess(instance_of(Path(sys.argv[1]), *case), value) for case, value in best_known().items()}
    files = dict.fromkeys(file for file, _ in excesses)
    rows = [[Path(file).stem, *(f"{excesses[file, k]:+.2%}" for k in FLEETS)] for file in files]
    rows.append(
        [
            f"Mean, {fmean(excesses.values()):+.2%} in all",
            *(f"{fmean(excesses[f, k] for f in files):+.2%}" for k in FLEETS),
        ]
    )
    keep("mtsp", ["File", *(f"{k} vehicles" for k in FLEETS)], rows)
