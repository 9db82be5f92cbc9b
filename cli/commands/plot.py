"""stcvrp plot."""

from typing import Annotated

import typer

from ..._verify import report_or_instance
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
    save_plot(report_or_instance(subject, instance), output, kind.lower())
    note(f"Written to {output}")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(plot)
