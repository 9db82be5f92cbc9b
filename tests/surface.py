"""The public names, arguments and flags of the installed stcvrp.

To pin a release, run `python tests/surface.py > tests/release/VERSION/surface.json` with that release installed.
"""

import dataclasses
import inspect
import json
from contextlib import suppress
from importlib.metadata import distribution
from unittest import mock

import pydantic
import typer

import stcvrp
from stcvrp.generator.generate import RECIPES


def arguments(function):
    """By name: its position, or None if it is a keyword only, and its default."""
    found = {}
    for position, p in enumerate(inspect.signature(function).parameters.values()):
        if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL):
            default = "required" if p.default is p.empty else "a function" if callable(p.default) else repr(p.default)
            found[p.name] = [None if p.kind is p.KEYWORD_ONLY else position, default]
    return found


def _functions():
    found = {f"generate({name!r})": arguments(recipe) for name, recipe in RECIPES.items()}
    for name in stcvrp.__all__:
        thing = getattr(stcvrp, name)
        if not inspect.isclass(thing) or dataclasses.is_dataclass(thing) or issubclass(thing, tuple):
            found[name] = arguments(thing)
        for member, value in vars(thing).items() if inspect.isclass(thing) else ():
            if inspect.isfunction(value) and not member.startswith("_"):
                found[f"{name}.{member}"] = arguments(value)
    return found


def _attributes(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    names = {*dir(kind), *fields, *getattr(kind, "model_fields", ())} - {*dir(pydantic.BaseModel), *dir(Exception)}
    return sorted(name for name in names if not name.startswith("_"))


def _flags(command, name):
    """By command: each flag, or argument's position, and its default."""
    own, positions = {}, iter(range(len(command.params)))
    for p in command.params:
        keys = [*p.opts, *p.secondary_opts] if p.param_type_name == "option" else [f"argument {next(positions)}"]
        own |= {key: [None, "required" if p.required else str(p.default)] for key in keys}
    found = {name: own}
    for word, subcommand in getattr(command, "commands", {}).items():
        found |= _flags(subcommand, f"{name} {word}")
    return found


def _commands():
    found = {}
    for script in distribution("stcvrp").entry_points.select(group="console_scripts"):
        with mock.patch.object(typer.Typer, "__call__", autospec=True) as call, suppress(SystemExit):
            script.load()([])
        found |= _flags(typer.main.get_command(call.call_args.args[0]), script.name)
    return found


def surface():
    classes = {name: kind for name in stcvrp.__all__ if inspect.isclass(kind := getattr(stcvrp, name))}
    attributes = {name: _attributes(kind) for name, kind in classes.items()}
    return {"attributes": attributes, "calls": _functions() | _commands()}


if __name__ == "__main__":
    parts = (
        f'"{part}": {{\n' + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in rows.items())
        for part, rows in surface().items()
    )
    print("{" + "\n},\n".join(parts) + "\n}}")
