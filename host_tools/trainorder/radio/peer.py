"""What control's station keeps for each unit."""

from dataclasses import dataclass

from orderlink.air import NEVER_MS, Air
from orderlink.control_link import ControlLink
from orderlink.session import Session
from trainorder.control.units.conversation import Conversation, Haste

# Every poll is owed an answer, so a unit that never stopped polling could have all of control's air time.
_SHARE = 4  # it gets one part in this many...
_BURST_BYTES = 2400  # ...once it has had the longest message twice over. Then others get a clear spell.


@dataclass
class Peer:
    link: ControlLink
    key: bytes
    session: Session | None = None
    conversation: Conversation | None = None
    mismatch: str = ""
    told: bytes = b""  # the message that it should have
    haste: Haste = Haste.NONE  # of that message
    refreshed_ms: int = 0
    epoch_s: int = 0  # the time of day less the monotonic time, when its session began
    # The same, at the first WELCOME since then, which a unit may yet take.
    welcomed_epoch_s: int | None = None
    earned_ms: int = -NEVER_MS  # when its share of the air will have paid for all that it was sent
    rationed_ms: int = 0  # it is sent nothing before this

    @property
    def has_message(self) -> bool:
        """Whether its session has a message that the unit has not acknowledged."""
        return bool(self.session and not self.session.delivered)

    def ration(self, air: Air, size_bytes: int, now_ms: int) -> None:
        """Charge a frame to this unit's share of the air."""
        saved_ms = _SHARE * air.time_ms(_BURST_BYTES)
        self.earned_ms = max(self.earned_ms, now_ms - saved_ms) + _SHARE * air.air_ms(size_bytes)
        if self.earned_ms > now_ms:
            self.rationed_ms = now_ms + air.time_ms(2 * _BURST_BYTES)
