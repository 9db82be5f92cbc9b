"""Solvers for the campaigns' tests."""

import shlex
import sys
from pathlib import Path
from typing import NamedTuple

from support import INPUTS

DEMO = str(INPUTS / "demo.json")
GOOD = "open(output, 'w').write('{\"routes\": [[1, 3], [2]]}')"


def solver(name, code):
    return f"{name}=" + shlex.join(
        [sys.executable, "-c", f"import os, sys, time; _, instance, seed, limit, output = sys.argv\n{code}"]
    )


class Start(NamedTuple):
    seed: int
    parent: int
    pid: int
    child: int
    scratch: Path


class HeldSolver:
    """Notes each start, and starts a child in a session of its own. Until `release`, seeds from 2 on wait."""

    def __init__(self, folder):
        self._log, self._gate = folder / "log", folder / "hold"
        self._log.touch()
        self._gate.touch()
        code = f"""
import subprocess
child = subprocess.Popen(["sleep", "300"], start_new_session=True)
with open({str(self._log)!r}, "a") as log:
    print(seed, os.getppid(), os.getpid(), child.pid, os.path.dirname(output), file=log)
while int(seed) >= 2 and os.path.exists({str(self._gate)!r}): time.sleep(0.02)
child.kill()
{GOOD}"""
        self.command = solver("own", code)

    def release(self):
        self._gate.unlink(missing_ok=True)

    def starts(self):
        lines = (line.split(maxsplit=4) for line in self._log.read_text().splitlines())
        return [Start(*map(int, words[:4]), Path(words[4])) for words in lines]

    def held(self):
        return [start for start in self.starts() if start.seed >= 2]
