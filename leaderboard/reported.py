"""The paper's figures, as reported on its own instances. They are shown, and never ranked with ours."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple


class Reported(NamedTuple):
    """The paper's results on one instance, all in seconds. None stands for a figure that it does not give."""

    #: The MILP's makespan.
    milp: float | None
    #: The best, the worst, the mean and the standard deviation of the makespans of the GA's runs.
    ga_best: float | None
    ga_worst: float | None
    ga_mean: float | None
    ga_std: float | None
    #: The GA's running time.
    ga_seconds: float | None
    #: The vehicles' total waiting time in the GA's solutions.
    ga_wait: float | None
    #: The MILP's running time.
    milp_seconds: float | None


@cache
def reported() -> dict[str, Reported]:
    """The paper's results by instance name, from reported.csv."""
    _, *rows = csv.reader(Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines())
    return {name: Reported(*(float(cell) if cell else None for cell in cells)) for name, *cells in rows}
