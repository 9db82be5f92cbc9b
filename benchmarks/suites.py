"""The datasheet's picture, and the tables of the designed suites.

python benchmarks/suites.py draws the picture. With `routing`, it first times plain routes on the coupled suite.
"""

import json
import sys
from collections import Counter
from pathlib import Path

from matplotlib.figure import Figure

import stcvrp
from measuring import RESULTS
from stcvrp.data.manifest import ALL_SUITES
from stcvrp.generator import design
from stcvrp.generator.layouts import DEPOT_PLACES
from stcvrp.leaderboard.standings import standing_named
from stcvrp.plots.saving import save_figure
from stcvrp.plots.suite_scatter import plot_suites
from stcvrp.schemas.files import write_atomic
from stcvrp.schemas.tables import markdown_table, shown

PICTURE = Path(__file__).parent.parent / "docs" / "suites.png"
ROUTING = RESULTS / "routing.json"


def measure_routing() -> None:
    """Neither figure depends on the records, so the table follows those without a new run."""
    from stcvrp.reference_solvers.plain_routes import plain_makespan
    from stcvrp.reference_solvers.sampling import rule_bound

    instances = [stcvrp.load(release.name) for release in stcvrp.released("coupled")]
    lines = [f' "{i.name}": {json.dumps([round(plain_makespan(i), 3), round(rule_bound(i), 3)])}' for i in instances]
    write_atomic(ROUTING, "{\n" + ",\n".join(lines) + "\n}\n")


def routing() -> dict[str, tuple[float, float]]:
    """By name: how far plain routes are over the best known, and that over what the rule alone requires."""
    found = {}
    for name, (plain, bound) in json.loads(ROUTING.read_text()).items():
        best = standing_named(name).best_known
        found[name] = plain / best - 1, best / bound - 1
    return found


def coupled_table() -> str:
    rows = []
    for name, (plain, over_rule) in routing().items():
        instance = stcvrp.load(name)
        facts, rule = instance.source["design"], instance.rule()
        reach = shown(None if facts["rule"] == "constant" else rule.reach, ",.0f")
        figures = f"{rule.max_gap:.1f}", reach, f"{plain:.1%}", f"{over_rule:.1%}"
        rows.append([name, facts["depot"], facts["routes"], *figures])
    header = ["Instance", "Depot", "Routes", "Longest gap (s)", "Reach (m)"]
    return markdown_table([*header, "Plain routes", "Over the rule alone"], rows, (0, 1, 2))


def levels_table() -> str:
    factors = {
        "layout": design.LAYOUTS,
        "depot": DEPOT_PLACES,
        "routes": design.ROUTES,
        "rule": design.RULES,
        "cost": design.COSTS,
    }
    counts = [_counts(suite) for suite in ("coupled", "solved")]
    rows = [
        [factor.capitalize(), ", ".join(levels), *(", ".join(str(own[factor, x]) for x in levels) for own in counts)]
        for factor, levels in factors.items()
    ]
    rows.append(["Attempts", "in all", *(f"{own['attempts']:,}" for own in counts)])
    return markdown_table(["Factor", "Levels", "In coupled", "In solved"], rows, range(4))


def _counts(suite: str) -> Counter:
    """The band is that of the rule cost on file, and not the one that was aimed at."""
    counts = Counter()
    for release in stcvrp.released(suite):
        facts, cost = stcvrp.load(release.name).source["design"], standing_named(release.name).rule_cost
        band = next((band for band, (low, high) in design.COSTS.items() if low <= cost < high), None)
        counts.update((facts | {"cost": band}).items())
        counts["attempts"] += facts["attempt"]
    return counts


def draw_picture() -> None:
    pairs = {s: [(r.tasks, standing_named(r.name).rule_cost) for r in stcvrp.released(s)] for s in ALL_SUITES}
    figure = Figure((8, 4.6), layout="constrained")
    plot_suites(pairs, figure.subplots())
    save_figure(figure, PICTURE)


if __name__ == "__main__":
    if sys.argv[1:] == ["routing"]:
        measure_routing()
    draw_picture()
