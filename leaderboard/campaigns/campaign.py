"""Runs a campaign, or what is left of one."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ...reference_solvers.solve import check_limits
from ...schemas import InputError
from ...schemas.files import PathLike, check_writable
from ...schemas.text import file_stem
from . import pools
from .execute import GRACE, Order
from .plan import FILE, extend_plan, read_plan
from .results import Outcome, read_outcomes, read_record, save


def bench(
    folder: PathLike,
    solvers: Iterable[str] = (),
    instances: Iterable[str] = (),
    *,
    seeds: Iterable[int] = (0,),
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    grace: float = GRACE,
    retry_failed: bool = False,
    notify: Callable[[str], None] = lambda note: None,
) -> list[Outcome]:
    """Adds these runs to the campaign in `folder`, does all that are not done, and returns every outcome.

    A solver is a built-in name or "NAME=COMMAND". With no solvers and no instances it only resumes.
    """
    folder, solvers, instances = Path(folder), list(solvers), list(instances)
    check_limits(None, workers=workers)
    if not 0 <= grace < float("inf"):
        raise InputError(f"--grace: expected a finite number of seconds, found {grace:g}")
    if not (solvers or instances or (folder / FILE).exists()):
        raise InputError(f"{folder}: there is no campaign to resume. To start one, give instances and --solver.")
    check_writable(folder / FILE)
    with _alone_in(folder):
        if solvers or instances:
            extend_plan(folder, solvers, instances, seeds, time_limit, iterations)
        plan = read_plan(folder)
        records = {job: read_record(folder, job) for job in plan.jobs()}
        jobs = [job for job, record in records.items() if not record or (retry_failed and record.status != "ok")]
        problems = {name: plan.load_instance(name, folder) for name in {job.instance for job in jobs}}
        orders = [
            Order(
                job,
                plan.solvers[job.solver],
                problems[job.instance],
                plan.instances[job.instance],
                grace,
                str(Path.cwd()),
            )
            for job in jobs
        ]
        notify(f"{len(records) - len(jobs)} of {len(records)} runs are done already.")
        pool = pools.on_cluster(orders, scheduler, notify) if scheduler and jobs else pools.locally(orders, workers)
        with closing(pool):
            for done, attempt in enumerate(pool, len(records) - len(jobs) + 1):
                solver, name, seed = attempt.job
                save(
                    folder,
                    attempt,
                    None if plan.instances[name].released else f"../../instances/{file_stem(name)}.json",
                )
                verdict = (
                    f"{attempt.solution.makespan:.3f}" if attempt.solution else f"{attempt.status}, {attempt.message}"
                )
                notify(f"[{done}/{len(records)}] {solver} on {name}, seed {seed}: {verdict}")
    return read_outcomes(folder)


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """A lock that the system lets go of when the process dies, so that a killed campaign can resume."""
    with (folder / ".lock").open("wb") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError(f"{folder}: another campaign is running in this folder") from None
        except OSError:  # some network file systems have no locks
            pass
        yield
