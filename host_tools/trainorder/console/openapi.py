"""The typed commands' part of the API's schema. FastAPI sees only that each is some object."""

from typing import Any

import msgspec

from trainorder.control.commands import Where
from trainorder.officer.entries import ANY_TYPE

_SCHEMAS = "#/components/schemas/"


def with_typed_commands(document: dict[str, Any]) -> dict[str, Any]:
    schemas = document["components"]["schemas"]
    (command, where), parts = msgspec.json.schema_components(
        [ANY_TYPE, Where], ref_template=_SCHEMAS + "Typed.{name}"
    )
    schemas |= {f"Typed.{name}": part for name, part in parts.items()}
    schemas |= {"TypedCommand": command, "TypedWhere": where}
    for body, field, name in (
        ("Command", "command", "TypedCommand"),
        ("Preview", "command", "TypedCommand"),
        ("NewTrain", "where", "TypedWhere"),
    ):
        if body not in schemas:  # it is a bench's
            continue
        forms = schemas[body]["properties"][field]["anyOf"]
        forms[:] = [{"$ref": _SCHEMAS + name} if each.get("type") == "object" else each for each in forms]
    return document
