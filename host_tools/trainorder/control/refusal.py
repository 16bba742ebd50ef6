"""Control's way of saying no."""

from collections.abc import Callable

from trainorder.errors import UserError
from trainorder.network.model import Piece


class Refusal(UserError):
    """A rule forbids the request. The reason names the trains and the place, and the remedy.

    A refused request changes nothing, but control may have learnt something from it. `consequence` acts
    on that, in the same event. `pieces` is the track that is in the way.
    """

    def __init__(
        self,
        rule: str,
        reason: str,
        consequence: Callable[[], None] = lambda: None,
        pieces: tuple[Piece, ...] = (),
    ) -> None:
        super().__init__(f"{rule}: {reason}")
        self.rule = rule
        self.reason = reason
        self.consequence = consequence
        self.pieces = pieces
