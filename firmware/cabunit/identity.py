"""What provisioning puts on a unit: its address, role, key, radio timing and track table."""

from cabunit.book import Book
from cabunit.storage import Damaged, Files, Mirror, count_start, read_record, write_record
from orderlink import fields
from orderlink.air import MAX_BPS, MIN_BPS, Timing, checked
from orderlink.compat import const
from orderlink.handshake import KEY_BYTES
from orderlink.packet import MAX_ADDRESS
from orderlink.table import Table, in_memory

CAB = const(0)
TRACKSIDE = const(1)


class Identity:
    """Raises `Damaged` if the unit was never provisioned, or has lost what it was given."""

    def __init__(self, files: Files) -> None:
        try:
            address, role, key, air_bps, head, self.table_file, *more = read_record(files, "identity")
            self.address = fields.integer(address, 1, MAX_ADDRESS)
            self.role = fields.integer(role, CAB, TRACKSIDE)
            self.key = fields.blob(key, KEY_BYTES)
            self.timing = checked(more[0] if more else fields.integer(air_bps, MIN_BPS, MAX_BPS))
            self.table = Table(head, lambda start, size: files.read_part(self.table_file, start, size))
        except (ValueError, TypeError):
            raise Damaged("identity") from None


def provision(
    files: Files, address: int, role: int, key: bytes, timing: "int | Timing", table: tuple[bytes, bytes]
) -> None:
    """Give a unit its identity. One that already has an identity keeps the orders that it holds."""
    try:
        files.read("identity")
    except OSError:
        Mirror(files, "book").save(Book(in_memory(*table)).pack())
    try:
        count_start(files)
    except Damaged:
        Mirror(files, "starts").save([])
    try:
        in_use = Identity(files).table_file
    except Damaged:
        in_use = ""
    # The old identity keeps its own table until the new one replaces it.
    name = "table1" if in_use == "table0" else "table0"
    files.write(name, table[1])
    air_bps, more = (timing, []) if isinstance(timing, int) else (MIN_BPS, [list(timing)])
    write_record(files, "identity", [address, role, key, air_bps, table[0], name] + more)
