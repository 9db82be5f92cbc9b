"""stcvrp-gen design."""

from pathlib import Path
from typing import Annotated

import typer

from stcvrp.cli.console import EXIT_INTERRUPTED, note, result
from stcvrp.cli.shared_options import Quiet
from stcvrp.generator.recipes import remake
from stcvrp.generator.suites import DESIGN_SEEDS
from stcvrp.schemas import InputError


def design(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")],
    seed: Annotated[int | None, typer.Option(help="Any but 0 and 1, which the released suites have.")] = None,
    count: Annotated[int | None, typer.Option(help="How many instances.  [default: 40]")] = None,
    min_tasks: Annotated[int | None, typer.Option(help="The size of the first.  [default: 15]")] = None,
    max_tasks: Annotated[int | None, typer.Option(help="The size of the last.  [default: 1000]")] = None,
    recipes: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Make an earlier draw again from its recipes.csv, with no search."),
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Draw more instances from the coupled suite's design.

    Those of up to 15 tasks come with optimal solutions. The same command resumes.
    """
    given = {"count": count, "min_tasks": min_tasks, "max_tasks": max_tasks}
    sizes = {key: value for key, value in given.items() if value is not None}
    if recipes is not None:
        if sizes or seed is not None:
            raise InputError("--recipes has the seed and the sizes: leave out --seed, --count and the numbers of tasks")
        made = len(remake(recipes, output, note))
    elif seed is None:
        raise InputError("give a --seed to draw with, or the --recipes of an earlier draw")
    else:
        made = _draw(output, seed, sizes, quiet)
    result(f"{made} instance{'' if made == 1 else 's'} written to {output}")


def _draw(output: Path, seed: int, sizes: dict[str, int], quiet: bool) -> int:
    from stcvrp.reference_solvers.sampling import draw_instances

    for suite in (suite for suite, its_seed in DESIGN_SEEDS.items() if seed == its_seed):
        note(f"warning: the {suite} suite has seed {seed}. For tuning or training, give another.")
    try:
        return len(draw_instances(output, seed=seed, **sizes, notify=(lambda line: None) if quiet else note))
    except KeyboardInterrupt:
        note("Interrupted. Every finished instance is saved. To go on, run this again.")
        raise typer.Exit(EXIT_INTERRUPTED) from None


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(design)
