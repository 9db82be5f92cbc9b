"""Notices the coordinate systems and datums that a file's text mentions.

None is applied, because a title or a header may give only the datum's code, or an outdated one.
"""

import re
from collections.abc import Sequence

from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option

_CODE = re.compile(r"(?:EPSG|SRID)\D{0,8}(\d{4,5})\b", re.IGNORECASE)
_ZONE = re.compile(r"UTM[\W_]*(?:zone[\W_]*)?(\d\d?)(?!\d)", re.IGNORECASE)
_DATUM = re.compile(
    r"(?<![a-z])(?:(?:WGS|NAD|ED|BJ|SK|OSGB|[PS]*SAD|AGD|GDA|NZGD|GCJ|BD|Beijing|Xi'?an|Pulkovo|Arc|北京|西安)"
    r"[-_ ]?(?:19)?\d\d(?!\d)|(?:(?<=geodetic datum)|(?<=horizontal datum)|(?<=^datum))\W+[a-z][\w ]{2,30})",
    re.IGNORECASE,
)


def system_in(text: str) -> str | None:
    """The EPSG code, the datum or the UTM zone that the text mentions, if any."""
    if code := _CODE.search(text):
        return f"EPSG:{code[1]}"
    zone = _ZONE.search(text)
    return " ".join(filter(None, [_datum_in(text), zone and f"UTM {int(zone[1])}"])) or None


def _datum_in(text: str) -> str | None:
    match = _DATUM.search(text)
    return re.sub(r"^\W+", "", match[0]).strip() if match else None


def warn_of_named_system(texts: Sequence[tuple[int, str]], notify: Notify) -> None:
    """Warns if one of the (line number, text) pairs mentions an EPSG code."""
    for line, text in texts:
        if code := _CODE.search(text):
            advice = f"To have its unit and scale checked, give it as {option('crs')}."
            warn(notify, f"Line {line} names EPSG:{code[1]}. {advice}")
            return


def warn_of_named_datum(texts: Sequence[tuple[int, str]], notify: Notify) -> None:
    """Warns if one of the (line number, text) pairs mentions another datum than WGS 84, which degrees were put on."""
    for line, text in texts:
        if (datum := _datum_in(text)) and not re.match(r"(?i)WGS\W?(19)?84|World Geodetic", datum.replace("_", " ")):
            advice = f"If they are on that datum, give its geographic system as {option('crs')}."
            warn(notify, f"Line {line} names {datum}, but the degrees were taken to be on WGS 84. {advice}")
            return
