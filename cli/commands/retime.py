"""stcvrp retime."""

from typing import Annotated

import typer

from stcvrp import verify
from stcvrp.cli.console import EXIT_SOLVER_FAILED, note, result
from stcvrp.cli.progress import showing_progress
from stcvrp.cli.shared_options import InstanceOption, Output, Quiet, Seed, SolutionArgument, refuse_overwriting
from stcvrp.reference_solvers.interrupts import deferring_interrupts
from stcvrp.reference_solvers.retime import DEFAULT_TIME_LIMIT
from stcvrp.reference_solvers.retime import retime as find_times
from stcvrp.schemas import read_solution, write_solution
from stcvrp.schemas.files import check_writable


def retime(
    solution: SolutionArgument,
    output: Output,
    instance: InstanceOption = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Stop after this long.")] = DEFAULT_TIME_LIMIT,
    seed: Seed = 0,
    quiet: Quiet = False,
) -> None:
    """Keep a solution's routes and find their best start times."""
    from stcvrp.data import instance_file_reference, locate_instance

    given = read_solution(solution)
    source = instance or locate_instance(given, solution)[0]
    before = verify(given, source)
    refuse_overwriting(output, source)
    check_writable(output)
    with deferring_interrupts():
        with showing_progress(quiet) as progress:
            found = find_times(solution, before.instance, time_limit=time_limit, seed=seed, progress=progress)
        assert found.solution is not None
        credit = {"authors": given.authors, "method": f"{given.method or 'routes as given'}, then stcvrp retime"}
        credit |= {"instance_file": instance_file_reference(source, output)}
        write_solution(found.solution.model_copy(update=credit), output)
    was = f"was {before.makespan:.4f} s" if before.valid else "was invalid"
    proof = "the best for these routes" if found.status == "optimal" else "not proven the best for these routes"
    ending = (" (interrupted)" if found.interrupted else "") + (f" ({found.failure})" if found.failure else "")
    result(f"{before.instance.name}: makespan {found.makespan:.4f} s ({was}), {proof}{ending}")
    note(f"Written to {output}")
    if found.failure:
        raise typer.Exit(EXIT_SOLVER_FAILED)


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(retime)
