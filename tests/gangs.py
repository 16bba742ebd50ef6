"""Protection Officers who work by a trackside unit: its real book and real control, without a radio or screens."""

from cabunit.trackside.book import TracksideBook
from orderlink import messages, toa
from railway import Crew

NO_RESTRICTION = (0, 0, 0, 0)
# What is keyed for a request, in the order in which it is sent. Times are HHMM, and the railway's clock starts at 08:00.
WORK = {
    "worker": 7,
    "line": 0,
    "from_m": 125_000,
    "to_m": 130_000,
    "work": 1,
    "one_m": 127_000,
    "other_m": 127_400,
    "vehicles": 0,
    "last": 0,
    "protection": 0,
    "clearance": 1,
    "start": 0,  # now, or else the time plus one
    "finish": 1000,
    "seen": 0,
}
TRAVEL = {"work": toa.TRAVEL, "one_m": 0, "other_m": 0, "vehicles": 1, "last": 55}


class Gang(Crew):
    """A new unit on a railway. Like `ask`, what may be refused returns the rule under which it was."""

    def __init__(self, railway):
        super().__init__(railway, len(railway.crews) + 1)
        self.book = TracksideBook(railway.control.table)
        railway.crews[self.address] = self
        if WORK["worker"] not in railway.control.state.workers:
            railway(f'worker {WORK["worker"]} "Day officer" contact "Radio 7"')
        self.sync()

    @property
    def toa(self):
        """Control's record of this unit's TOA."""
        return self.railway.control.state.toa_at(self.address)

    @property
    def question(self):
        """The kind and text of what the unit is asking its holder."""
        note = self.sync().book.open_note(messages.ASK)
        return note and note[2:]

    def request(self, **keyed):
        return self.ask(messages.ASK_FOR_TOA, *(WORK | keyed).values())

    def issue(self, more=""):
        self.railway(f'toa issue {self.toa.number} controller "North desk" {more}')
        return self.sync()

    def take(self, more="", **keyed):
        assert self.request(**keyed) is None, self.notice
        return self.issue(more).accept()

    def answer(self, agrees=True):
        return self.ask(messages.CONSENT, self.sync().book.open_note(messages.ASK)[1], int(agrees))

    def hand_back(self, suspends, restriction=NO_RESTRICTION, checks=None):
        """A restriction is km/h, line, from and to. By default every check that is due is answered yes."""
        if checks is None:
            checks = toa.checks_due(suspends, bool(self.toa and self.toa.details.staffs))
        self.notice = None
        self.book.hand_back(suspends, checks, restriction)
        return self.sync().refused()

    def suspend(self, restriction=NO_RESTRICTION):
        return self.hand_back(True, restriction)

    def fulfil(self, restriction=NO_RESTRICTION):
        return self.hand_back(False, restriction)

    def incident(self, kind):
        """Have supervision find `messages.PASSED_LIMIT` or `messages.MOVED`."""
        self.book.incident = (self.book.incident[0] + 1, kind)
        return self.sync()
