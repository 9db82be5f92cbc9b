"""Puts a folder that `stcvrp-gen design` drew into the package: python benchmarks/release_draw.py SUITE FOLDER.

docs/design.md has the two commands that drew the coupled and solved suites.
"""

import sys
from pathlib import Path

import stcvrp
from stcvrp.data import Release, manifest
from stcvrp.data.solved import store_bytes
from stcvrp.generator import recipes, suites
from stcvrp.schemas.files import write_atomic


def release(suite: str, folder: Path) -> None:
    drawn = recipes.read_recipes(folder / recipes.FILE)
    recipes.write_recipes(drawn, suites.RECIPES / f"{suite}.csv")
    instances = list(suites.designed(suite))
    releases = [Release.of(instance, suite) for instance in instances]
    if suite == manifest.SOLVED:
        names = [f"{recipe.instance().name}.json" for recipe in drawn]
        optima = ([stcvrp.read_solution(folder / part / name) for name in names] for part in ("solutions", "no_rule"))
        write_atomic(manifest.SOLVED_STORE, store_bytes(zip(instances, *optima, strict=True)))
        write_atomic(manifest.FOLDER / manifest.SOLVED_MANIFEST, manifest.manifest_text(releases))
        return
    for instance, row in zip(instances, releases, strict=True):
        stcvrp.write_instance(instance, row.path)
    others = [row for row in stcvrp.released() if row.suite != suite]
    write_atomic(manifest.FOLDER / manifest.MANIFEST, manifest.manifest_text(others + releases))


if __name__ == "__main__":
    release(sys.argv[1], Path(sys.argv[2]))
