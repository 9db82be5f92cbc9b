"""Kills a solver's processes if the campaign or Dask worker that started them is itself killed or suspended.

As a script it takes the run's temporary folder and its deadline in seconds, and reads the solver's process id from
stdin. The system closes stdin however the parent dies, and the watchdog then kills the solver and removes the folder.
It imports nothing of this package, so that it starts quickly.
"""

import os
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path


def kill_tree(leader: int) -> None:
    """Kills the session leader with process id `leader`, and the processes that it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], capture_output=True, check=False)
        return
    with suppress(OSError):
        os.killpg(leader, signal.SIGSTOP)  # so that the group starts no process while the tree is listed
    for pid in [*process_tree(leader), -leader]:
        with suppress(OSError):
            os.kill(pid, signal.SIGKILL)


def process_tree(leader: int) -> list[int]:
    """The processes in the leader's session and their descendants, oldest first. Empty where there is no /proc."""
    parent_and_session, began = {}, {}
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, ValueError, IndexError):
            pid, fields = int(process.name), (process / "stat").read_bytes().rpartition(b")")[2].split()
            parent_and_session[pid], began[pid] = {int(fields[1]), int(fields[3])}, (int(fields[19]), pid)
    tree = {leader} & parent_and_session.keys()
    while more := {pid for pid, ids in parent_and_session.items() if leader in ids or ids & tree} - tree:
        tree |= more
    return sorted(tree, key=began.__getitem__)


def main(scratch: str, seconds: str) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):  # the watchdog must survive a signal to the whole job
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    if line := sys.stdin.readline():
        # The deadline is for a parent that is suspended, and not dead.
        deadline = threading.Timer(min(float(seconds), threading.TIMEOUT_MAX / 2), kill_tree, [int(line)])
        deadline.start()
        sys.stdin.read()
        deadline.cancel()
        kill_tree(int(line))
    shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
