"""What may be sent to the API."""

import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

from orderlink.fields import MAX_LENGTH_M, MAX_NAME_CHARS
from trainorder.officer.words import MAX_CHARS

_DEEPEST = 8  # twice what any command needs


def _printable(text: str) -> str:
    if not " ".join(text.split()).isprintable():
        raise ValueError("has a character that cannot be printed")
    return text


def _all_printable(sent: dict[str, Any]) -> dict[str, Any]:
    """As in a line of text, any white space counts as a space."""

    def tidy(value: Any, depth: int) -> Any:
        if depth > _DEEPEST:
            raise ValueError("is nested too deeply")
        if isinstance(value, dict):
            return {tidy(name, depth): tidy(each, depth + 1) for name, each in value.items()}
        if isinstance(value, list):
            return [tidy(each, depth + 1) for each in value]
        return re.sub(r"\s", " ", _printable(value)) if isinstance(value, str) else value

    return dict(tidy(sent, 0))


def _actor(name: str) -> str:
    """No name can then pass for a unit's, or for control's own."""
    return "officer " + " ".join(_printable(name).split())


Officer = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=60),
    AfterValidator(_actor),
    Field(description="The name under which this is journalled."),
]
Line = Annotated[str, StringConstraints(min_length=1, max_length=MAX_CHARS), AfterValidator(_printable)]
Typed = Annotated[dict[str, Any], AfterValidator(_all_printable)]
Name = Annotated[str, StringConstraints(pattern=f"^[0-9A-Za-z]{{1,{MAX_NAME_CHARS}}}$", to_upper=True)]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Preview(Body):
    command: Line | Typed


class Command(Body):
    id: str = Field(
        pattern="^[A-Za-z0-9_-]{8,64}$", description="New for each request, and the same in a repeat."
    )
    officer: Officer
    command: Line | Typed


class BenchLine(Body):
    officer: Officer
    line: Line


class NewTrain(Body):
    number: Name
    locomotive: Name
    length_m: int = Field(ge=1, le=MAX_LENGTH_M)
    where: Line | Typed | None = Field(None, description="As the `place` command takes it.")


class Unit(Body):
    officer: Officer
    role: Literal["cab", "trackside"] = "cab"
    train: NewTrain | None = Field(None, description="The train that signs on at it.")
    automatic: bool = Field(False, description="Whether its crew works by itself.")


class Keys(Body):
    keys: str = Field(pattern="^[0-9A-D*#]{1,64}$")


class HandOver(Body):
    officer: Officer
    automatic: bool


class Override(Body):
    officer: Officer
    first: Name
    second: Name
    reason: Annotated[
        str,
        StringConstraints(strip_whitespace=True, min_length=1, max_length=240),
        AfterValidator(_printable),
    ]
