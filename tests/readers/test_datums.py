"""One datum shift holds for a whole site, wherever its metres meet degrees or another system."""

import csv
import json
import math
import re

import numpy as np
import pyproj
import pytest
import shapely
from pyproj import Geod, Transformer

import stcvrp
from stcvrp import InputError
from stcvrp.readers.coordinates.placing import onto_survey
from stcvrp.readers.coordinates.site_map import SiteMap
from support import make
from surveys import survey

# On each of these lines the points are 50 m apart. PROJ's own choice of a shift changes in the middle of the first.
BEIJING = [(19414008 + 50 * i, 3986029) for i in range(11)]
XIAN = [(544582 + 50 * i, 3985660) for i in range(11)]
XIAN_ELLIPSOID, WGS84_ELLIPSOID = (6378140, 298.257), (6378137, 298.257223563)


def read(tmp_path, points, header="easting,northing", **options):
    return survey(tmp_path / "a.csv", header + "\n" + "".join(f"{x},{y}\n" for x, y in points), **options)


def exported(instance, path, **options):
    """The tasks' longitudes and latitudes in a run sheet or a GPX file, and the notes on writing it."""
    notes, route = [], list(range(1, instance.num_tasks + 1))
    stcvrp.write_timetable(stcvrp.verify([route], instance), path, notify=notes.append, **options)
    if path.suffix == ".csv":
        rows = csv.DictReader(path.read_text("utf-8-sig").splitlines())
        found = [(row["longitude"], row["latitude"]) for row in rows]
    else:
        found = [(x, y) for y, x in re.findall(r'<wpt lat="(.+?)" lon="(.+?)"', path.read_text())][-len(route) :]
    return np.array(found, float), "\n".join(notes)


def metres_apart(first, second):
    return np.array(Geod(ellps="WGS84").inv(*np.transpose(first).tolist(), *np.transpose(second).tolist())[2])


def by_hand(degrees, dx, dy, dz, rx=0, ry=0, rz=0, ppm=0):
    """Xian 1980 to WGS 84 by the position vector formula, without PROJ."""
    (longitude, latitude), (a, f) = np.radians(degrees), XIAN_ELLIPSOID
    e2 = (2 - 1 / f) / f
    normal = a / math.sqrt(1 - e2 * math.sin(latitude) ** 2)
    across = normal * math.cos(latitude)
    xyz = np.array([across * math.cos(longitude), across * math.sin(longitude), normal * (1 - e2) * math.sin(latitude)])
    x, y, z = (1 + ppm / 1e6) * (xyz + np.cross(np.radians([rx, ry, rz]) / 3600, xyz)) + (dx, dy, dz)
    a, f = WGS84_ELLIPSOID
    e2 = (2 - 1 / f) / f
    for _ in range(9):
        normal = a / math.sqrt(1 - e2 * math.sin(latitude) ** 2)
        latitude = math.atan2(z + e2 * normal * math.sin(latitude), math.hypot(x, y))
    return math.degrees(math.atan2(y, x)), math.degrees(latitude)


def xian_degrees(points=XIAN):
    return list(Transformer.from_crs(2381, 4610, always_xy=True).itransform(points))


@pytest.mark.parametrize("recorded", [True, False])
def test_a_survey_is_not_torn_where_a_shifts_area_ends(tmp_path, recorded):
    reading = read(tmp_path, BEIJING, crs="EPSG:21419")
    assert re.search(r"Beijing 1954 to WGS 84 \(\d\), accurate to 1 m in its own area, which ends 3", reading.warnings)
    instance = reading.instance if recorded else reading.instance.model_copy(update={"source": {"crs": "EPSG:21419"}})
    degrees, notes = exported(instance, tmp_path / "a.gpx")
    assert metres_apart(degrees[1:], degrees[:-1]) == pytest.approx([50] * 10, abs=0.02)
    assert "accurate to 1 m" in notes and "accurate to 1 m" in (tmp_path / "a.gpx").read_text()
    assert exported(instance, tmp_path / "b.csv")[0] == pytest.approx(degrees, abs=1e-7)
    fence = onto_survey(np.array([shapely.LineString(degrees)]), "EPSG:4326", instance, "fence", print)
    assert shapely.get_coordinates(fence) == pytest.approx(np.array(BEIJING), abs=0.02)


def test_a_ballpark_gets_a_warning_wherever_degrees_meet_the_metres(tmp_path):
    reading, notes = read(tmp_path, XIAN, crs="EPSG:2381"), []
    onto_survey(shapely.points(xian_degrees()), "EPSG:4326", reading.instance, "gates", notes.append)
    assert "datum_shift argument of stcvrp.derive" in notes[0]
    notes += [reading.warnings, *(exported(reading.instance, tmp_path / name)[1] for name in ("b.gpx", "b.csv"))]
    assert all(re.search("warning: .*ballpark.*hundreds of metres.*datum_shift", note) for note in notes)


@pytest.mark.parametrize(
    ("crs", "place", "words"),
    [
        ("EPSG:20137", (38, 9), "warning: Datum shift for the whole site: Adindan to WGS 84 (4), accurate to 6 m."),
        ("EPSG:3396", (10, 51), "Datum shift for the whole site: PD/83 to ETRS89 (1) + ETRS89 to WGS 84 (1), accurate"),
        ("EPSG:27572", (2, 47), "Datum shift for the whole site: NTF (Paris) to NTF (1) + NTF to WGS 84 (1), accurate"),
        ("+proj=utm +zone=32 +ellps=intl +towgs84=-87,-98,-121", (9, 50), "Datum shift for the whole site: the one in"),
    ],
)
def test_within_one_area_the_shift_is_projs_own(tmp_path, crs, place, words):
    point = Transformer.from_crs(4326, crs, always_xy=True).transform(*place)
    reading = read(tmp_path, [point], crs=crs)
    assert metres_apart(exported(reading.instance, tmp_path / "b.csv")[0], [place]) < 0.02
    assert any(note.startswith(words) for note in reading.notes)


PIPELINE = (
    "+step +proj=unitconvert +xy_in=deg +xy_out=rad +step +proj=cart +ellps=IAU76 +step +proj=helmert +x=-100 +y=50 "
    "+z=20 +step +inv +proj=cart +ellps=WGS84 +step +proj=unitconvert +xy_in=rad +xy_out=deg"
)
SWAP = "+step +proj=axisswap +order=2,1"


@pytest.mark.parametrize(
    ("shift", "parameters"),
    [
        ("-100,50,20", (-100, 50, 20)),
        ((-100, 50.0, 20), (-100, 50, 20)),
        ("-100 50 20 1 -2 3 4 position vector", (-100, 50, 20, 1, -2, 3, 4)),
        ("+towgs84=-100,50,20,1,-2,3,4", (-100, 50, 20, 1, -2, 3, 4)),
        ("-100,50,20,1,-2,3,4,coordinate_frame", (-100, 50, 20, -1, 2, -3, 4)),
        (f"+proj=pipeline {PIPELINE}", (-100, 50, 20)),
        (f"+proj=pipeline\n {SWAP} {PIPELINE} {SWAP}", (-100, 50, 20)),
    ],
    ids=range(7),
)
def test_the_user_gives_the_shift_at_first_or_later(tmp_path, shift, parameters):
    plain, given = (read(tmp_path, XIAN, crs="EPSG:2381", datum_shift=one).instance for one in (None, shift))
    later = stcvrp.derive(plain, datum_shift=shift)
    assert plain.sha256() == given.sha256() == later.sha256()
    for instance, options in ((given, {}), (later, {}), (plain, {"datum_shift": shift})):
        degrees, notes = exported(instance, tmp_path / "b.csv", **options)
        assert metres_apart(degrees, [by_hand(point, *parameters) for point in xian_degrees()]).max() < 0.02
        assert "given" in notes and "warning" not in notes


@pytest.mark.parametrize("name", ["EPSG:15920", "Beijing 1954 to WGS 84 (3)"])
def test_a_published_shift_by_its_code_or_name(tmp_path, name):
    reading = read(tmp_path, BEIJING, crs="EPSG:21419", datum_shift=name)
    assert "x=31.4 y=-144.3 z=-74.8" in reading.instance.source["datum_shifts"][0]["pipeline"]
    assert "accurate to 15 m in its own area" in reading.warnings
    again = stcvrp.derive(reading.instance, datum_shift="auto", notify=print)
    assert again.source["datum_shifts"][0]["accuracy"] == 1


@pytest.mark.parametrize(
    ("crs", "shift", "words"),
    [
        ("EPSG:2381", "1,2,3,1,1,1,0", "opposite signs.*position_vector.*coordinate_frame"),
        ("EPSG:2381", "1,2", "expected DX,DY,DZ"),
        ("EPSG:2381", "1,2,nan", "expected DX,DY,DZ"),
        ("EPSG:2381", "", "expected DX,DY,DZ"),
        ("EPSG:2381", "90000,0,0", "moves the site by 8"),
        ("EPSG:2381", "EPSG:15920", "not an operation from Xian 1980"),
        ("EPSG:2381", "+proj=helmert +x=100 +y=100", "takes and gives a longitude and a latitude"),
        ("EPSG:2381", "+proj=nothing", "cannot run the datum shift"),
        ("EPSG:2381", "1,2,3,0,0,0,-1000000", "cannot run the datum shift"),
        ("EPSG:32649", "1,2,3", "on WGS 84 already"),
        (None, "1,2,3", "Give crs too"),
    ],
)
def test_a_faulty_shift(tmp_path, crs, shift, words):
    with pytest.raises(InputError, match=f"^datum_shift.*{words}"):
        read(tmp_path, XIAN, crs=crs, datum_shift=shift)


def test_points_that_were_converted_from_another_datum_move_with_a_new_shift(tmp_path):
    degrees = np.round(xian_degrees(), 7).tolist()
    plain, given = (read(tmp_path, degrees, "lon,lat", crs="EPSG:4610", datum_shift=s) for s in (None, "-100,50,20"))
    assert metres_apart([given.degrees()], [by_hand(degrees[0], -100, 50, 20)]) < 0.02
    later = stcvrp.derive(plain.instance, datum_shift="-100,50,20")
    assert np.array(later.points()) == pytest.approx(np.array(given.instance.points()), abs=0.005)
    exported(given.instance, tmp_path / "b.csv")
    assert "{},{}".format(*degrees[0]) in (tmp_path / "b.csv").read_text()  # the survey file's own digits
    with pytest.raises(InputError, match=r"moves its points.*stcvrp\.derive"):
        exported(plain.instance, tmp_path / "b.gpx", datum_shift="-100,50,20")
    with pytest.raises(InputError, match="fits the survey both in"):
        onto_survey(shapely.points(degrees), None, given.instance, "no.prj", print)


def test_an_old_instance_gives_back_the_degrees_that_it_was_made_from(tmp_path):
    point = Transformer.from_crs(4214, 32649, always_xy=True).transform(110.05, 36)  # just outside a shift's area
    old = make([point], 1, depot=point, source={"crs": "EPSG:32649", "projected_from": "EPSG:4214"})
    assert SiteMap.of(old).from_metres(np.array([point]), "EPSG:4214")[0] == pytest.approx((110.05, 36), abs=1e-8)


def test_a_system_with_only_an_ellipsoid_is_a_ballpark_and_has_no_area(tmp_path):
    assert "ballpark" in read(tmp_path, XIAN, crs="+proj=utm +zone=49 +ellps=WGS84").warnings


def test_a_third_datum(tmp_path):
    xian, notes = read(tmp_path, XIAN, crs="EPSG:2381", datum_shift="-100,50,20").instance, []
    gate = onto_survey(shapely.points([by_hand(xian_degrees()[0], -100, 50, 20)]), "EPSG:4490", xian, "", notes.append)
    assert shapely.get_coordinates(gate)[0] == pytest.approx(XIAN[0], abs=0.02)
    assert "none from China Geodetic Coordinate System 2000" in notes[0]
    site = SiteMap.of(make([(500000, 6e6)], 1, source={"crs": "EPSG:7855"}))
    assert [shift.name for shift in site.shifts_for("EPSG:28355")] == ["GDA94 to GDA2020 (1)"]  # better than by WGS 84


@pytest.mark.parametrize(
    ("source", "crs", "words"),
    [
        ({"crs": "EPSG:4326"}, None, "^test, source.crs: .* is in degrees"),
        ({"crs": "nonsense"}, None, "^test, source.crs: 'nonsense' is not a known"),
        ({"crs": "EPSG:2381"}, "nonsense", "^crs: 'nonsense' is not a known"),
        ({"crs": "EPSG:2381", "datum_shifts": [{"name": 1}]}, None, "source.datum_shifts is damaged"),
    ],
)
def test_a_fault_is_blamed_on_where_it_came_from(tmp_path, source, crs, words):
    with pytest.raises(InputError, match=words):
        exported(make(XIAN, 1, depot=XIAN[0], source=source), tmp_path / "a.gpx", crs=crs)


def test_an_instance_without_positions_gets_no_system():
    times = {"travel_times": [[0, 1], [1, 0]], "gaps": [[0, 0], [0, 0]], "service_time": 1}
    with pytest.raises(InputError, match="it has no map"):
        stcvrp.derive(stcvrp.Instance(version=2, name="bare", vehicles=1, **times), crs="EPSG:2381")


def test_a_run_sheet_warns_even_if_its_degrees_are_the_survey_files_own(tmp_path):
    instance = read(tmp_path, [(108.5, 36)], "lon,lat", crs="EPSG:2381").instance
    degrees, notes = exported(instance, tmp_path / "b.csv")
    assert (degrees.tolist(), "ballpark" in notes) == ([[108.5, 36]], True)


def test_the_commands(cli, tmp_path):
    stcvrp.write_instance(make(XIAN, 1, depot=XIAN[0]), tmp_path / "a.json")
    command = "stcvrp-gen", "derive", tmp_path / "a.json", "-o", tmp_path / "b.json", "--datum-shift", "-100,50,20"
    assert "Give that of its metres as --crs" in cli(*command).err
    assert cli(*command, "--crs", "EPSG:2381").code == 0
    assert json.loads((tmp_path / "b.json").read_text())["source"]["datum_shifts"][0]["kind"] == "given"


@pytest.mark.parametrize("asked", [False, True])
def test_projs_network_is_off_unless_asked_for(tmp_path, monkeypatch, asked):
    """The setting is replaced by a stand-in, which starts as the calling program left it."""
    setting, seen, transform = [not asked], set(), Transformer.transform
    monkeypatch.setenv("STCVRP_PROJ_NETWORK", "1" * asked)
    monkeypatch.setattr(pyproj.network, "is_network_enabled", lambda: setting[-1])
    monkeypatch.setattr(pyproj.network, "set_network_enabled", setting.append)
    monkeypatch.setattr(Transformer, "transform", lambda *a, **k: seen.add(setting[-1]) or transform(*a, **k))
    exported(read(tmp_path, XIAN, crs="EPSG:2381").instance, tmp_path / "a.gpx")
    assert (seen, setting[-1]) == ({asked}, not asked)
