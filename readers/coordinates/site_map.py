"""Ties a site's metres to the Earth: every conversion between them and degrees or another system is made here."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from pydantic import TypeAdapter, ValidationError

from stcvrp.readers.coordinates.area_of_use import outside, warn_outside
from stcvrp.readers.coordinates.datum_shifts import (
    DatumShift,
    Place,
    best_shift,
    datum_name,
    is_on_wgs84,
    share_a_datum,
)
from stcvrp.readers.coordinates.given_shifts import GivenShift, given_shift
from stcvrp.readers.coordinates.projection import (
    NEAR,
    TOLERATED,
    WGS84,
    blaming,
    crs_of,
    extremes,
    load_pyproj,
    middle,
    projected,
    scale_error,
    title_of,
    to_degrees,
    unprojected,
)
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled

if TYPE_CHECKING:
    from pyproj import CRS

#: A datum shift, and whether it is run backwards.
_Step = tuple[DatumShift, bool]


def map_system(instance: Instance) -> str | None:
    """The coordinate system that the instance's metres are in, if it records one."""
    name = (instance.source or {}).get("crs")
    return str(name) if name else None


@dataclass(frozen=True)
class SiteMap:
    """A site's coordinate system, and the datum shifts that hold for the whole site.

    Points in any system are degrees, longitude first, or else metres, whatever the system's own unit is. A point that
    cannot be converted becomes infinite.
    """

    #: The projected system that the site's metres are in.
    crs: str
    #: The system of the survey file, which is `crs` unless the points were converted.
    origin: str
    place: Place
    #: The shifts that were recorded or given. Any other is chosen for `place` when it is needed.
    shifts: tuple[DatumShift, ...] = ()
    #: Metres outside its own area up to which a published shift is preferred to a ballpark.
    reach: float = NEAR

    @classmethod
    def around(cls, points: Points, origin: str, crs: str) -> Self:
        """The map in the system `crs` for a site whose `points` are in the system `origin`."""
        return cls(crs, origin, _place(points, origin))

    @classmethod
    def of(cls, instance: Instance, crs: str | None = None, why: str = "a coordinate system") -> Self:
        """The instance's map. `crs`, from the user, replaces the system that it records, and one of them must exist.

        If pyproj is missing, the error says that `why` needs it.
        """
        load_pyproj(why)
        source, recorded = instance.source or {}, map_system(instance)
        name, tasks = str(crs or recorded), np.array(instance.points()[1:])
        with blaming(f"{instance.name}, source.crs" if name == recorded else option("crs")):
            if crs_of(name).is_geographic:
                raise InputError(f"{title_of(name)} is in degrees, but an instance is in a map's metres")
            place = _place(tasks, name)
        origin = str(source.get("projected_from") or name)
        with blaming(f"{instance.name}, source.projected_from"):
            shifted = not share_a_datum(crs_of(origin), crs_of(name))
        try:
            shifts = TypeAdapter(tuple[DatumShift, ...]).validate_python(source.get("datum_shifts") or ())
        except ValidationError:
            raise InputError(f"{instance.name}: source.datum_shifts is damaged. Delete that key.") from None
        # Where no record says how the metres were shifted, it was by PROJ's own choice, which keeps to each area.
        return cls(name, origin, place, shifts, 0.0 if shifted and not shifts else NEAR)

    def with_shift(self, given: GivenShift | None) -> Self:
        """The map with the user's shift, if there is one, in place of those that it has."""
        if given is None:
            return self
        with blaming(option("datum_shift")):
            systems = self._own_datums()
            if not systems:
                raise InputError(
                    f"the survey is on WGS 84 already, in {title_of(self.crs)}. If its file is on another datum, "
                    f"make it with that system as {option('crs')}."
                )
            if len(systems) > 1:
                raise InputError(
                    f"it could be the shift of {' or of '.join(map(datum_name, systems))}. "
                    f"Make the survey without converting it to another system by {option('crs')}."
                )
            return replace(self, shifts=(given_shift(given, systems[0], self.place),), reach=NEAR)

    def to_metres(self, points: Points, system: str) -> Points:
        """Converts points from `system` to the site's metres."""
        return self._converted(points, system, self._steps(system), self.crs)

    def from_metres(self, metres: Points, system: str = WGS84) -> Points:
        """Converts the site's metres to `system`."""
        steps = [(shift, not inverse) for shift, inverse in reversed(self._steps(system))]
        return self._converted(metres, self.crs, steps, system)

    def shifts_for(self, *systems: str) -> list[DatumShift]:
        """The shifts that lie between these systems and the site's metres."""
        return list(dict.fromkeys(shift for system in systems for shift, _ in self._steps(system)))

    def record(self) -> dict[str, Any]:
        """The keys for an instance's `source` from which `of` makes this map again."""
        shifts = [shift.model_dump(exclude_defaults=True) for shift in self.shifts_for(self.origin, WGS84)]
        facts = {"crs": self.crs, "projected_from": self.origin != self.crs and self.origin, "datum_shifts": shifts}
        return {key: value for key, value in facts.items() if value}

    def announce(self, systems: list[str], notify: Notify, *, has_option: bool = False) -> None:
        """Names each shift between these systems and the site's metres, with a warning if it is doubtful.

        `has_option` says that the caller takes `datum_shift` itself.
        """
        for shift in self.shifts_for(*systems):
            if not shift.is_doubtful:
                notify(f"Datum shift for the whole site: {shift}.")
                continue
            harm = "hundreds of metres" if shift.kind == "ballpark" else f"{shift.error:g} m or more"
            harm = "misplaced" if shift.kind == "published" and shift.accuracy is None else f"off by {harm}"
            advice = self._advice(shift, has_option)
            warn(notify, f"Datum shift for the whole site: {shift}. Positions that it converts may be {harm}. {advice}")

    def warn_if_unfit(self, metres: Points, notify: Notify) -> None:
        """Warns if these points lie outside the system's area of use, or if it distorts distances there."""
        system = crs_of(self.crs)
        if outside(metres, system) > NEAR:
            warn_outside(metres, self.crs, self.crs, notify)
        elif (error := scale_error(metres, system)) > TOLERATED:
            remake = spelled("stcvrp.generate('points', ...) and its crs argument", "stcvrp-gen points and --crs")
            warn(
                notify,
                f"Distances in {title_of(self.crs)} are up to {error:.1%} off here, so the schedule may break the rule "
                f"on the ground. Make the instance again with {remake}.",
            )

    def _advice(self, shift: DatumShift, has_option: bool) -> str:
        if [shift.source] != list(map(datum_name, self._own_datums())):
            return "To use a better shift, convert the file to the survey's own system in a GIS."
        flag = spelled("the datum_shift argument", "--datum-shift DX,DY,DZ")
        command = "" if has_option else spelled(" of stcvrp.derive", " to stcvrp-gen derive")
        return f"If you know the survey's own shift to WGS 84, give {flag}{command}."

    def _own_datums(self) -> list["CRS"]:
        """The site's system and the survey file's, as far as their datums differ from WGS 84 and from each other."""
        site, origin = crs_of(self.crs), crs_of(self.origin)
        systems = [site] if share_a_datum(site, origin) else [site, origin]
        return [system for system in systems if not is_on_wgs84(system)]

    def _steps(self, name: str) -> list[_Step]:
        """The shifts from a system to the site's: by way of WGS 84, unless a direct one is more accurate."""
        system, site, globe = crs_of(name), crs_of(self.crs), crs_of(WGS84)
        if share_a_datum(system, site):
            return []
        if share_a_datum(system, crs_of(self.origin)):
            system = crs_of(self.origin)  # a recorded shift has the datum's name as that system spells it
        ends = (system, False), (site, True)
        steps = [(self._shift(end, globe), inverse) for end, inverse in ends if not is_on_wgs84(end)]
        if len(steps) == 2 and all(shift.kind != "given" for shift, _ in steps):
            direct = self._shift(system, site)
            if not direct.km_outside and direct.error < sum(shift.error for shift, _ in steps):
                return [(direct, False)]
        return steps

    def _shift(self, source: "CRS", target: "CRS") -> DatumShift:
        names = datum_name(source), datum_name(target)
        known = (shift for shift in self.shifts if (shift.source, shift.target) == names)
        return next(known, None) or best_shift(source, target, self.place, self.reach)

    @staticmethod
    def _converted(points: Points, source: str, steps: list[_Step], target: str) -> Points:
        if crs_of(source).equals(crs_of(target)):
            return points
        degrees = unprojected(points, crs_of(source))
        for shift, inverse in steps:
            degrees = shift.apply(degrees, inverse=inverse)
        return projected(degrees, crs_of(target))


def _place(points: Points, name: str) -> Place:
    degrees = to_degrees(np.vstack([middle(points), extremes(points)]), crs_of(name))
    on_earth = np.isfinite(degrees).all(axis=1) & (np.abs(degrees[:, 1]) <= 90)
    if not on_earth[0]:
        raise InputError(f"the points lie outside what {title_of(name)} can convert")
    return tuple(((x + 180) % 360 - 180, y) for x, y in degrees[on_earth].tolist())


def with_datum(instance: Instance, crs: str | None, given: GivenShift | None) -> Instance:
    """The instance with the user's coordinate system for its metres, or the user's datum shift, on record.

    If its metres were converted from another datum, they are converted again with the new shift, and so they move.
    """
    source, recorded = dict(instance.source or {}), map_system(instance)
    if not (crs or recorded):
        raise InputError(
            f"{option('datum_shift')}: {instance.name} records no coordinate system. "
            f"Give that of its metres as {option('crs', like='EPSG:N')}."
        )
    old = SiteMap.of(instance, crs)
    if recorded and old.crs != recorded and old.origin != old.crs:
        raise InputError(f"{option('crs')}: the points of {instance.name} were converted to {recorded}. Leave it out.")
    new = old.with_shift(given)
    source.pop("datum_shifts", None)
    changes: dict[str, Any] = {"source": source | new.record()}
    if new.shifts_for(new.origin) != old.shifts_for(old.origin):
        moved = new.to_metres(old.from_metres(np.array(instance.points()), old.origin), new.origin)
        depot, *tasks = np.round(moved, 3).tolist()
        changes |= {"depot": depot, "tasks": tasks}
    return Instance.checked(dict(instance) | changes, instance.name)
