"""Small road files and networks for tests."""

import json
import random
from itertools import pairwise

from stcvrp import Roads
from support import make


def line(*positions, **tags):
    return {"type": "Feature", "properties": tags, "geometry": {"type": "LineString", "coordinates": positions}}


def geojson(features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


def osm(nodes, ways, more=""):
    """An extract with an object a line, from {id: (longitude, latitude)} and a list of (nodes' ids, tags)."""
    lines = [f'<node id="{node}" lon="{x}" lat="{y}"/>' for node, (x, y) in nodes.items()]
    for way, (refs, tags) in enumerate(ways, 1):
        inner = [*(f'<nd ref="{ref}"/>' for ref in refs), *(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items())]
        lines.append(f'<way id="{way}">{"".join(inner)}</way>')
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?><osm version="0.6">', *lines, more, "</osm>"])


def town(seed, tasks, vehicles, side=4, off=8):
    """An instance and its roads: a crooked grid in a one-way ring, with points up to `off` metres from a street."""
    rng = random.Random(seed)
    at = {
        (i, j): (100 * i + rng.randint(-20, 20), 100 * j + rng.randint(-20, 20))
        for i in range(side)
        for j in range(side)
    }
    edge = range(side - 1)
    ring = [*((i, 0) for i in edge), *((side - 1, j) for j in edge), *((i + 1, side - 1) for i in edge[::-1])]
    one_way = [[at[corner] for corner in (*ring, *((0, j) for j in range(side)[::-1]))]]
    two_way = [[at[i, j] for i in range(side)] for j in range(1, side - 1)]
    one_way += [[at[i, j] for j in range(side)][:: rng.choice([1, -1])] for i in range(1, side - 1)]
    steps, points = [step for line in one_way + two_way for step in pairwise(line)], []
    for (x, y), (u, v) in rng.choices(steps, k=tasks):
        share = rng.random()
        points.append((x + share * (u - x) + rng.uniform(-off, off), y + share * (v - y) + rng.uniform(-off, off)))
    return make(points, vehicles, depot=at[1, 1]), Roads(two_way=two_way, one_way=one_way)
