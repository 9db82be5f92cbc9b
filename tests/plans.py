"""Small plans on a real map, written out in full, for tests of what a crew is given."""

import stcvrp
from support import make

EAST, NORTH = 500_000, 4_400_000
NAMES = ["L-1-101", "L-1-102", "L-1-103", "L-2-103", "<b>&]]>\x07", "=1+1"]
#: It stands between the second task and the third.
POND = [[(EAST + x, NORTH + y) for x, y in [(230, -40), (270, -40), (270, 50), (230, 50), (230, -40)]]]
INSTANCE = make(
    [(EAST + x, NORTH + y) for x, y in [(100, 0), (200, 0), (300, 0), (300, 200), (200, 200), (100, 200)]],
    speed=0.5,
    depot=(EAST, NORTH),
    labels=NAMES,
    name="A & <B>",
    source={"crs": "EPSG:32611", "lines": ["L-1", "L-2"]},
)


def plan(routes=((1, 2, 3), (4, 5, 6)), instance=INSTANCE, obstacles=(POND,), **record):
    """With no late moves, so that its times can be worked out."""
    record["conditions"] = {"spread": 0, "obstacles": list(obstacles)}
    return stcvrp.verify({"routes": list(map(list, routes)), "field_plan": record}, instance)
