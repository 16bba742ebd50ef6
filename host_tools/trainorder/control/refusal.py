"""Control's way of saying no."""

from trainorder.errors import UserError


class Refusal(UserError):
    """A rule forbids the request. The reason names the trains and the place, and the remedy."""

    def __init__(self, rule: str, reason: str) -> None:
        super().__init__(f"{rule}: {reason}")
        self.rule = rule
        self.reason = reason


class WrongCode(Refusal):
    """A code whose check digit is right, so it was not misheard, but which is not the one."""
