"""For tests that start real processes."""

import sys
import time
from contextlib import suppress

import psutil

_ENTRY_POINTS = {"stcvrp": "main", "stcvrp-gen": "gen_main", "stcvrp-verify": "verify_main"}
# The tests may have been started under nohup or in the background, where children would ignore these.
_AS_IN_A_TERMINAL = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
"""


def command(name, *args):
    """The arguments that start one of our commands."""
    script = f"{_AS_IN_A_TERMINAL}from stcvrp.cli.main import {_ENTRY_POINTS[name]} as main\nmain()"
    return [sys.executable, "-c", script, *map(str, args)]


def wait_for(condition, seconds=240):
    """The condition's value, once it is true."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def descendant(pid, word):
    """Waits for a process under this one with `word` in its command line."""

    def find():
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                if word in " ".join(child.cmdline()):
                    return child
        return None

    return wait_for(find)


def is_gone(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True
