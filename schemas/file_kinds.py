"""Tells the text formats apart by their content, since a file's name says little."""

import re
from typing import Literal

from stcvrp.schemas.files import PathLike, plain_suffix
from stcvrp.schemas.instance_csv import is_instance_csv
from stcvrp.schemas.instance_vrp import is_instance_vrp
from stcvrp.schemas.tsplib_text import has_heading

#: "vrp" and "csv" are our own exports. "tour" and "salesmen" are LKH's two kinds of solution.
Kind = Literal["json", "vrp", "csv", "sol", "tour", "salesmen", "tsplib", "solomon"]

_ENDS = 200_000  # characters at either end of a file in which its headings are looked for


def kind_of(text: str, path: PathLike) -> Kind | None:
    """The format of a file's text, or None if it is not recognised. The suffix of `path` is only a last resort."""
    if re.match(r"\s*[{\[]", text):
        return "json"
    if is_instance_csv(text):
        return "csv"
    if len(text) > 2 * _ENDS:
        text = f"{text[:_ENDS]}\n{text[-_ENDS:]}"
    if has_heading(text, r"route\s*+#?\s*+\d++(?=\s*+:)"):
        return "sol"
    if is_instance_vrp(text):
        return "vrp"
    if has_heading(text, "NODE_COORD_SECTION|EDGE_WEIGHT_SECTION|DISPLAY_DATA_SECTION"):
        return "tsplib"
    if has_heading(text, "TOUR_SECTION"):
        return "tour"
    if has_heading(text, r"The\s++tours\s++travell?ed\s++by"):
        return "salesmen"
    if has_heading(text, r"CUSTOMER(?=[^\S\n]*+$)|CUST\.?\s*+NO"):
        return "solomon"
    if has_heading(text, "EDGE_WEIGHT_TYPE|DIMENSION"):
        return "tsplib"
    return "sol" if plain_suffix(path) == ".sol" or has_heading(text, "route") else None
