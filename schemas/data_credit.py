"""The credit that an instance's `source` gives for other people's data. It goes wherever the instance is shown."""

from stcvrp.schemas.instance import Instance

OSM_COPYRIGHT = "https://www.openstreetmap.org/copyright"
OSM_CREDIT = f"© OpenStreetMap contributors, ODbL 1.0, {OSM_COPYRIGHT}"
#: The licence asks that its text or this address go with every copy.
OSM_LICENCE = "https://opendatacommons.org/licenses/odbl/1-0/"


def data_credit(instance: Instance) -> str | None:
    """The instance's `source.attribution` on one line, if it has one."""
    text = (instance.source or {}).get("attribution")
    return " ".join(text.split()) or None if isinstance(text, str) else None
