"""Long runs of the annealer on the open instances: python benchmarks/records.py NAME ....

Each is a plain `stcvrp solve` with an iteration limit, so the command in its file gives the same solution again.
The files stay in benchmarks/results/runs/records, for `stcvrp leaderboard add`, and are not made again while they
are there. Their runtime is CPU time, so that other work may share the machine. With --from-record, each starts from
the record on file, and so repeats from that record's folder.
"""

import argparse
import resource
import subprocess
import sys
from pathlib import Path

import stcvrp
from measuring import RESULTS
from stcvrp.data.manifest import release_named
from stcvrp.data.rule_free import release_with_rule
from stcvrp.leaderboard.board import read_row
from stcvrp.schemas.tables import shown

FOLDER = RESULTS / "runs" / "records"
LEADERBOARD = Path(__file__).parent.parent / "leaderboard"
#: By the suite, and the most tasks that they are for.
ITERATIONS = {
    "paper": {100: 20_000_000, 1_000: 100_000_000},
    "coupled": {100: 10_000_000, 1_000: 30_000_000},
    "streets": {400: 15_000_000},
    "field": {50_000: 60_000_000},
}


def run(name: str, iterations: int, seed: int, workers: int, initial: Path | None) -> Path:
    path = FOLDER / f"{name}-{workers}x{iterations}-{seed}{f'-from-{initial.stem}' if initial else ''}.json"
    if not path.exists():
        unfinished = path.with_suffix(".unfinished")  # an interrupted solve writes its best too
        flags = ["--iterations", str(iterations), "--seed", str(seed), "--workers", str(workers)]
        flags += ["--quiet", "-o", str(unfinished), *(["--initial", str(initial)] if initial else [])]
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        subprocess.run([Path(sys.executable).with_name("stcvrp"), "solve", name, *flags], check=True)
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        solution = stcvrp.read_solution(unfinished)
        stcvrp.write_solution(solution.model_copy(update={"runtime": round(seconds, 1), "history": None}), path)
        unfinished.unlink()
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="+")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--iterations", type=int, help="for each worker")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--from-record", action="store_true")
    arguments = parser.parse_args()
    for name in arguments.names:
        release = release_named(name) or release_with_rule(name)
        usual = (count for most, count in ITERATIONS[release.suite].items() if release.tasks <= most)
        iterations = arguments.iterations or next(usual)
        initial = read_row(LEADERBOARD, stcvrp.load(name)).record.path if arguments.from_record else None
        report = stcvrp.verify(run(name, iterations, arguments.seed, arguments.workers, initial))
        print(f"{name}: {report.makespan:.3f}, with a gap to the bound of {shown(report.gap, '.2%')}", flush=True)
