"""stcvrp plot."""

from pathlib import Path
from typing import Annotated

import typer

from ... import verify
from ...data import load, released
from ...schemas import Instance
from ...schemas.json_files import NotASolutionError
from ...verifier import Report
from ..console import note
from ..options import InstanceOption, Output


def plot(
    subject: Annotated[str, typer.Argument(metavar="SOLUTION", help="A solution, or an instance's name or path.")],
    output: Output,
    instance: InstanceOption = None,
    kind: Annotated[str, typer.Option(metavar="NAME", help="all, instance, routes, timeline or separation.")] = "all",
) -> None:
    """Draw a solution or an instance as PNG, SVG or PDF."""
    from ...plots import check_plot_path, save_plot

    check_plot_path(output)
    save_plot(_read(subject, instance), output, kind.lower())
    note(f"Written to {output}")


def _read(subject: str, instance: str | None) -> Instance | Report:
    if not Path(subject).exists() or subject.lower() in (release.name.lower() for release in released()):
        return load(subject)
    try:
        return verify(subject, instance)
    except NotASolutionError:
        return load(subject)


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(plot)
