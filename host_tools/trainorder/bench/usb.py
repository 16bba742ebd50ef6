"""Finding a board's USB serial port, and saying what to do when it cannot be opened."""

import errno

import serial
from serial.tools.list_ports import comports

from trainorder.errors import UserError

_VENDORS = (0x2E8A, 0x303A)  # Raspberry Pi, Espressif
_NO_BOARD = (
    "Plug it in with a data cable. A new Pico needs MicroPython first: hold BOOTSEL while you plug it in, and "
    "copy the .uf2 file from micropython.org onto the drive that appears."
)


def find_port(given: str | None) -> str:
    """Return the port that was given, or else that of the one board that is plugged in."""
    if given:
        return given
    found = sorted(port.device for port in comports() if port.vid in _VENDORS)
    if not found:
        raise UserError(f"No board was found. {_NO_BOARD} If it is plugged in, name its port with --port.")
    if len(found) > 1:
        raise UserError(f"Several boards are plugged in: {', '.join(found)}. Choose one with --port.")
    return str(found[0])


def open_port(port: str, baud: int = 115_200, timeout_s: float = 0) -> serial.Serial:
    try:
        return serial.serial_for_url(port, baud, timeout=timeout_s, write_timeout=5, exclusive=True)
    except (OSError, ValueError) as error:
        code = getattr(error, "errno", None)
        if code in (errno.ENOENT, errno.ENXIO, errno.ENODEV):
            raise UserError(f"{port}: there is no board on this port. {_NO_BOARD}") from None
        if code in (errno.EBUSY, errno.EAGAIN):
            raise UserError(
                f"{port}: the port is busy. Close the program that has it, such as Thonny, mpremote or "
                "another trainorder command."
            ) from None
        if code in (errno.EACCES, errno.EPERM):
            raise UserError(
                f"{port}: you have no permission to use this port. On Linux, join its group "
                "(sudo usermod -aG dialout $USER), then log in again."
            ) from None
        raise UserError(f"{port}: cannot be opened as a serial port: {error}. Check --port.") from None
