"""Distances are true on the ground, and the survey lies where its file says."""

import math

import pytest
from pyproj import Geod, Transformer

import stcvrp
from stcvrp import InputError, InputWarning
from support import make
from surveys import SURVEY, survey


def corner(longitude, latitude):
    """A point, and two more that are 500 m north and east of it on the ellipsoid."""
    return [(longitude, latitude), *(Geod(ellps="WGS84").fwd(longitude, latitude, way, 500)[:2] for way in (0, 90))]


def table(crs, longitude, latitude, header="easting,northing", order=1):
    convert = Transformer.from_crs(4326, crs, always_xy=True).transform
    return header + "\n" + "".join("{},{}\n".format(*convert(*p)[::order]) for p in corner(longitude, latitude))


def assert_true(reading, place):
    first, *others = reading.instance.tasks
    assert [math.dist(first, other) for other in others] == pytest.approx([500, 500], rel=0.005)
    assert reading.degrees() == pytest.approx(place, abs=1e-4)


def test_web_mercator_is_reprojected():
    reading = survey(SURVEY / "mercator.csv", crs="EPSG:3857", depot=(-12690000, 7360500))
    assert math.dist(*reading.instance.tasks[:2]) == pytest.approx(286.9, abs=0.2)
    assert reading.instance.depot == reading.instance.tasks[1]
    assert "74.3% off" in reading.warnings
    assert "look like Web Mercator" in survey(SURVEY / "mercator.csv").warnings


@pytest.mark.parametrize(
    ("crs", "place", "kept"),
    [
        ("EPSG:32633", (15.4, 47.1), True),
        ("EPSG:32633+5773", (15.4, 47.1), True),  # with a height
        ("EPSG:2277", (-97.7, 30.3), True),  # US survey feet
        ("EPSG:2222", (-110.2, 32.2), True),  # international feet
        ("EPSG:2053", (28.2, -25.7), True),  # westing and southing
        ("EPSG:3460", (179.999, -16.8), True),  # its area spans the 180th meridian
        ("EPSG:3857", (10, 0.5), False),  # true from east to west here, but not from north to south
        ("EPSG:3395", (50, 25), False),
        ("EPSG:4087", (15, 47), False),
        ("EPSG:6933", (15, 47), False),  # true areas, false distances
        ("EPSG:3413", (-40, 83), False),
        ("+proj=merc +datum=WGS84", (15, 47), False),  # no area of use
    ],
)
def test_a_map_is_kept_only_where_its_scale_is_true(tmp_path, crs, place, kept):
    reading = survey(tmp_path / "a.csv", table(crs, *place), crs=crs)
    assert_true(reading, place)
    assert (reading.instance.source["crs"] == crs, not reading.warnings) == (kept, kept)


def test_degrees_are_not_projected_to_a_false_map(tmp_path):
    text = table(4326, 15.4, 47.1, "lon,lat")
    assert_true(survey(tmp_path / "a.csv", text, crs="EPSG:3857"), (15.4, 47.1))
    with pytest.raises(InputError, match="outside the area of EPSG:32637"):
        survey(tmp_path / "a.csv", text, crs="EPSG:32637")
    with pytest.raises(InputError, match="West and south must be negative"):
        survey(tmp_path / "a.csv", table(4326, 102.3, 32.1, "lon,lat"), crs="EPSG:32613")


@pytest.mark.parametrize(
    ("crs", "kind"),
    [("EPSG:5703", "Vertical"), ("EPSG:4978", "Geocentric"), ('LOCAL_CS["Site",UNIT["metre",1]]', "Eng")],
)
def test_a_system_that_is_no_map_is_refused(crs, kind):
    with pytest.raises(InputError, match=f"not a map: its kind is {kind}"):
        survey(SURVEY / "mercator.csv", crs=crs)


@pytest.mark.parametrize("depot", [(3380000, 520000), (520000, 3380000)])
def test_x_may_be_north(depot):
    reading = survey(SURVEY / "gk_xy.csv", crs="EPSG:4547", depot=depot)
    assert reading.degrees() == pytest.approx((114.208, 30.540), abs=1e-3)
    assert reading.instance.depot == (520000, 3380000)
    assert "Swapped x and y" in reading.warnings


@pytest.mark.parametrize(
    ("crs", "place"),
    [("EPSG:31467", (9.2, 48.8)), ("EPSG:28412", (69, 61)), ("EPSG:22182", (-68.5, -38.5)), ("EPSG:4258", (15, 47))],
)
def test_swapped_axes_in_other_systems(tmp_path, crs, place):
    assert_true(survey(tmp_path / "a.csv", table(crs, *place, "X,Y", -1), crs=crs), place)


def test_columns_that_the_user_chose_are_not_swapped():
    with pytest.raises(InputError, match="inside with x and y swapped"):
        survey(SURVEY / "gk_xy.csv", crs="EPSG:4547", x_column="X", y_column="Y")


def test_axes_that_fit_either_way_get_a_warning(tmp_path):
    assert "fit either way" in survey(tmp_path / "a.csv", table(2180, 20, 52, "X,Y"), crs="EPSG:2180").warnings


def test_the_area_of_use_gives_a_wrong_unit_away(tmp_path):
    with pytest.raises(InputError, match="inside if they are feet"):
        survey(tmp_path / "a.csv", table(2277, -97.7, 30.3), crs="EPSG:2277", units="m")


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [
        ("32.11N", "102.31W"),
        ("N 32.11", "W102.31"),
        ("32,11° n", "102,31° w"),
        ("32.11 North", "102.31 West"),
        ("32.11N", "-102.31W"),
        ("32°06'36.0\"N", "102°18'36.0\"W"),
        ("32º 06′ 36″ N", "102º 18′ 36″ W"),
        ("32°06’36”N", "102°18’36”W"),
        ("32°06'36''", "−102°18'36''"),
        ("32 06 36", "-102 18 36"),
        ("32:06:36N", "102:18:36W"),
        ("N32-06-36", "W102-18-36"),
        ("32d06m36s", "102d18m36sW"),
        ("32 deg 6' 36.00\" N", "102 deg 18' 36.00\" W"),
        ("N32°06.6'", "W102 18.6"),
        ("北纬32度06分36秒", "西经102度18分36秒"),
        ("320636.00N", "1021836.00W"),
        ("3206.6000N", "10218.6000W"),
    ],
)
def test_angles_as_people_write_them(tmp_path, latitude, longitude):
    reading = survey(tmp_path / "a.csv", f"VP;Lat;Long\n101;{latitude};{longitude}\n")
    assert reading.degrees() == pytest.approx((-102.31, 32.11), abs=1e-7)


@pytest.mark.parametrize(
    "text",
    [
        "Lat (S),Lon (W)\n0.51,78.31",
        "Latitude South,Longitude West\n0.51,-78.31",
        "lat_deg_S,lon_deg_W\n0.51,78.31",
        "Lat,Lon\n-0 30 36,-78 18 36",
        "Lat,Lon\n0d30m36S,78d18m36W",
        "Lat,N/S,Lon,E/W\n0.51,S,78.31,W",
        "Lat,Lon,LatHem,LonHem\n0.51,78.31,South,West",
        "Lat,,Lon,\n0030.6,S,07818.6,W",
        "Lat Deg,Lat Min,Lat Sec,Lon Deg,Lon Min,Lon Sec\n-0,30,36,-78,18,36",
        "Lat_D,Lat_M,Lat_S,NS,Lon_D,Lon_M,Lon_S,EW\n0,30,36,S,78,18,36,W",
        "Lat,Lon\ndeg S,deg W\n0.51,78.31",
        "Lat,Lon\n(S),(W)\n0.51,78.31",
        "LATS,LONGW\n0.51,78.31",
        "X,Y\n0.51S,78.31W",
        "101,0°30'36\"S,78°18'36\"W",
    ],
)
def test_hemispheres_wherever_a_table_has_them(tmp_path, text):
    assert survey(tmp_path / "a.csv", text).degrees() == pytest.approx((-78.31, -0.51), abs=1e-7)


def test_hemispheres_with_no_header_or_only_in_a_title(tmp_path):
    assert survey(tmp_path / "a.txt", "A 32.1 N 82.3 W\n", units="degrees").degrees() == pytest.approx((-82.3, 32.1))
    assert "Longitudes are west" in survey(tmp_path / "a.csv", "Longitudes are west\nLat,Lon\n32.1,82.3\n").warnings


@pytest.mark.parametrize("text", ["S_Lon,S_Lat\n15,47", "Lon,Lat,Type\n15,47,S", "Lon (-W),Lat (N/S)\n15,47"])
def test_not_every_s_is_south(tmp_path, text):
    assert survey(tmp_path / "a.csv", text).degrees() == pytest.approx((15, 47))


@pytest.mark.parametrize(("name", "apart"), [("lon_west.csv", 22.2), ("hemi_suffix.csv", 22.2), ("dms.csv", 30.8)])
def test_the_sample_angles(name, apart):
    reading = survey(SURVEY / name)
    assert reading.degrees() == pytest.approx((-102.3, 32.1), abs=1e-7)
    assert math.dist(*reading.instance.tasks[:2]) == pytest.approx(apart, abs=0.05)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lat,lon\n32°61'00\"N,102W", "line 2.*is not a number, or an angle"),
        ("lat,lon\n32.1N,102.3O", "line 2.*with N, S, E or W"),
        ("lat,lon\n32.1N,102.3W\n32.1N,102.4", "line 3.*lacks the other rows' W"),
        ("lat,lon\n32.1N,102.3W\n32.1E,102.4W", "line 3: expected N or S"),
        ("lat,lon (W)\n51.4,0.01\n51.4,-0.01", "line 3.*both signs"),
        ("lat (DD.MMSS),lon (DD.MMSS)\n32.0636,102.1836", "may be decimal degrees or not"),
    ],
)
def test_an_unclear_angle_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        survey(tmp_path / "a.csv", text)


@pytest.mark.parametrize(
    ("title", "metres", "warned"),
    [
        ("Coordinates in US survey feet", 1200 / 3937, False),
        ('"NAD83 Texas Central, U.S. Survey Feet"', 1200 / 3937, False),
        ("# Units: ftUS", 1200 / 3937, False),
        ("Survey coordinates (ft); elevations in m", 0.3048, False),
        ("Units,International Feet", 0.3048, False),
        ("Elevations in feet", 1, False),
        ("Stations 110 ft apart", 1, False),
        ("Ft Stockton 3D", 1, True),
    ],
)
def test_a_title_may_state_the_unit(tmp_path, title, metres, warned):
    reading = survey(tmp_path / "a.csv", f"{title}\nVP,Easting,Northing\n101,2434500,1422000\n")
    assert reading.instance.tasks[0] == pytest.approx((2434500 * metres, 1422000 * metres), abs=1e-3)
    assert (title in reading.warnings) == warned


def test_a_column_may_state_the_unit(tmp_path):
    assert survey(tmp_path / "a.csv", "x,y,Units\n1000,0,ft\n").instance.tasks == [(304.8, 0)]


def test_derive_warns_of_a_depot_in_feet(cli, tmp_path):
    instance = survey(SURVEY / "ft_note.csv").instance
    with pytest.warns(InputWarning, match="1,96.* km from the nearest.*metres") as caught:
        stcvrp.derive(instance, depot=(2434500, 1422000))
    assert caught[0].filename == __file__
    stcvrp.write_instance(make([(0, 0), (500, 0)]), tmp_path / "a.json")
    for depot, warned in (("900,900", False), ("9000,0", True)):
        outcome = cli("stcvrp-gen", "derive", tmp_path / "a.json", "--depot", depot, "-o", tmp_path / "b.json")
        assert (outcome.code, "warning: The depot is far" in outcome.err) == (0, warned)
