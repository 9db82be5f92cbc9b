"""Makes an instance by adding a fleet, a separation rule and a name to a depot and tasks, or changes an instance."""

import os
import re
from typing import Any

import numpy as np

from stcvrp.data import load
from stcvrp.data.loader import InstanceLike
from stcvrp.generator.scaling import SCALE_KEYS, check_scalable, gaps_times, scaled
from stcvrp.generator.sites import ExportedSites, RoadSites, Sites, TimedSites, WeightedSites, check_depot
from stcvrp.generator.survey_depot import warn_if_far
from stcvrp.readers.coordinates.given_shifts import GivenShift
from stcvrp.readers.coordinates.projection import WGS84
from stcvrp.readers.coordinates.site_map import SiteMap, with_datum
from stcvrp.readers.rule_table import read_rule_table
from stcvrp.schemas import InputError, Instance, Point, Times, parse_rule, refuse_matrices
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.schemas.options import check_positive, option, spelled
from stcvrp.schemas.rule import Breakpoints

# The defaults, which are the paper's values.
SPEED = 5.0  # metres a second
SERVICE_TIME = 8.0  # seconds
MAX_GAP = 8.0  # seconds between the starts of two tasks at distance 0

_OPTIONS = ("name", "vehicles", "speed", "service_time")
_TABLE_PATH = re.compile(r"\.[A-Za-z]+$|[/\\]")  # a `rule` with a file suffix or a slash is the path of a table
_PAPER_NAME = re.compile(r"(.+)_\d+k_[\d.]+d")  # a name like G50_5k_150d, whose stem is G50


def build(
    sites: Sites,
    *,
    vehicles: int,
    max_distance: float | None = None,
    max_gap: float | None = None,
    rule: PathLike | Breakpoints | None = None,
    rule_scale: float | None = None,
    speed: float | None = None,
    service_time: float | None = None,
    name: str | None = None,
    notify: Notify = only_warnings,
) -> Instance:
    """A validated instance with coordinates rounded to 1 mm."""
    separation = _separation(max_distance, max_gap, rule, notify)
    if isinstance(sites, ExportedSites):
        speed = sites.speed if speed is None else speed
        service_time = sites.service_time if service_time is None else service_time
    elif isinstance(sites, WeightedSites) and service_time is None:
        notify(f"No {option('service_time')} given, so each task takes {SERVICE_TIME:g} s. For a plain tour, give 0.")
    elif sites.source.get("recipe") == "points":
        _note_defaults(speed, 0.0 if isinstance(sites, TimedSites) else service_time, notify)
    stem = sites.stem
    data: dict[str, Any] = {
        "name": name or _name(stem, vehicles, separation),
        "vehicles": vehicles,
        "speed": SPEED if speed is None else speed,
        "service_time": SERVICE_TIME if service_time is None else service_time,
        "separation": separation,
        "depot": (np.round(np.array(sites.depot), 3) + 0.0).tolist(),  # adding 0.0 turns -0.0 into 0.0
        "tasks": (np.round(sites.tasks, 3) + 0.0).tolist(),
        "labels": sites.labels,
        "source": sites.source,
    }
    if isinstance(sites, WeightedSites):
        data |= _with_travel_times(sites, speed, separation)
    elif isinstance(sites, RoadSites):
        data |= sites.driven_at(data["speed"])
    elif isinstance(sites, TimedSites):
        data |= sites.served_in(service_time)
    return _with_scale(
        Instance.checked(data, sites.source.get("file") or data["name"], _OPTIONS), rule_scale, name, stem
    )


def _with_travel_times(sites: WeightedSites, speed: float | None, separation: list[Point]) -> dict[str, Any]:
    """The keys that differ for sites that bring their own travel times."""
    origin = sites.source.get("file")
    if speed is not None:
        raise InputError(f"{origin}: its travel times are given, so leave out {option('speed')}")
    if not sites.has_map and len({gap for _, gap in separation}) > 1:
        raise InputError(
            f"{origin}: it has no planar coordinates, so its rule cannot change with distance. "
            f"Give {option('rule', 'none')}, or a constant gap such as {option('rule', '0:20')}."
        )
    without_map = {} if sites.has_map else {"depot": None, "tasks": None}
    return {"speed": None, "travel_times": sites.travel_times, **without_map}


def derive(
    instance: InstanceLike,
    *,
    vehicles: int | None = None,
    max_distance: float | None = None,
    max_gap: float | None = None,
    rule: PathLike | Breakpoints | None = None,
    rule_scale: float | None = None,
    speed: float | None = None,
    service_time: float | None = None,
    depot: Point | None = None,
    crs: str | None = None,
    datum_shift: GivenShift | None = None,
    name: str | None = None,
    notify: Notify = only_warnings,
) -> Instance:
    """Returns an instance with the same tasks and another fleet, rule or depot. What is not given stays as it was.

    `max_distance` (metres) and `max_gap` (seconds) stretch the old rule along their axes, so that it keeps its shape.
    `rule_scale` then scales the rule, as `stcvrp.aim_rule` does. `depot` is in the instance's coordinates, in metres.
    `crs` is the coordinate system of those metres, and `datum_shift` leads from the survey's datum to WGS 84.

    A `speed`, a `service_time` or a rule replaces the matrix that stood for it. `max_gap` alone scales `gaps`.
    """
    old = original = load(instance)
    if crs or datum_shift is not None:
        old = _on_other_datum(original, crs, datum_shift, notify)
    changes = _new_rule(old, max_distance, max_gap, rule, notify)
    if speed is not None:
        changes |= {"speed": speed} | _dropping(old, "travel_times")
    if service_time is not None:
        changes |= {"service_time": service_time} | _dropping(old, "service_times")
    if depot is not None:
        changes["depot"] = _new_depot(old, depot, speed, notify)
    vehicles = old.vehicles if vehicles is None else vehicles
    stem = match[1] if (match := _PAPER_NAME.fullmatch(old.name)) else old.name[:150]
    changes |= {"name": name or _name(stem, vehicles, changes.get("separation")), "vehicles": vehicles}
    origin = {"recipe": "derive", "derived_from": old.name, "derived_from_sha256": original.sha256()}
    changes["source"] = {key: value for key, value in (old.source or {}).items() if key not in SCALE_KEYS} | origin
    return _with_scale(Instance.checked(dict(old) | changes, old.name, _OPTIONS), rule_scale, name, stem)


def _dropping(old: Instance, key: str) -> dict[str, Any]:
    """The change that takes a matrix out, if the instance has it."""
    return {key: None} if key in old.matrix_keys() else {}


def _new_rule(
    old: Instance,
    max_distance: float | None,
    max_gap: float | None,
    rule: PathLike | Breakpoints | None,
    notify: Notify,
) -> dict[str, Any]:
    """The derived instance's `separation` or `gaps`."""
    if rule is not None or (max_distance is not None and (old.gaps or old.rule().max_gap == 0)):
        return {"separation": _separation(max_distance, max_gap, rule, notify)} | _dropping(old, "gaps")
    if old.gaps is None:
        return {"separation": _stretched(old.separation, max_distance, max_gap)}
    if max_gap is None:
        return {}
    check_positive("max_gap", max_gap, or_zero=True)
    check_scalable(old)
    return {"gaps": gaps_times(old.gaps, max_gap / Times(old).max_gap)}


def _new_depot(old: Instance, depot: Point, speed: float | None, notify: Notify) -> Point:
    if old.travel_times is not None and speed is None:
        refuse_matrices(old, "moving the depot", "Change the first row and column of its travel_times instead.")
    depot = check_depot(depot)
    if old.tasks is not None:
        advice = f"Here {option('depot')} takes the instance's metres, not feet or degrees."
        warn_if_far(depot, np.array(old.tasks), advice, notify)
    return depot


def _on_other_datum(old: Instance, crs: str | None, datum_shift: GivenShift | None, notify: Notify) -> Instance:
    old.points()  # refuses an instance that has no map
    new = with_datum(old, crs, datum_shift)
    site, points = SiteMap.of(new), np.array(new.points())
    site.warn_if_unfit(points, notify)
    site.announce([site.origin, WGS84], notify, has_option=True)
    if moved := np.hypot(*(points - old.points()).T).max():
        notify(f"The points were converted again from the survey file's datum, which moved them by {moved:,.1f} m.")
    return new


def _with_scale(instance: Instance, scale: float | None, name: str | None, stem: str) -> Instance:
    if scale is None:
        return instance
    instance = scaled(instance, scale)
    return instance.model_copy(update={"name": name or _name(stem, instance.vehicles, instance.separation)})


def _note_defaults(speed: float | None, service_time: float | None, notify: Notify) -> None:
    """Tells the user which of the paper's values are assumed, since a real survey needs its crew's own."""
    if speed is None:
        notify(f"No {option('speed')} given, so the default of {SPEED:g} m/s is used. Give your trucks' own speed.")
    if service_time is None:
        notify(f"No {option('service_time')} given, so the default service time of {SERVICE_TIME:g} s a point is used.")


def _separation(
    max_distance: float | None, max_gap: float | None, rule: PathLike | Breakpoints | None, notify: Notify
) -> list[Point]:
    """The rule's breakpoints: those of `rule`, or else a ramp from `max_gap` at 0 m to 0 s at `max_distance`."""
    if rule is not None:
        if max_distance is not None or max_gap is not None:
            raise InputError(
                f"{spelled('the rule argument', '--rule')} is the whole rule: "
                f"leave out {option('max_distance')} and {option('max_gap')}"
            )
        if isinstance(rule, os.PathLike) or (isinstance(rule, str) and _TABLE_PATH.search(rule)):
            return read_rule_table(rule, notify)
        return parse_rule(rule) if isinstance(rule, str) else list(rule)
    if max_distance is None:
        raise InputError(
            f"give the rule: {option('max_distance', like='METRES')}, "
            f'or {spelled("a rule argument", "--rule")} like "0:20,500:10,2000:0"'
        )
    max_gap = MAX_GAP if max_gap is None else max_gap
    check_positive("max_distance", max_distance, or_zero=True)
    check_positive("max_gap", max_gap, or_zero=True)
    return [(0.0, max_gap), (max_distance, 0.0)] if max_distance > 0 else []


def _stretched(separation: list[Point], max_distance: float | None, max_gap: float | None) -> list[Point]:
    """Scales the breakpoints so that the last distance is `max_distance` and the first gap is `max_gap`."""
    if max_distance is not None:
        check_positive("max_distance", max_distance, or_zero=True)
        if (last := separation[-1][0]) == 0:
            raise InputError(
                f"{option('max_distance')}: the old rule is the same at every distance. "
                f"Give {spelled('the rule argument', '--rule')}."
            )
        separation = [(d / last * max_distance, gap) for d, gap in separation if max_distance > 0]
    if max_gap is not None:
        check_positive("max_gap", max_gap, or_zero=True)
        if not separation or (first := separation[0][1]) == 0:
            raise InputError(
                f"{option('max_gap')}: there is no rule to change. "
                f"Give {option('max_distance')} too, or {spelled('the rule argument', '--rule')}."
            )
        separation = [(d, gap / first * max_gap) for d, gap in separation]
    return separation


def _name(stem: str, vehicles: int, separation: list[Point] | None) -> str:
    """A name like the paper's G50_5k_150d: the stem, the vehicles, and the metres of the rule's last breakpoint."""
    if separation is None:
        return f"{stem}_{vehicles}k"
    return f"{stem}_{vehicles}k_{separation[-1][0] if separation else 0:.10g}d"
