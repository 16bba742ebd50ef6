"""Track from GeoJSON, Esri JSON and Overpass JSON."""

import json
import re
from typing import Any

from trainorder.errors import UserError
from trainorder.network.importing.formats import osm, projections
from trainorder.network.importing.formats.projections import Unproject
from trainorder.network.importing.published import Published, Tags

_SPACE = re.compile(r"[\s\x1e]*")
_NAMES = ("name", "stop_name", "station", "station_name", "stationname", "location")


def read(text: str, found: Published) -> None:
    try:
        documents = _documents(text)
        for document in documents:
            _read_document(document, found)
    except json.JSONDecodeError as error:
        raise UserError(f"{found.path}:{error.lineno}: is not JSON: {error.msg}.") from None
    except (TypeError, ValueError, LookupError, AttributeError, RecursionError, OverflowError):
        raise UserError(f"{found.path}: a geometry's coordinates cannot be read.") from None
    found.finish("LineString, Esri path or Overpass way")


def _documents(text: str) -> list[Any]:
    """QGIS may write one feature to a line."""
    documents, at, decoder = [], 0, json.JSONDecoder()
    while (space := _SPACE.match(text, at)) and space.end() < len(text):
        document, at = decoder.raw_decode(text, space.end())
        documents.append(document)
    return documents


def _read_document(document: Any, found: Published) -> None:
    top = document if isinstance(document, dict) else {}
    if top.get("type") == "Topology":
        raise UserError(f"{found.path}: is TopoJSON, which is not read. Export it as GeoJSON.")
    if isinstance(error := top.get("error"), dict):
        raise UserError(
            f"{found.path}: has no map, but a service's error: {str(error.get('message'))[:200]!r}."
        )
    if "transform" in top:
        raise UserError(
            f"{found.path}: its coordinates are quantized. Ask the service without quantizationParameters."
        )
    if top.get("exceededTransferLimit") or (top.get("properties") or {}).get("exceededTransferLimit"):
        found.remarks.append("the service sent only some of its features (exceededTransferLimit).")
    if "elements" in top:
        if top.get("remark"):
            found.remarks.append(f"Overpass remarked: {str(top['remark'])[:200]!r}")
        osm.read_elements(top["elements"], found)
    else:
        _walk(document, {}, projections.degrees, found)


def _walk(node: Any, tags: Tags, unproject: Unproject, found: Published) -> None:
    if isinstance(node, list):
        for item in node:
            _walk(item, tags, unproject, found)
    if not isinstance(node, dict):
        return
    if "curvePaths" in node:
        raise UserError(
            f"{found.path}: has true curves, which are not read. Ask with returnTrueCurves=false."
        )
    unproject = projections.named_by(node, found.path) or unproject
    tags = _tags(node.get("properties") or node.get("attributes") or {}) or tags
    kind, coordinates = str(node.get("type")).casefold(), node.get("coordinates")
    lines = {"linestring": [coordinates], "multilinestring": coordinates}.get(kind, node.get("paths"))
    for line in lines or []:
        found.add_line((unproject(float(point[0]), float(point[1])) for point in line or []), tags)
    point: Any = coordinates if kind == "point" else [node.get("x"), node.get("y")]
    if point and None not in point[:2] and "NaN" not in point and "highway" not in tags:
        name = next((tags[key] for key in _NAMES if key in tags), "")
        found.add_point(name, unproject(float(point[0]), float(point[1])))
    for key in (
        "features",
        "geometry",
        "geometries",
        "layers",
        "featureSet",
        "featureCollection",
        "results",
        "data",
    ):
        if key in node:
            _walk(node[key], tags, unproject, found)


def _tags(properties: dict[str, Any]) -> Tags:
    inner = properties.get("tags")
    tags = osm.tags_of(inner if inner and isinstance(inner, dict) else properties)
    return (
        dict(re.findall(r'"(railway|service)"=>"([^"]+)"', tags.get("other_tags", ""))) | tags
    )  # as GDAL has them
