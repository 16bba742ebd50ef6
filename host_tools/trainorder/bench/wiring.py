"""Reading a wiring file. It is Python in form, but is read as data and never run on the host."""

import ast
from pathlib import Path
from typing import Any

from trainorder.bench import interpreter
from trainorder.errors import UserError
from trainorder.inputs.textfile import read_text

# Each setting, and which of its four numbers are pins. The others are single numbers.
_GROUPS = {
    "RADIO": slice(1, 3),
    "GPS": slice(1, 3),
    "KEY_ROWS": slice(4),
    "KEY_COLUMNS": slice(4),
    "DISPLAY_SPI": slice(1, 3),
    "DISPLAY_PINS": slice(4),
}
_REQUIRED = (*_GROUPS, "BUZZER", "WATCHDOG_REGISTERS")
_NAMES = (*_REQUIRED, "BRAKE")


def shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted((interpreter.packages()[1] / "wiring").glob("[!_]*.py"))}


def read_wiring(board: str) -> dict[str, Any]:
    """Return the settings of a shipped board, or of a file."""
    path = shipped().get(board, Path(board))
    if not path.exists():
        raise UserError(f"{board}: is neither a wiring file nor one of {', '.join(shipped())}.")
    try:
        statements = ast.parse(read_text(path)).body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise UserError(f"{path}:{getattr(error, 'lineno', 1)}: is not a line of a wiring file.") from None
    settings: dict[str, Any] = {}
    pins: dict[int, str] = {}
    for statement in statements:
        if isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant):
            continue
        name, value = _setting(path, statement)
        settings[name] = value
        for pin in value[_GROUPS[name]] if name in _GROUPS else [value] * (name in ("BUZZER", "BRAKE")):
            if pin in pins:
                raise UserError(f"{path}:{statement.lineno}: pin {pin} is already used by {pins[pin]}.")
            pins[pin] = name
    if missing := [name for name in _REQUIRED if name not in settings]:
        raise UserError(f"{path}: has no {', '.join(missing)}.")
    return settings


def as_source(settings: dict[str, Any]) -> str:
    return "".join(f"{name} = {settings[name]!r}\n" for name in _NAMES if name in settings)


def _setting(path: Path, statement: ast.stmt) -> tuple[str, Any]:
    where = f"{path}:{statement.lineno}"
    if not isinstance(statement, ast.Assign) or (name := ast.unparse(statement.targets[0])) not in _NAMES:
        raise UserError(f"{where}: expected one of {', '.join(_NAMES)}, then = and its value.")
    try:
        value = ast.literal_eval(statement.value)
    except (ValueError, TypeError):
        value = None
    numbers = tuple(value) if isinstance(value, list | tuple) and name in _GROUPS else (value,)
    if len(numbers) != (4 if name in _GROUPS else 1) or not all(type(n) is int and n >= 0 for n in numbers):
        raise UserError(
            f"{where}: {name} must be {'four whole numbers' if name in _GROUPS else 'a whole number'}."
        )
    return name, numbers if name in _GROUPS else value
