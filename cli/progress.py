"""Shows a search's progress on stderr: one live line on a terminal, and an occasional line in a log."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from stcvrp.cli.console import note
from stcvrp.reference_solvers import Progress

#: The least time between two progress lines when stderr is not a terminal.
_LOG_SECONDS = 5.0


def _line(progress: Progress) -> str:
    limit = f" of {progress.time_limit:g}" if progress.time_limit else ""
    parts = [f"{progress.elapsed:.0f}{limit} s"]
    parts += [f"{progress.iterations:,} iterations"] if progress.iterations else []
    parts += [f"best {progress.makespan:.3f}"] if progress.makespan is not None else []
    parts += [f"bound {progress.lower_bound:.3f}"] if progress.lower_bound is not None else []
    return ", ".join(parts)


@contextmanager
def showing_progress(quiet: bool = False) -> Iterator[Callable[[Progress], None] | None]:
    """A callback for a solver's `progress` argument, or None if quiet."""
    if quiet:
        yield None
        return
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=True)
    next_log = 0.0
    with console.status("Starting") as status:

        def show(progress: Progress) -> None:
            nonlocal next_log
            if progress.note:
                note(progress.note)
            elif console.is_terminal:
                status.update(Text(_line(progress)))
            elif progress.elapsed >= next_log:
                next_log = progress.elapsed + _LOG_SECONDS
                note(_line(progress))

        yield show
