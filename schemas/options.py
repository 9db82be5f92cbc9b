"""Names an option in a message as its reader would write it: `time_limit` in Python, `--time-limit` in a command.

Every message outside cli/ that mentions an option gets its name from here, when the message is made.
"""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager

from stcvrp.schemas.errors import InputError
from stcvrp.schemas.limits import MAX_MAGNITUDE, MAX_SEED

_on_command_line = False  # for the whole process, so that a search's threads see it too


@contextmanager
def command_line() -> Iterator[None]:
    """Messages that are made inside this block name flags."""
    global _on_command_line
    before, _on_command_line = _on_command_line, True
    try:
        yield
    finally:
        _on_command_line = before


def on_command_line() -> bool:
    """Whether messages name flags. A child process that makes messages for this one must be told."""
    return _on_command_line


def spelled(python: str, command: str) -> str:
    """Returns `command` if a command is running, and otherwise `python`, such as a command and its function."""
    return command if _on_command_line else python


def option(name: str, value: object = None, *, flag: str | None = None, like: str | None = None) -> str:
    """An option, given by its argument's name, and with a `value` if the message suggests one.

    `flag` is for a flag that is not named after its argument, and `like` is a placeholder that only a flag shows.

    | Call                          | Python          | Command line      |
    | option("time_limit")          | time_limit      | --time-limit      |
    | option("solver", "anneal")    | solver='anneal' | --solver anneal   |
    | option("rescale", False)      | rescale=False   | --no-rescale      |
    | option("depot", like="X,Y")   | depot           | --depot X,Y       |
    """
    flag = flag or "--" + "no-" * (value is False) + name.replace("_", "-")
    if value is None:
        return spelled(name, f"{flag} {like}" if like else flag)
    typed = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    return spelled(f"{name}={value!r}", flag if isinstance(value, bool) else f"{flag} {shlex.quote(typed)}")


def check_positive(name: str, value: float, *, or_zero: bool = False) -> None:
    """Raises InputError, naming the option, unless `value` is above 0 (or is 0, with `or_zero`) and not too large."""
    if not 0 <= value <= MAX_MAGNITUDE or (value == 0 and not or_zero):
        low = "from 0" if or_zero else "above 0 and up"
        raise InputError(f"{option(name)}: expected a number {low} to {MAX_MAGNITUDE:,.0f}, found {value:g}")


def check_seed(seed: int, name: str = "seed") -> None:
    if not 0 <= seed <= MAX_SEED:
        raise InputError(f"{option(name)}: expected 0 to {MAX_SEED}, found {seed}")
