"""Where runs are carried out. Each pool yields attempts as they finish."""

import threading
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial
from uuid import uuid4

from ...schemas import InputError
from .execute import Attempt, Order, execute

Attempts = Generator[Attempt, None, None]

_CONNECT_SECONDS = 10


def locally(orders: list[Order], workers: int) -> Attempts:
    """Each thread watches one solver's process. Closing the generator kills those that are running."""
    stop, pool = threading.Event(), ThreadPoolExecutor(workers)
    try:
        for future in as_completed([pool.submit(execute, order, stop) for order in orders]):
            yield future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def on_cluster(orders: list[Order], address: str, notify: Callable[[str], None]) -> Attempts:
    """Dask gives the runs of a worker that dies to another."""
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask. Install the dask extra: pip install ".[dask]"') from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: cannot reach {address}: {error}") from None
    with client:
        if not client.nthreads():
            notify("The cluster has no workers yet. Waiting for some.")
        futures = [client.submit(partial(execute, order), key=f"stcvrp-{uuid4().hex}") for order in orders]
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except Exception as error:  # the cluster's fault and not the solver's, so the run stays to be done
                notify(f"The cluster could not carry out a run: {type(error).__name__}: {error}")
