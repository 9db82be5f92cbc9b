"""Writes a study of fleet sizes: its table, and each size's instance and solution."""

from collections.abc import Sequence
from pathlib import Path

from stcvrp.planning.fleet import FleetRow
from stcvrp.schemas import write_instance, write_solution
from stcvrp.schemas.files import write_atomic
from stcvrp.schemas.tables import csv_bytes
from stcvrp.schemas.text import file_stem

_COLUMNS = ("vehicles", "makespan", "points_per_hour", "total_wait", "wait_share")


def figures(row: FleetRow) -> dict[str, float | None]:
    """A row's numbers by column name, as the CSV table and the JSON output give them."""
    percentiles = {key: getattr(row.forecast, key) for key in ("p10", "p50", "p90")} if row.forecast else {}
    return {column: getattr(row, column) for column in _COLUMNS} | percentiles


def write_table(rows: Sequence[FleetRow], path: Path) -> None:
    write_atomic(path, csv_bytes([list(figures(rows[0])), *(list(figures(row).values()) for row in rows)]))


def write_solutions(rows: Sequence[FleetRow], folder: Path) -> None:
    for row in rows:
        stem = f"{file_stem(row.instance.name.rpartition('_')[0])}_fleet{row.vehicles}"
        write_instance(row.instance, folder / f"{stem}.json")
        solution = row.solution.model_copy(update={"instance_file": f"{stem}.json"})
        write_solution(solution, folder / f"{stem}_solution.json")
