"""What control costs with many units, how long it takes to restart, and how many trains one channel carries."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import cycle, islice
from pathlib import Path

from orderlink import standing
from orderlink.messages import Status
from trainorder.control.control import Control
from trainorder.control.requests import OrderRequest
from trainorder.control.secret import SECRET_BYTES
from trainorder.control.units.conversation import Conversation
from trainorder.core.journal import CHECKPOINT_EVENTS, Event, Journal
from trainorder.core.records import Position
from trainorder.measure import shared_channel
from trainorder.network.model import Network
from trainorder.sim.day.bare_unit import BareUnit
from trainorder.sim.railway.long_line import long_line, place_name
from trainorder.sim.railway.world import START_UTC_S

_ORDERS = 1000  # enough for a checkpoint to fall among them
_MOST_TRAINS = 160


class _Meter:
    spent_s = 0.0

    @contextmanager
    def running(self) -> Iterator[None]:
        began_s = time.process_time()
        yield
        self.spent_s += time.process_time() - began_s


class _Metered(Conversation):
    meter: _Meter

    def hear(self, status: Status, age_s: int = 0) -> None:
        with self.meter.running():
            super().hear(status, age_s)

    def message(self) -> list[object] | None:
        with self.meter.running():
            return super().message()


def cost_ratio() -> dict[str, float]:
    """Compare control's own processor time for an order, from issue to fulfilment, on the same railway."""
    network = long_line(1000, surveyed=False)
    with tempfile.TemporaryDirectory(prefix="trainorder-") as folder:
        few_ms, many_ms = (_cost_ms(network, units, Path(folder, str(units))) for units in (10, 1000))
    return {"control_cost_ms": round(many_ms, 2), "control_cost_ratio_1000_to_10": round(many_ms / few_ms, 2)}


def restart_s(events: int) -> float:
    """Time a start with 1,000 trains, from a journal that is one event short of its next checkpoint."""
    network = long_line(1000, surveyed=False)
    with tempfile.TemporaryDirectory(prefix="trainorder-") as folder:
        path = Path(folder, "journal")
        _cost_ms(network, 1000, path)
        with closing(Journal(path, sync=False)) as journal:
            control, real = _control(network, journal), list(journal.after(0))
            wanted = -(-events // CHECKPOINT_EVENTS) * CHECKPOINT_EVENTS + CHECKPOINT_EVENTS - 1 - len(real)
            for event, changes in islice(cycle(real[-CHECKPOINT_EVENTS:]), wanted):
                journal.append(
                    Event(event.utc_s, "bench", "An event that is repeated."), changes, control.state.records
                )
        began_s = time.perf_counter()
        with closing(Journal(path)) as journal:
            _control(network, journal)
            return round(time.perf_counter() - began_s, 2)


def delivery_p95_s(trains: int = 20, bps: int = 2400, orders: int = 200) -> float:
    return round(shared_channel.percentile(shared_channel.delivery_times_s(trains, bps, orders), 0.95), 1)


def most_trains(bps: int) -> int:
    """Return the most, to within two, that keep the budget."""
    low, high = 0, 16
    while high <= _MOST_TRAINS and _keeps_budget(high, bps):
        low, high = high, 2 * high
    while high - low > 2:
        middle = (low + high) // 2
        low, high = (middle, high) if _keeps_budget(middle, bps) else (low, middle)
    return low


def _keeps_budget(trains: int, bps: int) -> bool:
    return delivery_p95_s(trains, bps, max(200, 2 * trains)) <= shared_channel.BUDGET_S


def _control(network: Network, journal: Journal) -> Control:
    return Control(network, journal, bytes(SECRET_BYTES), lambda: START_UTC_S)


def _cost_ms(network: Network, units: int, path: Path) -> float:
    """Each train goes to a neighbour's loop and back."""
    meter, crews = _Meter(), []
    with closing(Journal(path, sync=False)) as journal:
        control = _control(network, journal)
        for at in range(units):
            conversation = _Metered(control, at + 1)
            conversation.meter = meter
            crews.append(BareUnit(control, at + 1, conversation))
            crews[at].sign_on(str(at + 1), str(at + 1), 400)
            control.place(str(at + 1), place_name(at), "Main")
        meter.spent_s = 0
        for at in islice(cycle(range(units)), _ORDERS // 2):
            for road, name in ((1, place_name(abs(at - 1))), (0, place_name(at))):
                with meter.running():
                    control.issue(OrderRequest(str(at + 1), name, road=("Main", "Loop")[road]))
                crews[at].accept()
                crews[at].report()
                crews[at].fulfil_at(Position(name, standing.CLEAR, road))
        assert not control.state.orders and control.state.desk.orders == _ORDERS
    return 1000 * meter.spent_s / _ORDERS
