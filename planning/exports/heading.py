"""The heading of every run sheet and map: the facts that say which survey, rule and coordinates it is for."""

from collections import defaultdict
from contextlib import suppress

from stcvrp.planning.changes import Change
from stcvrp.planning.exports.work import Work
from stcvrp.readers.coordinates.own_units import OwnUnits
from stcvrp.readers.coordinates.projection import WGS84, title_of
from stcvrp.readers.coordinates.site_map import SiteMap
from stcvrp.schemas import InputError
from stcvrp.schemas.text import counted

#: Ends the heading's "changes" where they are too many to name.
LISTED_APART = "They are listed apart."
# The most characters of the rule's text, and by default of the changes.
_LONGEST = 1_000


def heading(work: Work, longest: int = _LONGEST) -> dict[str, str]:
    """The heading's texts by key: "survey", "rule" and "crs", and for a plan also "conditions" and "times".

    "changes" names the points that were moved or dropped, in about `longest` characters at most, and "credit" is that
    of a map's roads.
    """
    instance, file = work.instance, (work.instance.source or {}).get("file")
    facts = {
        "survey": f"{instance.name}, from {file}" if file else instance.name,
        "rule": _rule(work),
        "crs": _crs(work),
    }
    if forecast := work.forecast:
        replan = ", from the replan on" * any(truck.done for truck in forecast.trucks)
        times = f"Expected{replan}, to the minute. Keep the order, and start whenever the recorder allows."
        times += " Each day, go on from where you stopped." * work.times.shifts.by_day
        facts |= {"conditions": str(forecast.conditions), "times": times}
    if work.changes:
        facts["changes"] = _changes(work.changes, longest)
    if (roads := work.terrain.conditions.roads) and roads.attribution:
        facts["credit"] = f"Roads {roads.attribution}"
    return facts


def _changes(changes: list[Change], longest: int) -> str:
    """The points by what became of them and why, or only their numbers if that would be too long."""
    groups = defaultdict(list)
    for change in changes:
        groups[f"{'Moved' if change.moved_to else 'Dropped'}, {change.reason}"].append(change.point)
    text = " ".join(f"{kind}: {', '.join(points)}." for kind, points in groups.items())
    counts = " ".join(f"{kind}: {counted(len(points), 'point')}." for kind, points in groups.items())
    return text if len(text) <= longest else f"{counts} {LISTED_APART}"


def heading_lines(work: Work, longest: int = _LONGEST) -> list[str]:
    """The heading as lines to print, such as "Rule: none"."""
    titles = {"crs": "Coordinates"}
    return [f"{titles.get(key, key.capitalize())}: {text}" for key, text in heading(work, longest).items()]


def _rule(work: Work) -> str:
    text = str(work.instance.rule())
    text = text if len(text) <= _LONGEST else text[:_LONGEST].rpartition(",")[0] + ",..."
    return text if text == "none" else f"{text} (metres apart:seconds between starts)"


def _crs(work: Work) -> str:
    own, system = OwnUnits.of(work.instance), work.crs
    text = f"{system or 'no system recorded'}, in metres"
    with suppress(InputError):  # pyproj may be missing
        text = f"{title_of(system)}, in metres" if system else text
        text += f". The survey file is in {own.title}" if own else ""
        if system:
            site = SiteMap.of(work.instance, system)
            text += "".join(f". Datum shift: {shift}" for shift in site.shifts_for(site.origin, WGS84))
    return text
