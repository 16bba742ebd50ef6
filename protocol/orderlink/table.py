"""The track table: the locations that a unit knows, which orders name by index.

A table may have line speeds and gradients. Each leg's *profile* then lies at the start of the body, outside the
index, and a third item in the location's `ends` says where. Firmware that knows of no profiles looks at neither.

Every kilometrage in a table, an order or a message is a true distance along its line. Below `POSTED_M` it is also the
posted figure. Above, `orderlink.posts` names it, and the table is format 2, which earlier firmware refuses.
"""

from binascii import crc32
from struct import pack, unpack_from

from orderlink import cbor, fields
from orderlink.compat import const
from orderlink.mac import digest

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

POSTED_M = const(150_000_000)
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


# Marks at each end of a location. Where one is absent, it is the next one out.
SIGN_MARK = const(0)
SHUNT_MARK = const(1)
CLEARANCE_MARK = const(2)

# Gradients are in tenths of a metre in a thousand, and a negative one falls.
ASSUMED_GRADIENT = const(-100)  # where none is stated: falling at 1 in 100, whichever way the train runs
UNSTATED = const(-32768)
PROFILE_ROW = ">iBh"  # metres from the centre out to its end; km/h, or 0; the gradient outwards, or UNSTATED
PROFILE_AT = ">III"  # start, size and CRC
_ROW_BYTES = const(7)
_AT_BYTES = const(12)

_PLACES_KEPT = const(10)


class Leg:
    """One way out of a location. Kilometrages are those of the two centres, on this leg's line."""

    def __init__(self, neighbour: int, line: int, end: int, km_m: int, far_km_m: int, sign_m: int) -> None:
        self.neighbour = neighbour
        self.line = line
        self.end = end
        self.km_m = km_m
        self.far_km_m = far_km_m
        self.length_m = abs(far_km_m - km_m)
        self.sign_m = sign_m  # from the centre out to the YARD LIMIT or END sign


class Place:
    """One location."""

    def __init__(self, entry: bytes) -> None:
        name, kind, has_shunt_signs, roads, legs, ends = cbor.decode(entry)
        self.name: str = name
        self.kind: int = kind
        self.has_shunt_signs: bool = has_shunt_signs
        self.roads: list[tuple[str, int, int]] = roads  # name, kind, clear length in metres
        self.legs = [Leg(*leg) for leg in legs]
        self.profiles: bytes = ends.pop() if len(ends) > 2 else b""  # a PROFILE_AT for each leg
        self.ends: list[list[int]] = ends  # for each end, the metres from the centre out to each mark
        self.shunt_length_m = self.ends[0][SHUNT_MARK] + self.ends[1][SHUNT_MARK]

    def leg(self, neighbour: int) -> Leg:
        for leg in self.legs:
            if leg.neighbour == neighbour:
                return leg
        raise ValueError("those locations are not neighbours in the track table")


class Table:
    """Only the head is kept in memory. `read` fetches part of the body, given its start and size."""

    def __init__(self, head: bytes, read: "Callable[[int, int], bytes]", kept: int = _PLACES_KEPT) -> None:
        version, name, lines, count, index, _, *more = fields.array(cbor.decode(head), 6, 7)
        if version != 1 + len(more):
            raise ValueError("track table has an unknown format")
        self.digest = digest(head)
        self.name: str = name
        self.lines: list[str] = fields.array(lines, 1, MAX_LOCATIONS)
        self._count = fields.integer(count, 2, MAX_LOCATIONS)
        self._index: bytes = index
        end = len(index) // 8 - sum(more)
        self.buckets = end - self._count  # records of `orderlink.cells`; none without geometry
        self.posts = None
        if more:
            from orderlink.posts import Posts

            self.posts = Posts(self.record, end, len(index) // 8)
        self._read = read
        self._kept = kept
        self._places: dict[int, Place] = {}

    def __len__(self) -> int:
        return self._count

    def place(self, index: int) -> Place:
        place = self._places.get(index)
        if place is None:
            if not 0 <= index < self._count:
                raise ValueError("location is not in the track table")
            if len(self._places) >= self._kept:
                self._places.clear()
            place = self._places[index] = Place(self.record(index))
        return place

    def km(self, at_m: int) -> str:
        """Return a place's posted kilometrage, with a letter if that names other places too."""
        figure_m, letter = self.posts.km(at_m) if self.posts and at_m >= POSTED_M else (at_m, "")
        return kilometrage(figure_m) + letter

    def record(self, number: int) -> bytes:
        start, checksum, end = unpack_from(">III", self._index, 8 * number)
        return self._checked(start, end - start, checksum)

    def profile(self, index: int, neighbour: int) -> "Iterator[tuple[int, int, int]]":
        """Yield each PROFILE_ROW of a leg, from the centre outwards."""
        place = self.place(index)
        for number, leg in enumerate(place.legs):
            if leg.neighbour == neighbour and not place.profiles:
                yield leg.length_m, 0, UNSTATED
            elif leg.neighbour == neighbour:
                data = self._checked(*unpack_from(PROFILE_AT, place.profiles, _AT_BYTES * number))
                for at in range(0, len(data), _ROW_BYTES):
                    yield unpack_from(PROFILE_ROW, data, at)

    def _checked(self, start: int, size: int, checksum: int) -> bytes:
        data = self._read(start, size)
        if crc32(data) != checksum:
            raise DamagedTable
        return data


class DamagedTable(Exception):
    """A record is not what the head says that it is."""


def kilometrage(metres: int) -> str:
    """Return a length or a posted figure in kilometres. `Table.km` names a place."""
    if metres < 0:
        return "-" + kilometrage(-metres)
    return f"{metres // 1000}.{metres % 1000:03d}"


def build(
    name: str, lines: list[str], count: int, records: list[bytes], profiles: bytes = b"", posts: int = 0
) -> tuple[bytes, bytes]:
    """Return a table's head and body. The first `count` records are its locations, and the last `posts` its posts."""
    index, start = b"", len(profiles)
    for record in records:
        index += pack(">II", start, crc32(record))
        start += len(record)
    body = profiles + b"".join(records)
    head = [name, lines, count, index + pack(">I", start), digest(body)]
    return cbor.encode([2] + head + [posts] if posts else [1] + head), body


def in_memory(head: bytes, body: bytes, kept: int = _PLACES_KEPT) -> Table:
    return Table(head, lambda start, size: body[start : start + size], kept)
