"""What each party believes that it may do, from its screen and from what it has been told."""

import re
from dataclasses import dataclass, field
from functools import reduce

from cabunit.screens.screen import Screen
from trainorder.network.model import Network, Piece
from trainorder.sim.people.truth import Truth
from trainorder.verify.soak.geometry import Ground, Point, Stretch, joined

# With any other banner, the screen either gives an authority or says nothing of one, and the last belief stands.
_PHASES = {
    "OFFERED": "offered",
    "AWAITING": "accepted",
    "FULFILLED": "ended",
    "RETURNED": "ended",
    "CANCELLED": "ended",
    "REFUSED": "ended",
    "ORDER LOST": "lost",
    "TOA LOST": "lost",
}
_SAYS_NOTHING = ("STORAGE FAULT", "UNIT FAULT", "MOVING WITHOUT", "DANGER", "WARNING")
_STILL_IN_EFFECT = ("IN EFFECT", "LIMIT PASSED", "TIME EXPIRED")


@dataclass(eq=False)
class Authority:
    words: tuple[str, str]
    limit: Point | None = None  # of a through order
    area: Stretch = field(default_factory=dict)  # of a Shunt Order or a TOA
    road: dict[str, str] = field(default_factory=dict)
    site: Stretch | None = None  # of a TOA
    title: str = ""
    route: list[str] = field(default_factory=list)  # of a through order, on a railway with a circuit
    excused: set[object] = field(
        default_factory=set
    )  # the authorities, and parties, that a rule lets it overlap


@dataclass
class Claim:
    body: Stretch  # where it is, or is already running to
    stretch: Stretch
    pieces: set[Piece]
    ahead: set[Piece]  # those that only its authority gives it


class Belief:
    def __init__(self, name: str, truth: Truth, network: Network, ground: Ground) -> None:
        self.name, self.truth = name, truth
        self.authority: Authority | None = None
        self.phase = ("none", "")  # of what is on the screen, and its limit
        self.screen: Screen | None = None
        self.orders_confirmed: set[int] = set()  # whose limit the driver has been asked for
        self._order_shown = 0
        self.paper_toa: Authority | None = None  # one that it has repeated back by voice
        self.last_toa = ""
        self._network, self._ground = network, ground
        self._claim: tuple[object, Claim] | None = None
        self._read = ""  # the last few pages
        self._towards = ""  # of the last order to a kilometrage, which may wait long for a cross

    def see(self, screen: Screen) -> bool:
        """Return whether it has a different authority."""
        if not self.screen or screen.body != self.screen.body:
            self._read = f"{self._read[-1500:]} {' '.join(filter(None, screen.body))}"
            self._towards = [self._towards, *re.findall(r", towards ([A-Z ]+?)\.", self._read)][-1]
        if not self.screen or screen.title != self.screen.title:
            self._order_shown = int([self._order_shown, *re.findall(r"rder (\d+)", screen.title)][-1])
        if screen.headline.startswith("CONFIRM"):
            self.orders_confirmed.add(self._order_shown)
        self.screen = screen
        hidden = screen.headline.startswith("CONFIRM")
        hidden |= screen.banner.startswith(_STILL_IN_EFFECT) and not screen.label  # by a warning
        if screen.banner.startswith(_SAYS_NOTHING) or screen.label == "NEXT" or hidden:
            return False
        if screen.banner.startswith("TIME EXPIRED") and self.authority is None:
            return False  # its vehicle is off the track, and this gives it nothing back
        if screen.banner.startswith(_STILL_IN_EFFECT):
            self.phase = ("in effect", screen.headline + screen.subline)
            return self.hold((screen.headline, screen.subline), screen.label == "KM")
        phase = next((phase for start, phase in _PHASES.items() if screen.banner.startswith(start)), "none")
        self.phase = (
            phase,
            screen.headline + screen.subline if screen.label else self.phase[1] * (phase == "ended"),
        )
        return self.hold(self.truth.paper)

    def hold(self, words: tuple[str, str] | None, is_toa: bool = False) -> bool:
        if self.paper_toa or words == (self.authority.words if self.authority else None):
            return False
        self.authority = None if words is None else self._toa(words) if is_toa else self._order(words)
        return True

    def claim(self, now_ms: int) -> Claim:
        """Return where it is, where it is already running to, and where it may go."""
        truth, lie = self.truth, self.truth.train.lie
        key = (
            self.authority,
            lie,
            lie and truth.train.front_m(now_ms),
            truth.train.length_m,
            truth.in_siding,
            *truth.roads.items(),
        )
        if self._claim is None or key != self._claim[0]:
            self._claim = (key, self._claim_at(now_ms))
        return self._claim[1]

    def _claim_at(self, now_ms: int) -> Claim:
        truth, ground, held = self.truth, self._ground, self.authority
        ends = [ground.on_route(end, held.route) if held else end for end in self.ends(now_ms)]
        parts = [ground.between(ends[0], ends[1])] if ends else []
        if lie := truth.train.lie:
            parts += ground.onward(ends[1], ends[2], [self._network.names[index] for index in lie.route])
        body: Stretch = reduce(joined, parts, {})
        pieces = {truth.in_siding} if truth.in_siding else ground.pieces_of(parts, truth.roads)
        if held is None:
            return Claim(body, {} if truth.in_siding else body, pieces, set())
        if held.limit is None:
            return Claim(
                body,
                joined(body, held.area),
                pieces | (area := ground.pieces(held.area, None)),
                area - pieces,
            )
        # An end that is on no part of its route follows the other, even where the route comes round to meet it.
        on_route = [end for end in ends[:2] if {*end[:2]} <= {*held.route} or {*end[:2]} & {*held.route[:1]}]
        for end in on_route or ends[:2]:
            parts += ground.onward(end, held.limit, held.route)
        roads = {piece.location: piece.part for piece in pieces if piece.kind == "road"}
        ahead = ground.pieces_of(parts, roads | held.road) - pieces
        return Claim(body, reduce(joined, parts), pieces | ahead, ahead)

    def ends(self, now_ms: int) -> list[Point]:
        """Return its rear, its front, and where its front will stop."""
        train, names = self.truth.train, self._network.names
        if train.lie is None:
            return []
        front_m = train.front_m(now_ms)
        spots = map(train.spot, (front_m - train.length_m, front_m, train.lie.move.to_m))
        return [Point(names[one], names[other], out_m) for one, other, out_m in spots]

    def _order(self, words: tuple[str, str]) -> Authority:
        name, sign = words
        if sign.startswith("Within"):
            return Authority(words, area=self._ground.shunting_limits(name))
        rear, front, _ = self.ends(1 << 60) or [Point("", "", 0)] * 3
        if name.startswith("KM "):
            towards = (words == self.truth.paper and self.truth.paper_towards) or self._towards
            lines = {leg.line for leg in self._network.locations[towards].legs.values()}
            if (route := self._route(words, towards, rear, front))[1:]:
                lines = {self._network.locations[route[-2]].legs[towards].line}
            points = [point for line in sorted(lines) if (point := self._km_beside(towards, line, name[3:]))]
            limit = min(
                points, key=lambda point: len(reduce(joined, self._ground.onward(front, point, route)))
            )
            return Authority(words, limit, road=self.truth.led_onto, route=route)
        road, route = sign.partition(", ")[2], self._route(words, name, rear, front)
        limit = self._ground.limit(rear, name, sign, route)
        return Authority(words, limit, road={name: road or "Main"}, route=route)

    def _route(self, words: tuple[str, str], end: str, *ends: Point) -> list[str]:
        """Return the way that the driver has been told to go, wherever the limit alone might not say."""
        truth = self.truth
        told = truth.paper_words if words == truth.paper else truth.orders.get(self._order_shown, "")
        origin = re.search(r"Proceed from (.+?)(?: YARD LIMIT sign)? to ", told)
        if not (self._ground.has_circuit and origin):
            return []
        starts = [[origin[1]]]
        if origin[1].startswith("KM "):  # either way, on any line that it stands on
            starts = [way for here, there, _ in ends if here for way in ([here, there], [there, here])]
        return self._ground.route(starts, end, set(re.findall(r"Run from (.+?) towards (.+?)\.", told)))

    def _km_beside(self, name: str, line: str, km: str) -> Point | None:
        try:
            point = self._ground.at_posted(line, km)
        except ValueError:
            return None
        return point if name in point[:2] else None

    def _toa(self, words: tuple[str, str]) -> Authority:
        lines = "|".join(map(re.escape, self._network.lines))
        line = re.findall(rf"\b({lines}), from km", self._read)[-1]

        def stretch(ends: list[str] | tuple[str, ...]) -> Stretch:
            one_m, other_m = (self._ground.km_m(self._ground.at_posted(line, km))[1] for km in ends)
            return self._ground.extent(line, one_m, other_m)

        self.last_toa = title = re.findall(r"TOA \d+(?= at)", self._read)[-1]
        sites = re.findall(r"Worksite from km (\S+) to (-?\d+\.\d+[A-Z]?)", self._read)
        is_on_two_rows = words[1].startswith("to km ")
        limits = [words[0], words[1].removeprefix("to km ")] if is_on_two_rows else words[0].split("-")
        if (
            re.search(r"[Tt]rack vehicles?\b[^.]*, from km", self._read.rpartition(f"{title} at")[2])
            or not sites
        ):
            sites = [(limits[0], limits[0])]  # a train that it follows need only be past its start
        return Authority(words, area=stretch(limits), site=stretch(sites[-1]), title=title)
