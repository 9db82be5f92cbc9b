"""What a line's attributes say about driving on it, as OpenStreetMap means its tags."""

import re
from collections.abc import Mapping

from stcvrp.readers.tables.numbers import Cell, cell_text

#: The values of `highway` for roads on which a truck drives but would not work.
FAST = ("motorway", "motorway_link", "trunk", "trunk_link")
#: The values of `highway` that trucks drive on.
DRIVABLE = (
    *FAST,
    *("primary", "primary_link", "secondary", "secondary_link", "tertiary", "tertiary_link"),
    *("unclassified", "residential", "living_street", "service", "track", "road"),
)
#: Common values of `highway` that they do not drive on. They show that a file's field has OpenStreetMap's values.
NOT_DRIVABLE = ("footway", "path", "cycleway", "bridleway", "steps", "pedestrian", "construction", "proposed")
#: The tags that decide whether a line is driven, and in which direction.
USED = ("highway", "area", "oneway", "junction")
#: The tags that may close a road to trucks, which are not honoured, since a survey has permits of its own.
ACCESS = ("access", "vehicle", "motor_vehicle", "hgv")

#: Whether a line may be driven from its start, and whether from its end.
Directions = tuple[bool, bool]
FORWARD, BACKWARD, BOTH = (True, False), (False, True), (True, True)
ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), FORWARD),
    **dict.fromkeys(("-1", "reverse"), BACKWARD),
    **dict.fromkeys(("no", "false", "0", "alternating"), BOTH),
}

#: GDAL, and so QGIS, puts most of a way's tags into this one field, as "key"=>"value","key"=>"value".
PACKED = "other_tags"
_PACKED_TAG = re.compile(r'"([^"]*)"=>"((?:[^"\\]|\\.)*)"')


def tags_of(fields: Mapping[str, Cell]) -> dict[str, str]:
    """The attributes that are not empty, as text in lower case."""
    tags = {key.strip().casefold(): cell_text(cell).strip().casefold() for key, cell in fields.items()}
    packed = dict(_PACKED_TAG.findall(tags.pop(PACKED, "")))
    return packed | {key: value for key, value in tags.items() if value}


def why_not_driven(tags: Mapping[str, str]) -> str | None:
    """The kind of a line that is not a road for trucks, such as "highway=footway". None for one that is."""
    if "highway" not in tags:
        return "no highway tag"
    if tags["highway"] not in DRIVABLE:
        return f"highway={tags['highway']}"
    return "area=yes" if tags.get("area") == "yes" else None


def directions(tags: Mapping[str, str]) -> Directions:
    """Without a known value of `oneway`, motorways and roundabouts are one-way, and all other roads two-way."""
    is_implied = tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return ONEWAY.get(tags.get("oneway", ""), FORWARD if is_implied else BOTH)
