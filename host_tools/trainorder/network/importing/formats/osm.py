"""OpenStreetMap's nodes, ways and relations, as Overpass JSON has them."""

from itertools import groupby
from typing import Any

from trainorder.errors import UserError
from trainorder.network.geodesy import Place
from trainorder.network.importing.published import Published

_STATIONS = ("station", "halt", "stop", "junction", "service_station", "yard", "spur_junction", "crossover")


def read_elements(elements: list[dict[str, Any]], found: Published) -> None:
    nodes = {each.get("id"): _place(each) for each in elements if each.get("type") == "node"}
    ways = {each.get("id"): each for each in elements if each.get("type") == "way"}
    unplaced = 0
    for each in elements:
        tags = tags_of(each.get("tags") or {})
        if tags.get("railway") in _STATIONS and (place := _place(each.get("center") or each)):
            found.add_point(tags.get("name", ""), place)
        if each.get("type") == "way":
            places = [*map(_place, each.get("geometry") or [])] or [*map(nodes.get, each.get("nodes") or [])]
            unplaced += not places or not all(places)
            _add(places, tags, found)
        for member in each.get("members") or []:
            way = ways.get(member.get("ref"), {})
            is_drawn = way.get("geometry") or any(map(nodes.get, way.get("nodes") or []))
            if not is_drawn and not str(member.get("role")).startswith(("platform", "outer", "inner")):
                own = tags_of(way.get("tags") or {"route": tags.get("route")})
                _add([*map(_place, member.get("geometry") or [])], own, found)
    if unplaced and not found.pieces:
        raise UserError(
            f'{found.path}: its ways have no coordinates. End the Overpass query with "out geom;".'
        )
    if unplaced:
        found.remarks.append(
            f"ways that lack some of their coordinates were cut short or left out ({unplaced})."
        )


def tags_of(properties: dict[str, Any]) -> dict[str, str]:
    return {str(key).casefold(): str(value).strip().casefold() for key, value in properties.items() if value}


def _add(places: list[Place | None], tags: dict[str, str], found: Published) -> None:
    """A way that leaves the area asked for has holes in it, and no track is made up across them."""
    for _, run in groupby(places, lambda place: place is None):
        found.add_line(filter(None, run), tags)


def _place(node: dict[str, Any] | None) -> Place | None:
    return (float(node["lat"]), float(node["lon"])) if node and "lat" in node else None
