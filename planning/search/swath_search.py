"""Plans a survey in swaths stage by stage. A stage is as many swaths as are live at once.

Within a stage the points may start in any order, so it is an ordinary job: each truck begins where and when it left the
stage before, and ends towards the stage after. Every route thus takes the stages in order, and no run can deadlock.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from stcvrp.planning.forecast.moves import Situation
from stcvrp.planning.search.job import Job
from stcvrp.planning.search.plan_search import SearchOutcome, best_layout, search
from stcvrp.planning.search.plan_worker import new_worker
from stcvrp.planning.search.race import chosen
from stcvrp.planning.search.trials import ScoredRoutes
from stcvrp.planning.survey_lines import first_deadlock
from stcvrp.reference_solvers.run import Run
from stcvrp.reference_solvers.run_budget import Budget
from stcvrp.schemas.array_types import Floats, Ints

# Where the baseline's stages end, and where the plan's do, as shares of the budget. The final choice takes the rest.
_BASELINE_END, _PLAN_END = 0.08, 0.98
# The simulated runs from which the times at a stage's end are estimated.
_RUNS = 4


def search_by_swath(job: Job, run: Run, end: float, given: list[Ints] | None = None) -> SearchOutcome:
    """As `search`. The baseline has the best simple layout in each stage."""
    situation, w = job.situation, new_worker(job, run, 0)
    live, swaths = situation.conditions.live_swaths, situation.swaths[job.tasks]
    stage = (swaths - swaths.min()) // live
    stages = [job.tasks[stage == number] for number in np.unique(stage)]
    if len(stages) == 1:
        return search(job, run, end, given)
    ends = [w.budget.after(share, end) for share in (_BASELINE_END, _PLAN_END)]
    blocks = _staged(job, stages, run, ends[0], lambda part, until, _: best_layout(part, run, until))
    finalists = [ScoredRoutes(blocks, job.available)]
    w.try_out(finalists[0], 1)
    if given and not first_deadlock(situation.swaths, live, given):
        finalists.append(ScoredRoutes(given, job.available))
    if not run.over():
        routes = _staged(job, stages, run, ends[1], lambda part, until, own: search(part, run, until, own), given)
        finalists.append(ScoredRoutes(routes, job.available))
    return SearchOutcome(chosen(w, finalists, end).routes, blocks, "one for each swath", 0)


def _staged(
    job: Job,
    stages: list[Ints],
    run: Run,
    end: float,
    solve: Callable[[Job, float, list[Ints] | None], SearchOutcome],
    given: list[Ints] | None = None,
) -> list[Ints]:
    """Each truck's whole route, from `solve(job, end, given)` for one stage after another."""
    free = job.situation.conditions.model_copy(update={"swath_lines": None})
    now = replace(job.situation, conditions=free, swaths=np.zeros_like(job.situation.swaths))
    routes, left = [np.zeros(0, np.int32)] * len(job.available), len(job.tasks)
    for tasks, following in zip(stages, [*stages[1:], None], strict=True):
        # A truck at the depot must get a task once it joins, so no more join than there are tasks.
        waiting = now.origins == 0
        trucks = np.flatnonzero(job.available & (~waiting | (np.cumsum(waiting) <= len(tasks)))).astype(np.int32)
        ending = job.situation.ending if following is None else _metres_to(now, tasks, following)
        situation = replace(_of_trucks(now, trucks), ending=ending)
        part = replace(job, situation=situation, tasks=tasks, available=job.available[trucks], is_whole=False)
        found = solve(part, Budget(run).after(len(tasks) / left, end), _within(part, given, trucks)).routes
        for truck, route in zip(trucks, found, strict=True):
            routes[truck] = np.concatenate([routes[truck], route])
        if following is not None:
            now = _after(now, part, trucks, found, run)
        left -= len(tasks)
    return routes


def _of_trucks(situation: Situation, trucks: Ints) -> Situation:
    by_truck = {key: getattr(situation, key)[trucks] for key in ("origins", "headings", "ready")}
    return replace(situation, p=situation.p._replace(vehicles=len(trucks)), **by_truck)


def _metres_to(situation: Situation, tasks: Ints, following: Ints) -> Floats:
    """By node: the straight distance to the `following` tasks, from the `tasks` and from where trucks stand."""
    xy, metres = situation.p.xy, np.zeros(len(situation.p.xy))
    nodes = np.append(tasks, situation.origins[situation.origins > 0])
    metres[nodes] = KDTree(np.unique(xy[following], axis=0)).query(xy[nodes])[0]
    return metres


def _within(part: Job, given: list[Ints] | None, trucks: Ints) -> list[Ints] | None:
    """The `given` routes of these trucks within a stage, or None if they cannot be a start for it."""
    routes = [given[truck][np.isin(given[truck], part.tasks)] for truck in trucks] if given else []
    usable = all(len(route) or origin for route, origin in zip(routes, part.situation.origins, strict=False))
    return routes if usable and sum(map(len, routes)) == len(part.tasks) else None


def _after(now: Situation, part: Job, trucks: Ints, routes: list[Ints], run: Run) -> Situation:
    """The whole fleet's situation once these trucks have driven their routes of a stage.

    A truck that is early has a head start only as far as it can use it: to reach the next stage as this one ends.
    """
    assert part.situation.ending is not None
    trial = new_worker(part, run, 0).try_out(ScoredRoutes(routes, part.available), _RUNS)
    moves, origins, headings = trial.moves, now.origins.copy(), now.headings.copy()
    last, worked = moves.first[1:] - 1, np.diff(moves.first) > 1
    origins[trucks], headings[trucks[worked]] = moves.origin[last], moves.legs.arriving[last[worked] - 1]
    free = trial.finish - moves.seconds[last]
    free = np.maximum(free, free.max() - moves.seconds[last])
    ready = np.zeros(len(origins))
    ready[trucks] = free - free.min()
    return replace(now, origins=origins, headings=headings, ready=ready)
