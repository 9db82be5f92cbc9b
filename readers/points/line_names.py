"""Splits the points' names, which are like LINE-POINT, into their two parts again."""

import re
from collections.abc import Collection, Sequence

_LINE_AND_POINT = re.compile(r"(.+?)-(-?\d+(?:[.,]\d+)?[A-Za-z]?)")


def split_names(names: Sequence[str], lines: Collection[str] | None = None) -> list[tuple[str, str]]:
    """Each name's line, or "", and the rest. Without the `lines`, a point is the number after a dash."""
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
    """For an instance's `source`: the file's lines, if the names would be split wrongly without them."""
    parts = split_names(names, lines) if lines else []
    used = list(dict.fromkeys(line for line, _ in parts if line))
    return {"lines": used} if used and parts != split_names(names) else {}
