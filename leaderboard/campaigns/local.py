"""Carries runs out on this machine."""

import threading
from concurrent.futures import ThreadPoolExecutor, as_completed

from stcvrp.leaderboard.campaigns.execute import Attempts, RunRequest, execute


def locally(requests: list[RunRequest], workers: int) -> Attempts:
    """Yields each run's attempt as it finishes, with up to `workers` solver processes at a time.

    Closing the generator kills the solvers that are still running.
    """
    stop, pool = threading.Event(), ThreadPoolExecutor(workers)
    try:
        for future in as_completed([pool.submit(execute, request, stop.is_set) for request in requests]):
            yield future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
