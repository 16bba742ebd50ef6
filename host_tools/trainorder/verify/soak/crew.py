"""What a driver in the soak does next. They have passing wishes, and are honest but for their `troubles`."""

import re
from collections.abc import Callable

from cabunit.screens.screen import Screen
from trainorder.sim.people import driver_tasks, task
from trainorder.sim.people.cab import Cab
from trainorder.sim.people.driver import Driver
from trainorder.sim.people.habits import Habits
from trainorder.sim.people.prompts import Prompt
from trainorder.sim.people.task import Task

WISHES = ("refuse", "decline", "give up", "change crew", "stand", "shunt on")
_MENU = {"give up": driver_tasks.GIVE_UP, "change crew": driver_tasks.CHANGE_CREW}
_HABITS = Habits(kmh=140, clear_m=60, settle_ms=5000)
_AGAIN_MS = 20_000  # before something that was refused is tried again
_MOST_FULFILMENTS = 12


class Crew(Driver):
    def __init__(self, cab: Cab, on_move: Callable[[], None], others: Callable[[], list["Crew"]]) -> None:
        super().__init__(cab, _HABITS, on_move)
        self.wishes: set[str] = set()
        self.locomotive = ""
        self.words = ""  # of the order in effect
        self.told_moves = -1  # how many movements the train had made when control was told where it stands
        self.code = ""  # a supplementary code, to be keyed
        self.own_code = ""
        self.last_code = ""  # the last supplementary code that it keyed
        self.has_trouble = self.is_recalled = self.has_failed = self.is_assisted = False  # see `troubles`
        self.is_wanted = False  # to join or divide, so that it is given no other work
        self.errand: Callable[[Screen], Task | None] | None = None  # it comes before their ordinary work
        self._give_ups = [driver_tasks.GIVE_UP, driver_tasks.GIVE_UP_NEXT]
        self._others = others
        self._fulfilments = ("", 0)  # the order that it last fulfilled, and how many times
        self._seen: list[str] = []  # the locomotives that have stood where it does
        self._tried_ms: dict[str, int] = {}

    @property
    def is_shunting(self) -> bool:
        return bool(
            self.screen and self.screen.subline.startswith("Within") and "IN EFFECT" in self.screen.banner
        )

    @property
    def is_idle(self) -> bool:
        return bool(self.screen and self.screen.banner == "NO ORDER" and self.movement.is_standing)

    @property
    def cannot_fulfil(self) -> bool:
        """Whether its fulfilment was refused, and either it has since run on or control goes on refusing it."""
        screen, movement = self.screen, self.movement
        is_refused = screen and screen.banner.startswith("FULFILLED") and screen.keys.startswith("A ")
        if not (is_refused and movement.is_standing):
            return False
        return self._fulfilments[1] > _MOST_FULFILMENTS or not movement.is_at_limit(self.words)

    def look(self) -> int:
        here = self.movement.location
        there = [
            other.locomotive
            for other in self._others()
            if other is not self and here and other.movement.location == here
        ]
        self._seen = list(dict.fromkeys([*self._seen, *there])) if here else []
        return super().look()

    def decide(self, screen: Screen) -> Task | str | None:
        keys, banner, text = screen.keys, screen.banner, " ".join(filter(None, screen.body))
        number = re.search(r"rder (\d+)", screen.title)
        if banner.startswith("FULFILLED") and number:
            self.words = self.truth.orders.get(
                int(number[1]), self.words
            )  # they may have set off on the next since
        if "A Sign on" in keys:
            if self.truth.number and self.again("sign on"):
                return driver_tasks.sign_on(self.truth.number, self.locomotive, self.train.length_m)
            return None
        if self.errand and (errand := self.errand(screen)):
            return errand
        if banner.startswith(("OFFERED", "NEW CREW")) and number:
            return self._read_offer(screen, number[1])
        if "A Read" in keys:
            return driver_tasks.acknowledge()
        if "A Stand" in keys:
            return driver_tasks.stand()
        if "A Answer" in keys and self.movement.is_standing and self.again("answer"):
            agree = self._will_agree()
            answer = driver_tasks.answer_cancellation(agree).only_while(lambda: self._will_agree() == agree)
            return answer.then(lambda _: self._note(f"agreement to cancel order {number and number[1]}"))
        if "C Back" in keys:
            return "C"
        if (
            "C See next" in keys
            and (re.search(r"is offered|to be cancelled", text) or re.search("AWAITING|WARNING", banner))
            and self.again("ahead")
        ):
            return "C"
        if "A Cross" in keys and self._seen and self.again("cross"):
            self._seen.append(self._seen.pop(0))
            return driver_tasks.cross(self._seen[-1])
        if "C Code" in keys and "NO ORDER" in banner and self.code:
            return driver_tasks.key_code(self.code).then(self._key_code)
        if "C See code" in keys and self.is_shunting and not self.own_code:
            self.own_code = "".join(re.findall(r"Supplementary code (\d{6})", self.message))
            return None if self.own_code else "C"
        if self.cannot_fulfil and "B Menu" in keys and self.again("menu"):
            self._give_ups.reverse()  # the menu lacks one of them if the next order is fulfilled too
            return driver_tasks.use_menu(self._give_ups[0])
        if self.is_recalled:
            return None
        if banner.startswith("FULFILLED") and "A " in keys[:2]:
            return self._report(keys, "refused")
        if not banner.startswith(("IN EFFECT", "LIMIT PASSED")) or not number:
            self.own_code, self.message = "", "" if self.own_code else self.message
            if banner.startswith("WARNING"):
                return self._under_warning(keys, number[1] if number else "")
            return None
        return self._work(screen, number[1], text)

    def _under_warning(self, keys: str, number: str) -> Task | None:
        """The train does not move. Its order can still be given up, or fulfilled if it is at the limit."""
        if "give up" in self.wishes and "B Menu" in keys and self.again("menu"):
            return driver_tasks.use_menu(driver_tasks.GIVE_UP).for_wish(self.wishes, "give up")
        words = self.truth.orders.get(int(number or 0), "")
        if "A Fulfil" in keys and words == self.words and self.movement.is_at_limit(words):
            return None if re.search(r"TOA \d+ begins", words) else self._report(keys, f"fulfil {number}")
        return None

    def _read_offer(self, screen: Screen, number: str) -> Task | str:
        if "refuse" in self.wishes and "B Refuse" in screen.keys:
            return task.refuse().for_wish(self.wishes, "refuse")
        if (words := self.has_read(screen)) and "A Accept" in screen.keys:
            self.truth.orders = {**dict([*self.truth.orders.items()][-3:]), int(number): words}
            accept = driver_tasks.accept(screen.headline, screen.subline)
            return accept.then(lambda _: self._note(f"acceptance of order {number}"))
        return "#"

    def _work(self, screen: Screen, number: str, text: str) -> Task | str | None:
        """Make the report that is due, or else move so that it will be."""
        if not (words := self.truth.orders.get(int(number)) or self.has_read(screen)):
            return "#"
        self.words = self.truth.orders[int(number)] = words
        movement = self.movement
        wish = next((wish for wish in _MENU if wish in self.wishes), "")
        if wish and "B Menu" in screen.keys and movement.is_standing and self.again("menu"):
            return driver_tasks.use_menu(_MENU[wish]).for_wish(self.wishes, wish)
        if "stand" in self.wishes or "CANCEL" in screen.banner:
            return None
        if "MAY ENTER" in screen.banner and movement.is_at_limit(self.words) and not movement.has_entered:
            movement.enter()
        elif "A Fulfil" in screen.keys:
            if not movement.is_at_limit(self.words):
                movement.run(self.words)
            elif not (self.is_shunting and "shunt on" in self.wishes):
                return self._report(screen.keys, f"fulfil {number}")
        elif "A Report" in screen.keys:
            step = re.search(r"Next: report (departure|arrival) \w+ ([A-Z ]+)\.", text)
            if "Refused: " in text:
                return self._report(screen.keys, "refused")
            if step is None:
                return "#"
            if self._is_due("Departed" if step[1] == "departure" else "Arrived", step[2]):
                return self._report(screen.keys, f"{number} {step[0]}")
            if step[1] == "arrival" or not movement.is_at_limit(self.words):
                movement.run_for(self.words, step[1], step[2])
        return None

    def _report(self, keys: str, attempt: str) -> Task | None:
        if not self.again(attempt):
            return None
        if "A Report" in keys:
            return driver_tasks.report(self._is_due)
        fulfil = driver_tasks.fulfil(self._standing)
        return fulfil.only_while(lambda: self.movement.is_at_limit(self.words)).then(self._fulfil)

    def _is_due(self, verb: str, name: str) -> bool:
        return (self.movement.has_left if verb == "Departed" else self.movement.has_reached)(self.words, name)

    def _standing(self, options: list[str]) -> str:
        """Return how the train stands. After shunting that is on any road, and otherwise the order's."""
        if options == ["Wholly inside the TOA"] and not self.movement.has_entered:
            self.movement.enter()  # a warning has hidden that it may
            return ""
        roads = [option for option in options if ", " in option]
        if "Shunt at" in self.words and self._fulfilments[0] != self.words:
            kept = [option for option in roads if option.partition(",")[0] == self.road_kept]
            return self.world.rng.choice(kept or roads)
        siding = re.search(r"Stand clear of the main line in (\w+)", self.words)
        road = siding[1] if siding else self.truth.roads.get(self.movement.location, "Main")
        return next(
            (option for option in roads if option.startswith(f"{road},")), "" if roads else options[0]
        )

    @property
    def road_kept(self) -> str:
        """The road that it has promised another driver to keep to, or on which it is to join a train."""
        if self.truth.keeps_to:
            return self.truth.keeps_to
        return self.truth.roads.get(self.movement.location, "") if "kept clear" in self.wishes else ""

    def _fulfil(self, asked: Prompt) -> None:
        option = asked.text.partition(".")[0]
        if ", " in option:
            self.movement.stand_on(self.movement.location, option.partition(",")[0])
        self.truth.stood_in = None
        self._fulfilments = (self.words, 1 + self._fulfilments[1] * (self._fulfilments[0] == self.words))
        self.movement.say_where()
        self.wishes.discard("kept clear")

    def _key_code(self, _: Prompt) -> None:
        self.last_code, self.code = self.code, ""
        self._note("supplementary code")

    def _note(self, statement: str) -> None:
        self.truth.keyed_ms[statement] = self.world.now_ms

    def _will_agree(self) -> bool:
        here = self.screen is not None and self.screen.label != "NEXT"  # a warning hides the label
        return "decline" not in self.wishes and (
            not here or (self.movement.is_standing and self.told_moves == self.movement.moves)
        )

    def again(self, what: str) -> bool:
        if self.world.now_ms < self._tried_ms.get(what, 0):
            return False
        self._tried_ms = {each: at_ms for each, at_ms in self._tried_ms.items() if at_ms > self.world.now_ms}
        self._tried_ms[what] = self.world.now_ms + _AGAIN_MS
        return True
