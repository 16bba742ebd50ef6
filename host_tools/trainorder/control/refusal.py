"""Control's way of saying no."""

from collections.abc import Callable

from trainorder.errors import UserError


class Refusal(UserError):
    """A rule forbids the request. The reason names the trains and the place, and the remedy.

    A refused request changes nothing, but control may have learnt something from it. `consequence` acts
    on that, in the same event.
    """

    def __init__(self, rule: str, reason: str, consequence: Callable[[], None] = lambda: None) -> None:
        super().__init__(f"{rule}: {reason}")
        self.rule = rule
        self.reason = reason
        self.consequence = consequence
