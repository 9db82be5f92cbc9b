"""The `where` option: keeps the rows whose value in a column is among some values and ranges."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from stcvrp.readers.points.records import Condition
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.numbers import as_cell, cell_text
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.text import listing

_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)", re.ASCII)
_DASHED = re.compile(r"(\d+(?:\.\d+)?) ?[-–] ?(\d+(?:\.\d+)?)", re.ASCII)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_UNSORTED_DATE = re.compile(r"\d\d?([./-])\w{1,3}\1\d{2,4}\b")  # such as 01/03/2027, which does not sort by time

_Test = Callable[[str], bool]


def parse_where(where: str | Sequence[str] | Mapping[str, object] | None) -> list[Condition]:
    """Parses one condition such as "Line=5..9", a list of such conditions, or a dict from columns to values."""
    if isinstance(where, Mapping):
        return [_from_values(str(column), values) for column, values in where.items()]
    return list(map(_from_text, [where] if isinstance(where, str) else where or []))


def _from_values(column: str, values: object) -> Condition:
    if isinstance(values, str):
        return Condition(column, False, values.strip(), [value.strip() for value in values.split(",")])
    texts = [cell_text(as_cell(value)) for value in (values if isinstance(values, Iterable) else [values])]
    return Condition(column, False, ",".join(texts), texts)


def _from_text(text: object) -> Condition:
    match = re.fullmatch(r"([^=]*[^=!<>])(!=|==?)(.*)", str(text), re.DOTALL)
    if not match:
        raise InputError(
            f"{option('where')}: expected a condition like Type=S, Line=5..9,12 or Code!=KL, found {quote(text)}"
        )
    return _from_values(match[1].strip(), match[3])._replace(negated=match[2] == "!=")


def where_text(condition: Condition) -> str:
    return f"{condition.column}{'!=' if condition.negated else '='}{condition.text}"


def chosen(table: Attributes, conditions: Sequence[Condition], notify: Notify) -> list[bool]:
    """For each row, whether it meets every condition."""
    keep = [True] * len(table.rows)
    for condition in conditions:
        texts = table.texts(table.column(condition.column, "where"))
        present = list(dict.fromkeys(texts))
        given = spelled("where=", "--where ") + quote(where_text(condition))
        whole = _equal_to(condition.text) if not _NUMBER.fullmatch(condition.text) else None
        values = [condition.text] if whole and any(map(whole, present)) else condition.values
        found = {value: _matching(value, present, given) for value in values}
        wanted = set().union(*found.values())
        meets = [(text in wanted) != condition.negated for text in texts]
        if not any(meets):
            raise InputError(f"{table.path}: {given} leaves no row. The column has: {listing(present, 12)}")
        if unused := [value for value, matched in found.items() if not matched]:
            warn(notify, f"{given}: no row has {listing([quote(value) for value in unused])}.")
        keep = [kept and met for kept, met in zip(keep, meets, strict=True)]
    if conditions and not any(keep):
        raise InputError(
            f"{table.path}: no row meets every {spelled('condition in the where argument', '--where')}. "
            "For either of two values, list them: Line=5,6"
        )
    return keep


def _matching(value: str, present: list[str], given: str) -> list[str]:
    """The texts in `present` that equal `value`, or else those that lie in it if it is a range.

    Equality comes first so that a point named 5-101 is not read as the range from 5 to 101. `given` is the whole
    condition as an error shows it.
    """
    if equal := list(filter(_equal_to(value), present)):
        return equal
    if ".." in value:
        low, _, high = (part.strip() for part in value.partition(".."))
    elif dashed := _DASHED.fullmatch(value):
        low, high = dashed.groups()
    else:
        return []
    if ".." in high or _UNSORTED_DATE.match(low or high):
        raise InputError(f"{given}: a range has two ends, which are numbers, names or dates like 2027-03-01")
    return list(filter(_between(low, high), present))


def _number(text: str) -> float | None:
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _equal_to(value: str) -> _Test:
    if (number := _number(value)) is not None:
        return lambda text: _number(text) == number
    if _DATE.fullmatch(value):
        return lambda text: text[:10] == value
    return lambda text: text.casefold() == value.casefold()


def _between(low: str, high: str) -> _Test:
    """A test for the inclusive range from `low` to `high`. An empty end is open, and a date includes its whole day."""
    if all(_number(end) is not None for end in (low, high) if end):
        least, most = _number(low or "-" + "9" * 400), _number(high or "9" * 400)
        assert least is not None and most is not None
        return lambda text: (number := _number(text)) is not None and least <= number <= most
    first, last = _natural(low), _natural(high)

    def test(text: str) -> bool:
        key = _natural(text[:10] if _DATE.fullmatch(high) and text[:10] == high else text)
        return bool(text) and (not low or first <= _natural(text)) and (not high or key <= last)

    return test


def _natural(text: str) -> list[tuple[str, float]]:
    """A sort key that compares runs of digits as numbers, so that T9 comes before T10."""
    text = re.sub(r"(?<=\d\d-\d\d)t(?=\d\d:)", " ", text.casefold())
    return [(word, float(digits or -1)) for word, digits in re.findall(r"([^0-9]*)([0-9]*)", text) if word or digits]
