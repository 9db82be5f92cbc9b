"""The work that a replan starts from, whether it is given as a log or as lists of tasks."""

import os
from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

from stcvrp.planning.logs import LogOptions, Numbering, finished_work, read_rows
from stcvrp.planning.point_names import point_names
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify
from stcvrp.schemas.options import option
from stcvrp.schemas.text import counted, listing


class Done(NamedTuple):
    """In the survey's task numbers."""

    #: Each truck's finished tasks, in order.
    routes: list[list[int]]
    #: The tasks that the crew has skipped, and that are not to be planned again.
    skipped: list[int]


def work_done(
    survey: Instance,
    done: PathLike | Sequence[Sequence[int]] | None,
    options: LogOptions,
    drop_skipped: bool,
    numbering: Callable[[], Numbering],
    notify: Notify,
) -> Done:
    """Checks and reads `plan`'s argument `done`. `numbering` is called only if that is a log."""
    if not isinstance(done, str | os.PathLike):
        if given := options.given() + ["drop_skipped"] * drop_skipped:
            raise InputError(f"{option(given[0])} is for a log, so give one as {option('done')}")
        return Done(_checked(done, survey), [])
    log = read_rows(done, survey, options, notify, numbering())
    routes = finished_work(log, survey, notify).routes
    skipped = sorted(set(log.skipped).difference(*routes))
    if skipped:
        names = point_names(survey)
        found = f"{counted(len(skipped), 'skipped point')} ({listing([names[task - 1] for task in skipped])})"
        advice = f"To leave out skipped points, give {option('drop_skipped', True)}."
        notify(f"The plan leaves out {found}." if drop_skipped else f"The plan includes {found} again. {advice}")
    return Done(routes, skipped if drop_skipped else [])


def _checked(done: Sequence[Sequence[int]] | None, survey: Instance) -> list[list[int]]:
    if done is None:
        return [[] for _ in range(survey.vehicles)]
    if len(done) != survey.vehicles:
        raise InputError(f"done: expected a list of tasks for each of the {survey.vehicles} trucks, found {len(done)}")
    seen = set()
    for task in chain(*done):
        if not 0 < task <= survey.num_tasks:
            raise InputError(f"done: there is no task {task}, since tasks are 1 to {survey.num_tasks}")
        if task in seen:
            raise InputError(f"done: task {task} is listed twice")
        seen.add(task)
    return [list(route) for route in done]
