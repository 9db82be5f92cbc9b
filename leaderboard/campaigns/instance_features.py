"""The features of an instance that a report's CSV files give, so that results can be grouped or plotted by them."""

from typing import NamedTuple

from stcvrp.data import load, released_as
from stcvrp.data.manifest import release_named
from stcvrp.generator.layouts import DEPOT_PLACES
from stcvrp.leaderboard.standings import standing_named
from stcvrp.schemas import Instance, Times

#: The recipes that are layouts, each with the place of its depot unless another is asked for.
_DEFAULT_DEPOTS = {"grid": "corner", "random": "centre", "clustered": "centre", "lines": "corner", "patches": "corner"}
#: The paper gives its instances' layouts by the first letters of their names.
_PAPER_LAYOUTS = {"G": "grid", "R": "random", "C": "clustered"}


class Features(NamedTuple):
    """A feature is None if it is not known."""

    #: The suite of the released instance that has this one's data.
    suite: str | None
    tasks: int
    vehicles: int
    #: "grid", "random", "clustered", "lines" or "patches".
    layout: str | None
    #: "corner", "centre" or "outside".
    depot: str | None
    #: The distance in metres from which the rule needs no gap. It is infinite if there is no such distance.
    rule_reach: float | None
    #: The longest gap that the rule asks for, in seconds.
    rule_max_gap: float
    #: The fraction by which the rule lengthens the best known makespan.
    rule_cost: float | None


def features_of(instance: Instance) -> Features:
    release, times = released_as(instance), Times(instance)
    standing = standing_named(release.name) if release else None
    cost = standing.rule_cost if standing else 0.0 if times.max_gap == 0 else None
    places = _layout_and_depot(load(release.name) if release and release.name != instance.name else instance)
    reach = None if instance.gaps else times.reach
    size = instance.num_tasks, instance.vehicles
    return Features(release.suite if release else None, *size, *places, reach, times.max_gap, cost)


def _layout_and_depot(instance: Instance) -> tuple[str | None, str | None]:
    """What the instance's `source` says of them. That may hold anything, since users write it too."""
    source = instance.source or {}
    recipe, place = str(source.get("recipe")), source.get("depot")
    if recipe == "derive":  # the tasks are the original's, but its depot may have been moved
        release = release_named(str(source.get("derived_from")))
        if release is None or release.instance_sha256 != source.get("derived_from_sha256"):
            return None, None
        layout, depot = _layout_and_depot(original := load(release.name))
        return layout, depot if original.depot == instance.depot else None
    if recipe in _DEFAULT_DEPOTS:
        return recipe, _DEFAULT_DEPOTS[recipe] if place is None else place if place in DEPOT_PLACES else None
    release = released_as(instance)
    return _PAPER_LAYOUTS[release.name[0]] if release and release.suite in ("tiny", "paper") else None, None
