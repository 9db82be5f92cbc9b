"""XML helpers, and the descriptions of trucks and stops, that the GPX and KML writers share."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from stcvrp.planning.exports.work import Stop, TruckWork, Work
from stcvrp.schemas.text import xml_text


def add(parent: Element, tag: str, text: str | None = None, **attributes: str) -> Element:
    """Appends a child element and returns it. Its text is made safe for XML."""
    element = ElementTree.SubElement(parent, tag, attributes)
    element.text = None if text is None else xml_text(text)
    return element


def xml_bytes(root: Element) -> bytes:
    ElementTree.indent(root, " ")
    return bytes(ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n")


def decimal(degrees: float) -> str:
    """Degrees as text with no exponent, since GPX does not allow one."""
    return f"{degrees:.8f}"


def about_truck(work: Work, truck: TruckWork) -> str:
    if not truck.stops:
        return f"{truck.idle_words[0].upper()}{truck.idle_words[1:]}."
    first, last = truck.stops[0].number, truck.stops[-1].number
    return f"Stops {first} to {last}. {truck.end_words.capitalize()}: {work.times.words(truck.home)}."


def about_stop(work: Work, truck: TruckWork, stop: Stop) -> str:
    return f"Truck {truck.number}, stop {stop.number}, {work.times.words(stop.start)}" + f", {stop.offset}" * bool(
        stop.offset
    )
