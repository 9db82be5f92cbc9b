"""What a campaign's watching costs a solver: python benchmarks/watching.py. It needs g++, and two idle cores.

The C++ example counts its moves in a fixed time, in turns alone and under `bench`.
"""

import re
import shlex
import subprocess
import tempfile
from pathlib import Path
from statistics import median

import stcvrp
from measuring import build_cpp_example, keep

NAMES = "G44_4k_step", "L1000_40k_ramp"
ROUNDS, SECONDS = 9, 2


def moves(log: Path) -> str:
    """The median and the range of the runs in this log, in thousands."""
    counts = [int(count) / 1e3 for count in re.findall(r"after (\d+) moves", log.read_text())]
    return f"{median(counts):,.0f} ({min(counts):,.0f} to {max(counts):,.0f})"


with tempfile.TemporaryDirectory() as temporary:
    folder, rows = Path(temporary), []
    program = build_cpp_example(folder)
    for name in NAMES:
        stcvrp.write_instance(stcvrp.load(name), instance := folder / f"{name}.json")
        logs = folder / f"{name}.alone", folder / f"{name}.watched"
        alone, watched = (["sh", "-c", f'"$0" "$@" >> {shlex.quote(str(log))}', str(program)] for log in logs)
        for seed in range(ROUNDS):
            subprocess.run([*alone, instance, str(seed), str(SECONDS), folder / "solution.json"], check=True)
            stcvrp.bench(
                folder / f"{name}-{seed}", [f"order={shlex.join(watched)}"], [name], seeds=[seed], time_limit=SECONDS
            )
        rows.append([name, *map(moves, logs)])
keep("watching", ["Instance", "Thousands of moves, alone", "Under the judge"], rows)
