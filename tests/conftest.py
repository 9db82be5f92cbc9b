import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from stcvrp.cli.main import gen_main, main, verify_main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Runs a command in this process: cli("stcvrp-verify", path, "--json")."""
    commands = {"stcvrp": main, "stcvrp-gen": gen_main, "stcvrp-verify": verify_main}

    def run(command, *args):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            commands[command]([str(arg) for arg in args])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def shared():
    """The folder with other people's files (sources/ and field/), which the repository does not hold."""
    folder = os.environ.get("STCVRP_SHARED")
    if not folder or not Path(folder).is_dir():
        pytest.skip("STCVRP_SHARED is not set")
    return Path(folder)
