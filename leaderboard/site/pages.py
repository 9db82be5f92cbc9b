"""Writes the site: a front page, a page for each instance, the manual, and the downloads."""

from collections.abc import Mapping
from pathlib import Path
from posixpath import basename

from jinja2 import Environment, FileSystemLoader, StrictUndefined, select_autoescape

from stcvrp.data import Release, on_board, released
from stcvrp.data.export import zip_bytes
from stcvrp.leaderboard import derived_files, ranking_terms
from stcvrp.leaderboard.board import Row
from stcvrp.leaderboard.ranking import RANKED_SUITES, ranking
from stcvrp.leaderboard.reported import reported
from stcvrp.leaderboard.site.about import PAPER_URL, About
from stcvrp.leaderboard.site.downloads import Files, conformance_files, data_files, downloads_of, solved_files
from stcvrp.leaderboard.site.manual import SECTIONS, SUITE_USES, read_manual
from stcvrp.leaderboard.site.scene import scene_of
from stcvrp.schemas.data_credit import OSM_COPYRIGHT, OSM_CREDIT, OSM_LICENCE, data_credit
from stcvrp.schemas.files import write_atomic, written_together
from stcvrp.schemas.tables import shown
from stcvrp.schemas.text import printable

HERE = Path(__file__).parent
#: The name of the archive, without .zip, and of the one folder that it unpacks into.
ARCHIVE = "stcvrp-benchmark"


def write_site(rows: Mapping[str, Row], folder: Path, about: About) -> None:
    """Writes the whole site into `folder`. No path comes from a submitter, and text in the HTML pages is escaped."""
    templates, manual = load_templates(about), read_manual(about.repository)
    standings = {name: row.standing() for name, row in rows.items()}
    downloads = data_files(rows) | {"LICENSE.txt": about.licence}
    packed = {"README.md": templates.get_template("archive.md").render(), **downloads, **solved_files()}
    packed |= conformance_files()
    archive = zip_bytes({f"{ARCHIVE}/{path}": content for path, content in packed.items()})
    files: Files = {path.name: path.read_bytes() for path in (HERE / "static").iterdir()}
    files |= {**downloads, **manual.files, f"{ARCHIVE}.zip": archive}
    for path, page in manual.pages.items():
        files[path] = templates.get_template("manual.html").render(root="../", path=path, page=page, manual=manual)
    for release in on_board():
        files[f"{release.name}.html"] = instance_page(templates, release, rows[release.name])
    rankings = {suite: derived_files.rank_rows(ranking(rows, suite)) for suite in RANKED_SUITES}
    facts = {"standings": standings, "rankings": rankings, "megabytes": len(archive) / 1e6}
    files["index.html"] = templates.get_template("index.html").render(facts)
    with written_together():
        for path, content in files.items():
            write_atomic(folder / path, content)


def instance_page(templates: Environment, release: Release, row: Row) -> str:
    """The HTML of an instance's page, which needs the files of static/ beside it."""
    scene = scene_of(row.record.report) if row.record else None
    facts = {"release": release, "row": row, "s": row.standing(), "scene": scene, "files": downloads_of(release)}
    return templates.get_template("instance.html").render(facts, from_osm=data_credit(row.instance) == OSM_CREDIT)


def load_templates(about: About) -> Environment:
    templates = Environment(
        loader=FileSystemLoader(HERE / "templates"),
        autoescape=select_autoescape(["html"]),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    templates.filters.update(shown=shown, seconds=_seconds, printable=printable, basename=basename)
    templates.globals.update(about=about, archive=ARCHIVE, budget=ranking_terms, paper=PAPER_URL, released=released)
    templates.globals.update(reported=reported(), root="", sections=SECTIONS, table=derived_files, uses=SUITE_USES)
    templates.globals.update(osm_copyright=OSM_COPYRIGHT, osm_licence=OSM_LICENCE)
    return templates


def _seconds(value: float | None, form: str = ".3f") -> str:
    """A time with its unit, which stays on the same line, or a dash for None."""
    return shown(value, form) + ("" if value is None else "\N{NO-BREAK SPACE}s")
