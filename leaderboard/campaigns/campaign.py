"""Runs a campaign, or what is left of one."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from uuid import uuid4

from stcvrp.data.loader import InstanceLike
from stcvrp.leaderboard.campaigns.campaign_file import (
    FILE,
    CampaignFile,
    RunKey,
    extend_campaign,
    read_campaign,
)
from stcvrp.leaderboard.campaigns.cluster import on_cluster
from stcvrp.leaderboard.campaigns.execute import GRACE, Attempt, RunRequest, UnfinishedRunsError
from stcvrp.leaderboard.campaigns.local import locally
from stcvrp.leaderboard.campaigns.results import FinishedRun, read_finished_runs, read_run_file, save
from stcvrp.reference_solvers.interrupts import raising_interrupts
from stcvrp.reference_solvers.repeating import own_version
from stcvrp.reference_solvers.solve import check_limits
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike, check_writable
from stcvrp.schemas.options import on_command_line, option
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
    warm_up: bool = False,
    scale_time: bool = False,
    notify: Callable[[str], None] = lambda note: None,
) -> list[FinishedRun]:
    """Adds solvers × instances × seeds to the campaign in `folder`, and does every run that is not yet done.

    Returns all the campaign's finished runs, failed ones included. A solver is a built-in name or "NAME=COMMAND". With
    no solvers and no instances, the campaign is only resumed.

    `time_limit` is in seconds for each run, and a command is stopped `grace` seconds after it. With `scale_time`, the
    limit is in the reference machine's seconds. `warm_up` gives each command one run first that does not count.
    `workers` runs go at a time, unless `scheduler` gives the address of a Dask cluster. Ctrl-C, SIGTERM and SIGHUP end
    the solvers and raise KeyboardInterrupt.
    """
    folder, solvers, instances = Path(folder), list(solvers), list(instances)
    check_limits(None, workers=workers)
    if not 0 <= grace < float("inf"):
        raise InputError(f"{option('grace')}: expected a finite number of seconds, found {grace:g}")
    if not (solvers or instances or (folder / FILE).exists()):
        raise InputError(
            f"{folder}: there is no campaign to resume. "
            f"To start one, give instances and {option('solvers', flag='--solver')}."
        )
    check_writable(folder / FILE)
    with raising_interrupts(), _folder_lock(folder):
        earlier_solvers = read_campaign(folder).solvers if (folder / FILE).exists() else {}
        if solvers or instances:
            extend_campaign(folder, solvers, instances, seeds, time_limit, iterations, scale_time)
        campaign = read_campaign(folder)
        if scale_time and not any(terms.scale_time for terms in campaign.instances.values()):
            raise InputError(f"{folder}: the campaign began without {option('scale_time')}. Start another folder.")
        run_files = {key: read_run_file(folder, key) for key in campaign.run_keys()}
        to_do = [
            key for key, run_file in run_files.items() if not run_file or (retry_failed and run_file.status != "ok")
        ]
        requests, done = _requests(folder, campaign, to_do, grace, warm_up), len(run_files) - len(to_do)
        notify(f"{done} of {len(run_files)} runs are done already.")
        if to_do and campaign.stcvrp_version != own_version():
            began = (
                f"stcvrp {campaign.stcvrp_version}" if campaign.stcvrp_version else "a version that it did not record"
            )
            notify(f"The campaign began under {began}, and goes on under {own_version()}. The report names each.")
        not_started = None
        with closing(
            on_cluster(requests, scheduler, notify) if scheduler and to_do else locally(requests, workers)
        ) as pool:
            for attempt in pool:
                # A command that cannot start may just be in the wrong folder or missing from a worker, so its run stays
                # to be done. But if this call added the command and ran it locally, it is faulty, and the run is saved.
                if not attempt.started and (scheduler or attempt.key.solver in earlier_solvers):
                    not_started = not_started or _not_started_error(folder, attempt, scheduler)
                    notify(f"Left to do: {_progress_line(attempt)}")
                    continue
                own_copy = f"../../instances/{file_stem(attempt.key.instance)}.json"
                save(folder, attempt, None if campaign.instances[attempt.key.instance].released else own_copy)
                done += 1
                notify(f"[{done}/{len(run_files)}] {_progress_line(attempt)}")
    if not_started:
        raise not_started
    return read_finished_runs(folder)


def _requests(
    folder: Path, campaign: CampaignFile, to_do: list[RunKey], grace: float, warm_up: bool
) -> list[RunRequest]:
    token = uuid4().hex if warm_up else None
    problems = {name: campaign.load_instance(name, folder) for name in {key.instance for key in to_do}}
    directories = {solver: str(campaign.directory(solver, folder)) for solver in campaign.solvers}
    return [
        RunRequest(
            key,
            campaign.solvers[key.solver],
            problems[key.instance],
            campaign.instances[key.instance],
            grace,
            directories[key.solver],
            key.solver in campaign.directories,
            on_command_line(),
            token,
        )
        for key in to_do
    ]


def _progress_line(attempt: Attempt) -> str:
    solver, name, seed = attempt.key
    verdict = f"{attempt.status}, {attempt.message}" if attempt.started else attempt.message
    if attempt.status == "ok" and attempt.solution:
        verdict = f"{attempt.solution.makespan:.3f}" + f", {attempt.message}" * bool(attempt.message)
    return f"{solver} on {name}, seed {seed}: {verdict}"


def _not_started_error(folder: Path, attempt: Attempt, scheduler: str | None) -> UnfinishedRunsError:
    remedy = "Put its files on every worker, and resume" if scheduler else "Resume from the folder that has its files"
    return UnfinishedRunsError(
        f"{folder}: the solver {attempt.key.solver} could not start, so its runs are left to do ({attempt.message}). "
        f"{remedy}."
    )


@contextmanager
def _folder_lock(folder: Path) -> Iterator[None]:
    """Locks the folder against other campaigns. The lock ends with the process, so a killed campaign can resume."""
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
