"""How to repeat a search, as a solution records it."""

import shlex
from importlib.metadata import version
from pathlib import Path

from stcvrp.data import released_as
from stcvrp.schemas import Instance
from stcvrp.schemas.files import PathLike


def own_version() -> str:
    return version("stcvrp")


def repeat_keys(
    instance: Instance,
    file: PathLike,
    solver: str,
    *,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    workers: int = 1,
    initial: PathLike | None = None,
) -> dict[str, str | None]:
    """A solution's REPEAT_KEYS.

    The command names a released instance by its name, any other by its `file`, and every file without its folder.
    """
    release = released_as(instance)
    flags = {
        "--solver": solver,
        "--time-limit": None if time_limit is None else f"{time_limit:.15g}",
        "--iterations": iterations,
        "--seed": seed,
        "--workers": workers,
        "--initial": None if initial is None else _file_name(initial),
    }
    words = [str(word) for flag, value in flags.items() if value is not None for word in (flag, value)]
    return {
        "command": shlex.join(["stcvrp", "solve", release.name if release else _file_name(file), *words]),
        "stcvrp_version": own_version(),
        "started_from": None if initial is None else Path(initial).name,
    }


def _file_name(path: PathLike) -> str:
    name = Path(path).name
    return f"./{name}" if name.startswith("-") else name
