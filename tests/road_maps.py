"""Small road files for tests."""

import json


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
