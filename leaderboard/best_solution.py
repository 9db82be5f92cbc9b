"""The best solution of a released instance, as this installation has it."""

from collections.abc import Iterable

from stcvrp.data import load, released_as
from stcvrp.data.export import instance_files, instances_to_export, write_files
from stcvrp.data.loader import InstanceLike
from stcvrp.data.manifest import SOLVED
from stcvrp.data.solved import optimal_solution
from stcvrp.leaderboard.board import read_row
from stcvrp.leaderboard.standings import INSTALLED
from stcvrp.schemas import InputError, Solution
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.json_files import json_text
from stcvrp.schemas.text import file_stem


def best_solution(instance: InstanceLike) -> Solution:
    """A released instance's record, with its start times. In the solved suite it is proven optimal."""
    problem = load(instance)
    if (release := released_as(problem)) is None:
        raise InputError(f"{problem.name}: it is not a released instance, so there is no solution on file")
    if release.suite == SOLVED:
        return optimal_solution(release)
    if (record := read_row(INSTALLED, load(release.name)).record) is None:
        raise InputError(f"{release.name}: there is no solution on file")
    return record.submission


def export_with_solutions(output: PathLike, instances: Iterable[InstanceLike] | None, format: str) -> list[str]:
    """Like `export`, with each instance's best solution as JSON in solutions/. Returns the instances' file names."""
    problems = instances_to_export(instances)
    files = instance_files(output, problems, format)
    solutions = {f"solutions/{file_stem(p.name)}.json": json_text(best_solution(p)) for p in problems}
    write_files(output, files | solutions)
    return list(files)
