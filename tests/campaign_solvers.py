"""Solvers for the campaigns' tests."""

import shlex
import sys
from pathlib import Path
from typing import NamedTuple

from support import INPUTS

DEMO = str(INPUTS / "demo.json")
#: A solver's code that writes a valid solution of DEMO.
GOOD = "open(output, 'w').write('{\"routes\": [[1, 3], [2]]}')"
#: A time limit in seconds that no run reaches, even on a slow or busy machine.
AMPLE_TIME = 3600


def solver(name, code):
    """A "NAME=COMMAND" solver that runs Python `code`, in which instance, seed, limit and output are defined."""
    return f"{name}=" + shlex.join(
        [sys.executable, "-c", f"import os, sys, time; _, instance, seed, limit, output = sys.argv\n{code}"]
    )


class Start(NamedTuple):
    """One start of a HeldSolver."""

    seed: int
    #: The id of the process that started the solver: the campaign or a Dask worker.
    parent: int
    #: The solver's process id.
    pid: int
    #: The id of the process that the solver started in a separate session.
    child: int
    #: The run's temporary folder.
    scratch: Path


class HeldSolver:
    """A solver whose runs with seeds from 2 on block until `release` is called, so that a test can interrupt them.

    Each run logs its start, and starts a child process in a separate session, which the campaign must also kill.
    """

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
        """The starts of the runs that block."""
        return [start for start in self.starts() if start.seed >= 2]
