"""Printing: results to stdout, and progress, notes and errors to stderr."""

import sys
from collections.abc import Sequence

from stcvrp.schemas.text import printable

EXIT_INVALID = 1
EXIT_BAD_INPUT = 2
EXIT_SOLVER_FAILED = 3
#: A signal stopped the command before it finished. cli/main.py changes this to 143 for SIGTERM and 129 for SIGHUP.
EXIT_INTERRUPTED = 130


def result(line: str = "") -> None:
    """Prints a line of the command's result to stdout, with control characters escaped."""
    print(printable(line))


def note(line: str) -> None:
    """Prints a line of progress or advice to stderr, with control characters escaped."""
    print(printable(line), file=sys.stderr, flush=True)


def error(message: str) -> None:
    note(f"error: {message}")


def table(header: Sequence[str], rows: Sequence[Sequence[object]], text_columns: int = 1, indent: str = "") -> None:
    """Prints aligned columns that never wrap. The first `text_columns` are aligned left, and the others right."""
    cells = [[printable(str(cell)) for cell in row] for row in [header, *rows]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (c.ljust(widths[i]) if i < text_columns else c.rjust(widths[i]) for i, c in enumerate(row))
        print(indent + "  ".join(padded).rstrip())
