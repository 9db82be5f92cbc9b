"""Writes the site: an index, a page for each instance, and the downloads."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...data import released
from ...data.export import CREDITS, zip_bytes
from ...plots.style import MOVE, SWEEP, WAIT, vehicle_colour
from ...schemas.files import write_atomic
from ...schemas.json_files import json_text
from ...schemas.tables import shown
from ...schemas.text import printable
from ...verifier import Report
from .. import table
from ..board import Row
from ..ranking import RANKED_SUITES, ranking
from ..reported import reported

HERE = Path(__file__).parent
ARCHIVE = "stcvrp-benchmark.zip"


def write_site(rows: Mapping[str, Row], folder: Path) -> None:
    """Every path comes from a released instance's name, and every text is escaped."""
    pages = Environment(
        loader=FileSystemLoader(HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters.update(shown=shown, printable=printable)
    pages.globals.update(table=table, reported=reported(), archive=ARCHIVE, released=released)
    downloads: dict[str, str | bytes] = {CREDITS.name: CREDITS.read_bytes()}
    for release in released():
        name, row = release.name, rows[release.name]
        downloads[f"instances/{name}.json"] = release.path.read_bytes()
        if row.record:
            downloads[f"solutions/{name}.json"] = json_text(row.record.submission)
        if row.bound:
            downloads[f"bounds/{name}.json"] = json_text(row.bound)
        if row.no_rule:
            downloads[f"no_rule/{row.no_rule.path.name}"] = json_text(row.no_rule.solution)
        scene = _scene(row.record.report) if row.record else None
        page = pages.get_template("instance.html").render(release=release, row=row, s=row.standing(), scene=scene)
        write_atomic(folder / f"{name}.html", page)
    rankings = {suite: ranking(rows, suite) for suite in RANKED_SUITES}
    index = pages.get_template("index.html").render(rows=rows, rankings=rankings)
    files = {path.name: path.read_bytes() for path in (HERE / "static").iterdir()}
    for name, content in {**downloads, **files, ARCHIVE: zip_bytes(downloads), "index.html": index}.items():
        write_atomic(folder / name, content)


def _scene(report: Report) -> dict[str, Any]:
    """What player.js draws. It holds numbers and colours only."""
    points = report.instance.points()
    vehicles = [
        {
            "colour": vehicle_colour(v.vehicle - 1),
            "x": [round(points[task][0], 1) for task in v.route],
            "y": [round(points[task][1], 1) for task in v.route],
            "arrive": [round(seconds, 2) for seconds in v.arrivals],
            "start": [round(seconds, 2) for seconds in v.start_times],
            "home": v.finish,
        }
        for v in report.vehicles
    ]
    facts = {"depot": points[0], "service": report.instance.service_time, "makespan": report.makespan}
    return facts | {"colours": {"sweep": SWEEP, "move": MOVE, "wait": WAIT}, "vehicles": vehicles}
