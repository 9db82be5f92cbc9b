"""Sorts the parts of a file's features into those that a caller uses and the rest, and names them for messages."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from stcvrp.readers.gis.features import Layer, Part
from stcvrp.readers.tables.numbers import cell_text
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.text import listing

# The most features that a message names.
_NAMED = 5


class Found(NamedTuple):
    """A part, and where it is in its file."""

    part: Part
    layer: Layer
    #: The number of its feature in the layer, from 1.
    number: int


class Account(NamedTuple):
    """Every part of some layers. Each is either in `used` or in `rest`."""

    used: list[Found]
    #: The other parts, by their kind.
    rest: dict[str, list[Found]]
    #: Whether there are several layers, so that messages must name a feature's layer.
    several_layers: bool

    def where(self, parts: Iterable[Found]) -> str:
        """Names the features that these parts belong to, as in "feature 2 'pond'" or "3 features: 1, 4, 9"."""
        features = list({(id(found.layer), found.number): found for found in parts}.values())
        names = listing([self._name(found) for found in features[: _NAMED + 1]], _NAMED)
        return f"{len(features):,} features: {names}" if len(features) > 1 else f"feature {names}"

    def describe(self, kinds: Iterable[str]) -> str:
        """Names the parts of these kinds in `rest`, as in "lines (feature 2), points (2 features: 3, 4)"."""
        return ", ".join(f"{kind} ({self.where(self.rest[kind])})" for kind in kinds)

    def _name(self, found: Found) -> str:
        fields = found.layer.features[found.number - 1].fields
        name = next((cell_text(cell) for key, cell in fields.items() if key.casefold() == "name"), "")
        return str(found.number) + f" {quote(name)}" * bool(name) + f" in {found.layer.title}" * self.several_layers


def take(kind: str, layers: Sequence[Layer], path: PathLike) -> Account:
    """Takes the parts of one kind from the layers. Raises InputError if one of them could not be read."""
    by_kind = defaultdict(list)
    for layer in layers:
        for number, feature in enumerate(layer.features, 1):
            for part in feature.parts:
                by_kind[part.kind].append(Found(part, layer, number))
    account = Account(by_kind.pop(kind, []), dict(by_kind), len(layers) > 1)
    for found in account.used:
        if found.part.fault:
            raise InputError(f"{path}, {account.where([found])}: {found.part.fault}")
    return account
