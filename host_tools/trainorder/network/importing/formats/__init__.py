"""Reading track in whichever format it was published. A file is known by its content, and not by its name."""

import zipfile
import zlib
from pathlib import Path

from trainorder.errors import UserError
from trainorder.inputs.feed import Feed
from trainorder.inputs.textfile import read_text
from trainorder.network.importing.formats import gtfs, json_maps, xml_maps
from trainorder.network.importing.published import Published

MAX_BYTES = 50_000_000
_KNOWN = "Track is read from GeoJSON, GTFS, KML, KMZ, GPX, OpenStreetMap's XML, Overpass JSON and Esri JSON."
_EXPORT = "Export it as GeoJSON in WGS 84, with QGIS or: ogr2ogr -t_srs EPSG:4326 track.geojson FILE"
_NOT_READ = {
    ".shp": "a shapefile",
    ".gpkg": "a GeoPackage",
    ".gdb": "an Esri geodatabase",
    ".gdbtable": "an Esri geodatabase",
    ".tab": "a MapInfo table",
    ".pbf": "OpenStreetMap's PBF",
    ".fgb": "FlatGeobuf",
    ".dxf": "a CAD drawing",
}


def read_published(path: Path) -> Published:
    found = Published(path)
    _refuse_by_name(path, [path.name])
    if path.suffix.casefold() in (".gz", ".bz2", ".xz", ".7z"):
        raise UserError(f"{path}: is compressed. Unpack it.")
    if path.is_dir():
        gtfs.read_track(Feed(path), found)
    elif zipfile.is_zipfile(path):
        _read_zip(path, found)
    elif path.name.casefold() == "shapes.txt" and path.is_file():
        gtfs.read_track(Feed(path.parent), found)
    else:
        text = read_text(path, MAX_BYTES)
        start = text[:10_000].lstrip("\x1e \t\n")
        if start.startswith("<"):
            xml_maps.read(text, found)
        elif start.startswith(("{", "[")):
            json_maps.read(text, found)
        elif "shape_pt_lat" in start.casefold().replace(" ", "_"):
            gtfs.read_track(Feed(path, lone="shapes.txt"), found)
        else:
            raise UserError(f"{path}: is {'not in a format that is known' if start else 'empty'}. {_KNOWN}")
    return found


def _read_zip(path: Path, found: Published) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [each for each in archive.infolist() if not each.filename.startswith("__MACOSX")]
            layers = [each for each in members if each.filename.casefold().endswith(".kml")]
            if sum(each.file_size for each in layers) > MAX_BYTES:
                raise UserError(f"{path}: unpacks to more than the limit of {MAX_BYTES:,} bytes.")
            documents = [archive.read(each) for each in layers]
    except (OSError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise UserError(f"{path}: is a zip that cannot be unpacked.") from None
    feed = Feed(path)
    if feed.has("shapes.txt") or feed.has("stops.txt"):
        gtfs.read_track(feed, found)
    elif documents:
        xml_maps.read_layers(documents, found)
    else:
        _refuse_by_name(path, [each.filename for each in members])
        raise UserError(f"{path}: is a zip with no GTFS feed or KML in it. Unpack it. {_KNOWN}")


def _refuse_by_name(path: Path, names: list[str]) -> None:
    for name in names:
        if kind := _NOT_READ.get(Path(name).suffix.casefold()):
            raise UserError(f"{path}: is {kind}, which is not read. {_EXPORT}")
