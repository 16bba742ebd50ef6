import json
import math
import zipfile

import pytest

from network.maps import geojson, line, place, point, table
from trainorder.errors import UserError
from trainorder.network.importing import formats
from trainorder.network.importing.draft import Import

BENDS = (0, 0), (4000, 3000), (8000, 0)
PLACES = [place(*each) for each in BENDS]
XY = [[lon, lat] for lat, lon in PLACES]
LAT, LON = PLACES[-1]  # of East, which only the track's file locates
MERCATOR = [
    [6_378_137 * math.radians(lon), 6_378_137 * math.log(math.tan(math.radians(45 + lat / 2)))]
    for lon, lat in XY
]
GEOJSON = geojson(line(*BENDS), point("East", BENDS[-1]))
KML = f"""<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document xsi:schemaLocation="x"><Folder>
<Placemark><name>East Station</name><Point><coordinates>{LON},{LAT},0</coordinates></Point></Placemark>
<Placemark><MultiGeometry>%s</MultiGeometry></Placemark></Folder></Document></kml>"""
KML_LINE = (
    "<LineString><coordinates>\n" + "\n\t".join(f"{x}, {y},0" for x, y in XY) + "</coordinates></LineString>"
)
GX_TRACK = "<gx:Track>" + "".join(f"<gx:coord>{x} {y} 0</gx:coord>" for x, y in XY) + "</gx:Track>"
GPX = f'<gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="{LAT}" lon="{LON}"><name>East</name></wpt>%s</gpx>'
NODES = [{"type": "node", "id": at, "lat": lat, "lon": lon} for at, (lat, lon) in enumerate(PLACES)]
STATION = {"type": "node", "id": 9, "lat": LAT, "lon": LON, "tags": {"railway": "station", "name": "East"}}
WAY = {"type": "way", "id": 1, "tags": {"railway": "rail"}}
SHAPES = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n" + "".join(
    f"rail,{lat},{lon},{order}\n"
    for order, (lat, lon) in zip((10, 2, 9), (PLACES[2], *PLACES[:2]), strict=True)
)
FEED = {
    "shapes.txt": SHAPES + "bus,{},{},1\nbus,{},{},2\n".format(*PLACES[0], LAT, LON),
    "stops.txt": f"stop_id,stop_name,stop_lat,stop_lon\n1,East,{LAT},{LON}\n",
    "routes.txt": "route_id,route_type\nR,2\nB,3\n",
    "trips.txt": "route_id,trip_id,shape_id\nR,1,rail\nB,2,bus\n",
}


def esri(points, **more):
    station = {"attributes": {"NAME": "East"}, "geometry": dict(zip("xy", points[-1], strict=True))}
    return json.dumps({"features": [{"attributes": {}, "geometry": {"paths": [points]}}, station], **more})


def named(crs):
    return json.dumps({**json.loads(GEOJSON), "crs": {"type": "name", "properties": {"name": crs}}})


def overpass(*elements):
    return json.dumps({"version": 0.6, "elements": elements})


def gpx(outer, tag):
    points = "".join(f'<{tag} lat="{lat}" lon="{lon}"/>' for lat, lon in PLACES)
    return GPX % (
        "".join(f"<{each}>" for each in outer) + points + "".join(f"</{each}>" for each in outer[::-1])
    )


@pytest.fixture
def build(tmp_path):
    def build(name, content, east=None):
        path = tmp_path / name
        if isinstance(content, dict) and path.suffix:
            with zipfile.ZipFile(path, "w") as archive:
                for member, text in content.items():
                    archive.writestr(member, text)
        elif isinstance(content, dict):
            path.mkdir()
            for member, text in content.items():
                (path / member).write_text(text)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        (tmp_path / "t.csv").write_text(table(("West", 0, (0, 0)), ("East", 10, east)))
        return Import(tmp_path / "t.csv", path, "x", "UTC")

    return build


READABLE = {
    "gda.geojson": named("urn:ogc:def:crs:EPSG::7844"),
    "crs84.geojson": named("urn:ogc:def:crs:OGC:1.3:CRS84").encode("utf-16"),
    "sequence.geojsonl": "".join(f"\x1e{json.dumps(each)}\n" for each in json.loads(GEOJSON)["features"]),
    "named.geojson": geojson(line(*BENDS, RAILWAY="Main Western"), point("East", BENDS[-1])),
    "roads.geojson": geojson(
        line(*BENDS), line(BENDS[0], BENDS[2], highway="track"), point("East", BENDS[-1])
    ),
    "line.kml": KML % KML_LINE,
    "gx.kml": "\ufeff\n" + KML % GX_TRACK,
    "map.kmz": {"doc.kml": KML % KML_LINE, "files/icon.png": "x"},
    "track.gpx": gpx(["trk", "trkseg"], "trkpt"),
    "route.gpx": gpx(["rte"], "rtept"),
    "geom.json": overpass({**WAY, "geometry": NODES}, STATION),
    "body.json": overpass({**WAY, "nodes": [0, 1, 2]}, *NODES, STATION),
    "relation.json": overpass(
        {"type": "relation", "members": [{"type": "way", "ref": 1, "geometry": NODES}]}, STATION
    ),
    "map.osm": "<osm>"
    + "".join(f'<node id="{at}" lat="{lat}" lon="{lon}"/>' for at, (lat, lon) in enumerate(PLACES))
    + f'<node id="9" lat="{LAT}" lon="{LON}"><tag k="railway" v="halt"/><tag k="name" v="East"/></node>'
    + '<way id="1"><nd ref="0"/><nd ref="1"/><nd ref="2"/><tag k="railway" v="rail"/></way></osm>',
    "esri.json": esri(XY),
    "mercator.json": esri(MERCATOR, spatialReference={"wkid": 102100, "latestWkid": 3857}),
    "wkt.json": esri(
        MERCATOR, spatialReference={"wkt": 'PROJCS["WGS_1984_Web_Mercator_Auxiliary_Sphere",GEOGCS[]]'}
    ),
    "feed": FEED,
    "feed.zip": {
        f"google_transit/{name}": "\ufeff" + text.replace("\n", "\r\n") for name, text in FEED.items()
    },
    "misnamed.txt": KML % KML_LINE,
}


@pytest.mark.parametrize("name", READABLE)
def test_every_format_gives_the_same_network(build, name):
    found = build(name, READABLE[name])
    assert [point[1:] for point in found.network.tracks["Main line"]] == [
        pytest.approx(each, abs=1e-6) for each in PLACES
    ]
    assert found.text == build("plain.geojson", GEOJSON).text


@pytest.mark.parametrize(
    ("name", "content"),
    [("shapes.txt", SHAPES), ("mine.csv", SHAPES.replace(",", ";").replace(".", ",").encode("utf-16"))],
)
def test_shapes_alone(build, name, content):
    assert build(name, content, BENDS[-1]).text == build("plain.geojson", GEOJSON).text


def test_disused_track_is_used_only_if_there_is_no_other(build):
    disused = line(*BENDS, railway="disused")
    found = build("t.geojson", geojson(disused), BENDS[-1])
    assert found.remarks()[0].endswith("has no working railway, so railway=disused is taken as track.")
    found = build("t.geojson", geojson(disused, line((0, 0), (4000, -3000), (8000, 0))), BENDS[-1])
    assert found.network.tracks["Main line"][1][1:] == pytest.approx(place(4000, -3000), abs=1e-6)
    assert found.remarks() == ["Lines were left out for their tags: railway=disused (1)."]


def test_no_track_is_made_up_across_a_hole_in_a_way(build):
    holed = overpass(
        {**WAY, "geometry": [NODES[0], NODES[1], None, NODES[2], {"lat": LAT, "lon": LON + 0.01}]}, STATION
    )
    with pytest.raises(UserError, match=r"gap of 5,00\d m"):
        build("t.json", holed)


def test_an_answer_that_was_cut_short_is_remarked_on(build):
    assert "only some of its features" in build("t.json", esri(XY, exceededTransferLimit=True)).remarks()[0]


REFUSED = {
    "nztm.json": (
        esri([[1_748_000, 5_428_000]] * 2, spatialReference={"wkid": 2193}),
        "are in EPSG:2193.*outSR=4326",
    ),
    "agd66.geojson": (named("EPSG:4202"), "are in EPSG:4202"),
    "zone.json": (
        esri(XY, spatialReference={"wkt": 'PROJCS["GDA_1994_MGA_Zone_55",GEOGCS["GCS_GDA_1994"]]'}),
        "in GDA_1994_MGA_Zone_55",
    ),
    "bare.json": (esri(MERCATOR), "not degrees, and no projection is named"),
    "swapped.json": (esri(PLACES), "Are the two swapped"),
    "nan.json": (esri([[math.nan, 1], [2, 3]]), "not degrees"),
    "curves.json": ('{"curvePaths": []}', "returnTrueCurves"),
    "topo.json": ('{"type": "Topology"}', "is TopoJSON"),
    "cut.json": (GEOJSON[:-9], ":1: is not JSON"),
    "odd.json": ('{"type": "LineString", "coordinates": [1, 2]}', "cannot be read"),
    "razed.geojson": (geojson(line(*BENDS, railway="razed")), r"railway=razed \(1\).*tag them railway=rail"),
    "ids.json": (overpass({**WAY, "nodes": [0, 1]}), "out geom"),
    "points.kml": (KML % "", "no LineString"),
    "link.kml": ("<kml><NetworkLink/></kml>", "only links"),
    "bad.kml": (
        KML % "<LineString><coordinates>147 -31</coordinates></LineString>",
        "'147' is not a longitude",
    ),
    "cut.kml": ((KML % KML_LINE)[:-9], r":\d: is not XML"),
    "entity.kml": ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
    "page.kml": ("<html></html>", "begins with <html>"),
    "one.txt": ("\n".join(SHAPES.split()[:2]), "no GTFS shape of a railway with two or more points"),
    "word.txt": (SHAPES + "rail,north,147,11\n", "row 5: 'north' and '147' are not"),
    "bus.zip": ({**FEED, "routes.txt": "route_id,route_type\nB,3\n"}, "no route whose route_type"),
    "stops.zip": ({"stops.txt": FEED["stops.txt"]}, "has no shapes.txt"),
    "rail.shp": (b"\0\0\x27\x0a", "is a shapefile.*ogr2ogr"),
    "rail.zip": ({"rail.shp": "x"}, "is a shapefile"),
    "notes.txt": ("Ask the surveyor.", "not in a format that is known"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_read_is_named_with_its_remedy(build, name):
    content, words = REFUSED[name]
    with pytest.raises(UserError, match=words):
        build(name, content)


def test_a_zip_is_measured_before_it_is_unpacked(build, monkeypatch):
    monkeypatch.setattr(formats, "MAX_BYTES", 100)
    with pytest.raises(UserError, match="unpacks to more than the limit of 100 bytes"):
        build("map.kmz", READABLE["map.kmz"])
