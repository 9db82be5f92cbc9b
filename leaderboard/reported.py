"""The paper's figures, as reported on its own instances. They are shown, and never ranked with ours."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple


class Reported(NamedTuple):
    milp: float | None
    ga_best: float | None
    ga_worst: float | None
    ga_mean: float | None
    ga_std: float | None
    ga_seconds: float | None
    ga_wait: float | None
    milp_seconds: float | None


@cache
def reported() -> dict[str, Reported]:
    _, *rows = csv.reader(Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines())
    return {name: Reported(*(float(cell) if cell else None for cell in cells)) for name, *cells in rows}
