"""The MILP as a solver, and as an LP or MPS file."""

import errno
import tempfile
from pathlib import Path

from stcvrp.data.loader import InstanceLike, load
from stcvrp.reference_solvers.milp.first_schedule import nearest_neighbour
from stcvrp.reference_solvers.milp.formulation import Model
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.files import PathLike, naming_temporary_folder, write_atomic
from stcvrp.schemas.options import option, spelled
from stcvrp.verifier import Report

MAX_ARCS = 1_000_000  # arc variables, for each of which HiGHS takes about 2 kB


def search(instance: Instance, run: Run) -> None:
    """HiGHS starts from the initial solution or from a nearest-neighbour schedule, whichever is better."""
    from stcvrp.reference_solvers.milp.highs import optimise

    model, known = _model(instance, run.initial)
    ordered = sorted(known.vehicles, key=lambda vehicle: min(vehicle.route))
    routes, starts = [v.route for v in ordered], [v.start_times for v in ordered]
    optimise(model, run, model.values_of(routes, starts, known.makespan or 0.0))


def write_model(instance: InstanceLike, path: PathLike) -> None:
    """Writes the MILP for Gurobi, CPLEX or any other solver, as .lp or .mps by the file's name."""
    from stcvrp.reference_solvers.milp.highs_worker import load as load_program

    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"{path}: a model's file name must end in .lp or .mps")
    model, _ = _model(load(instance), None)
    names = [
        [name for group in groups for name in group.names()] for groups in (model.matrix.columns, model.matrix.rows)
    ]
    with naming_temporary_folder(), tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        load_program(model.matrix.arrays(model.T) | {"names": names}).writeModel(str(draft))
        content = draft.read_bytes()
        if not content.rstrip().lower().endswith((b"end", b"endata")):  # HiGHS does not notice a write that fails
            raise OSError(errno.ENOSPC, "the model was cut short, so the disk may be full")
    write_atomic(path, content)


def _model(instance: Instance, initial: Report | None) -> tuple[Model, Report]:
    """The model, and the known solution whose makespan sets every big-M."""
    arcs = instance.num_tasks * (instance.num_tasks + 1) * instance.vehicles
    if arcs > MAX_ARCS:
        raise InputError(
            f"{instance.name}: the MILP would have {arcs:,} arc variables, too many for memory (the limit is "
            f"{MAX_ARCS:,}). Use {option('solver', 'anneal')} or {option('solver', 'ga')}, and "
            f"`{spelled('stcvrp.lower_bound', 'stcvrp bound')}` for a lower bound."
        )
    known = min(filter(None, (initial, nearest_neighbour(instance))), key=lambda report: report.makespan or 0.0)
    return Model(instance, (known.makespan or 0.0) + 1e-3), known
