"""InputError, the exception that is shown to users, and helpers for wording its messages."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file or argument that cannot be used. The message names the file, the place and the cause."""


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that `word` is most likely a misspelling of, in any letter case."""
    by_lower = {choice.lower(): choice for choice in choices}
    matches = get_close_matches(word[:100].lower(), by_lower, n=1, cutoff=cutoff)
    return by_lower[matches[0]] if matches else None


def quote(value: object, width: int = 60) -> str:
    """A value as a message shows it: quoted, on one line, and short."""
    try:
        text = repr(value)
    except ValueError:  # Python's own limit on the digits of an integer
        return "a number of thousands of digits"
    text = " ".join(text.split()) if "\n" in text else text
    return text if len(text) <= width else text[: width - 3] + "..."
