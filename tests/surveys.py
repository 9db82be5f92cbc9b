"""Reads made-up survey files for tests."""

import io
import zipfile
from typing import NamedTuple

from openpyxl import Workbook

from stcvrp import Instance, generate
from support import INPUTS

SURVEY = INPUTS / "survey"


class Reading(NamedTuple):
    instance: Instance
    notes: list

    @property
    def warnings(self):
        return "\n".join(note for note in self.notes if note.startswith("warning: "))

    def degrees(self, task=1):
        """Longitude and latitude, by pyproj alone. The instance is in metres, whatever its system's unit."""
        from pyproj import CRS, Transformer

        system = CRS(self.instance.source["crs"])
        x, y = (value / system.axis_info[0].unit_conversion_factor for value in self.instance.points()[task])
        return Transformer.from_crs(system, 4326, always_xy=True).transform(x, y)


def survey(path, content=None, **options):
    """Makes an instance of the file, after writing `content` to it if there is any."""
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    notes = []
    return Reading(generate("points", path, vehicles=1, max_distance=100, notify=notes.append, **options), notes)


def workbook(rows, change=lambda sheet: None):
    book, buffer = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(buffer)
    return buffer.getvalue()


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
