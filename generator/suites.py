"""Rebuilds the released suites. A released instance never changes: a correction gets a new name."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from stcvrp.data.manifest import ALL_SUITES, MANIFEST, SOLVED, STREETS, SUITES, Release, manifest_text
from stcvrp.generator.build import build
from stcvrp.generator.field_suite import field
from stcvrp.generator.generate import generate
from stcvrp.generator.recipes import read_recipes
from stcvrp.generator.sites import Sites
from stcvrp.generator.streets_suite import streets_suite
from stcvrp.schemas import InputError, Instance, write_instance
from stcvrp.schemas.files import PathLike, write_atomic, written_together
from stcvrp.schemas.options import option

PAPER = """
    C25_2k_150d C25_5k_150d R25_2k_150d R25_5k_150d G25_2k_150d G25_5k_150d
    C50_5k_150d R50_5k_150d G50_5k_150d C100_8k_150d R100_8k_150d G100_8k_150d
    G50_5k_80d G50_5k_200d G50_8k_150d
    G575_8k_500d G575_15k_120d G575_15k_500d G575_15k_800d G575_30k_500d R575_15k_500d
    G783_20k_120d G783_20k_500d G783_20k_800d G783_40k_500d R783_20k_500d
"""
#: The seed of each suite that comes from design.py. suite_recipes/ has each instance's attempt and rule scale.
DESIGN_SEEDS = {"coupled": 0, SOLVED: 1}
RECIPES = Path(__file__).parent / "suite_recipes"


def tiny() -> Iterator[Instance]:
    """The instances of the paper's exact experiments: rows of three tasks, 1 m apart, or 2 m in G10x2."""
    for tasks, pitch in [(6, 1), (7, 1), (8, 1), (9, 1), (10, 1), (10, 2)]:
        points = np.array([(i % 3 * pitch, i // 3 * pitch) for i in range(tasks)], dtype=np.float64)
        sites = Sites("G", (0.0, -1.0), points, {"recipe": "tiny", "spacing": float(pitch)})
        name = f"G{tasks}{'x2' if pitch == 2 else ''}_2k_30d"
        yield build(sites, vehicles=2, max_distance=30, max_gap=6, speed=1, name=name)


def paper(sources: PathLike | None) -> Iterator[Instance]:
    """The paper's 26 instances. The folder `sources` holds C101.txt, R101.txt, rat575.tsp and rat783.tsp."""
    for family, *numbers in re.findall(r"([CRG])(\d+)_(\d+)k_(\d+)d", PAPER):
        tasks, vehicles, max_distance = map(int, numbers)
        if family == "G":
            recipe, file = "grid", None
        elif tasks <= 100:
            recipe, file = "solomon", _source(sources, f"{family}101.txt")
        else:
            recipe, file = "tsplib", _source(sources, f"rat{tasks}.tsp")
        yield generate(recipe, file, tasks=tasks, vehicles=vehicles, max_distance=max_distance)


def designed(suite: str) -> Iterator[Instance]:
    """The instances of the coupled or the solved suite, under released names like C17_5k_long and solved_0001."""
    for recipe in read_recipes(RECIPES / f"{suite}.csv"):
        instance = recipe.instance()
        name = f"{SOLVED}_{recipe.number:04}" if suite == SOLVED else instance.name.rpartition("_")[0]
        yield instance.model_copy(update={"name": name})


def write_suites(output: PathLike, sources: PathLike | None = None, suite: str | None = None) -> list[Release]:
    """Writes one suite, or all but "streets" and "solved", to a folder, with a manifest."""
    suite = suite and suite.lower()
    if suite is not None and suite not in ALL_SUITES:
        raise InputError(f"{option('suite')}: {suite!r} is not one of {', '.join(ALL_SUITES)}")
    suites = {"tiny": tiny(), "paper": paper(sources), "field": field(), STREETS: streets_suite(sources)} | {
        name: designed(name) for name in DESIGN_SEEDS
    }
    made = [(name, instance) for name in ([suite] if suite else SUITES) for instance in suites[name]]
    releases = [Release.of(instance, name) for name, instance in made]
    with written_together():
        for _, instance in made:
            write_instance(instance, Path(output) / f"{instance.name}.json")
        write_atomic(Path(output) / MANIFEST, manifest_text(releases))
    return releases


def _source(folder: PathLike | None, name: str) -> Path:
    if folder is None:
        raise InputError(
            f"the paper suite needs {option('sources')}: a folder with C101.txt, R101.txt and the rat files"
        )
    return Path(folder) / name
