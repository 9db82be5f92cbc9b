"""What the Solomon and TSPLIB readers share: checking a file's format, and turning its nodes into sites."""

from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

import numpy as np

from stcvrp.generator.sites import Sites, check_depot, check_task_count, mean_spacing, rescale
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.file_kinds import kind_of
from stcvrp.schemas.files import PathLike, read_text
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.tsplib_text import content_lines

T = TypeVar("T")

_CROWDED = 0.5  # warn if the tasks' mean spacing after rescaling is below this fraction of `spacing`


def source_lines(path: PathLike, recipe: str) -> Iterator[tuple[int, str]]:
    """The file's numbered lines, without blanks and comments. Refuses a known format that is not `recipe`'s.

    Text that is not Unicode is read as Latin-1, which is safe because only titles and comments can be other than ASCII.
    """
    text = read_text(path, fallback="latin-1")
    kind = kind_of(text, path)
    if kind in ("vrp", "csv") or (kind == "json" and '"tasks"' in text):
        raise InputError(
            f"{path}: this is an STCVRP instance, which every {spelled('function', 'command')} takes as it is. "
            f"To change it, use `{spelled('stcvrp.derive', 'stcvrp-gen derive')}`."
        )
    if kind in ("tsplib", "solomon") and kind != recipe:
        reader = spelled(f"stcvrp.generate({kind!r}, ...)", f"stcvrp-gen {kind}")
        raise InputError(f"{path}: this is a {'TSPLIB' if kind == 'tsplib' else 'Solomon'} file. Use `{reader}`.")
    if kind in ("sol", "tour", "salesmen"):
        raise InputError(f"{path}: this is a solution, which has no coordinates")
    return content_lines(text)


def first_tasks(points: list[T], tasks: int | None, path: PathLike) -> list[T]:
    """The first `tasks` of a file's points, or all of them."""
    if not points:
        raise InputError(f"{path}: there is a depot but no task")
    if tasks is not None:
        check_task_count(tasks)
        if tasks > len(points):
            raise InputError(
                f"{path}: {spelled('the tasks argument', '--tasks')} asks for {tasks}, but the file has {len(points)}"
            )
    return points[:tasks]


def sites_from(
    path: PathLike,
    family: str,
    source: dict[str, object],
    depot: Point,
    points: list[Point],
    tasks: int | None,
    spacing: float | None,
    notify: Notify,
) -> Sites:
    """The depot and the first `tasks` points, rescaled unless `spacing` is None."""
    points = first_tasks(points, tasks, path)
    depot = check_depot(depot)
    source = source | {"file": Path(path).name, "depot": list(depot)}
    sites = Sites(family, depot, np.array(points, dtype=np.float64), source)
    if spacing is None:
        return sites
    sites = rescale(sites, spacing, path)
    if len(sites.tasks) > 1 and (apart := mean_spacing(sites.tasks)) < _CROWDED * spacing:
        remedies = spelled("depot=(x, y)", "--depot X,Y")
        if source["recipe"] == "tsplib":
            remedies = f"{option('depot_node', like='ID')}, {remedies}"
        warn(
            notify,
            f"{path}: after rescaling, the tasks are only {apart:.2g} m apart, not {spacing:g}, because the depot at "
            f"({depot[0]:g}, {depot[1]:g}) is far from them and counts in the mean. "
            f"Give {remedies} or {option('rescale', False)}.",
        )
    return sites
