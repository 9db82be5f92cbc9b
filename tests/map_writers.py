"""Writes a known map as each GIS format, in the many ways that programs do, without GDAL or the package's own code.

A map is a list of features, a feature a list of polygons, and a polygon a list of closed rings with the outline first.
Each writer takes a map in degrees and a `random.Random`, and returns {file name: content}.
"""

import json
import sqlite3
import struct
from contextlib import closing

from pyproj import CRS

from surveys import zipped


def _varied(ring, rng):
    """The ring from any of its vertices, in either direction, and closed or not."""
    start = rng.randrange(len(ring) - 1)
    ring = (ring[start:-1] + ring[:start])[:: rng.choice([1, -1])]
    return ring + ring[: rng.randrange(2)]


def geojson(features, rng):
    def rings(polygon):
        extra = rng.choice([[], [0], [None], ["12 m"], [1, 2]])
        return [[[*xy, *extra] for xy in _varied(ring, rng)] for ring in rng.sample(polygon, len(polygon))]

    def geometry(polygons):
        singles = [{"type": rng.choice(["Polygon", "POLYGON"]), "coordinates": rings(one)} for one in polygons]
        collection = {"type": "GeometryCollection", "geometries": singles}
        return rng.choice(
            [
                {"type": "MultiPolygon", "coordinates": list(map(rings, polygons))},
                {"type": "Polygon", "coordinates": [ring for one in polygons for ring in rings(one)]},
                collection,
                {"type": "GeometryCollection", "geometries": [collection]},
            ]
        )

    items = [{"type": "Feature", "properties": None, "geometry": geometry(polygons)} for polygons in features]
    whole = {"type": "FeatureCollection", "features": items}
    forms = [[whole], [whole | {"features": [whole]}], [items], items, [item["geometry"] for item in items]]
    text = rng.choice(["\n", "\n\x1e", ""]).join(json.dumps(document) for document in rng.choice(forms))
    return {"map.geojson": text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))}


def kml(features, rng):
    def linear_ring(ring):
        position, between = rng.choice(["{},{}", "{},{},0", "{}, {}, 350.5"]), rng.choice([" ", "\n\t", ",", ", "])
        text = between.join(position.format(*xy) for xy in _varied(ring, rng))
        return f"<LinearRing><coordinates>\n{text}\n</coordinates></LinearRing>"

    def polygon(rings):
        outline, *holes = map(linear_ring, rings)
        boundaries = [f"<innerBoundaryIs>{one}</innerBoundaryIs>" for one in rng.choice([holes, ["".join(holes)]])]
        boundaries.insert(rng.choice([0, len(holes)]), f"<outerBoundaryIs>{outline}</outerBoundaryIs>")
        return f"<Polygon>{''.join(boundaries)}</Polygon>"

    def wrapped(text, *tags):
        for tag in rng.choices(tags, k=rng.randrange(3)):
            text = f"<{tag}>{text}</{tag}>"
        return text

    shapes = [wrapped("".join(map(polygon, polygons)), "MultiGeometry", "kml:MultiGeometry") for polygons in features]
    body = "".join(wrapped(f"<Placemark>{one}</Placemark>", "Folder", "Document") for one in shapes)
    return {"map.kml": f"<kml>{wrapped(body, 'Document')}</kml>".encode()}


def shapefile(features, rng, direction=None):
    """Outlines that are given anticlockwise come out clockwise, as the format asks, if `direction` is -1."""
    records, index = b"", b""
    for number, polygons in enumerate(features, 1):
        way = direction or rng.choice([1, -1])
        rings = [ring[::way] for polygon in polygons for ring in polygon]
        rng.shuffle(rings)
        starts = [sum(map(len, rings[:count])) for count in range(len(rings))]
        numbers = [value for ring in rings for xy in ring for value in xy]
        content = struct.pack("<I4d2I", 5, -180, -90, 180, 90, len(rings), len(numbers) // 2)
        content += struct.pack(f"<{len(starts)}I{len(numbers)}d", *starts, *numbers)
        index += struct.pack(">2I", 50 + len(records) // 2, len(content) // 2)
        records += struct.pack(">2I", number, len(content) // 2) + content

    def with_header(body):
        return struct.pack(">I20xI", 9994, 50 + len(body) // 2) + struct.pack("<2I64x", 1000, 5) + body

    table = struct.pack("<B3xI2H20x11sc4xB15x", 3, len(features), 65, 2, b"name", b"C", 1) + b"\r"
    return {
        "map.shp": with_header(records),
        "map.shx": with_header(index),
        "map.dbf": table + b" a" * len(features),
        "map.prj": CRS(4326).to_wkt("WKT1_ESRI").encode(),
    }


def geopackage_of(tables, code=4326):
    """A GeoPackage from {table name: each row's geometry in WKB}."""
    with closing(sqlite3.connect(":memory:")) as base:
        base.executescript(f"""
            PRAGMA application_id = 0x47504B47;
            CREATE TABLE gpkg_spatial_ref_sys AS SELECT 7 srs_id, 'EPSG' organization, {code} organization_coordsys_id;
            CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
        """)
        for name, shapes in tables.items():
            base.execute(f'CREATE TABLE "{name}" (fid INTEGER PRIMARY KEY, geom BLOB)')
            base.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 7)", [name])
            base.executemany(f'INSERT INTO "{name}" (geom) VALUES (?)', [[b"GP\0\1\7\0\0\0" + one] for one in shapes])
        base.commit()
        return base.serialize()


def geopackage(features, rng):
    def polygon(rings):
        order = rng.choice("<>")
        code, extra = rng.choice([(3, []), (1003, [9]), (2003, [9]), (3003, [9, 8]), (0x80000003, [9])])
        data = struct.pack(f"{order}B2I", order == "<", code, len(rings))
        for ring in (_varied(ring, rng) for ring in rings):
            numbers = [value for xy in ring for value in (*xy, *extra)]
            data += struct.pack(f"{order}I{len(numbers)}d", len(ring), *numbers)
        return data

    shapes = [
        struct.pack("<B2I", 1, rng.choice([6, 7, 12]), len(polygons)) + b"".join(map(polygon, polygons))
        for polygons in features
    ]
    cut = rng.randrange(len(shapes) + 1)
    return {"map.gpkg": geopackage_of({"first": shapes[:cut], "the second": shapes[cut:]})}


def archive(features, rng):
    """The features shared between two files of any formats, of which each may be in an archive of its own."""
    cut, members = rng.randrange(len(features) + 1), {}
    for folder, share in (("a/", features[:cut]), ("A/", features[cut:])):
        files = rng.choice(WRITERS)(share, rng) if share else {}
        files = rng.choice([files, {"inner.kmz": zipped(files)}]) if files else {}
        members |= {folder + name: content for name, content in files.items()}
    return {"map.zip": zipped(members)}


WRITERS = [geojson, kml, shapefile, geopackage, geojson, kml, archive]
