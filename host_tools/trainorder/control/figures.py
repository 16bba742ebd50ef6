"""Turning a kilometrage that was said into the one place that it names, or refusing it with the reason."""

from collections.abc import Iterable

from trainorder.control.refusal import Refusal
from trainorder.errors import UserError
from trainorder.network.model import Network
from trainorder.network.posts import Km


def place(network: Network, line: str, said: Km, rule: str, *, on_line: bool = False) -> int:
    """Return its true distance. Unless it must be `on_line`, it may lie a little beyond the line's ends."""
    try:
        return network.at(line, said, on_line=on_line)
    except UserError as error:
        raise Refusal(rule, str(error)) from None


def explain(network: Network, lines: Iterable[str], said: Iterable[Km], rule: str) -> None:
    """For figures that fit none of these lines: refuse them here, if a jump or a letter is why."""
    lines = sorted(lines, key=lambda line: line not in network.posts)
    for figure in map(network.meant, said):
        for line in lines:
            if line in network.posts and network.posts[line].passes_over(figure):
                raise Refusal(rule, network.why_not(line, figure))
        if not any(network.places(line, figure) for line in lines):
            raise Refusal(rule, network.why_not(lines[0], figure))
