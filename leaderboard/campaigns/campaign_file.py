"""The file campaign.json, which defines a campaign: its solvers, its instances with their budgets, and its runs."""

import os
import re
import shutil
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from typing import Any, ClassVar, Literal, NamedTuple

from pydantic import BaseModel, Field

from stcvrp.data import load, released_as
from stcvrp.data.loader import InstanceLike, expanded
from stcvrp.leaderboard.campaigns.machine_speed import machine_speed
from stcvrp.leaderboard.campaigns.solver_command import split_command
from stcvrp.leaderboard.ranking_terms import with_allowance
from stcvrp.reference_solvers.repeating import own_version
from stcvrp.reference_solvers.solve import SOLVERS, check_limits
from stcvrp.schemas import InputError, Instance, read_instance, write_instance
from stcvrp.schemas.document import Document
from stcvrp.schemas.errors import nearest
from stcvrp.schemas.files import write_atomic, written_together
from stcvrp.schemas.json_files import read_json
from stcvrp.schemas.options import check_seed, option, spelled
from stcvrp.schemas.text import counted, file_stem

FILE = "campaign.json"
_SOLVER_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.+-]{0,39}")


class RunKey(NamedTuple):
    """Identifies one run of a campaign, by the solver's name, the instance's name and the seed."""

    solver: str
    instance: str
    seed: int

    def path_in(self, folder: Path) -> Path:
        """The run's file in one of the campaign's subfolders."""
        return folder / file_stem(self.instance) / f"{file_stem(self.solver)}-{self.seed}.json"


class Terms(BaseModel):
    """One instance's identity and budget, which are the same for every solver in the campaign."""

    #: The hash of the instance's problem data when it joined the campaign.
    instance_sha256: str
    #: True if the instance is loaded by its released name. Otherwise the campaign's folder holds a copy.
    released: bool
    #: The seconds that each run may take.
    time_limit: float | None
    #: The iteration limit of each run. Only built-in solvers are given it.
    iterations: int | None
    #: True if `time_limit` is in the reference machine's seconds, and is divided by each machine's speed.
    scale_time: bool = False

    @classmethod
    def of(cls, instance: Instance, time_limit: float | None, iterations: int | None, scale_time: bool) -> "Terms":
        release = released_as(instance)
        return cls(
            instance_sha256=instance.sha256(),
            released=release is not None and release.name == instance.name,
            time_limit=time_limit,
            iterations=iterations,
            scale_time=scale_time,
        )

    def limits_text(self) -> str:
        """The limits in words, such as "10 s and 500 iterations"."""
        limits = [f"{self.time_limit:g} s"] if self.time_limit else []
        limits += [counted(self.iterations, "iteration")] if self.iterations else []
        return " and ".join(limits) or "the solver's own stop rule"

    def time_scale(self, machine_speed: float | None) -> float:
        """The seconds on a machine of this speed that one second of `time_limit` stands for."""
        return 1 / machine_speed if self.scale_time and machine_speed else 1.0

    def limit_on(self, machine_speed: float | None) -> float | None:
        """The time limit in seconds on a machine of this speed."""
        if self.time_limit is None or not self.scale_time:
            return self.time_limit
        return float(f"{self.time_limit * self.time_scale(machine_speed):.4g}")

    def budget(self, machine_speed: float | None) -> float:
        """The seconds on a machine of this speed within which a solution counts."""
        return with_allowance(self.limit_on(machine_speed))


class CampaignFile(Document):
    later_keys: ClassVar[tuple[str, ...]] = ("machine_speed",)

    format: Literal["stcvrp-campaign"] = "stcvrp-campaign"
    version: Literal[1] = 1
    #: The version of stcvrp that began the campaign. Each run also records its own.
    stcvrp_version: str | None = None
    #: The speed of the machine that began the campaign, where 1 is the reference machine's. Each run records its own.
    machine_speed: float | None = None
    #: Each solver's command, or None for a built-in one.
    solvers: dict[str, str | None]
    #: For each solver with a command, the working folder in which it was added. The path is relative to the campaign's
    #: folder, so that both can move together.
    directories: dict[str, str] = Field(default_factory=dict)
    instances: dict[str, Terms]
    #: Each block is (solvers, instances, seeds) from one call of `bench`, and stands for all their combinations.
    blocks: list[tuple[list[str], list[str], list[int]]]

    def run_keys(self) -> list[RunKey]:
        """Every run, once. Each block is ordered by seed, so a campaign cut short has covered its instances evenly."""
        triples = (triple for s, i, seeds in self.blocks for triple in product(seeds, i, s))
        return list(dict.fromkeys(RunKey(solver, instance, seed) for seed, instance, solver in triples))

    def directory(self, solver: str, folder: Path) -> Path:
        """The folder in which the solver's command was added, or the working folder if the file does not record it."""
        if solver not in self.directories:
            return Path.cwd()
        return Path(os.path.normpath(folder.resolve() / self.directories[solver]))

    def load_instance(self, name: str, folder: Path) -> Instance:
        terms = self.instances[name]
        instance = load(name) if terms.released else read_instance(_instance_path(folder, name))
        if instance.sha256() != terms.instance_sha256:
            raise InputError(f"{folder / FILE}: the instance {name} has changed since the campaign began")
        return instance


def read_campaign(folder: Path) -> CampaignFile:
    campaign = CampaignFile.checked(read_json(folder / FILE), folder / FILE)
    if any(key.solver not in campaign.solvers or key.instance not in campaign.instances for key in campaign.run_keys()):
        raise InputError(f"{folder / FILE}: blocks: a solver or an instance in them is not described")
    return campaign


def extend_campaign(
    folder: Path,
    solvers: Iterable[str],
    instances: Iterable[InstanceLike],
    seeds: Iterable[int],
    time_limit: float | None,
    iterations: int | None,
    scale_time: bool = False,
) -> CampaignFile:
    """Creates campaign.json, or adds runs to it, and copies unreleased instances into the folder.

    Raises InputError if a solver already has another command, or an instance another budget or other data.
    """
    commands, seeds = [_parse_solver(text) for text in solvers], list(seeds)
    problems = [load(name) for name in expanded(instances)]
    if not (commands and problems and seeds):
        raise InputError(f"a campaign needs at least one instance, one {spelled('solver', '--solver')} and one seed")
    check_limits(time_limit, iterations)
    for seed in seeds:
        check_seed(seed, "seeds")
    if (folder / FILE).exists():
        campaign = read_campaign(folder)
    else:
        facts: dict[str, Any] = {"stcvrp_version": own_version(), "machine_speed": machine_speed()}
        campaign = CampaignFile(**facts, solvers={}, instances={}, blocks=[])
    for name, command in commands:
        if time_limit is None and (command or (name != "ga" and iterations is None)):
            raise InputError(f"the solver {name} needs a budget: give {option('time_limit')}")
        _refuse_same_file_name(name, campaign.solvers)
        if command and name not in campaign.solvers:
            campaign.directories[name] = _working_folder_from(folder)
        if campaign.solvers.setdefault(name, command) != command:
            raise InputError(f"{folder}: the campaign has a solver {name} with another command. Give this a new name.")
    for problem in problems:
        terms = Terms.of(problem, time_limit, iterations, scale_time)
        _refuse_same_file_name(problem.name, campaign.instances)
        if campaign.instances.setdefault(problem.name, terms) != terms:
            raise InputError(f"{folder}: the campaign has {problem.name} with another budget or other data")
    if (block := ([name for name, _ in commands], [p.name for p in problems], seeds)) not in campaign.blocks:
        campaign.blocks.append(block)
    with written_together():
        for problem in problems:
            if not campaign.instances[problem.name].released:
                write_instance(problem, _instance_path(folder, problem.name))
        write_atomic(folder / FILE, campaign.model_dump_json(indent=1) + "\n")
    return campaign


def _working_folder_from(folder: Path) -> str:
    """The working folder as a path relative to `folder`, or as an absolute path if there is no relative one."""
    try:
        return Path(os.path.relpath(Path.cwd(), folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return Path.cwd().as_posix()


def _instance_path(folder: Path, name: str) -> Path:
    return folder / "instances" / f"{file_stem(name)}.json"


def _refuse_same_file_name(name: str, others: Iterable[str]) -> None:
    for other in others:
        if other != name and file_stem(other).lower() == file_stem(name).lower():
            raise InputError(f"the names {name!r} and {other!r} are too alike to have a file each")


def _parse_solver(text: str) -> tuple[str, str | None]:
    """(name, command) from "NAME=COMMAND", or (name, None) for a built-in solver."""
    if text.lower() in SOLVERS:
        return text.lower(), None
    name, _, command = text.partition("=")
    argument = option("solvers", flag="--solver")
    if not _SOLVER_NAME.fullmatch(name) or not command.strip():
        hint = f" Did you mean {meant}?" if (meant := nearest(text, SOLVERS)) else ""
        raise InputError(f"{argument}: {text!r} is neither one of {', '.join(SOLVERS)} nor NAME=COMMAND.{hint}")
    if name.lower() in SOLVERS:
        raise InputError(f"{argument}: {name} is a built-in solver's name. Give yours another.")
    place = spelled(f"{name!r} in the solvers argument", f"--solver {name}")
    try:
        program = split_command(command)[0]
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if shutil.which(program) is None:
        raise InputError(f"{place}: cannot find a program {program!r} to run")
    return name, command
