"""Anneals the largest released instances for 120 s, against equal strips: python benchmarks/large.py.

Both solutions of each are written to benchmarks/results/large/, to be filed on the leaderboard.
"""

import stcvrp
from measuring import RESULTS, keep, timed
from strips import strips

if __name__ == "__main__":
    timed("stcvrp", "solve", "G6_2k_30d", "--iterations", 1)  # compiles, if it must
    rows = []
    for name in (release.name for release in stcvrp.released("field") if release.tasks == 50_000):
        annealed, swept = (RESULTS / "large" / f"{name}-{method}.json" for method in ("anneal", "strips"))
        _, megabytes = timed("stcvrp", "solve", name, "--time-limit", 120, "-o", annealed)
        baseline = strips(stcvrp.load(name)).model_copy(update={"instance": name, "method": "equal strips, then EDSSC"})
        stcvrp.write_solution(baseline, swept)
        ours, theirs, first = (
            stcvrp.verify(annealed),
            stcvrp.verify(swept),
            stcvrp.read_solution(annealed).history[0][0],
        )
        makespans = (f"{theirs.makespan:.0f}", f"{ours.makespan:.0f}", f"{1 - ours.makespan / theirs.makespan:.1%}")
        rows.append([name, *makespans, f"{ours.gap:.1%}", f"{first:.1f} s", f"{megabytes:.0f} MB"])
    keep("large", ["Instance", "Strips", "Annealer", "Better by", "Gap to bound", "First legal", "Peak memory"], rows)
