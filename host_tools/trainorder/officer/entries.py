"""An entry is a command or an enquiry. This decodes one from JSON, and words what comes of one."""

import operator
from collections.abc import Iterator
from functools import reduce
from typing import Any

import msgspec

from trainorder.control import dispatch
from trainorder.control.command_fields import checked
from trainorder.control.commands import Command, Value
from trainorder.control.control import Control
from trainorder.control.toas.wire import instructions
from trainorder.errors import UserError
from trainorder.network.model import Network
from trainorder.officer import dictation
from trainorder.officer.enquiries import Enquiry

Entry = Command | Enquiry


def _tagged(base: type[Value]) -> Iterator[type[Value]]:
    for each in base.__subclasses__():
        yield from [each] if each.__struct_config__.tag else _tagged(each)


TYPES = (*_tagged(Command), *_tagged(Enquiry))
ANY_TYPE: Any = reduce(operator.or_, TYPES)


def decode(data: object, network: Network, kind: Any = ANY_TYPE) -> Any:
    """Return an entry, or another `kind` of value, from what was parsed as JSON."""
    try:
        return checked(msgspec.convert(data, kind), network)
    except msgspec.ValidationError as error:
        raise UserError(f"That was not understood. {error}.") from None


def enter(control: Control, entry: Entry) -> list[str]:
    """Carry it out or answer it. Return the lines to show, beyond what control's listeners are told."""
    if isinstance(entry, Enquiry):
        return entry.lines(control)
    match dispatch.carry_out(control, entry):
        case dispatch.Dictation(boxes, toa):
            last = (
                [*dictation.vehicles(toa), *instructions(control.network, toa), "Repeat back, please."]
                if toa
                else ["Read back, please."]
            )
            return [*dictation.script(boxes), *last]
        case dispatch.StillToHear(names):
            return dictation.still_to_come(names)
    return []
