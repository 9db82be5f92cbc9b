"""Ends a run's processes when whoever started them cannot: a campaign or a Dask worker that has been killed.

As a script it takes the run's scratch folder and its seconds, and reads the solver's process id from stdin.
The system closes stdin however the parent dies. It imports nothing of this package, so that it starts quickly.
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
    """Kills a process that began a session, and whatever it started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], capture_output=True, check=False)
        return
    with suppress(OSError):
        os.killpg(leader, signal.SIGSTOP)  # so that the tree stands still while it is listed
    for pid in [*_process_tree(leader), -leader]:
        with suppress(OSError):
            os.kill(pid, signal.SIGKILL)


def _process_tree(leader: int) -> set[int]:
    """The session's processes and their descendants, in whatever group. Empty where there is no /proc."""
    parent_and_session = {}
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, ValueError):
            _, parent, _, session = (process / "stat").read_bytes().rpartition(b")")[2].split()[:4]
            parent_and_session[int(process.name)] = {int(parent), int(session)}
    tree = {leader} & parent_and_session.keys()
    while more := {pid for pid, ids in parent_and_session.items() if leader in ids or ids & tree} - tree:
        tree |= more
    return tree


def main(scratch: str, seconds: str) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):  # a signal to the whole job must leave it to clear up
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
