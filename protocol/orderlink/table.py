"""The track table: the locations that a unit knows, which orders name by index."""

from orderlink import cbor, fields
from orderlink.compat import const
from orderlink.mac import digest

FORMAT = const(1)
MAX_LOCATIONS = const(1000)
MAX_NAME_CHARS = const(16)  # what fits across the screen in the large type
MAX_ROAD_CHARS = const(10)
MAX_ROADS = const(4)  # what fits in one list on the screen

# Location types.
CROSSING = const(0)
SIDING = const(1)
JUNCTION = const(2)
BLOCK = const(3)
SIGNALLED = const(4)
NON_TRAIN_ORDER = const(5)
BOUNDARY = const(6)

# Kinds of road. Road 0 is always the main line.
MAIN_ROAD = const(0)
LOOP_ROAD = const(1)
SIDING_ROAD = const(2)


class Place:
    """One location."""

    def __init__(self, entry: bytes) -> None:
        name, kind, has_shunt_signs, shunt_length_m, roads, neighbours = cbor.decode(entry)
        self.name: str = name
        self.kind: int = kind
        self.has_shunt_signs: bool = has_shunt_signs
        self.shunt_length_m: int = shunt_length_m
        self.roads: list[tuple[str, int, int]] = roads  # name, kind, clear length in metres
        self.neighbours: list[int] = neighbours


class Table:
    """Entries stay encoded until they are wanted: 200 decoded locations would crowd the heap."""

    def __init__(self, data: bytes) -> None:
        version, name, lines, entries = fields.array(cbor.decode(data), 4, 4)
        if version != FORMAT:
            raise ValueError("track table has an unknown format")
        self.digest = digest(data)
        self.name: str = name
        self.lines: list[str] = fields.array(lines, 1, MAX_LOCATIONS)
        self._entries: list[bytes] = fields.array(entries, 2, MAX_LOCATIONS)

    def __len__(self) -> int:
        return len(self._entries)

    def place(self, index: int) -> Place:
        if not 0 <= index < len(self._entries):
            raise ValueError("location is not in the track table")
        return Place(self._entries[index])
