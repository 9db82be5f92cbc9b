"""Carries runs out on a Dask cluster."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any
from uuid import uuid4

from stcvrp.leaderboard.campaigns.execute import Attempt, Attempts, RunRequest, UnfinishedRunsError, execute
from stcvrp.leaderboard.campaigns.supervise import AbandonedError
from stcvrp.schemas import InputError
from stcvrp.schemas.options import option, spelled

_CONNECT_SECONDS = 10
_CLIENT_LOGS = ("distributed.client", "distributed.batched")


def on_cluster(requests: list[RunRequest], address: str, notify: Callable[[str], None]) -> Attempts:
    """Yields each run's attempt as it finishes on the Dask cluster whose scheduler is at `address`.

    If a worker dies, Dask gives its runs to another. Closing the generator ends the runs that are in progress.
    """
    try:
        import distributed
    except ImportError:
        argument = spelled("the scheduler argument", "--scheduler")
        raise InputError(f'{argument} needs Dask. Install the dask extra: pip install ".[dask]"') from None
    lost = UnfinishedRunsError(
        f"{option('scheduler')}: lost the connection to {address}. "
        "Every finished run is saved, and the campaign can be resumed."
    )
    with _client(address) as client:
        try:
            if not client.nthreads():
                notify("The cluster has no workers yet. Waiting for some.")
            futures = [client.submit(partial(_on_worker, request), key=f"stcvrp-{uuid4().hex}") for request in requests]
        except Exception:
            if client.status == "running":
                raise
            raise lost from None
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except Exception as error:  # the cluster's fault and not the solver's, so the run stays to be done
                if future.cancelled() or client.status != "running":
                    raise lost from None
                notify(f"The cluster could not carry out a run: {type(error).__name__}: {error}")


@contextmanager
def _client(address: str) -> Iterator[Any]:
    """Yields a connected Dask client, and suppresses the tracebacks that Dask logs while it tries to reconnect."""
    import distributed

    def drop(_: logging.LogRecord) -> bool:
        return False

    for name in _CLIENT_LOGS:
        logging.getLogger(name).addFilter(drop)
    try:
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # the address may belong to any kind of server, so any error is possible
            raise InputError(
                f"{option('scheduler')}: cannot reach {address}: {str(error) or type(error).__name__}"
            ) from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close()
    finally:
        for name in _CLIENT_LOGS:
            logging.getLogger(name).removeFilter(drop)


def _on_worker(request: RunRequest) -> Attempt:
    """Does one run on a Dask worker. Dask cannot stop a task that has begun, so the run polls for cancellation."""
    import distributed

    worker = distributed.get_worker()
    task = worker.state.tasks.get(worker.get_current_task())

    def stopping() -> bool:
        return task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed", "failed")

    try:
        return execute(request, stopping)
    except AbandonedError:
        raise distributed.Reschedule from None
