"""When the `auto` clock runs fast: while the railway needs only time, and nobody at the page is being waited for."""

from trainorder.control import crossing
from trainorder.sim.crews.crews import Crews
from trainorder.sim.live.planned import PlannedDay
from trainorder.sim.live.world import LiveWorld

_ASKING = ("OFFERED", "NEW CREW", "IN EFFECT - ANSWER CONTROL")


class Haste:
    def __init__(self, world: LiveWorld, crews: Crews) -> None:
        self.day: PlannedDay | None = None
        self._world, self._crews = world, crews

    def is_wanted(self) -> bool:
        return self._is_driven_by_hand() or (self._goes_on_by_itself() and not self._awaited())

    def slowed_for(self) -> str:
        """Return who or what keeps the `auto` clock at real time, when it would otherwise run fast."""
        is_held = self._world.pace.setting == "auto" and self._goes_on_by_itself()
        return self._awaited() if is_held and not self._is_driven_by_hand() else ""

    def _is_driven_by_hand(self) -> bool:
        world = self._world
        return any(
            train.kmh(world.now_ms) for name, train in world.trains.items() if name not in world.automatic
        )

    def _goes_on_by_itself(self) -> bool:
        return any(map(self._crews.is_busy, self._world.automatic)) or bool(self.day and self.day.is_busy)

    def _awaited(self) -> str:
        world = self._world
        if world.station is None:
            return ""
        if world.control.state.alarms and not (self.day and self.day.traffic.saved.automatic):
            return "an alarm"
        by_hand = (name for name in world.devices if name not in world.automatic)
        return next((f"the crew of unit {name}" for name in by_hand if self._needs_its_crew(name)), "")

    def _needs_its_crew(self, name: str) -> bool:
        """A Shunt Order may be held for as long as its driver likes, unless a day's plan is waiting."""
        screen, state = self._world.devices[name].screen, self._world.control.state
        if screen is None or screen.banner.startswith(_ASKING):
            return screen is not None
        unit = state.units.get(self._world.addresses[name])
        train = state.trains.get(unit.train or "") if unit else None
        if (order := state.order_of(train)) and screen.banner.startswith("IN EFFECT"):
            return self.day is not None or not order.is_shunt
        meeting = crossing.awaited(train) if train else None
        return bool(meeting and meeting.met)
