"""Notes and warnings for the user: what a reader, a generator or the planner assumed, and what may be wrong."""

import sys
import warnings
from collections.abc import Callable

#: Takes a sentence for the user about something that was assumed, skipped or merged.
Notify = Callable[[str], None]

_WARNING = "warning: "


class InputWarning(UserWarning):
    """An input was used, but the result may not be what its author meant."""


def warn(notify: Notify, text: str) -> None:
    """Sends `text` to `notify`, marked as a warning."""
    notify(_WARNING + text)


def only_warnings(note: str) -> None:
    """The default `Notify`: issues each warning as an InputWarning at the caller's line, and drops other notes."""
    if note.startswith(_WARNING):
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("stcvrp."):
            frame, level = frame.f_back, level + 1
        warnings.warn(note.removeprefix(_WARNING), InputWarning, stacklevel=level)
