"""The field suite: generated surveys of real size. Their rules are illustrative, not any contractor's."""

from collections.abc import Iterator
from dataclasses import replace

from stcvrp.generator.build import build
from stcvrp.generator.lines import lines
from stcvrp.schemas import Instance

SPEED = 2.5  # metres a second, so a truck takes 10 s between points that are 25 m apart
SERVICE_TIME = 12.0  # seconds
RULES = {
    "ramp": "0:12,1000:0",
    "step": "0:12,500:12,500:6,1500:6,1500:0",
    "long": "0:20,500:20,500:10,2000:0",  # its largest gap is longer than the sweep
}

# Tasks, vehicles, rule, line spacing in metres, rotation in degrees, and holes.
_SURVEYS = (
    (2_000, 8, "ramp", 100, 0, 0),
    (2_000, 12, "long", 50, 20, 2),
    (5_000, 10, "step", 200, 35, 3),
    (5_000, 20, "ramp", 50, 0, 4),
    (10_000, 12, "long", 200, 15, 5),
    (10_000, 24, "step", 100, 60, 0),
    (20_000, 16, "ramp", 200, 10, 8),
    (20_000, 30, "long", 100, 45, 6),
    (50_000, 20, "step", 200, 25, 12),
    (50_000, 30, "long", 50, 0, 10),
)


def field() -> Iterator[Instance]:
    for seed, (tasks, vehicles, rule, line_spacing, rotation, holes) in enumerate(_SURVEYS):
        sites = lines(tasks=tasks, seed=seed, line_spacing=line_spacing, rotation=rotation, holes=holes)
        sites = replace(sites, labels=None, source=sites.source | {"note": "illustrative"})
        name = f"L{tasks}_{vehicles}k_{rule}"
        yield build(sites, vehicles=vehicles, rule=RULES[rule], speed=SPEED, service_time=SERVICE_TIME, name=name)
