"""What every sheet and map says about itself."""

from contextlib import suppress

from stcvrp.planning.exports.work import Work
from stcvrp.planning.own_units import OwnUnits
from stcvrp.readers.coordinates.projection import title_of
from stcvrp.schemas import InputError

_LONGEST_RULE = 1_000  # characters


def heading(work: Work) -> dict[str, str]:
    """The survey, the rule and the coordinate system, and for a plan, its conditions and what its times are."""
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
        text += f". The survey file is in {own.title}." if own else ""
    return text
