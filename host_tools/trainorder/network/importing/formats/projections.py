"""The coordinate systems that a JSON map may name."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from geographiclib.constants import Constants

from trainorder.errors import UserError
from trainorder.network.geodesy import Place

Unproject = Callable[[float, float], Place]

_WEB_MERCATOR = (3857, 3785, 900913, 102100, 102113)
# Degrees on WGS 84, or on a national datum within about 2 m of it. Older datums are up to 200 m away.
_DEGREES = (4326, 4979, 4148, 4167, 4171, 4258, 4269, 4283, 4490, 4617, 4674, 6318, 6668, 7844)
_WEB_MERCATOR_NAME = re.compile(r"web.?mercator|pseudo.?mercator", re.IGNORECASE)
_DEGREES_NAME = re.compile(
    r"crs:?84|^(gcs_)?(wgs|gda|nzgd|etrs|nad|north_american).?(19)?(84|94|2020|2000|89|83)$", re.IGNORECASE
)


def degrees(x: float, y: float) -> Place:
    return y, x


def _web_mercator(x: float, y: float) -> Place:
    radius_m = Constants.WGS84_a
    return math.degrees(math.atan(math.sinh(y / radius_m))), math.degrees(x / radius_m)


def named_by(node: dict[str, Any], path: Path) -> Unproject | None:
    """Return how to read the coordinates under a GeoJSON `crs` or an Esri `spatialReference`, if there is one."""
    system = node.get("spatialReference") or node.get("crs")
    if not system:
        return None
    fields = system.get("properties", system) if isinstance(system, dict) else {"name": system}
    name = next(
        (
            str(fields[key])
            for key in ("latestWkid", "wkid", "code", "wkt", "name", "href")
            if fields.get(key)
        ),
        "",
    )
    if title := re.match(r'\w+\["([^"]*)"', name):
        name = title[1]
    elif code := re.search(r"(?:^|[:/])([0-9]{4,6})(\.0)?$", name):
        if int(code[1]) in _DEGREES + _WEB_MERCATOR:
            return degrees if int(code[1]) in _DEGREES else _web_mercator
        name = f"{'EPSG' if int(code[1]) < 32768 else 'ESRI'}:{code[1]}"
    if not name or _DEGREES_NAME.search(name):
        return degrees
    if _WEB_MERCATOR_NAME.search(name):
        return _web_mercator
    raise UserError(
        f"{path}: its coordinates are in {name[:80]}, and only WGS 84 and Web Mercator are read. Export it in WGS 84 "
        "(EPSG:4326); from an ArcGIS service, ask with outSR=4326."
    )
