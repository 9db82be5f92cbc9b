"""Parses the XML of KML and GPX files, and the numbers in it."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from stcvrp.readers.tables.numbers import Cell, as_cell
from stcvrp.schemas import InputError

#: A pattern for a decimal number.
NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"

_DEEPEST = 50


def parse_xml(text: str, title: str) -> Element:
    """Parses XML into elements whose tags are in lower case and have no namespace prefix.

    Prefixes are not resolved, because some programs use them and never declare them. `title` names the file.
    """
    if "<!ENTITY" in text:
        raise InputError(f"{title}: it declares XML entities, which KML and GPX do not use")
    builder, parser, open_tags = TreeBuilder(), expat.ParserCreate(), list[str]()

    def start(tag: str, attributes: dict[str, str]) -> None:
        open_tags.append(tag.rpartition(":")[2].lower())
        if len(open_tags) > _DEEPEST:
            raise InputError(f"{title}: its elements are nested over {_DEEPEST} deep")
        builder.start(open_tags[-1], attributes)

    def end(_: str) -> None:
        builder.end(open_tags.pop())

    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, builder.data
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"{title}: not valid XML: {error}") from None
    return builder.close()


def cell_of(element: Element | None, numeric: bool = False) -> Cell:
    """All the text in an element. It becomes a number if it is one and its field is `numeric`."""
    text = "" if element is None else "".join(element.itertext()).strip()
    return float(text) if numeric and re.fullmatch(NUMBER, text) else as_cell(text)
