"""Samples instances from the design in generator/design.py, which takes solvers as well as the generator.

Each attempt's rule is scaled to the rule cost that the design asks for. The first attempt on which both the rule and
the routes matter is kept.
"""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from stcvrp.data.export import no_rule_files
from stcvrp.data.rule_free import NO_RULE
from stcvrp.generator import derive, design
from stcvrp.generator.recipes import FILE, MAX_ATTEMPTS, Recipe, read_recipes, write_recipes
from stcvrp.generator.scaling import scaled, without_rule
from stcvrp.reference_solvers.bounds import lower_bound
from stcvrp.reference_solvers.plain_routes import plain_makespan
from stcvrp.reference_solvers.rule_cost import MissedError, aim_rule
from stcvrp.reference_solvers.solve import solve
from stcvrp.schemas import InputError, Instance, Solution, write_instance, write_solution
from stcvrp.schemas.files import PathLike, check_writable, write_atomic, written_together
from stcvrp.schemas.notes import Notify, only_warnings

#: Up to this many tasks, the tests use the optima, with the rule and without it.
PROVEN_TASKS = 15
#: The share by which simple routes must be worse than the best found, and the best found must exceed `rule_bound`.
ROUTING_MARGIN = 0.05
_SAVE_EVERY = 5.0  # seconds


class Drawn(NamedTuple):
    recipe: Recipe
    instance: Instance
    #: Optimal solutions with the rule and without it, if the instance has up to PROVEN_TASKS tasks.
    optima: tuple[Solution, Solution] | None


class _RejectedError(Exception):
    """An attempt failed a test, which the message names."""


def draw_instances(
    output: PathLike | None = None,
    *,
    seed: int,
    count: int = 40,
    min_tasks: int = 15,
    max_tasks: int = 1_000,
    notify: Notify = only_warnings,
) -> list[Instance]:
    """Instances from the design of the coupled suite, which has seed 0. The solved suite has seed 1.

    In the folder `output` it writes each instance, their recipes, and the optimal solutions of those with up to 15
    tasks. If the folder already has recipes, it resumes after them.
    """
    sizes = design.sizes(count, min_tasks, max_tasks)
    design.levels(seed, 1)  # refuses a bad seed before anything is written
    if output is None:
        return [drawn.instance for drawn in _draws(seed, sizes, 0, notify)]
    folder = Path(output)
    check_writable(folder / FILE)
    recipes = read_recipes(folder / FILE) if (folder / FILE).exists() else []
    if [recipe[:3] for recipe in recipes] != [(seed, i, tasks) for i, tasks in enumerate(sizes[: len(recipes)], 1)]:
        raise InputError(f"{folder / FILE}: these were drawn with another seed, count or sizes. Give another folder.")
    instances = [recipe.instance() for recipe in recipes]
    for instance in instances:
        write_instance(instance, folder / f"{instance.name}.json")
    saved = time.monotonic()
    try:
        for drawn in _draws(seed, sizes, len(recipes), notify):
            with written_together():
                _write(drawn, folder)
            instances.append(drawn.instance)
            recipes.append(drawn.recipe)
            if time.monotonic() > saved + _SAVE_EVERY:
                write_recipes(recipes, folder / FILE)
                saved = time.monotonic()
    finally:
        write_recipes(recipes, folder / FILE)
    return instances


def draw_one(seed: int, number: int, tasks: int, notify: Notify = only_warnings) -> Drawn:
    for attempt in range(1, MAX_ATTEMPTS + 1):
        try:
            return _tested(seed, number, tasks, attempt)
        except _RejectedError as reason:
            notify(f"Number {number}, attempt {attempt}, is rejected: {reason}.")
    raise InputError(f"number {number}: none of {MAX_ATTEMPTS} attempts with {tasks} tasks passed. Give more tasks.")


def rule_bound(instance: Instance) -> float:
    """A lower bound from the rule alone. For a constant gap it is N - 1 gaps, a sweep and the shortest depot legs."""
    bound = lower_bound(instance, method="interference", time_limit=None)
    if bound.cut_short:
        raise KeyboardInterrupt
    return bound.lower_bound


def _draws(seed: int, sizes: list[int], done: int, notify: Notify) -> Iterator[Drawn]:
    for number, tasks in enumerate(sizes[done:], done + 1):
        drawn = draw_one(seed, number, tasks, notify)
        notify(f"Number {number} of {len(sizes)} is {drawn.instance.name}, with the rule {drawn.instance.rule()}.")
        yield drawn


def _tested(seed: int, number: int, tasks: int, attempt: int) -> Drawn:
    """Makes one attempt, and raises _RejectedError if it fails a test. The cheap tests come first."""
    drawn = design.draw(seed, number, tasks, attempt)
    try:
        aimed = aim_rule(drawn.instance, drawn.rule_cost, longest_gap=design.LONGEST_GAP)
    except MissedError:
        raise _RejectedError("no scale gives the rule cost") from None
    instance = scaled(drawn.instance, aimed.rule_scale)
    least = (1 + ROUTING_MARGIN) * rule_bound(instance)
    _require(aimed.makespan >= least, "the rule alone sets the makespan")
    _require(plain_makespan(instance) >= (1 + ROUTING_MARGIN) * aimed.makespan, "plain routes are nearly as good")
    recipe = Recipe(seed, number, tasks, attempt, aimed.rule_scale)
    if tasks > PROVEN_TASKS:
        return Drawn(recipe, instance, None)
    (makespan, best), (free, best_free) = _optimum(instance), _optimum(without_rule(instance))
    low, high = design.COSTS[drawn.levels.cost]
    _require(low <= makespan / free - 1 < high, "the proven cost is outside its band")
    _require(makespan >= least, "the rule alone sets the makespan")
    return Drawn(recipe, instance, (best, best_free))


def _require(passed: bool, reason: str) -> None:
    if not passed:
        raise _RejectedError(reason)


def _optimum(instance: Instance) -> tuple[float, Solution]:
    found = solve(instance, "exact")
    if found.interrupted:
        raise KeyboardInterrupt
    if found.status != "optimal" or found.makespan is None or found.solution is None:
        raise _RejectedError("the exact search needs too much memory")
    return found.makespan, found.solution


def _write(drawn: Drawn, folder: Path) -> None:
    name = f"{drawn.instance.name}.json"
    write_instance(drawn.instance, folder / name)
    if drawn.optima:
        write_solution(drawn.optima[0].model_copy(update={"instance_file": f"../{name}"}), folder / "solutions" / name)
        rule_free = derive(drawn.instance, rule="none", name=f"{drawn.instance.name}_{NO_RULE}")
        for path, content in no_rule_files(rule_free, drawn.optima[1], name).items():
            write_atomic(folder / path, content)
