"""The annealer on instances with matrices: python benchmarks/yardsticks.py FOLDER, which holds the source files.

They are TSPLIB files (Reinelt, 1991) and open shops (Taillard, 1993), named below with their optima.
A `tai_` file has the numbers of jobs and machines, and then a row of times for each job.
"""

import sys
from pathlib import Path
from statistics import fmean

import numpy as np

import stcvrp
from measuring import keep, makespans

SECONDS = 10
SEEDS = range(3)
TSPLIB = {
    "br17.atsp": 39,
    "ulysses22.tsp": 7013,
    "bayg29.tsp": 1610,
    "ftv33.atsp": 1286,
    "att48.tsp": 10628,
    "gr48.tsp": 5046,
    "ry48p.atsp": 14422,
    "ft53.atsp": 6905,
    "ftv70.atsp": 1950,
    "kro124p.atsp": 36230,
    "ftv170.atsp": 2755,
}
OPEN_SHOPS = {
    "tai_4x4_1.txt": 193,
    "tai_4x4_2.txt": 236,
    "tai_5x5_1.txt": 300,
    "tai_5x5_2.txt": 262,
    "tai_7x7_1.txt": 435,
    "tai_7x7_2.txt": 443,
    "tai_10x10_1.txt": 637,
    "tai_10x10_2.txt": 588,
}
#: Every fourth of the coupled suite, from the last under 500 tasks down.
BOTH_FORMS = [release.name for release in stcvrp.released("coupled") if release.tasks <= 500][::-4][::-1]


def tour(file: Path) -> stcvrp.Instance:
    return stcvrp.generate("tsplib", file, weights=True, vehicles=1, service_time=0, rule="none", name=file.stem)


def open_shop(file: Path) -> stcvrp.Instance:
    """A vehicle for each machine, no travel, and no overlap between operations of one job or of one machine."""
    seconds = np.loadtxt(file, skiprows=1)
    job, machine = np.divmod(np.arange(seconds.size), seconds.shape[1])
    clash = (job[:, None] == job) ^ (machine[:, None] == machine)
    gaps = np.pad(clash * seconds.reshape(-1, 1), (1, 0))
    return stcvrp.Instance(
        name=file.stem, vehicles=seconds.shape[1], travel_times=0 * gaps, service_times=seconds.ravel(), gaps=gaps
    )


def as_matrices(instance: stcvrp.Instance) -> stcvrp.Instance:
    own = stcvrp.Evaluator(instance)
    times = {"travel_times": own.travel_times(), "service_times": own.service_times(), "gaps": own.gaps()}
    return stcvrp.Instance(name=f"{instance.name}_matrices", vehicles=instance.vehicles, **times)


def found(instance: stcvrp.Instance) -> list[float]:
    return makespans(f"yardsticks/{instance.name}", instance, SEEDS, time_limit=SECONDS)


def against_optimum(instance: stcvrp.Instance, optimum: int) -> list[object]:
    excesses = [round(makespan, 6) / optimum - 1 for makespan in found(instance)]
    return [instance.name, instance.num_tasks, optimum, f"{fmean(excesses):.2%}", f"{max(excesses):.2%}"]


def against_usual_form(instance: stcvrp.Instance) -> list[object]:
    usual, given = fmean(found(instance)), fmean(found(as_matrices(instance)))
    return [instance.name, f"{usual:.1f}", f"{given:.1f}", f"{given / usual - 1:+.2%}"]


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    rows = [against_optimum(open_shop(folder / file), optimum) for file, optimum in OPEN_SHOPS.items()]
    rows += [against_optimum(tour(folder / file), optimum) for file, optimum in TSPLIB.items()]
    keep("yardsticks", ["File", "Tasks", "Optimum", "Mean excess", "Worst"], rows)
    rows = [against_usual_form(stcvrp.load(name)) for name in BOTH_FORMS]
    keep("both_forms", ["Instance", "Usual form (s)", "As matrices (s)", "Difference"], rows)
