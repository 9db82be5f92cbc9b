"""What ten seconds of the C++ example gain on each record: python benchmarks/polished.py [NAME...]. It needs g++.

With no names it takes the paper and coupled suites' records that are not proven optimal. A record that gains 0.1% or
more should be run again, with records.py --from-record.
"""

import sys
import tempfile
from pathlib import Path

import stcvrp
from measuring import build_cpp_example, cpp_example_makespan
from stcvrp.leaderboard.ranking import RANKED_SUITES
from stcvrp.leaderboard.standings import standings

SECONDS, MOST = 10, 0.001


if __name__ == "__main__":
    ranked = {release.name: standings()[release.name] for suite in RANKED_SUITES for release in stcvrp.released(suite)}
    names = sys.argv[1:] or [name for name, own in ranked.items() if not own.proven]
    with tempfile.TemporaryDirectory() as scratch:
        program, gains = build_cpp_example(Path(scratch)), {}
        for name in names:
            record = stcvrp.best_solution(name)
            gains[name] = max(1 - cpp_example_makespan(program, name, SECONDS, record) / record.makespan, 0.0)
            print(f"{name}: {gains[name]:.3%}", flush=True)
    weak = [name for name in names if gains[name] >= MOST]
    sys.exit(f"It gains {MOST:.1%} or more on {', '.join(weak)}." if weak else 0)
