"""A scripted driver who works by the book, and whose train goes only where the screen allows."""

import re

from trainorder.sim.cab import Cab, Unmet
from trainorder.sim.train import Train


class Driver:
    def __init__(self, cab: Cab) -> None:
        self.cab = cab
        self.train = Train(cab.world.network)
        self.code: str | None = None  # the last that this driver read out

    def sign_on(self, number: str, locomotive: str, length_m: int) -> None:
        self._begin("Sign on")
        self.cab.keys(f"{number}#{locomotive}#{length_m}#")
        self._confirm()

    def sign_off(self) -> None:
        self._begin("Sign off")
        self._confirm()

    def accept(self) -> None:
        cab = self.cab
        cab.await_text("OFFERED")
        cab.close_notice()
        cab.read_pages()
        place, sign = cab.screen.headline, cab.screen.subline
        cab.use("Accept")
        self._pick(place)
        self._pick(sign, sign.replace(" sign", "").replace(" point", ""))
        cab.await_control()

    def refuse(self) -> None:
        self.cab.await_text("OFFERED")
        self._begin("Refuse")
        self._confirm()

    def run(self, location: str, past: bool) -> None:
        """Drive to a location, or until the last vehicle has cleared it."""
        cab = self.cab
        cab.await_text("IN EFFECT")
        cab.close_notice()
        limit = cab.screen.headline
        found = re.search(rf"Proceed from (.+?) to {re.escape(limit)},", cab.read_pages())
        duration_ms = self.train.run(found[1] if found else limit, limit, location, past)
        if duration_ms is None:
            raise cab.unmet(f"the order to let the train run {'past' if past else 'to'} {location} from here")
        cab.world.wait(duration_ms)

    def report(self) -> None:
        self._begin("Report")
        verb, _, location = self.cab.screen.title.rstrip("?").partition(" ")
        self._check_truth(
            self.train.has_passed(location) if verb == "Departed" else self.train.is_at(location)
        )
        self._confirm()

    def fulfil(self, road: str | None = None) -> None:
        cab = self.cab
        limit = cab.screen.headline if cab.screen.label else None
        self._begin("Fulfil")
        self._check_truth(limit is None or self.train.is_at(limit))
        rows = [row for row in cab.options() if road is None or row.lower().startswith(f"{road},".lower())]
        if not rows:
            raise cab.unmet(f"{cab.name} to offer {road} as a place to fulfil")
        self._pick(rows[0])
        self._confirm()

    def read_code(self) -> str:
        """Read out the code of the latest report that is waiting, or else the supplementary code."""
        cab = self.cab
        text = cab.read_pages() if cab.shows("Sending:") else ""
        if not text:
            self._begin("Supp. code")
            text = cab.close_notice()
        found = re.findall(r"code (\d{6})", text)
        if not found:
            raise cab.unmet(f"{cab.name} to show a code")
        self.code = code = str(found[-1])
        return code

    def key_code(self, code: str) -> None:
        self._begin("Supp. code")
        self.cab.use("Yes")
        self.cab.keys(f"{code}#")
        self.cab.await_control()

    def _begin(self, label: str) -> None:
        self.cab.close_notice()
        self.cab.use(label)

    def _confirm(self) -> None:
        self.cab.use("Yes")
        self.cab.await_control()

    def _pick(self, *wordings: str) -> None:
        options = self.cab.options()
        keys = [options[words] for words in wordings if words in options]
        if not keys:
            raise self.cab.unmet(f'{self.cab.name} to list "{wordings[0]}"')
        self.cab.keys(keys[0])

    def _check_truth(self, true: bool) -> None:
        if not true:
            seen = [f"the train is {self.train}", "(a scripted driver never lies: use `keys` for that)"]
            raise Unmet(f"the train to be where {self.cab.name} asks its driver to confirm", seen)
