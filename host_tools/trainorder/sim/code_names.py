"""Names that stand for codes in a scenario, such as {order 3 code 2}, so that no file need hold one."""

import re

from orderlink.codes import well_formed
from trainorder.control.control import Control
from trainorder.errors import UserError
from trainorder.sim.world import World

_QUOTED = r'"(?:[^"]|"")*+"'
_NAME = re.compile(rf"{_QUOTED}|(\{{(?:order|toa) \d+ (?:code \d+|superintendent)\}})", re.IGNORECASE)
_VALUE = rf"({_QUOTED}|\S*\d\S*(?:\s+\d\S*)*)"
_GIVEN = re.compile(rf'("?\bcode\d*"?\s+){_VALUE}|{_QUOTED}', re.IGNORECASE)
_READ_BACK = re.compile(rf'("?\b(?:code\d*|fulfil|supplementary)"?\s+){_VALUE}|{_QUOTED}', re.IGNORECASE)
_WRONG, _MISHEARD = "000000", "000001"


def current(control: Control) -> dict[str, str]:
    """Return each code that is worth anything now, by its name."""
    state, secret, found = control.state, control.secret, {}
    for order in state.orders.values():
        found[f"{{order {order.number} superintendent}}"] = secret.superintendents_code(order)
        for count, code in enumerate(secret.codes(order), 1):
            found[f"{{order {order.number} code {count}}}"] = code
    for toa in state.toas.values():
        found[f"{{toa {toa.number} superintendent}}"] = secret.superintendents_code(toa)
        found[f"{{toa {toa.number} code 1}}"] = secret.toa_code(toa)
    return found


def name_of(given: str, control: Control) -> str:
    """Return a code's name. Anything else may be nearly a code, so it becomes one that is as wrong."""
    named = (name for name, code in current(control).items() if code == given)
    return next(named, _WRONG if well_formed(given) else _MISHEARD)


def masked(command: str, control: Control) -> str:
    """Return an officer's command with a name in place of each code."""
    pattern = _READ_BACK if "readback" in command.casefold().replace('"', " ").split()[:2] else _GIVEN
    return pattern.sub(
        lambda found: found[1] + name_of(found[2].strip('"'), control) if found[1] else found[0],
        re.sub("[\u201c\u201d]", '"', command),
    )


def blanked(line: str) -> str:
    """Return a line that can be checked before there is any code."""
    return _NAME.sub(lambda found: _WRONG if found[1] else found[0], line)


def resolved(line: str, world: World) -> str:
    def code(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        if value := current(world.control).get(found[1].casefold()):
            return value
        raise UserError(f"{found[1]} is not a code of any current authority.")

    return _NAME.sub(code, line)
