"""The officer's routine: what must follow from an alarm, or an order that is lost, given up or sent by voice."""

import re
from collections.abc import Callable
from functools import partial

from orderlink import order as wire
from orderlink import standing, wording
from trainorder.control import crossing
from trainorder.control.degraded import paper
from trainorder.core.records import Medium, Order, OrderState, Phase, Step, Toa, Train
from trainorder.errors import UserError
from trainorder.network.model import Network
from trainorder.officer.language import read_command
from trainorder.officer.words import Words, quoted
from trainorder.sim.railway import arrivals
from trainorder.verify.soak import follow_ups
from trainorder.verify.soak.crew import Crew
from trainorder.verify.soak.storage import Crash
from trainorder.verify.soak.world import FaultyWorld

ROUND_MS = 6000
_AGAIN_MS = 30_000
_INSISTS = 30
_CHECKS = (
    "vehicles yes people yes clips yes protection yes certified yes signals yes safe yes restriction none"
)
_VERBS = {wire.DEPART: "departed", wire.ARRIVE: "arrived", wire.FULFIL: "fulfilled"}


class Desk:
    def __init__(
        self, world: FaultyWorld, crews: Callable[[], list[Crew]], notice: Callable[[str], None]
    ) -> None:
        self.mishears = False  # the next code
        self.winding_down = False
        self.is_busy = False  # and so takes no requests
        self.on_code: Callable[[str], None] = lambda _: None  # is given the code in each line, if any
        self._world, self._crews, self._notice = world, crews, notice
        self._tried_ms: dict[str, int] = {}
        world.later(ROUND_MS, self._round)

    def type(self, line: str, places: bool = True) -> bool:
        """Return whether it was done. If it `places` a train that is nowhere yet, that train appears there."""
        world = self._world
        if world.station is None:
            return False
        if self.mishears and (code := re.search(r"(?<=code )\d{6}", line)):
            self.mishears, at = False, code.start() + world.rng.randrange(6)
            line = f"{line[:at]}{(int(line[at]) + world.rng.randrange(1, 10)) % 10}{line[at + 1 :]}"
            world.count("misheard digit")
        if line.startswith(("report", "cancel", "fulfil")):
            self.on_code("".join(re.findall(r"code (\d+)", line)[:1]))
        try:
            read_command(Words(line), world.network)(world.control)
        except UserError:
            return False
        except Crash as crash:
            world.crash_control()
            return bool(crash.journalled and not crash.journalled.refused)
        finally:
            if places:
                self._see_placed()
        return True

    def ask(self, line: str) -> bool:
        """Type a scenario's line, unless it quotes a crew untruly. Shrinking a scenario can leave such a line."""
        said = re.search(r"place (\w+) at (.*)|behind (\w+) crew at (km \S+)", line, re.IGNORECASE)
        crew = self.crew_of(said[1] or said[3]) if said else None
        where = f"{crew.movement.where} " * crew.movement.is_standing if crew else " "
        is_true = not said or where == " " or where.startswith(f"{said[2] or said[4]} ")
        is_true &= not self._takes_kept_road(line)
        if not is_true or self.is_busy or self._world.station is None:
            return False
        return (not (said and said[1] and where == " ") or self._has_room(line)) and self.type(line)

    def insist(self, line: str) -> None:
        """Try until it is done, for a few minutes."""
        for _ in range(_INSISTS):
            if self.ask(line):
                return
            self._world.wait(ROUND_MS)

    def cancel(self, number: str, more: str = "") -> None:
        """Ask the crew where the train stands, and cancel its order there."""
        crew, world = self.crew_of(number), self._world
        if crew and crew.movement.is_standing and crew.movement.where and world.station:
            where, crew.told_moves = crew.movement.say_where(), crew.movement.moves
            order = world.control.state.order_of(world.control.state.trains.get(number))
            if order and order.is_shunt and order.done + 1 == len(order.steps):
                where = crew.movement.after_shunting()
            if order and _is_on_paper(order, crew) and not more:  # they give it up by word of mouth
                more = self.code(order, -2)
                self.take_paper(crew, None)
            ways = [where]
            if order and order.is_shunt and order.licences and (road := re.match(r".+ road \w+", where)):
                ways.append(f"{road[0]} within limits")  # if there is too little room beside the other train
            if not any(self.type(f"cancel {number} at {each} {more}") for each in ways):
                is_on_its_way = not crew.is_recalled and bool(order and order.done)
                mishap = re.sub(
                    r"^(km \S+) from (.+) to (.+)",
                    lambda km: f"{km[1]} on {quoted(world.network.locations[km[2]].legs[km[3]].line)}",
                    where,
                )
                if self.type(f"mishap {number} at {mishap if is_on_its_way else where}"):
                    self.type(f"cancel {number} at mishap {more}")
                else:  # any question on its unit still names an earlier place
                    crew.told_moves = -1

    def end_next(self, order: Order) -> None:
        """Withdraw a standing train's next order, or cancel it if it is no longer an offer."""
        if order.state is OrderState.OFFERED:
            self.type(f"withdraw {order.train}")
        else:
            code = self.code(order, -2) * (order.medium is not Medium.ELECTRONIC)
            self.type(f"cancel {order.train} next stopped{code}")

    def take_by_voice(self, crew: Crew) -> None:
        """Have a crew read out the report that its unit has been unable to send."""
        text = " ".join(crew.screen.body) if crew.screen and self._world.station else ""
        said = re.search(r"Sending: ([A-Z ]+?),\s+code\s+(\d{6})", text)
        order = (
            self._world.control.state.order_of(self._world.control.state.trains.get(crew.truth.number))
            if said
            else None
        )
        is_shown = order and crew.screen and re.search(rf"rder {order.number}\b", crew.screen.title)
        if said and order and is_shown and order.steps[order.done].location == said[1]:
            self.report(crew, order, f" code {said[2]}")

    def crew_of(self, number: str) -> Crew | None:
        return next((crew for crew in self._crews() if crew.truth.number == number), None)

    def _round(self) -> None:
        world = self._world
        world.later(ROUND_MS, self._round)
        station = world.station
        if station is None:
            return
        state = station.control.state
        duties = [
            *(partial(self._attend, train) for train in state.trains.values()),
            *(partial(self._attend_toa, toa) for toa in state.toas.values()),
            *(partial(self._try, line) for line in follow_ups.lines(state, self._is_impatient())),
        ]
        for duty in duties:
            if world.station is station:
                duty()
                world.settle()

    def _attend(self, train: Train) -> None:
        control, crew = self._world.control, self.crew_of(train.number)
        train = control.state.trains[train.number]
        orders = control.state.orders_of(train)
        if crew is None or crew.is_recalled:
            return
        if crew.paper and not any(_is_on_paper(order, crew) for order in orders):
            self.take_paper(crew, None)
        if (
            not orders
            and crew.movement.is_standing
            and crew.movement.where
            and (train.position is None or train.astray)
        ):
            self._try(f"place {train.number} at {crew.movement.say_where()}")
        for order in orders:
            if order.state is OrderState.OFFERED and orders[0].state is OrderState.GIVEN_UP:
                self._try(f"withdraw {train.number}")
            elif (
                order.medium is not Medium.ELECTRONIC
                and order is not orders[0]
                and orders[0].state is OrderState.GIVEN_UP
            ):
                self._try(f"cancel {train.number} next stopped{self.code(order, -2)}")
            elif order.state is OrderState.OFFERED and order.medium is Medium.VOICE:
                self.dictate(crew, order)
            elif (
                order.state is OrderState.IN_EFFECT
                and order.medium is not Medium.ELECTRONIC
                and order is orders[0]
                and not (crew.paper and self._is_stranded(crew, order))
            ):
                if train.within:  # a driver with a paper order does not draw in
                    self._try(f"toa stopped {train.number}")
                else:
                    self._work_by_voice(crew, order)
            elif order.state is OrderState.GIVEN_UP and self._may_try(f"given up {order.number}"):
                self.type(f"cancel {train.number} next stopped") if order is not orders[0] else self.cancel(
                    train.number
                )
            elif (
                order.state is OrderState.DISPUTED
                and self._has_no_order(crew)
                and self._may_try(f"lost {order.number}")
            ):
                self.cancel(train.number, f"superintendent code {control.secret.superintendents_code(order)}")
            elif self._is_stranded(crew, order) and self._may_try(f"stranded {train.number}"):
                if orders[1:] and self._is_held(order):
                    self.end_next(orders[1])
                else:
                    self.cancel(train.number)
            if self._world.station is None:
                return
        meeting = crossing.awaited(train)
        if meeting and meeting.met and self._is_impatient():
            self._try(f"crossed {train.number} loco {meeting.locomotive}")

    def _attend_toa(self, toa: Toa) -> None:
        name = next((name for name, address in self._world.addresses.items() if address == toa.unit), "")
        screen = self._world.units[name].screen if name else None
        if (
            toa.state is OrderState.DISPUTED
            and toa.pieces
            and screen
            and screen.banner.startswith(("TOA LOST", "TOA VOID"))
        ):
            who = f"by {quoted(toa.details.holder)} contact {quoted(toa.details.contact)} at worksite"
            code = self._world.control.secret.superintendents_code(toa)
            self._try(f"toa fulfil {toa.number} {_CHECKS} {who} superintendent code {code}")
        elif toa.wanted_minute:
            self._try(f"toa extend {toa.number} controller Desk told Next")
        elif self.winding_down and toa.phase is Phase.TO_REINSTATE:
            self._try(f"toa withdraw {toa.number}")

    def dictate(self, crew: Crew, order: Order) -> None:
        control, number = self._world.control, order.train
        if self.type(f"dictate {number} to Driver not driving{self._via(number)}") and self._world.station:
            boxes = paper.boxes(control.state.orders[order.number], control.state, control.secret)
            self.type(f"readback {number} " + " ".join(f"{box.name} {quoted(box.value)}" for box in boxes))
        else:
            self.type(f"withdraw {number}")

    def _work_by_voice(self, crew: Crew, order: Order) -> None:
        movement, step = crew.movement, order.steps[order.done]
        if not crew.paper:
            self.take_paper(crew, order)
        for restriction in order.owed:
            self.type(f"told {order.train} {restriction}")
        is_due = {wire.DEPART: movement.has_left, wire.ARRIVE: movement.has_reached}.get(step.kind)
        if is_due(crew.paper, step.location) if is_due else movement.is_at_limit(crew.paper):
            if self._world.station and self._may_try(f"report {order.number} {order.done}"):
                self.report(crew, order, self.code(order, order.done) * step.has_code)
        elif step.kind == wire.FULFIL:
            movement.run(crew.paper)
        else:
            movement.run_for(
                crew.paper, "arrival" if step.kind == wire.ARRIVE else "departure", step.location
            )

    def report(self, crew: Crew, order: Order, code: str) -> None:
        step, more = order.steps[order.done], ""
        if step.kind == wire.FULFIL and (here := crew.movement.location):
            if siding := re.search(r"Stand clear of the main line in (\w+)", crew.paper):
                crew.movement.stand_on(here, siding[1])
            more = f" road {crew.truth.roads.get(here, 'Main')}"
        if step.kind == wire.FULFIL and crew.paper:
            crew.movement.say_where()
            crew.truth.paper = None  # to read out that code is to give it up
            self._notice(crew.name)
        self.type(report_line(self._world.network, order, step, f"{more}{code}{self._via(order.train)}"))

    def code(self, order: Order, step: int) -> str:
        return f" code {self._world.control.secret.codes(order)[step]}" * (order.medium is not Medium.MANUAL)

    def _via(self, number: str) -> str:
        return " via Relay" * self._world.control.state.trains[number].silent

    def take_paper(self, crew: Crew, order: Order | None) -> None:
        control = self._world.control
        crew.paper = " ".join(control.words(order)) if order else ""
        crew.truth.paper_words = crew.paper
        crew.truth.paper_towards = order.route[-1] if order else ""
        crew.truth.paper = wording.limit(control.on_wire(order), control.table) if order else None
        self._notice(crew.name)

    def _see_placed(self) -> None:
        """A train first appears where control has taken it to be."""
        for crew in self._crews() if self._world.station else ():
            train = self._world.control.state.trains.get(crew.truth.number)
            if train and (at := train.position) and crew.truth.train.course is None:
                crew.truth.train.stand(at)
                roads = self._world.network.locations[at.location].roads
                if at.how == standing.IN_SECTION:
                    km = self._world.network.km(at.km_m)
                    crew.movement.where = f"km {km} from {at.came_from} to {at.location}"
                    crew.movement.say_where()
                elif at.how == standing.AT_YARD_LIMIT:
                    crew.movement.where = f"{at.location} yard limit from {at.came_from}"
                elif roads:
                    crew.movement.where = f"{at.location} from {at.came_from}"
                    crew.movement.stand_on(at.location, roads[at.road].name)
                else:
                    crew.movement.where = at.location

    def _has_room(self, line: str) -> bool:
        """Whether a train that is nowhere yet can appear where this line places it."""
        try:
            with self._world.control.rehearsal() as state:
                read_command(Words(line), self._world.network)(self._world.control)
                arrivals.check_room(state)
        except UserError:
            return False
        return True

    def _takes_kept_road(self, line: str) -> bool:
        """Whether it sends a train to the one road that a shunting holder did not tell its driver was clear."""
        said = re.search(r"order (\w+) to (.+?) limit .*road (\w+)", line)
        crew = self.crew_of(said[1]) if said else None
        holders = (each for each in self._crews() if crew and each.name == crew.truth.consulted)
        return any(said and (each.movement.location, each.road_kept) == said.group(2, 3) for each in holders)

    def _is_stranded(self, crew: Crew, order: Order) -> bool:
        """Whether it stands where it cannot truthfully make its next report, and may go no further."""
        movement, step = crew.movement, order.steps[order.done]
        toa, words = self._world.control.state.toas.get(order.joins), crew.paper or crew.words
        return (
            crew.cannot_fulfil
            or (self._is_impatient() and bool(order.joins or self.winding_down) and self._is_held(order))
            or (  # at its limit, with its rear in the yard behind, and no TOA to draw into
                f"Order {order.number} " in words[:20]
                and not (toa and toa.pieces)
                and step.kind == wire.DEPART
                and movement.is_at_limit(words)
                and not movement.has_left(words, step.location)
            )
        )

    def _is_held(self, order: Order) -> bool:
        """Whether its crew has answered a warning whose cause may itself be waiting for this order to end."""
        warnings = self._world.control.state.warnings.values()
        return any(each.party == order.train and each.cause and each.answered for each in warnings)

    @staticmethod
    def _has_no_order(crew: Crew) -> bool:
        return bool(crew.screen and crew.screen.banner.startswith(("ORDER LOST", "ORDER VOID", "CANCELLED")))

    def _is_impatient(self) -> bool:
        """Whether to give up waiting, which happens every few minutes."""
        return self._world.now_ms // ROUND_MS % 40 == 0

    def _try(self, line: str) -> None:
        if self._may_try(line):
            self.type(line)

    def _may_try(self, what: str) -> bool:
        if self._world.now_ms < self._tried_ms.get(what, 0):
            return False
        self._tried_ms[what] = self._world.now_ms + _AGAIN_MS
        return True


def report_line(network: Network, order: Order, step: Step, more: str) -> str:
    limit = order.route[-1] if order.to_km_m is None else f"km {network.km(order.to_km_m)}"
    details = f" loco {order.locomotive} time 12:00 limit {limit}" * (step.kind == wire.DEPART)
    return f"report {order.train} {_VERBS[step.kind]} {step.location}{details}{more}"


def _is_on_paper(order: Order, crew: Crew) -> bool:
    return f"Order {order.number} " in crew.paper[:20]
