"""A short run of the installed commands, for any system: python .ci/smoke.py. It needs the geo extra."""

import json
import subprocess
import sysconfig
import tempfile
import zipfile
from pathlib import Path

import shapely
from pyogrio import raw

COMMANDS = """\
stcvrp export --suite tiny --solutions -o tiny
stcvrp-verify tiny/solutions
stcvrp-gen grid --tasks 60 --vehicles 5 --max-distance 300 -o instance.json
stcvrp solve instance.json --time-limit 2 --workers 2 --quiet -o solution.json
stcvrp-verify solution.json --plot solution.png
stcvrp timetable solution.json -o sheets.csv
stcvrp solve G6_2k_30d --solver milp --time-limit 5 --quiet -o milp.json
stcvrp bench G6_2k_30d --solver ga --time-limit 1 -o campaign
"""
# GDAL's driver for each kind of GIS file, by its suffix.
DRIVERS = {"geojson": "GeoJSON", "kml": "KML", "gpx": "GPX", "shp": "ESRI Shapefile", "gpkg": "GPKG"}
POINTS = shapely.points([(15.0, 47.0), (15.001, 47.0), (15.002, 47.0)])
# It covers the first point.
POND = shapely.box(14.9998, 46.9998, 15.0002, 47.0002)


def run(line: str, folder: Path) -> None:
    print(">", line, flush=True)
    program, *arguments = line.split()
    subprocess.run([Path(sysconfig.get_path("scripts"), program), *arguments], cwd=folder, check=True)


def write_gis_files(folder: Path, stem: str, shapes: list[shapely.Geometry], suffixes: list[str]) -> list[str]:
    """Writes the shapes in each format, and as a KMZ and a zipped shapefile. Returns the files' names."""
    for suffix in suffixes:
        options = {"driver": DRIVERS[suffix], "crs": "EPSG:4326", "geometry_type": shapes[0].geom_type}
        raw.write(folder / f"{stem}.{suffix}", shapely.to_wkb(shapes), [], [], **options)
    for suffix, members in (("kmz", ["kml"]), ("zip", ["shp", "shx", "dbf", "prj"])):
        with zipfile.ZipFile(folder / f"{stem}.{suffix}", "w") as archive:
            for member in members:
                archive.write(folder / f"{stem}.{member}", f"{stem}.{member}")
    return [f"{stem}.{suffix}" for suffix in (*suffixes, "kmz", "zip")]


def count_tasks(file: Path) -> int:
    return len(json.loads(file.read_text(encoding="utf-8"))["tasks"])


def read_gis_files(folder: Path) -> None:
    """Reads points from each kind of GIS file, and plans round an obstacle from each kind that has polygons."""
    for name in write_gis_files(folder, "points", list(POINTS), list(DRIVERS)):
        run(f"stcvrp-gen points {name} --vehicles 1 --max-distance 100 -o {name}.json", folder)
        assert count_tasks(folder / f"{name}.json") == 3
    for name in write_gis_files(folder, "pond", [POND], [suffix for suffix in DRIVERS if suffix != "gpx"]):
        run(f"stcvrp plan points.gpkg.json --obstacles {name} --drop-blocked --iterations 50 -o {name}.json", folder)
        assert count_tasks(folder / f"{name}.instance.json") == 2
    run("stcvrp timetable pond.gpkg.json -o truck.gpx", folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for command in COMMANDS.splitlines():
            run(command, Path(scratch))
        read_gis_files(Path(scratch))
