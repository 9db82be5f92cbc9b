"""Reads the points of an instance that `stcvrp export` wrote as CSV."""

import numpy as np

from stcvrp.readers.coordinates.units import StatedUnit
from stcvrp.readers.points.records import Choice, Records
from stcvrp.readers.points.selection import given_names, select
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.delimited import Row, check_row_count
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.instance_csv import parse_instance_csv
from stcvrp.schemas.notes import Notify
from stcvrp.schemas.options import spelled


def read_exported(text: str, path: PathLike, choice: Choice, notify: Notify) -> Records:
    check_row_count(text, r"\w.*", path)
    instance = parse_instance_csv(text, path)
    if choice.service or choice.sweeps:
        raise InputError(f"{path}: this is an exported instance, which has no column of seconds or of sweeps")
    notify(
        "This is an exported instance, so its depot, speed and service time hold. "
        f"See also {spelled('stcvrp.derive', 'stcvrp-gen derive')}."
    )
    tasks = enumerate(zip(instance.tasks, instance.labels or [""] * instance.num_tasks, strict=True), 1)
    rows: list[Row] = [(task, [str(task), *point, label]) for task, (point, label) in tasks]
    table = Attributes(path, ["id", "x", "y", "label"], rows, "task")
    table, labels, groups, *_ = select(table, given_names(table, choice) or [3], range(3), choice, notify)
    points = np.array([cells[1:3] for _, cells in table.rows], dtype=float)
    return Records(
        points, labels, table.lines(), groups, [StatedUnit(1.0, "the format")], noun=table.noun, exported=instance
    )
