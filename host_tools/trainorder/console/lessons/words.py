"""What a lesson tells the learner to do, in parts that the page can point at."""

import re
from dataclasses import dataclass
from typing import Literal

_MARKUP = re.compile(r"\[(?P<name>.+?)(?:=(?P<value>.+?))?\]|<(?P<keys>.+?)>|(?P<text>[^[<]+)")


@dataclass(frozen=True)
class Part:
    kind: Literal["text", "control", "field", "keys"]
    text: str  # a control's or a field's name on the page, or keys of the unit's keypad
    value: str = ""  # to choose or type in a field


@dataclass(frozen=True)
class Instruction:
    parts: list[Part]
    unit: str = ""  # the virtual unit that must be on view
    tab: str = ""  # the tab of the desk that must be open

    @property
    def is_wait(self) -> bool:
        return all(part.kind == "text" for part in self.parts)


def say(template: str, *, unit: str = "", tab: str = "", **values: object) -> Instruction:
    """`[Name]` is a control, `[Label=value]` is a field, and `<A#>` is keys. A `{value}` is never read as markup."""
    parts = []
    for found in _MARKUP.finditer(template):
        name, value, keys, text = ((each or "").format(**values) for each in found.groups())
        if value:
            parts.append(Part("field", name, value))
        else:
            parts.append(Part("control" if name else "keys" if keys else "text", name or keys or text))
    return Instruction(parts, unit, tab)
