"""The points of a GPX, KML, KMZ or GeoJSON file."""

import io
import json
import re
import zipfile
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element, fromstring

import numpy as np
import pandas as pd

from viscnb.errors import InputError, describe, require_choice
from viscnb.line.routes.points import great_circles_km, without_codes
from viscnb.notes import warning
from viscnb.quantities import Array
from viscnb.reader.formats.decoding import decode
from viscnb.reader.grid import MAX_BYTES, limit
from viscnb.reader.questions import Ask, Question

Track = tuple[str, Array]  # its name, and rows of latitude, longitude and height [m]

_ROOT = re.compile(rb"<(?:\w+:)?(gpx|kml)\b")
_GEOJSON = re.compile(rb'"type"\s*:\s*"(?:Feature|FeatureCollection|(?:Multi)?LineString)"')
_GAP_SHARE = 0.01  # tracks whose gaps add up to less of their length than this are pieces of one route
_NEAR_SEA_LEVEL_M = 20
# A file within these limits is read in seconds. A point every 10 m along 2,000 km of line still fits.
_MOST_POINTS, _MOST_TAGS = 200_000, 3_000_000

_GAPS = "A track is in {count} segments, with gaps of {gaps_km} in all. The route runs straight across the gaps."
_CLAMPED = warning(
    "clamped",
    "The heights in this file may not be real. Its lines are clamped to the ground, so Google Earth ignores their "
    "heights. Check them against a survey or a terrain model.",
)


def read_track(content: bytes, name: str, track: int | str | None, report: list[Any]) -> pd.DataFrame | None:
    """The chosen track, or all of them joined. None if this is another kind of file."""
    try:
        content = _unpacked(content, name, report)
        start = content[:10_000].replace(b"\0", b"")
        root = _ROOT.search(start)
        if content.startswith(b"PK") or not (root or _GEOJSON.search(start)):
            return None
        _refuse_too_many(name, content.count(b"<"), _MOST_TAGS, "XML tags")
        _refuse_too_many(name, content.count(b",") // 4, _MOST_POINTS, "points")
        text = decode(content, None, name, []).strip()
        if root is None:
            tracks = _geojson_tracks(json.loads(text))
        elif root[1] == b"gpx":
            _refuse_too_many(name, sum(map(text.count, ("<trkpt", "<rtept", "<wpt"))), _MOST_POINTS, "points")
            tracks = _gpx_tracks(_with_xsi_declared(text), report)
        else:
            tracks = _kml_tracks(_with_xsi_declared(text), report)
    except InputError:
        raise
    except Exception as error:  # the zip, XML and GPX parsers each have their own ways to fail
        raise InputError(f"{name} cannot be read as a route ({describe(error)}). Export it again.") from None
    rows = _chosen(name, [(title, rows) for title, rows in tracks if len(rows)], track, report)
    _refuse_too_many(name, len(rows), _MOST_POINTS, "points")
    points = {"latitude": rows[:, 0], "longitude": rows[:, 1], "elevation_m": without_codes(rows[:, 2])}
    return pd.DataFrame(points, index=pd.RangeIndex(1, len(rows) + 1, name="point"))


def _refuse_too_many(name: str, count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"{name} has more than {most:,} {what}, which is the limit. Export only the line, simplified.")


def _unpacked(content: bytes, name: str, report: list[Any]) -> bytes:
    """The first KML file inside a KMZ, which the format makes the main one. Any other file is returned as it is."""
    if not (content.startswith(b"PK") and zipfile.is_zipfile(io.BytesIO(content))):
        return content
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = [member for member in archive.infolist() if member.filename.lower().endswith(".kml")]
    if not members:
        return content
    if len(members) > 1:
        wording = "This KMZ holds {count} KML files, and only the first, {first}, is read. Unzip it to read another."
        report.append(warning("several files", wording, count=len(members), first=members[0].filename))
    limit(name, members[0].file_size, MAX_BYTES, "bytes unpacked")
    return archive.read(members[0])


def _with_xsi_declared(text: str) -> str:
    """Some programs use the `xsi` prefix without declaring it, which an XML parser refuses."""
    if "xmlns:xsi" in text:
        return text
    return re.sub(_ROOT.pattern.decode(), r'\g<0> xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"', text, count=1)


def _gpx_tracks(text: str, report: list[Any]) -> list[Track]:
    """The tracks that were recorded, or else the routes that were planned, or else the waypoints in their order."""
    import gpxpy

    # Times are not needed, and take much of the parser's time.
    gpx = gpxpy.parse(re.sub(r"<time>[^<]*</time>", "", text))
    recorded = [(track.name, list(track.walk(only_points=True))) for track in gpx.tracks if track.get_points_no()]
    for track in gpx.tracks:
        segments = [segment.points for segment in track.segments if segment.points]
        gaps_km = sum(before[-1].distance_2d(after[0]) or 0 for before, after in pairwise(segments)) / 1000
        if gaps_km:
            report.append(warning("gaps", _GAPS, count=len(segments), gaps_km=gaps_km))
    planned = [(route.name, route.points) for route in gpx.routes]
    return [
        (title or "", np.array([(point.latitude, point.longitude, point.elevation) for point in points], dtype=float))
        for title, points in recorded or planned or [("", gpx.waypoints)]
    ]


def _geojson_tracks(item: dict[str, Any], title: str = "") -> list[Track]:
    """Every line in a GeoJSON object."""
    title = str((item.get("properties") or {}).get("name") or title)
    if item["type"] in ("LineString", "MultiLineString"):
        lines = [item["coordinates"]] if item["type"] == "LineString" else item["coordinates"]
        return [(title, _rows(line)) for line in lines]
    parts = item.get("features") or item.get("geometries") or [item.get("geometry")]
    return [track for part in filter(None, parts) for track in _geojson_tracks(part, title)]


def _rows(positions: list[Any]) -> Array:
    """Rows of latitude, longitude and height, from positions as KML and GeoJSON write them."""
    rows = [(latitude, longitude, height[0] if height else None) for longitude, latitude, *height in positions]
    return np.array(rows, dtype=float).reshape(-1, 3)


def _kml_tracks(text: str, report: list[Any]) -> list[Track]:
    """The lines, or else the placemarks in their order."""
    title = ""
    lines: list[tuple[str, list[Element]]] = []
    points = []
    for element in fromstring(text).iter():
        tag = element.tag.rpartition("}")[2]
        if tag == "Placemark":
            title = element.findtext("{*}name", "").strip()
        elif tag in ("LineString", "Track"):
            lines.append((title, [element]))
        elif tag == "Point":
            points.append(element)
    tracks = []
    for title, shapes in lines or [("", points)]:
        rows = _rows([position for shape in shapes for position in _kml_positions(shape)])
        heights = abs(rows[:, 2])
        if (heights > 0).any() and any(_altitude_mode(shape).startswith("clamp") for shape in shapes):
            report += [] if _CLAMPED in report else [_CLAMPED]
            # Google Earth writes 0 for a point that has no height. It can be real only if the route nears sea level.
            if heights[heights > 0].min() > _NEAR_SEA_LEVEL_M:
                rows[heights == 0, 2] = np.nan
        tracks.append((title, rows))
    return tracks


def _altitude_mode(shape: Element) -> str:
    return shape.findtext("{*}altitudeMode", "").strip() or "clampToGround"


def _kml_positions(shape: Element) -> list[list[str]]:
    listed = re.sub(r"(?<!\s)\s*,\s*", ",", shape.findtext("{*}coordinates", ""))
    positions = [position.rstrip(",").split(",") for position in listed.split()]
    positions += [(coord.text or "").split() for coord in shape.iterfind("{*}coord")]
    # A height above the ground says nothing about the height of the ground.
    size = 2 if _altitude_mode(shape).startswith("relative") else 3
    return [position[:size] for position in positions if position]


def _chosen(name: str, tracks: list[Track], track: int | str | None, report: list[Any]) -> Array:
    if not tracks:
        raise InputError(f"{name} holds no track, route or points. Export the line itself.")
    if track not in (None, "all"):
        require_choice("track", track, [*range(1, len(tracks) + 1), "all"])
        return tracks[int(track or 1) - 1][1]
    rows = np.concatenate([rows for _, rows in tracks])
    if len(tracks) > 1:
        steps_km = great_circles_km(rows[:-1, :2], rows[1:, :2])
        gaps = np.cumsum([len(rows) for _, rows in tracks[:-1]]) - 1
        if track is None and steps_km[gaps].sum() > _GAP_SHARE * steps_km.sum():
            raise _which_track(name, tracks)
        report.append(f"Joined {len(tracks)} tracks in the file's order.")
    return rows


def _which_track(name: str, tracks: list[Track]) -> Question:
    answers: dict[str, dict[str, object]] = {
        f"{number}. {title or 'Unnamed'} ({len(rows):,} points)": {"track": number}
        for number, (title, rows) in enumerate(tracks, start=1)
    }
    return Question(
        f"{name} has {len(tracks)} tracks that do not join up: {'; '.join(list(answers)[:8])}.",
        [Ask("Which track is the line?", answers | {"All, joined in order": {"track": "all"}})],
        in_code="To choose, pass track=1 for the first, or track='all'.",
    )
