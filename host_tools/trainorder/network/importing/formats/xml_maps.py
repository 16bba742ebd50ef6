"""Track from KML, GPX and OpenStreetMap's XML."""

import re
from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from trainorder.errors import UserError
from trainorder.network.geodesy import Place
from trainorder.network.importing.formats import osm
from trainorder.network.importing.published import Published


def read(text: str, found: Published) -> None:
    read_layers([text.strip()], found)


def read_layers(documents: Sequence[str | bytes], found: Published) -> None:
    for document in documents:
        root = _parse(document, found)
        try:
            if root.tag == "gpx":
                _read_gpx(root, found)
            elif root.tag == "osm":
                osm.read_elements([_element(each) for each in root if each.get("action") != "delete"], found)
            elif root.tag in ("kml", "document", "folder", "placemark"):
                _read_kml(root, found)
            else:
                raise UserError(
                    f"{found.path}: begins with <{root.tag[:40]}>, and is not KML, GPX or OpenStreetMap's."
                )
        except (ValueError, LookupError) as error:
            raise UserError(
                f"{found.path}: a point's coordinates cannot be read: {str(error)[:100]}."
            ) from None
    if not found.pieces and root.find(".//networklink") is not None:
        raise UserError(
            f"{found.path}: only links to its map. Export it again with the map's own data in it."
        )
    found.finish({"gpx": "track or route", "osm": "way"}.get(root.tag, "LineString"))


def _parse(document: str | bytes, found: Published) -> Element:
    """Return the tree, with its tags in lower case. Prefixes are dropped, as exporters often do not declare them."""

    def refuse_entity(*_: object) -> None:
        raise UserError(f"{found.path}: declares XML entities, which no map needs. Remove its DOCTYPE.")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: builder.start(_local(tag), attributes)
    parser.EndElementHandler = lambda tag: builder.end(_local(tag))
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entity
    parser.buffer_text = True
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        raise UserError(
            f"{found.path}:{error.lineno}: is not XML: {expat.ErrorString(error.code)}."
        ) from None
    except (ValueError, LookupError):
        raise UserError(f"{found.path}: is in an encoding that is not read. Save it as UTF-8.") from None
    return builder.close()


def _local(tag: str) -> str:
    return tag.rpartition(":")[2].lower()


def _read_kml(root: Element, found: Published) -> None:
    for mark in root.iter("placemark"):
        data = {each.get("name", ""): each.findtext("value") for each in mark.iter("data")}
        tags = osm.tags_of(data | {each.get("name", ""): each.text for each in mark.iter("simpledata")})
        for line in mark.iter("linestring"):
            found.add_line(_coordinates(line), tags)
        for track in mark.iter("track"):
            found.add_recording((_lon_lat((each.text or "").split()) for each in track.iter("coord")), tags)
        for point in mark.iter("point"):
            for place in _coordinates(point):
                found.add_point(mark.findtext("name") or tags.get("name", ""), place)


def _coordinates(geometry: Element) -> list[Place]:
    text = re.sub(" ?, ?", ",", " ".join(geometry.findtext("coordinates", "").split()))
    return [_lon_lat(point.rstrip(",").split(",")) for point in text.split()]


def _lon_lat(parts: list[str]) -> Place:
    if len(parts) not in (2, 3):
        raise ValueError(f"{','.join(parts)[:40]!r} is not a longitude, a latitude and perhaps a height")
    return float(parts[1]), float(parts[0])


def _read_gpx(root: Element, found: Published) -> None:
    def place(point: Element) -> Place:
        return float(point.get("lat", "")), float(point.get("lon", ""))

    # A route has only its turning points, so it is used only where there is no recorded track.
    for line, point in (("trkseg", "trkpt"), ("rte", "rtept")):
        for each in [] if found.pieces else root.iter(line):
            add = found.add_line if each.find(f"{point}/time") is None else found.add_recording
            add(map(place, each.iter(point)), {})
    for each in (*root.iter("wpt"), *root.iter("rtept")):
        found.add_point(each.findtext("name", ""), place(each))


def _element(node: Element) -> dict[str, Any]:
    """Return an element as Overpass JSON has it."""
    points = node.findall("nd")
    return {
        **node.attrib,
        "type": node.tag,
        "tags": {tag.get("k"): tag.get("v") for tag in node.findall("tag")},
        "nodes": [point.get("ref") for point in points],
        "geometry": [point.attrib for point in points] * any("lat" in point.attrib for point in points),
        "members": [
            {**each.attrib, "geometry": [point.attrib for point in each]} for each in node.findall("member")
        ],
    }
