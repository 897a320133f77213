"""Routes as people save them. Every file here is invented."""

import io
import json
import random
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest

from viscnb import InputError, SheetWarning
from viscnb.line.routes.elevation import read_elevation
from viscnb.notes import in_words
from viscnb.reader.questions import Question, answered
from viscnb.units import Units

pytestmark = pytest.mark.filterwarnings("error::viscnb.SheetWarning")

# A degree of latitude is 111.2 km on the mean sphere, and also at 50° N on the ellipsoid.
NORTHWARD = [(50.0, 10.0, 10), (50.2, 10.0, 80), (50.45, 10.0, 40)]
NORTHWARD_PROFILE = [(0, 10), (22.24, 80), (50.04, 40)]
PLAIN = [(0, 10), (25, 80), (50, 40)]


def gpx(*tracks, outer="<trk><trkseg>{}</trkseg></trk>", tag="trkpt"):
    def point(latitude, longitude, height):
        ele = "" if height is None else f"<ele>{height}</ele>"
        return f'<{tag} lat="{latitude}" lon="{longitude}">{ele}<time>2020-01-01T00:00:00Z</time></{tag}>'

    body = "".join(outer.format("".join(point(*row) for row in track)) for track in tracks)
    return f'<?xml version="1.0"?><gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{body}</gpx>'.encode()


def kml(*lines, mode="absolute"):
    body = ""
    for line in lines:
        coordinates = "\n".join(f"{longitude}, {latitude},{height}" for latitude, longitude, height in line)
        shape = f"<LineString><altitudeMode>{mode}</altitudeMode><coordinates>{coordinates}</coordinates></LineString>"
        body += f"<Placemark><name>Main line</name>{shape}</Placemark>"
    valve = "<Placemark><Point><coordinates>3,4,5</coordinates></Point></Placemark>"
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{valve}{body}</Document></kml>'.encode()


def kmz(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", content)
    return packed.getvalue()


def read(source, **options):
    """The profile and its remarks, after checking that it reads again unchanged and without any."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SheetWarning)
        profile = read_elevation(source, **options)
    pd.testing.assert_frame_equal(read_elevation(profile), profile, check_exact=True)
    assert profile["distance_km"][0] == 0
    assert (profile["distance_km"].diff()[1:] > 0).all()
    return profile.to_numpy(), " ".join(str(entry.message) for entry in caught)


def near(points):
    return pytest.approx(np.array(points, dtype=float), abs=0.01)


READ_AS_THEY_ARE = [
    (b"Chainage (m),Ground level (m)\n0+000,10\n25+000,80\n50+000,40", PLAIN),
    (b"KP;Elevation [m]\nKP 0+000,0;10\nKP 25+000,0;80\nKP 50+000,0;40", PLAIN),
    (b"Station (ft),Elevation (ft)\n0+00,0\n25+00,100\n100+50.5,0", [(0, 0), (0.762, 30.48), (3.0634, 0)]),
    (b"X (m),Y (m),Z (m)\n0,0,10\n15000,20000,80\n0,40000,40", PLAIN),
    (b"Station,Easting (km),Northing (km),Height (m)\n1,0,0,10\n2,15,20,80\n3,0,40,40", PLAIN),
    (b"x (km),z (m)\n0,10\n25,80\n50,40", PLAIN),
    (b"X,Y,Distance (km),Elevation (m),Elevation change (m)\n1,1,0,10,0\n2,2,25,80,70\n3,3,50,40,-40", PLAIN),
    (b"distance (km)\tdistance_interval (m)\taltitude (m)\n0\t\t10\n25\t25000\t80\n50\t25000\t40", PLAIN),
    (b"Milepost,Elevation (ft)\n0,30\n166.6,4739\n800,0", [(0, 9.144), (268.117, 1444.447), (1287.475, 0)]),
    (b"distance_km,elevation_m\n0,-990\n25,-999\n50,-1010", [(0, -990), (25, -999), (50, -1010)]),
    (b"Lon,Lat,Elevation (m)\n10,50,10\n10,50.2,80\n10,50.45,40", NORTHWARD_PROFILE),
    (b"lat,lon,alt_m\n60,179.9,1\n60,-179.9,2", [(0, 1), (11.12, 2)]),
    (gpx(NORTHWARD), NORTHWARD_PROFILE),
    (gpx(NORTHWARD).decode().encode("utf-16"), NORTHWARD_PROFILE),
    (gpx(NORTHWARD, outer="<rte>{}</rte>", tag="rtept"), NORTHWARD_PROFILE),
    (gpx(NORTHWARD, outer="{}", tag="wpt"), NORTHWARD_PROFILE),
    (kml(NORTHWARD), NORTHWARD_PROFILE),
    (kmz(kml(NORTHWARD)), NORTHWARD_PROFILE),
    (
        b'<kml xmlns:gx="g"><Placemark><gx:Track><altitudeMode>absolute</altitudeMode>'
        b"<gx:coord>10 50 10</gx:coord><gx:coord>10 50.2 80</gx:coord>"
        b"</gx:Track></Placemark></kml>",
        NORTHWARD_PROFILE[:2],
    ),
]


@pytest.mark.parametrize(("content", "expected"), READ_AS_THEY_ARE, ids=range(len(READ_AS_THEY_ARE)))
def test_routes_that_need_no_remark(content, expected):
    assert read(content) == (near(expected), "")


@pytest.mark.parametrize(
    ("content", "expected", "remark"),
    [
        (b"KP,Elevation (m)\n120,10\n145,80\n170,40", PLAIN, "starts at 120 km"),
        (b"KP,Elevation (m)\n-1,0\n1,20\n50,40", [(0, 10), (1, 20), (50, 40)], "starts at -1 km"),
        (b"KP,Elevation (m)\n0,10\n9,-9999\n25,80\n50,40", PLAIN, "Dropped line 3: a number is missing"),
        (b"KP,Elevation (ft)\n0,0\n9,-32768\n25,\n50,0", [(0, 0), (50, 0)], "Dropped lines 3, 4"),
        (b"KP,Elevation (m)\n0,10\n25,80\n25,81\n50,40", PLAIN, "Dropped line 4: the distance repeats"),
        (b"KP,Elevation (m)\n0,10\n25,80\n24.999,80\n50,40", PLAIN, "Dropped line 4"),
        (b"KP,Elevation (m)\n0,10\n25,80\n50,-90\n50,40", PLAIN, "Dropped line 4"),
        (gpx([NORTHWARD[0], *NORTHWARD]), NORTHWARD_PROFILE, "Dropped point 2"),
        (gpx([(0, 0, 0), *NORTHWARD]), NORTHWARD_PROFILE, "Dropped point 1"),
        (gpx([NORTHWARD[0], (50.1, 10, None), *NORTHWARD[1:]]), NORTHWARD_PROFILE, "Dropped point 2"),
        (kml(NORTHWARD[:2], NORTHWARD[1:]), NORTHWARD_PROFILE, "Joined 2 tracks"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_dropped_or_shifted_is_remarked_on(content, expected, remark):
    profile, remarks = read(content)
    assert profile == near(expected)
    assert remark in remarks


def test_a_remark_is_worded_in_the_readers_units():
    with pytest.warns(SheetWarning) as caught:
        read_elevation(b"Milepost,Elevation (ft)\n100,0\n110,50")
    assert "starts at 100 miles" in in_words(caught[0].message, Units("field"))


CHANGES = b"Distance (km),Elevation change (m)\n0,0\n15,100\n50,100"
ELSEWHERE = [(40, 3, 1), (40.1, 3, 2)]


@pytest.mark.parametrize(
    ("content", "rounds", "expected"),
    [
        (CHANGES, [["elevation"]], [(0, 0), (15, 100), (50, 100)]),
        (CHANGES, [["rise from the point before"]], [(0, 0), (15, 100), (50, 200)]),
        (b"0,10\n25000,80\n50000,40", [["distance", "elevation"], ["m", "m"]], PLAIN),
        (b"# survey\n0 10\n25 80\n50 40", [["distance", "elevation"], ["km", "m"]], PLAIN),
        (b"Trecho;Relevo\n0;10\n25;80\n50;40", [["distance", "elevation"], ["km", "m"]], PLAIN),
        (b"KP,Water depth (m)\n0,0\n50,40", [["depth below sea level"]], [(0, 0), (50, -40)]),
        (b"x,y,z\n0,0,10\n15000,20000,80\n0,40000,40", [["m", "m"]], PLAIN),
        (b"x,y,z\n10,50,10\n10,50.2,80\n10,50.45,40", [["degrees", "m"]], NORTHWARD_PROFILE),
        (b"KP,Ground level (m),Pipe level (m)\n0,11,10\n25,81,80\n50,41,40", [["Pipe level (m)"]], PLAIN),
        (kml(ELSEWHERE, NORTHWARD), [["2. Main line (3 points)"]], NORTHWARD_PROFILE),
    ],
    ids=range(10),
)
def test_each_question_can_be_answered_from_its_menus(content, rounds, expected):
    options = {}
    for choices in rounds:
        with pytest.raises(Question, match=r"pass \w+=") as question:
            read_elevation(content, **options)
        for ask, choice in zip(question.value.asks, choices, strict=True):
            options = answered(options, ask.answers[choice])
    assert read(content, **options)[0] == near(expected)


def test_a_doubtful_decimal_mark_and_a_second_sheet_can_be_settled():
    doubtful = b"KP;Elevation (m)\n0;10\n1,250;20"
    with pytest.raises(InputError, match=r"1\.250 or 1250"):
        read_elevation(doubtful)
    assert read(doubtful, decimal=",")[0] == near([(0, 10), (1.25, 20)])
    book = io.BytesIO()
    with pd.ExcelWriter(book, engine="xlsxwriter") as writer:
        for title, points in {"North": NORTHWARD_PROFILE, "South": PLAIN}.items():
            pd.DataFrame(points, columns=["KP", "Level (m)"]).to_excel(writer, sheet_name=title, index=False)
    with pytest.raises(Question) as question:
        read_elevation(book.getvalue())
    assert read(book.getvalue(), **question.value.asks[0].answers["South"])[0] == near(PLAIN)


def test_answers_in_code():
    headings = {"column 1": "distance_km", "Column 2": "elevation (m)"}
    assert read(b"0,10\n25,80\n50,40", columns=headings) == (near(PLAIN), "")
    profile, remarks = read({"x": [0, 15e3, 0], "y": [0, 2e4, 4e4], "z": [10, 80, 40]}, units={"x": "metres"})
    assert profile == near(PLAIN)
    assert "'z' is taken to have the unit of 'x'" in remarks


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ({"distance_km": [0, 1, 2], "elevation_m": [0, 1]}, {}, "equal length"),
        ({"distance_km": 0, "elevation_m": 1}, {}, "equal length"),
        ({"distance_km": [0, 10**400], "elevation_m": [0, 1]}, {}, "not a number|do not make a table"),
        (b"KP,Elevation (m)\n0,-9999\n25,80\n50,40", {}, "line 2: a number is missing"),
        (b"KP,Elevation (m)\n50,10\n25,80\n0,40", {}, "line 3: distance_km = 25 follows 50"),
        (b"KP,Elevation (m)\n5,10\n5,10", {}, "at one place"),
        (b"Distance (m),Elevation (m)\n0,10\n25,80\n50,40", {}, "70 m in 25 m.*both units"),
        (b"lat,lon\n50,10\n51,10", {}, "no column of numbers for the elevation"),
        (b"lat,lon,alt_m\n150,10,1\n150.1,10,2", {}, "swapped"),
        (b'{"type":"LineString","coordinates":[[500000,4649776,10],[501000,4649776,20]]}', {}, "such as UTM"),
        (kml([(50, 10, 0), (51, 10, 0)]), {}, "no heights"),
        (kml(NORTHWARD, mode="relativeToGround"), {}, "no heights"),
        (gpx(), {}, "no track"),
        (gpx(NORTHWARD)[:-9], {}, "cannot be read as a route"),
        (gpx(NORTHWARD), {"track": 2}, "Unknown track 2"),
        (CHANGES, {"units": {"Distanse (km)": "m"}}, r"Did you mean 'Distance \(km\)'"),
        (CHANGES, {"units": {"Distance (km)": "furlongs"}}, "Unknown unit"),
        (CHANGES, {"columns": {"Distance (km)": "colour"}}, "Unknown heading"),
        (CHANGES, {"columns": ["distance"]}, "Give a dict"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_impossible_routes(source, options, message):
    with pytest.raises(InputError, match=message):
        read_elevation(source, **options)


def test_a_terrain_models_steps_are_kept_at_a_point_every_metre():
    x = np.arange(6000)
    table = pd.DataFrame({"x": 491542.5 + 0.6 * x, "y": 5918507.5 + 0.8 * x, "z": -4.0 * (x // 500)})
    profile, _ = read(table.to_csv(index=False).encode(), units=dict.fromkeys("xyz", "m"))
    assert profile == near(np.c_[x / 1000, table["z"]])


def test_a_noisy_track_loses_its_stray_heights_and_says_how_far_it_wanders():
    rng = np.random.default_rng(0)
    north_m = np.r_[np.arange(0, 1000, 5.0), 1000 + rng.normal(0, 2, 200), np.arange(1000, 2001, 5.0)]
    height = 900 + rng.normal(0, 3, len(north_m))
    height[[0, 300]] = 0
    profile, remarks = read(gpx(zip(50 + north_m / 111_195, np.full(len(height), 10), height, strict=True)))
    assert profile[:, 1].min() > 880
    assert "Dropped points 1, 301" in remarks
    assert "wanders" in remarks


def table_of(east_km, north_km, header="lon,lat,ele (m)"):
    """A level route near 0°, 10° E, where a degree is 111.195 km either way."""
    scale, origin = (111.195, 10) if "lon" in header else (1, 0)
    rows = (f"{origin + x / scale:.8f},{y / scale:.8f},100" for x, y in zip(east_km, north_km, strict=True))
    return "\n".join([header, *rows]).encode()


NORTH_KM, ROW = np.linspace(0, 100, 201), np.arange(201)


@pytest.mark.parametrize("header", ["lon,lat,ele (m)", "x (km),y (km),z (m)"])
@pytest.mark.parametrize(
    ("east_km", "north_km", "place"),
    [
        (0 * ROW, NORTH_KM + 33 * (ROW == 100), "lines 101 and 102"),
        (2 * (ROW == 100), NORTH_KM, "102"),
        (-2000 * (ROW == 200), NORTH_KM, "lines 201 and 202"),
        (0 * ROW, np.random.default_rng(0).permutation(NORTH_KM), "lines"),
        (0 * ROW, np.roll(NORTH_KM, 100), "lines 101 and 102"),
        (0 * ROW, NORTH_KM[np.r_[:50, 56:62, 50:56, 62:201]], "lines 57 and 58"),
        (110 * (ROW >= 100), NORTH_KM, "lines 101 and 102"),
    ],
    ids=["spike", "small spike", "bad end", "unsorted", "halves swapped", "pieces swapped", "two lines"],
)
def test_positions_that_lengthen_a_route_are_named(east_km, north_km, place, header):
    remarks = read(table_of(east_km, north_km, header))[1]
    assert "leaps, wanders or doubles back" in remarks
    assert place in remarks


def test_a_bad_fix_that_is_logged_twice_and_a_mistyped_last_distance_are_named():
    track = [(50 + km / 111.195, 10, 100) for km in np.r_[NORTH_KM[:100], 53, 53, NORTH_KM[101:]]]
    assert "between points 100 and 101" in read(gpx(track))[1]
    survey = "KP,Elevation (m)\n" + "".join(f"{km},5\n" for km in [*range(100), 1000])
    assert "between lines 101 and 102" in read(survey.encode())[1]


@pytest.mark.parametrize(("noise_km", "remarked"), [(0.0005, False), (0.0015, True)])
def test_noise_that_adds_a_tenth_to_the_length_is_remarked_on_and_a_hundredth_is_not(noise_km, remarked):
    east_km, north_km = np.random.default_rng(0).normal(0, noise_km, (2, 2000))
    assert ("wanders" in read(table_of(east_km, north_km + 0.005 * np.arange(2000)))[1]) == remarked


def test_uneven_vertices_hairpins_and_short_gaps_get_no_remark():
    rng = np.random.default_rng(0)
    step_km, bearing = rng.lognormal(-2, 1.2, 500), rng.normal(0, 0.4, 500).cumsum()
    uneven = (step_km * np.sin(bearing)).cumsum(), (step_km * np.cos(bearing)).cumsum()
    bearing = np.tile(np.r_[np.zeros(20), 1:5, np.full(20, 5), 4:0:-1], 10) * np.pi / 5
    hairpins = 0.03 * np.sin(bearing).cumsum(), 0.03 * np.cos(bearing).cumsum()
    logged_km = np.delete(np.linspace(0, 100, 2001), np.r_[300:360, 900:980])
    for east_km, north_km in (uneven, hairpins, (0 * logged_km, logged_km)):
        profile, remarks = read(table_of(east_km, north_km))
        assert profile[-1, 0] == pytest.approx(np.hypot(np.diff(east_km), np.diff(north_km)).sum(), rel=1e-3)
        assert remarks == ""


@pytest.mark.parametrize(
    ("header", "strange"),
    [
        ("KP,Elevation (m below sea level)", "below sea"),
        ("Distance to outlet (km),Elevation (m)", "to outlet"),
        ("Distance remaining (km),Elevation (m)", "remaining"),
        ("KP,Height above ground (m)", "above"),
        ("KP,Hydraulic grade level (m)", "hydraulic grade"),
        ("KP,Elevation error (m)", "error"),
        ("KP,Elevation (100 m)", "100"),
        ("Cumulative distance along pipeline (km),Ground elev. (m a.s.l.)", ""),
        ("Distance from start (km),Height above sea level (m NAVD88)", ""),
    ],
)
def test_a_word_that_is_not_understood_gets_a_warning_until_the_column_is_stated(header, strange):
    content = f"{header}\n0,10\n25,80\n50,40".encode()
    remarks = read(content)[1]
    assert f"{strange!r} is not understood" in remarks if strange else remarks == ""
    stated = dict(zip(header.split(","), ["distance", "elevation"], strict=True))
    assert read(content, columns=stated) == (near(PLAIN), "")


def test_damaged_files_give_a_sound_profile_or_an_input_error(count=400):
    rng = random.Random(0)
    pieces = [b"", b",", b"\n", b"+", b"-", b"nan", b"inf", b"1e999", b"9" * 400, b'"', b"<", b" ", b"\0", b"0", b"x"]
    originals = [content for content, _ in READ_AS_THEY_ARE] + [CHANGES, b"0,10\n25,80"]
    outcomes = set()
    for _ in range(count):
        content = bytearray(rng.choice(originals))
        for _ in range(rng.randint(1, 4)):
            start = rng.randrange(len(content) + 1)
            content[start : start + rng.choice([0, 1, 2, 5, 30])] = rng.choice(pieces)
        try:
            assert np.isfinite(read(bytes(content))[0]).all()
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize(
    ("name", "options", "end"),
    [
        ("elevation-change.csv", {"columns": {"Elevation change (m)": "rise"}}, (50, 300)),
        ("xyz.csv", {}, (78.1, 40)),
        ("no-header.csv", {"columns": {"column 1": "distance (m)", "column 2": "elevation (m)"}}, (50, 40)),
        ("no-data.csv", {}, (50, 140)),
        ("repeated-point.csv", {}, (50.05, 45.72)),
        ("step-back.csv", {}, (50, 18)),
        ("from-kp-120.csv", {}, (50, 60)),
        ("plus-chainage.csv", {}, (50, 40)),
        ("lat-lon.csv", {}, (50, 40)),
        ("track.gpx", {}, (50, 40)),
    ],
)
def test_the_reference_routes(reference_data, name, options, end):
    assert read(reference_data / "more-sheets/routes" / name, **options)[0][-1] == pytest.approx(end, abs=0.05)


def test_heights_that_are_clamped_to_the_ground_get_a_warning_and_their_zeros_are_not_heights():
    for content in (kml(NORTHWARD, mode="clampToGround"), kml(NORTHWARD).replace(b"altitudeMode", b"other")):
        profile, remarks = read(content)
        assert profile[:, 1].tolist() == [10, 80, 40]
        assert "may not be real" in remarks
    with pytest.raises(InputError, match="point 3: a number is missing"):
        read(kml([(50, 10, 300), (50.2, 10, 380), (50.4, 10, 0)], mode="clampToGround"))


def test_a_second_kml_and_a_gap_between_segments_get_a_remark():
    packed = io.BytesIO(kmz(kml(NORTHWARD)))
    with zipfile.ZipFile(packed, "a") as archive:
        archive.writestr("branch.kml", kml(ELSEWHERE))
    assert "only the first, doc.kml" in read(packed.getvalue())[1]
    segments = gpx(NORTHWARD[:2], NORTHWARD[2:]).replace(b"</trk><trk>", b"")
    assert "2 segments, with gaps of 27.8" in read(segments)[1]


def test_geojson_and_an_undeclared_xsi_prefix_are_read():
    line = {"type": "LineString", "coordinates": [[east, north, height] for north, east, height in NORTHWARD]}
    features = [{"type": "Feature", "properties": None, "geometry": geometry} for geometry in (None, line)]
    undeclared = gpx(NORTHWARD).replace(b"<gpx ", b'<gpx xsi:schemaLocation="a b" ')
    for content in (json.dumps({"type": "FeatureCollection", "features": features}).encode(), undeclared):
        assert read_elevation(content).to_numpy() == pytest.approx(np.array(NORTHWARD_PROFILE), abs=0.01)
    with pytest.raises(InputError, match="no heights"):
        read_elevation(json.dumps({"type": "LineString", "coordinates": [[10, 50], [10, 51]]}).encode())


def test_a_huge_file_is_refused_and_deep_nesting_is_read_once():
    with pytest.raises(InputError, match="more than 200,000 points"):
        read_elevation(b"<gpx><trk><trkseg>" + b'<trkpt lat="1" lon="1"/>' * 200_001)
    with pytest.raises(InputError, match="more than 3,000,000 XML tags"):
        read_elevation(kmz(b"<kml>" + b"<a/>" * 3_000_000))
    nested = (
        kml(NORTHWARD).replace(b"<Document>", b"<Placemark>" * 5000).replace(b"</Document>", b"</Placemark>" * 5000)
    )
    assert len(read_elevation(nested)) == 3


@pytest.mark.parametrize("rows", [b",120\n12,410\n50,95", b"0,120\n12,410\nn/a,95"])
def test_an_end_without_a_distance_does_not_shorten_the_line(rows):
    with pytest.raises(InputError, match="a number is missing"):
        read_elevation(b"Distance (km),Elevation (m)\n" + rows)
