"""Made-up track, drawn in metres east and north of one place, with its own geometry."""

import json
import math

LAT, LON = -31.5, 147.25
# The lengths of a degree there, from the series for WGS 84.
_PHI = math.radians(LAT)
NORTH_M = 111_132.92 - 559.82 * math.cos(2 * _PHI) + 1.175 * math.cos(4 * _PHI)
EAST_M = 111_412.84 * math.cos(_PHI) - 93.5 * math.cos(3 * _PHI)


def place(east_m, north_m=0):
    return round(LAT + north_m / NORTH_M, 7), round(LON + east_m / EAST_M, 7)


def metres(lat, lon):
    return (lon - LON) * EAST_M, (lat - LAT) * NORTH_M


def line(*points, **tags):
    coordinates = [place(*point)[::-1] for point in points]
    return {
        "type": "Feature",
        "properties": tags,
        "geometry": {"type": "LineString", "coordinates": coordinates},
    }


def point(name, at):
    geometry = {"type": "Point", "coordinates": place(*at)[::-1]}
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


def geojson(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def table(*rows):
    """Each row is a name, a km, and a point or None; or the text of a row."""
    lines = ["name,type,km,lat,lon,km_length_m"]
    for at, row in enumerate(rows):
        if not isinstance(row, str):
            name, km, where = row
            lat, lon = place(*where) if where else ("", "")
            row = f"{name},{'signalled' if at in (0, len(rows) - 1) else 'block'},{km},{lat},{lon},"
        lines.append(row)
    return "\n".join(lines) + "\n"
