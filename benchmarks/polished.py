"""What ten seconds of the C++ example gain on each record: python benchmarks/polished.py [NAME...]. It needs g++.

With no names it takes the paper and coupled suites' records that are not proven optimal. A record that gains 0.1% or
more should be run again, with records.py --from-record.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import stcvrp
from stcvrp.leaderboard.ranking import RANKED_SUITES
from stcvrp.leaderboard.standings import OPTIMAL_WITHIN, standings

SOURCE = Path(__file__).parent.parent / "examples" / "order_annealer.cpp"
SECONDS, MOST = 10, 0.001


def gain(name: str, folder: Path) -> float:
    instance, record, found = (folder / f"{stem}.json" for stem in ("instance", "record", "found"))
    stcvrp.write_instance(stcvrp.load(name), instance)
    stcvrp.write_solution(best := stcvrp.best_solution(name), record)
    subprocess.run([folder / "polish", instance, "0", str(SECONDS), found, record], check=True, capture_output=True)
    if not (report := stcvrp.verify(found, name)).valid:
        raise SystemExit(f"{name}: the C++ example's solution is not valid")
    return max(1 - report.makespan / best.makespan, 0.0)


if __name__ == "__main__":
    ranked = {release.name: standings()[release.name] for suite in RANKED_SUITES for release in stcvrp.released(suite)}
    names = sys.argv[1:] or [name for name, own in ranked.items() if own.best_known > own.lower_bound + OPTIMAL_WITHIN]
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run(["g++", "-O2", "-std=c++17", "-o", Path(scratch, "polish"), SOURCE], check=True)
        gains = {}
        for name in names:
            gains[name] = gain(name, Path(scratch))
            print(f"{name}: {gains[name]:.3%}", flush=True)
    weak = [name for name in names if gains[name] >= MOST]
    sys.exit(f"It gains {MOST:.1%} or more on {', '.join(weak)}." if weak else 0)
