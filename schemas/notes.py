"""How a recipe tells its user what it assumed, and warns of what may be wrong."""

import sys
import warnings
from collections.abc import Callable

#: Takes a sentence for the user about something that was assumed, skipped or merged.
Notify = Callable[[str], None]

_WARNING = "warning: "


class InputWarning(UserWarning):
    """An input was used, but the result may not be what its author meant."""


def warn(notify: Notify, text: str) -> None:
    notify(_WARNING + text)


def only_warnings(note: str) -> None:
    """Listens when the caller does not: warnings become Python's, at the caller's line, and other notes are dropped."""
    if note.startswith(_WARNING):
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("stcvrp."):
            frame, level = frame.f_back, level + 1
        warnings.warn(note.removeprefix(_WARNING), InputWarning, stacklevel=level)
