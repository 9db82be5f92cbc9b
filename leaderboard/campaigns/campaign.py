"""Runs a campaign, or what is left of one."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from stcvrp.data.loader import InstanceLike
from stcvrp.leaderboard.campaigns.campaign_file import FILE, CampaignFile, RunKey, extend_plan, own_version, read_plan
from stcvrp.leaderboard.campaigns.cluster import on_cluster
from stcvrp.leaderboard.campaigns.execute import GRACE, Attempt, Order, UnfinishedRunsError
from stcvrp.leaderboard.campaigns.local import locally
from stcvrp.leaderboard.campaigns.results import FinishedRun, read_outcomes, read_record, save
from stcvrp.reference_solvers.interrupts import raising_interrupts
from stcvrp.reference_solvers.solve import check_limits
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike, check_writable
from stcvrp.schemas.text import file_stem


def bench(
    folder: PathLike,
    solvers: Iterable[str] = (),
    instances: Iterable[InstanceLike] = (),
    *,
    seeds: Iterable[int] = (0,),
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    grace: float = GRACE,
    retry_failed: bool = False,
    notify: Callable[[str], None] = lambda note: None,
) -> list[FinishedRun]:
    """Adds these runs to the campaign in `folder`, does all that are not done, and returns every outcome.

    A solver is a built-in name or "NAME=COMMAND". With no solvers and no instances it only resumes.
    Ctrl-C, SIGTERM and SIGHUP end the solvers and raise KeyboardInterrupt.
    """
    folder, solvers, instances = Path(folder), list(solvers), list(instances)
    check_limits(None, workers=workers)
    if not 0 <= grace < float("inf"):
        raise InputError(f"--grace: expected a finite number of seconds, found {grace:g}")
    if not (solvers or instances or (folder / FILE).exists()):
        raise InputError(f"{folder}: there is no campaign to resume. To start one, give instances and --solver.")
    check_writable(folder / FILE)
    with raising_interrupts(), _alone_in(folder):
        earlier = read_plan(folder).solvers if (folder / FILE).exists() else {}
        if solvers or instances:
            extend_plan(folder, solvers, instances, seeds, time_limit, iterations)
        plan = read_plan(folder)
        records = {job: read_record(folder, job) for job in plan.jobs()}
        jobs = [job for job, record in records.items() if not record or (retry_failed and record.status != "ok")]
        orders, done = _orders(folder, plan, jobs, grace), len(records) - len(jobs)
        notify(f"{done} of {len(records)} runs are done already.")
        if jobs and plan.stcvrp_version != own_version():
            began = f"stcvrp {plan.stcvrp_version}" if plan.stcvrp_version else "a version that it did not record"
            notify(f"The campaign began under {began}, and goes on under {own_version()}. The report names each.")
        refusal = None
        with closing(on_cluster(orders, scheduler, notify) if scheduler and jobs else locally(orders, workers)) as pool:
            for attempt in pool:
                # A command that was first given here and now is simply wrong. Any other may be in the wrong folder.
                if not attempt.started and (scheduler or attempt.job.solver in earlier):
                    refusal = refusal or _refusal(folder, attempt, scheduler)
                    notify(f"Left to do: {_line(attempt)}")
                    continue
                own_copy = f"../../instances/{file_stem(attempt.job.instance)}.json"
                save(folder, attempt, None if plan.instances[attempt.job.instance].released else own_copy)
                done += 1
                notify(f"[{done}/{len(records)}] {_line(attempt)}")
    if refusal:
        raise refusal
    return read_outcomes(folder)


def _orders(folder: Path, plan: CampaignFile, jobs: list[RunKey], grace: float) -> list[Order]:
    problems = {name: plan.load_instance(name, folder) for name in {job.instance for job in jobs}}
    directories = {solver: str(plan.directory(solver, folder)) for solver in plan.solvers}
    return [
        Order(
            job,
            plan.solvers[job.solver],
            problems[job.instance],
            plan.instances[job.instance],
            grace,
            directories[job.solver],
            job.solver in plan.directories,
        )
        for job in jobs
    ]


def _line(attempt: Attempt) -> str:
    solver, name, seed = attempt.job
    verdict = f"{attempt.status}, {attempt.message}" if attempt.started else attempt.message
    if attempt.status == "ok" and attempt.solution:
        verdict = f"{attempt.solution.makespan:.3f}"
    return f"{solver} on {name}, seed {seed}: {verdict}"


def _refusal(folder: Path, attempt: Attempt, scheduler: str | None) -> UnfinishedRunsError:
    remedy = "Put its files on every worker, and resume" if scheduler else "Resume from the folder that has its files"
    return UnfinishedRunsError(
        f"{folder}: the solver {attempt.job.solver} could not start, so its runs are left to do ({attempt.message}). "
        f"{remedy}."
    )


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
