"""Writes instances for other tools: as JSON, VRPLIB or CSV, to a folder or a zip."""

import io
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path

from stcvrp.data.loader import InstanceLike, expanded, load
from stcvrp.data.manifest import SUITES
from stcvrp.data.rule_free import NO_RULE
from stcvrp.schemas import InputError, Instance, Solution
from stcvrp.schemas.files import PathLike, encoded, names_folder, write_atomic, written_together
from stcvrp.schemas.instance_csv import csv_table
from stcvrp.schemas.instance_vrp import vrplib_text
from stcvrp.schemas.json_files import json_text
from stcvrp.schemas.options import option
from stcvrp.schemas.text import file_stem

CREDITS = Path(__file__).parent / "CREDITS.md"

#: For each format's name, the file suffix and the function that renders an instance.
FORMATS: dict[str, tuple[str, Callable[[Instance], str | bytes]]] = {
    "json": (".json", json_text),
    "vrplib": (".vrp", vrplib_text),
    "csv": (".csv", csv_table),
}


def export(output: PathLike, instances: Iterable[InstanceLike] | None = None, *, format: str = "json") -> list[str]:
    """Writes instances or whole suites to a folder or a .zip, and returns the file names.

    The default is every suite but "streets" and "solved".
    """
    files = instance_files(output, instances_to_export(instances), format)
    write_files(output, files)
    return list(files)


def instances_to_export(instances: Iterable[InstanceLike] | None) -> list[Instance]:
    """Loads the given instances and suites, or by default those that `released()` lists."""
    return [load(instance) for instance in expanded(SUITES if instances is None else instances)]


def instance_files(output: PathLike, instances: Iterable[Instance], format: str) -> dict[str, str | bytes]:
    """Each instance's file name and content in `format`. Nothing is written: `output` is only for messages."""
    if format.lower() not in FORMATS:
        raise InputError(f"{option('format')}: {format!r} is not one of {', '.join(FORMATS)}")
    suffix, render = FORMATS[format.lower()]
    files: dict[str, str | bytes] = {}
    taken: dict[str, str | bytes] = {}  # by lower-case name, since some file systems ignore case
    for instance in instances:
        name, text = file_stem(instance.name) + suffix, render(instance)
        if taken.setdefault(name.lower(), text) != text:
            raise InputError(f"{output}: two different instances would both be written as {name}")
        files[name] = text
    return files


def no_rule_paths(name: str, solution_file: str) -> tuple[str, str]:
    """The paths, within one folder, of (the rule-free instance called `name`, its solution)."""
    return f"{NO_RULE}_instances/{name}.json", f"{NO_RULE}/{solution_file}"


def no_rule_files(rule_free: Instance, solution: Solution, solution_file: str) -> dict[str, str | bytes]:
    """The contents of an instance without a rule and of its solution, by their `no_rule_paths`.

    The checker needs the instance's file unless the tasks and the fleet are released ones. The solution names that file
    by its path and by its name, so it verifies where it is written, and also when the two are copied into one folder.
    """
    instance_path, solution_path = no_rule_paths(rule_free.name, solution_file)
    pins = {"instance": rule_free.name, "instance_sha256": rule_free.sha256(), "instance_file": f"../{instance_path}"}
    return {instance_path: json_text(rule_free), solution_path: json_text(solution.model_copy(update=pins))}


def write_files(output: PathLike, files: dict[str, str | bytes]) -> None:
    """Writes the files into the folder `output`, or into a zip with the credits if its name ends in .zip."""
    if Path(output).suffix.lower() == ".zip" and not names_folder(output):
        write_atomic(output, zip_bytes(files | {CREDITS.name: CREDITS.read_text(encoding="utf-8")}))
    else:
        with written_together():
            for name, text in files.items():
                write_atomic(Path(output) / name, text)


def zip_bytes(files: dict[str, str | bytes]) -> bytes:
    """A zip archive whose bytes depend on the files alone, not on the date."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, encoded(text), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
