"""Converts the arguments of the public functions to the types that their annotations name.

Every public function therefore accepts NumPy values and the objects that the API returns, while the code behind it sees
only the annotated types. A value that cannot be converted raises an InputError that names the argument.
"""

import inspect
import os
from collections import abc
from collections.abc import Callable
from functools import cache, wraps
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin

from stcvrp._objects import (
    MismatchError,
    as_histories,
    as_instance,
    as_report,
    as_report_or_instance,
    as_solution,
    carried_instance,
    file_of_run,
    is_path,
)
from stcvrp.schemas import Conditions, InputError, Instance, Rule, Solution
from stcvrp.schemas.errors import quote
from stcvrp.schemas.values import deeply_native, native
from stcvrp.verifier import Report

F = TypeVar("F", bound=Callable[..., Any])

#: Integers of this magnitude or more are refused, since they could overflow a float or be too long to print.
_LARGEST_WHOLE = 10**30
#: How an error message describes each expected type.
_WORDS = {
    Report: "a report, a result or a solution",
    Solution: "a solution, a result, a report or routes",
    Instance: "an instance, or its name",
    Conditions: "Conditions, or a dict of their fields",
    os.PathLike: "a path",
    int: "a whole number",
    float: "a number",
    str: "text",
    bool: "True or False",
    tuple: "a pair of numbers",
    abc.Callable: "a function",
    abc.Mapping: "a dict",
}


def converting(function: F) -> F:
    """Wraps `function` so that its arguments are converted before each call.

    If the function takes a `solution` and an `instance`, and no instance is given, the instance that a result or a
    report carries is used.
    """
    signature = inspect.signature(function)

    @wraps(function)
    def public(*args: Any, **kwargs: Any) -> Any:
        call = signature.bind(*args, **kwargs)
        given = call.arguments
        if "solution" in given and "instance" in signature.parameters and given.get("instance") is None:
            given["instance"] = carried_instance(given["solution"])
        for name, value in given.items():
            if signature.parameters[name].kind is inspect.Parameter.VAR_KEYWORD:
                given[name] = _recipe_options(given.get("recipe"), value)
            else:
                given[name] = _argument(value, signature.parameters[name])
        return function(*call.args, **call.kwargs)

    public.__module__ = "stcvrp"  # where pickle is to find it
    return cast(F, public)


def _recipe_options(recipe: Any, options: dict[str, Any]) -> dict[str, Any]:
    """Converts the extra keywords of `generate` by the recipe's annotations. `generate` refuses unknown ones."""
    from stcvrp.generator.generate import RECIPES

    known = dict(inspect.signature(RECIPES[recipe]).parameters) if recipe in RECIPES else {}
    return {name: _argument(value, known[name]) if name in known else value for name, value in options.items()}


def _argument(value: Any, parameter: inspect.Parameter) -> Any:
    """Converts one argument. None stands for the parameter's default, if it has one and does not accept None."""
    kinds = _kinds(parameter.annotation)
    if value is None and NoneType not in kinds and parameter.default is not parameter.empty:
        return parameter.default
    try:
        if parameter.name == "histories":
            value = as_histories(value)
        elif parameter.name == "routes" and Solution not in kinds and not _is_list(value):
            value = as_solution(value).task_routes()
        return _converted(value, parameter.annotation)
    except MismatchError:
        raise InputError(
            f"{parameter.name}: expected {_in_words(parameter.annotation)}, found {quote(value)}"
        ) from None


def _is_list(value: Any) -> bool:
    return not is_path(value) and isinstance(native(value), abc.Sequence)


@cache
def _kinds(annotation: Any) -> dict[Any, tuple[Any, ...]]:
    """Maps each class in a union, or the single class of any other annotation, to its type arguments."""
    members = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    return {get_origin(member) or member: get_args(member) for member in members}


def _converted(value: Any, annotation: Any) -> Any:
    """Returns `value` as one of the annotation's types, or raises MismatchError."""
    if type(value) is annotation is float or (type(value) is annotation is int and abs(value) < _LARGEST_WHOLE):
        return value
    kinds, value = _kinds(annotation), native(value)
    if value is None and NoneType in kinds:
        return None
    if kinds.keys() & {Report, Solution}:
        value = file_of_run(value) or value
    if is_path(value) and kinds.keys() & {os.PathLike, Report, Solution, Instance}:
        if not isinstance(text := os.fspath(value), str) or "\0" in text:
            raise MismatchError
        if os.PathLike in kinds:
            return value
    if Report in kinds:
        return as_report_or_instance(value) if Instance in kinds else as_report(value)
    if Solution in kinds:
        return as_solution(value)
    if Instance in kinds:
        return as_instance(value)
    if Conditions in kinds and isinstance(value, abc.Mapping):
        return Conditions.checked(dict(value), "conditions")
    for kind, inner in kinds.items():
        try:
            if kind is not str or os.PathLike not in kinds:
                return _as_kind(value, kind, inner)
        except MismatchError:
            continue
    raise MismatchError


def _as_kind(value: Any, kind: Any, inner: tuple[Any, ...]) -> Any:
    """Returns `value` as the class `kind`, whose type arguments are `inner`, or raises MismatchError."""
    if kind in (int, float):
        return _number(value, kind)
    if kind is str and not isinstance(value, abc.Iterable | float | bool) and _prints_itself(value):
        return str(value)  # such as a column's number, a coordinate system or a time of day
    if kind is bool and isinstance(value, int):
        return bool(value)
    if kind is abc.Mapping and isinstance(value, abc.Mapping):
        return {_converted(key, inner[0]): _converted(item, inner[1]) for key, item in value.items()}
    if kind in (abc.Iterable, abc.Sequence, list, tuple):
        return _items(value.breakpoints if isinstance(value, Rule) else value, kind, inner)
    if kind in (object, Any, inspect.Parameter.empty) or not isinstance(kind, type):
        return deeply_native(value)
    if isinstance(value, kind) and kind is not os.PathLike:
        return value
    raise MismatchError


def _prints_itself(value: object) -> bool:
    """Whether `str(value)` is meaningful text, and not the default "<... object at 0x...>" or a huge integer."""
    return abs(value) < _LARGEST_WHOLE if isinstance(value, int) else type(value).__str__ is not object.__str__


def _number(value: Any, kind: type) -> float:
    try:
        if not isinstance(value, str | bytes | bool):
            if kind is float:
                return float(value)
            if int(value) == value and abs(value) < _LARGEST_WHOLE:
                return int(value)
    except (TypeError, ValueError, ArithmeticError):
        pass
    raise MismatchError


def _items(value: Any, kind: Any, inner: tuple[Any, ...]) -> Any:
    """Converts each item of a collection. A parameter annotated as Iterable also accepts a single item."""
    if kind is abc.Iterable and type(value) not in (list, tuple):
        try:
            return [_converted(value, inner[0])]
        except MismatchError:
            pass
    if isinstance(value, str | bytes) or not isinstance(value, abc.Iterable):
        raise MismatchError
    if isinstance(value, abc.Mapping) and kind is not abc.Iterable:
        raise MismatchError
    items = [_converted(item, inner[0]) for item in value]
    if kind is tuple and len(items) != len(inner) and inner[-1] is not ...:
        raise MismatchError
    return tuple(items) if kind is tuple else items


def _in_words(annotation: Any) -> str:
    kinds = _kinds(annotation)
    words = [
        _WORDS.get(kind) or (f"a list (each {_in_words(inner[0])})" if inner else getattr(kind, "__name__", str(kind)))
        for kind, inner in kinds.items()
        if kind is not NoneType and (kind is not str or os.PathLike not in kinds)
    ]
    return ", or ".join(words)
