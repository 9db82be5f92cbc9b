"""Splits point names of the form LINE-POINT, such as 5-101, into the survey line and the point on it."""

import re
from collections.abc import Collection, Sequence

_LINE_AND_POINT = re.compile(r"(.+?)-(-?\d+(?:[.,]\d+)?[A-Za-z]?)")


def split_names(names: Sequence[str], lines: Collection[str] | None = None) -> list[tuple[str, str]]:
    """Each name as (line, point), or as ("", name) if it has no line.

    `lines` are the survey's line names, if they are known. Without them, the point is the number after a dash, and the
    line is what comes before that dash.
    """
    if lines is not None:
        known = set(lines)
        return [_after_line(name, known) for name in names]
    parts = [(match[1], match[2]) if (match := _LINE_AND_POINT.fullmatch(name)) else ("", name) for name in names]
    found = {line for line, _ in parts if line}
    is_prefix = len(found) == 1 and not re.search(r"\d", min(found))  # as in VP-12
    return [("", name) for name in names] if is_prefix else parts


def _after_line(name: str, lines: set[str]) -> tuple[str, str]:
    end = len(name)
    while (end := name.rfind("-", 0, end)) > 0:
        if name[:end] in lines:
            return name[:end], name[end + 1 :]
    return "", name


def lines_to_record(names: Sequence[str], lines: Sequence[str]) -> dict[str, list[str]]:
    """{"lines": [...]} for an instance's `source`, if `split_names` needs the lines for these names, or {}."""
    parts = split_names(names, lines) if lines else []
    used = list(dict.fromkeys(line for line, _ in parts if line))
    return {"lines": used} if used and parts != split_names(names) else {}
