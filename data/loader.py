"""Finds an instance by name or path, and the instance that a solution is for."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from stcvrp.data.manifest import ALL_SUITES, SOLVED, Release, on_board, release_named, released
from stcvrp.data.rule_free import release_with_rule, rule_free_name
from stcvrp.data.solved import solved_instance
from stcvrp.schemas import InputError, Instance, Solution, read_instance
from stcvrp.schemas.errors import nearest, quote
from stcvrp.schemas.files import PathLike, read_bytes
from stcvrp.schemas.options import option, spelled

InstanceLike = Instance | PathLike

_EXPORTS = (".vrp", ".csv")
_MAP_KEYS = ("attribution", "licence", "crs", "roads")


def load(instance: InstanceLike) -> Instance:
    """A released instance by its name, in any letter case, or any instance by its path.

    A name such as G50_5k_no_rule gives the released tasks and fleet without any rule.
    """
    if isinstance(instance, Instance):
        return instance
    text = os.fspath(instance)
    if release := release_named(text):
        return _load_release(release)
    if os.path.lexists(text) or Path(text).suffix or Path(text).name != text:
        return read_instance(text)
    if release := release_with_rule(text):
        return _load_without_rule(release)
    raise InputError(_unknown(text))


def expanded(instances: Iterable[InstanceLike]) -> Iterator[InstanceLike]:
    """Yields the instances, with each suite's name replaced by the names of its instances.

    "small" stands for the paper's instances of up to 100 tasks, and "medium" for its larger ones.
    """
    for name in instances:
        group = name.lower() if isinstance(name, str) else None
        if group in ALL_SUITES:
            yield from (release.name for release in released(group))
        elif group in ("small", "medium"):
            yield from (release.name for release in released("paper") if (release.tasks <= 100) == (group == "small"))
        else:
            yield name


def instance_for(solution: Solution, path: PathLike | None = None) -> Instance:
    """Loads the instance that a solution names. `path` is the solution's own file, if it has one.

    The candidates are the released instance of that name, then the files named by `instance_file` and by `instance`,
    with or without a suffix, beside the solution or in the working folder, and last a released one without its rule. A
    generated instance can have a released one's name, so if the solution states a hash, the first candidate with that
    hash is taken. Otherwise, or if none has it, the first candidate is.
    """
    return locate_instance(solution, path)[1]


def locate_instance(solution: Solution, path: PathLike | None = None) -> tuple[str, Instance]:
    """Like `instance_for`, but returns (the released name or the path that was used, the instance)."""
    origin = path or "the solution"
    if not solution.instance and not solution.instance_file:
        raise InputError(f'{origin}: it names no instance. Add an "instance" key or give {_instance_option()}.')
    first = None
    for source, instance in _candidates(solution, Path(path) if path else None):
        if not solution.instance_sha256 or solution.instance_sha256.lower() == instance.sha256():
            return source, instance
        first = first or (source, instance)
    if first is None:
        name = solution.instance or solution.instance_file or ""
        raise InputError(f"{origin}: {_unknown(name)} For an instance of your own, give {_instance_option('FILE')}.")
    return first


def instance_file_reference(instance: PathLike, solution_path: PathLike) -> str | None:
    """The `instance_file` key for a solution saved at `solution_path`: the instance's path relative to that file.

    It is None if `instance` is a released name.
    """
    if release_named(os.fspath(instance)):
        return None
    try:
        return Path(os.path.relpath(Path(instance).resolve(), Path(solution_path).parent.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return Path(instance).resolve().as_posix()


def _candidates(solution: Solution, own_path: Path | None) -> Iterator[tuple[str, Instance]]:
    if release := release_named(solution.instance or ""):
        yield release.name, _load_release(release)
    names = [solution.instance_file] if solution.instance_file else []
    names += [solution.instance, f"{solution.instance}.json"] if solution.instance else []
    for file in _files(names, own_path):
        yield str(file), read_instance(file)
    for file in _files([solution.instance + suffix for suffix in _EXPORTS] if solution.instance else [], own_path):
        with suppress(InputError):  # the survey or CVRP file that an instance was made from often has its name
            yield str(file), read_instance(file)
    if release := release_with_rule(solution.instance or ""):
        yield rule_free_name(release.name), _load_without_rule(release)


def _files(names: list[str], own_path: Path | None) -> Iterator[Path]:
    """The existing files with these names, beside the solution and then in the working folder, except the solution."""
    for folder in [own_path.parent, Path()] if own_path else [Path()]:
        for file in (folder / name for name in names):
            # os.path.isfile, unlike Path's, is False for a name that is too long to be a file's
            if os.path.isfile(file) and not (own_path and own_path.exists() and file.samefile(own_path)):  # noqa: PTH113
                yield file


def _load_release(release: Release) -> Instance:
    if release.suite == SOLVED:
        return solved_instance(release)
    if hashlib.sha256(read_bytes(release.path)).hexdigest() != release.file_sha256:
        raise InputError(f"{release.path}: the file differs from the release. Restore it or reinstall.")
    return read_instance(release.path)


def _load_without_rule(release: Release) -> Instance:
    """The source is dropped, since it describes the rule, except for what maps of the tasks need."""
    instance = _load_release(release)
    source = {key: value for key, value in (instance.source or {}).items() if key in _MAP_KEYS} or None
    return instance.model_copy(update={"name": rule_free_name(release.name), "separation": [], "source": source})


def _instance_option(like: str | None = None) -> str:
    """The words with which a message asks for the instance. `like` is the flag's placeholder.

    The Python text points to `verify`, because some functions that take a solution have no `instance` argument, but all
    accept the report that `verify` returns.
    """
    return spelled("the instance argument, as in verify(solution, instance)", option("instance", like=like))


def _unknown(name: str) -> str:
    """The message for a name that is neither released nor a file, with a suggestion."""
    meant = nearest(name, [release.name for release in on_board()], cutoff=0.4)
    advice = f"Did you mean {meant}?" if meant else f"`{spelled('stcvrp.released()', 'stcvrp list')}` shows the names."
    if name.lower().startswith(SOLVED):
        advice = f"The solved suite's names are {released(SOLVED)[0].name} to {released(SOLVED)[-1].name}."
    return f"{quote(name)} is neither a released instance nor a file. {advice}"
