"""The work that a replan starts from, whether it is given as a log or as lists of tasks."""

import os
from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import chain
from typing import NamedTuple

from stcvrp.planning.logs import LogOptions, Numbering, finished_work, read_rows
from stcvrp.planning.point_names import point_names
from stcvrp.schemas import Conditions, InputError, Instance
from stcvrp.schemas.conditions import Clock
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.text import counted, listing


class Done(NamedTuple):
    """In the survey's task numbers."""

    #: Each truck's finished tasks, in order.
    routes: list[list[int]]
    #: The tasks that the crew has skipped, and that are not to be planned again.
    skipped: list[int]
    #: The clock at the log's last sweep, if it has real times.
    last: Clock | None = None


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
    return Done(routes, skipped if drop_skipped else [], log.last_clock)


def starting_now(conditions: Conditions, done: Done, notify: Notify) -> Conditions:
    """The conditions of a replan. With shifts, it must know what time it is, and by default takes that from the log."""
    if conditions.start or not conditions.shift or not any(done.routes):
        return conditions
    advice = f"Otherwise give {spelled('the conditions a start', '--start')}."
    if done.last is None:
        warn(notify, f"The time now is not known, so the rest is taken to start with a whole shift. {advice}")
        return conditions
    last = done.last if isinstance(done.last, datetime) else datetime.min + done.last
    start = f"{last:%Y-%m-%d %H:%M:%S}" if isinstance(done.last, datetime) else f"{last:%H:%M:%S}"
    notify(f"The time now is taken to be that of the log's last sweep, {start}. {advice}")
    return conditions.model_copy(update={"start": start})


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
