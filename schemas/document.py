"""What every file model shares: refusal of misspelt keys, and errors in plain words."""

import re
from collections.abc import Collection, Mapping
from typing import Any, ClassVar, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from stcvrp.schemas.errors import InputError, nearest, quote
from stcvrp.schemas.options import option
from stcvrp.schemas.values import deeply_native, native

#: The keys whose lists can be huge. Their models check them item by item, so the generic passes over a document
#: (converting nested NumPy values, limiting the depth) skip them, and they are written one item a line.
BULK_KEYS = ("tasks", "labels", "routes", "start_times", "travel_times", "gaps")

_NEAR_MISS = 0.8  # difflib's similarity from which an unknown key counts as a misspelling

#: Plain words for pydantic's error types.
_EXPECTED = {
    "float_type": "expected a number",
    "int_type": "expected a whole number",
    "string_type": "expected text in quotes",
    "list_type": "expected a list",
    "tuple_type": "expected a list of two numbers",
    "dict_type": "expected an object",
    "model_type": "expected a JSON object",
    "finite_number": "numbers must be finite",
}


class Document(BaseModel):
    """A JSON file's model. Unknown keys are kept, unless they look like a misspelling of a known one."""

    model_config = ConfigDict(frozen=True, extra="allow", defer_build=True)

    #: Wrong names that people give to a key, each with the right one. They are refused, since ignoring one would change
    #: the file's meaning.
    mistaken_keys: ClassVar[Mapping[str, str]] = {}
    #: Keys that were added to version 1 of the format after its release. An unknown key that resembles one of them is
    #: not refused as a misspelling, because older files may hold it.
    later_keys: ClassVar[tuple[str, ...]] = ()

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        data = cls._with_proper_keys(
            {key: native(value) if key in BULK_KEYS else deeply_native(value) for key, value in data.items()}
        )
        for key in ("format", "version"):  # first, since another format's keys would only confuse
            known = get_args(cls.model_fields[key].annotation) if key in cls.model_fields else ()
            if known and key in data and data[key] not in known:
                raise ValueError(
                    f'"{key}" is {quote(data[key])}, but {" or ".join(map(quote, known))} is expected here'
                )
        guarded = [key for key in cls.model_fields if key not in cls.later_keys]
        for key in data:
            if key in cls.model_fields:
                continue
            plain = re.sub(r"[\s-]+", "_", str(key).strip().lower())
            if meant := cls.mistaken_keys.get(plain) or nearest(plain, guarded, _NEAR_MISS):
                raise ValueError(f'unknown key {quote(key)}. Did you mean "{meant}"?')
        return data

    @classmethod
    def _with_proper_keys(cls, data: dict[Any, Any]) -> dict[Any, Any]:
        """A hook in which a subclass renames the other spellings of its keys, before the keys are checked."""
        return data

    @classmethod
    def checked(cls, data: object, origin: object, options: Collection[str] = ()) -> Self:
        """Validates `data`, or raises an InputError that names `origin`, the key and the cause.

        `options` are the keys whose values the user gave as options of the same name, and not in a file.
        """
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(f"{origin}: {_describe(error.errors(include_url=False)[0], options)}") from None


def _describe(error: ErrorDetails, options: Collection[str]) -> str:
    """One pydantic error as "place: cause", where the place is a path into the document such as tasks[1][0]."""
    kind, location, context = error["type"], error["loc"], error.get("ctx", {})
    place = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in location).lstrip(".")
    place = option(place) if place in options else place
    if kind == "missing" and location and isinstance(location[-1], str):
        return f'the key "{place}" is missing'
    if kind == "value_error":
        cause = str(context["error"])
    elif kind == "missing" or (kind == "too_long" and context["field_type"] == "Tuple"):
        place = place.rpartition("[")[0] if kind == "missing" else place
        cause = f"expected a list of two numbers, found {quote(error['input'])}"
    elif kind == "too_long":
        cause = f"there are more entries than the limit of {context['max_length']:,}"
    else:
        expected = _EXPECTED.get(kind) or error["msg"][0].lower() + error["msg"][1:]
        cause = f"{expected.replace('input should', 'it must')}, found {quote(error['input'])}"
    return f"{place}: {cause}" if place else cause
