"""A unit's record as a table, and as a track for a map."""

from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from trainorder.bench.record import Record
from trainorder.bench.record_entries import DAMAGED, Entry, Place
from trainorder.errors import UserError
from trainorder.inputs.tables import csv_text

_COLUMNS = (
    "entry",
    "utc",
    "running_s",
    "kind",
    "text",
    "kmh",
    "permitted_kmh",
    "km",
    "latitude",
    "longitude",
)
_BREAKS = ("start", "gps", DAMAGED)  # after which nothing says where the train went
_MARKED = ("state", "warning", "alarm", "brake")


def as_csv(record: Record) -> str:
    rows = []
    for entry in record.entries:
        place = entry.place
        where = place and (place.kmh, place.permitted_kmh, place.km.written, place.latitude, place.longitude)
        rows.append(
            (entry.number, _stamp(entry), entry.running_s, entry.kind, entry.text, *(where or [None] * 5))
        )
    return csv_text(_COLUMNS, rows)


def as_gpx(record: Record) -> str:
    """Return GPX 1.1: a waypoint for each event that has a place, and a segment for each spell with a fix."""
    if not any(entry.place for entry in record.entries):
        raise UserError(
            f"{record.unit}: has recorded no position, so it has no GPX. Only a cab records one, and only with a GPS "
            "fix on a network whose file gives the track's latitude and longitude. --csv has its other entries."
        )
    root = Element("gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1", creator="trainorder")
    track = Element("trk")
    SubElement(track, "name").text = record.unit
    for spell in _spells(record.entries):
        places = [(entry, entry.place) for entry in spell if entry.place]
        if not places:
            continue
        segment = SubElement(track, "trkseg")
        for entry in spell:
            if entry.place:
                _point(segment, "trkpt", entry, entry.place)
            elif entry.kind in _MARKED:
                _, place = min(
                    places, key=lambda each: abs((each[0].running_s or 0) - (entry.running_s or 0))
                )
                _point(root, "wpt", entry, place)
    root.append(track)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _spells(entries: list[Entry]) -> Iterator[list[Entry]]:
    """Yield each stretch from a first fix to its loss."""
    spell: list[Entry] = []
    for entry in entries:
        if entry.kind in _BREAKS:
            yield spell
            spell = []
        elif spell or entry.place:
            spell.append(entry)
    yield spell


def _point(parent: Element, tag: str, entry: Entry, place: Place) -> None:
    point = SubElement(parent, tag, lat=f"{place.latitude:.6f}", lon=f"{place.longitude:.6f}")
    if entry.time:
        SubElement(point, "time").text = _stamp(entry)
    SubElement(point, "desc" if entry.place else "name").text = entry.text


def _stamp(entry: Entry) -> str:
    return f"{entry.time:%Y-%m-%dT%H:%M:%SZ}" if entry.time else ""
