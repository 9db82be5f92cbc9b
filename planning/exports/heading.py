"""The heading of every run sheet and map: the facts that say which survey, rule and coordinates it is for."""

from contextlib import suppress

from stcvrp.planning.exports.work import Work
from stcvrp.readers.coordinates.own_units import OwnUnits
from stcvrp.readers.coordinates.projection import WGS84, title_of
from stcvrp.readers.coordinates.site_map import SiteMap
from stcvrp.schemas import InputError

# The rule's text is cut short beyond this many characters.
_LONGEST_RULE = 1_000


def heading(work: Work) -> dict[str, str]:
    """The heading's texts by key: "survey", "rule" and "crs", and for a plan also "conditions" and "times"."""
    instance, file = work.instance, (work.instance.source or {}).get("file")
    facts = {
        "survey": f"{instance.name}, from {file}" if file else instance.name,
        "rule": _rule(work),
        "crs": _crs(work),
    }
    if forecast := work.forecast:
        replan = ", from the replan on" * any(truck.done for truck in forecast.trucks)
        times = f"Expected{replan}, to the minute. Keep the order, and start whenever the recorder allows."
        facts |= {"conditions": str(forecast.conditions), "times": times}
    return facts


def heading_lines(work: Work) -> list[str]:
    """The heading as lines to print, such as "Rule: none"."""
    titles = {"crs": "Coordinates"}
    return [f"{titles.get(key, key.capitalize())}: {text}" for key, text in heading(work).items()]


def _rule(work: Work) -> str:
    text = str(work.instance.rule())
    text = text if len(text) <= _LONGEST_RULE else text[:_LONGEST_RULE].rpartition(",")[0] + ",..."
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
