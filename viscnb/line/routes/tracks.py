"""The points of a GPX, KML or KMZ file."""

import io
import re
import zipfile
from typing import Any
from xml.etree.ElementTree import Element, fromstring

import numpy as np
import pandas as pd

from viscnb.errors import InputError, describe, require_choice
from viscnb.line.routes.points import great_circles_km, without_codes
from viscnb.quantities import Array
from viscnb.reader.formats.decoding import decode
from viscnb.reader.grid import MAX_BYTES, limit
from viscnb.reader.questions import Ask, Question

Track = tuple[str, Array]  # its name, and rows of latitude, longitude and height [m]

_ROOT = re.compile(rb"<(?:\w+:)?(gpx|kml)\b")
_GAP_SHARE = 0.01  # tracks whose gaps add up to less of their length than this are pieces of one route


def read_track(content: bytes, name: str, track: int | str | None, report: list[Any]) -> pd.DataFrame | None:
    """The chosen track, or all of them joined. None if this is another kind of file."""
    try:
        content = _unpacked(content, name)
        root = _ROOT.search(content[:10_000].replace(b"\0", b""))
        if root is None or content.startswith(b"PK"):
            return None
        text = decode(content, None, name, []).strip()
        tracks = _gpx_tracks(text) if root[1] == b"gpx" else _kml_tracks(text)
    except InputError:
        raise
    except Exception as error:  # the zip, XML and GPX parsers each have their own ways to fail
        raise InputError(f"{name} cannot be read as a route ({describe(error)}). Export it again.") from None
    rows = _chosen(name, [(title, rows) for title, rows in tracks if len(rows)], track, report)
    points = {"latitude": rows[:, 0], "longitude": rows[:, 1], "elevation_m": without_codes(rows[:, 2])}
    return pd.DataFrame(points, index=pd.RangeIndex(1, len(rows) + 1, name="point"))


def _unpacked(content: bytes, name: str) -> bytes:
    """The KML inside a KMZ, and any other file as it is."""
    if content.startswith(b"PK") and zipfile.is_zipfile(io.BytesIO(content)):
        archive = zipfile.ZipFile(io.BytesIO(content))
        for member in archive.infolist():
            if member.filename.lower().endswith(".kml"):
                limit(name, member.file_size, MAX_BYTES, "bytes unpacked")
                return archive.read(member)
    return content


def _gpx_tracks(text: str) -> list[Track]:
    """What was recorded, or else what was planned, or else the waypoints in their order."""
    import gpxpy

    # Times are not needed, and take much of the parser's time.
    gpx = gpxpy.parse(re.sub(r"<time>[^<]*</time>", "", text))
    recorded = [(track.name, list(track.walk(only_points=True))) for track in gpx.tracks if track.get_points_no()]
    planned = [(route.name, route.points) for route in gpx.routes]
    return [
        (title or "", np.array([(point.latitude, point.longitude, point.elevation) for point in points], dtype=float))
        for title, points in recorded or planned or [("", gpx.waypoints)]
    ]


def _kml_tracks(text: str) -> list[Track]:
    """The lines, or else the placemarks in their order."""
    root = fromstring(text)
    tracks = []
    for placemark in root.iterfind(".//{*}Placemark"):
        for line in [*placemark.iterfind(".//{*}LineString"), *placemark.iterfind(".//{*}Track")]:
            tracks.append((placemark.findtext("{*}name", "").strip(), _kml_rows([line])))
    return tracks or [("", _kml_rows(root.findall(".//{*}Point")))]


def _kml_rows(shapes: list[Element]) -> Array:
    rows = []
    for shape in shapes:
        listed = re.sub(r"\s*,\s*", ",", shape.findtext("{*}coordinates", ""))
        positions = [position.split(",") for position in listed.split()]
        positions += [(coord.text or "").split() for coord in shape.iterfind("{*}coord")]
        # A height above the ground says nothing of the ground.
        has_heights = not shape.findtext("{*}altitudeMode", "").strip().startswith("relative")
        for longitude, latitude, *height in filter(None, positions):
            rows.append((latitude, longitude, height[0] if height and has_heights else "nan"))
    return np.array(rows, dtype=float)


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
