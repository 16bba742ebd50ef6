"""A Train Order as it crosses the link, and the reports that it calls for.

An order is a fixed head followed by tagged clauses. A clause that the reader does not know refuses the
whole order, so new kinds of working can be added without any risk of an old unit showing half of one.
"""

from orderlink import cbor, codes, fields
from orderlink.compat import const
from orderlink.mac import digest
from orderlink.table import MAX_LOCATIONS, MAX_ROADS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MAX_CLAUSES = const(32)
MAX_INSTRUCTION_CHARS = const(240)
MAX_KMH = const(250)

# Limits of a through order (TO-05).
YARD_LIMIT = const(0)
CLEARANCE_POINT = const(1)
SHUNT_LIMIT = const(2)
END_AT_SIGNALLED = const(3)
END_AT_NON_TRAIN_ORDER = const(4)
END_NETWORK_CONTROL = const(5)
# Limits of a Shunt Order (TO-06).
WITHIN_SHUNT_LIMITS = const(6)
WITHIN_YARD_LIMITS = const(7)

# Clauses. Those about locations come in the order of travel.
REPORT = const(0)  # location, security code
SHUNT_ACCESS = const(1)  # location
CROSS = const(2)  # location, train, lead locomotive
SPEED = const(3)  # line, from metres, to metres, km/h
INSTRUCTION = const(4)  # text
SUPPLEMENTARY = const(5)  # the holder's supplementary code
PASS_SHUNT = const(6)  # location, the train that is shunting there

# Steps, each of which the driver reports.
DEPART = const(0)
ARRIVE = const(1)
FULFIL = const(2)

_HEAD = const(10)
# One letter for each field of a clause: Place, Code, Name, Metres, Km/h or Text.
_CLAUSE_FIELDS = ("PC", "P", "PNN", "PMMK", "T", "C", "PN")


class Order:
    """Locations are indexes into the track table, and clauses are tuples that begin with their tag."""

    def __init__(
        self,
        number: int,
        issued_minute: int,
        utc_offset_quarters: int,
        train: str,
        locomotive: str,
        origin: int,
        destination: int,
        limit: int,
        road: int,
        code: str,
        clauses: "list[tuple[Any, ...]]",
    ) -> None:
        self.number = number
        self.issued_minute = issued_minute
        self.utc_offset_quarters = utc_offset_quarters
        self.train = train
        self.locomotive = locomotive
        self.origin = origin
        self.destination = destination
        self.limit = limit
        self.road = road
        self.code = code
        self.clauses = clauses

    @property
    def is_shunt(self) -> bool:
        return self.limit >= WITHIN_SHUNT_LIMITS

    @property
    def supplementary_code(self) -> "str | None":
        for clause in self.clauses:
            if clause[0] == SUPPLEMENTARY:
                return str(clause[1])
        return None

    def steps(self) -> "list[tuple[int, int, str | None]]":
        """Return each report in its turn, as (step, location, security code or None)."""
        steps: list[tuple[int, int, str | None]] = []
        for clause in self.clauses:
            if clause[0] == REPORT:
                steps.append((ARRIVE if self.is_shunt else DEPART, clause[1], clause[2]))
            elif clause[0] == SHUNT_ACCESS:
                steps.append((ARRIVE, clause[1], None))
        # Departure is always reported (TO-12), but only a reporting location has a code (TO-08).
        if self.origin != self.destination and (not steps or steps[0][1] != self.origin):
            steps.insert(0, (DEPART, self.origin, None))
        steps.append((FULFIL, self.destination, self.code))
        return steps

    def digest(self, table_digest: bytes) -> bytes:
        """Return a digest of everything that the order's wording is made from."""
        return digest(table_digest + cbor.encode(self.pack()))

    def pack(self) -> list[object]:
        items: list[object] = [
            self.number,
            self.issued_minute,
            self.utc_offset_quarters,
            fields.pack_name(self.train),
            fields.pack_name(self.locomotive),
            self.origin,
            self.destination,
            self.limit,
            self.road,
            codes.pack(self.code),
        ]
        for clause in self.clauses:
            packed = list(clause)
            for index, letter in enumerate(_CLAUSE_FIELDS[clause[0]], 1):
                if letter == "C":
                    packed[index] = codes.pack(clause[index])
                elif letter == "N":
                    packed[index] = fields.pack_name(clause[index])
            items.append(packed)
        return items


def unpack(value: object) -> Order:
    """Read an order, or raise `ValueError`."""
    items = fields.array(value, _HEAD, _HEAD + MAX_CLAUSES)
    return Order(
        fields.integer(items[0], 1),
        fields.integer(items[1]),
        fields.integer(items[2], -48, 56),
        fields.name(items[3]),
        fields.name(items[4]),
        fields.integer(items[5], 0, MAX_LOCATIONS - 1),
        fields.integer(items[6], 0, MAX_LOCATIONS - 1),
        fields.integer(items[7], 0, WITHIN_YARD_LIMITS),
        fields.integer(items[8], 0, MAX_ROADS - 1),
        codes.unpack(items[9]),
        [_unpack_clause(item) for item in items[_HEAD:]],
    )


def _unpack_clause(value: object) -> "tuple[Any, ...]":
    items = fields.array(value, 2, 5)
    letters = _CLAUSE_FIELDS[fields.integer(items[0], 0, PASS_SHUNT)]
    if len(items) != len(letters) + 1:
        raise ValueError("clause has the wrong number of fields")
    clause = [items[0]]
    for letter in letters:
        item = items[len(clause)]
        if letter == "P":
            clause.append(fields.integer(item, 0, MAX_LOCATIONS - 1))
        elif letter == "C":
            clause.append(codes.unpack(item))
        elif letter == "N":
            clause.append(fields.name(item))
        elif letter == "M":
            clause.append(fields.integer(item))
        elif letter == "K":
            clause.append(fields.integer(item, 1, MAX_KMH))
        else:
            clause.append(fields.text(item, MAX_INSTRUCTION_CHARS))
    return tuple(clause)
