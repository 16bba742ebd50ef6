"""Finding a board's USB serial port, and saying what to do when it cannot be opened."""

import errno
import time

import serial
from serial.tools.list_ports import comports

from trainorder.errors import UserError

_VENDORS = (0x2E8A, 0x303A)  # Raspberry Pi, Espressif
# A board that restarts leaves the bus, and its port comes back a second or two later. For a moment after that, the
# system may still be setting the port's permissions, or looking for a modem on it.
_RETURN_S = 5.0
_SETTLE_S = 1.0
_POLL_S = 0.1
_ABSENT = (errno.ENOENT, errno.ENXIO, errno.ENODEV, errno.EIO)
_NO_BOARD = (
    "Plug it in with a data cable. A new Pico needs MicroPython first: hold BOOTSEL while you plug it in, and "
    "copy the .uf2 file from micropython.org onto the drive that appears."
)


def find_port(given: str | None) -> str:
    """Return the port that was given, or else that of the one board that is plugged in."""
    if given:
        return given
    give_up_s = time.monotonic() + _RETURN_S
    while not (found := sorted(port.device for port in comports() if port.vid in _VENDORS)):
        if time.monotonic() > give_up_s:
            raise UserError(
                f"No board was found. {_NO_BOARD} If it is plugged in, name its port with --port."
            )
        time.sleep(_POLL_S)
    if len(found) > 1:
        raise UserError(f"Several boards are plugged in: {', '.join(found)}. Choose one with --port.")
    return str(found[0])


def open_port(port: str, baud: int = 115_200, timeout_s: float = 0, is_board: bool = True) -> serial.Serial:
    """Wait for a port that is on its way back."""
    started_s = absent_s = time.monotonic()
    while True:
        try:
            return serial.serial_for_url(port, baud, timeout=timeout_s, write_timeout=5, exclusive=True)
        except (OSError, ValueError) as error:
            now_s = time.monotonic()
            if _code(error) in _ABSENT and now_s < started_s + _RETURN_S:
                absent_s = now_s
            elif _code(error) in (*_ABSENT, None) or now_s > absent_s + _SETTLE_S:
                raise UserError(f"{port}: {_explained(error, is_board)}") from None
        time.sleep(_POLL_S)


def _code(error: Exception) -> int | None:
    """On Windows, pyserial gives the cause only as text."""
    named = {"FileNotFoundError": errno.ENOENT, "PermissionError": errno.EBUSY}
    in_text = next((code for name, code in named.items() if name in str(error)), None)
    return getattr(error, "errno", None) or in_text


def _explained(error: Exception, is_board: bool) -> str:
    code = _code(error)
    if code in _ABSENT:
        return (
            f"there is no board on this port. {_NO_BOARD}" if is_board else "there is no radio on this port."
        )
    if code in (errno.EBUSY, errno.EAGAIN):
        return (
            "the port is busy. Close the program that has it, such as Thonny, mpremote or another trainorder "
            "command."
        )
    if code in (errno.EACCES, errno.EPERM):
        return (
            "you have no permission to use this port. On Linux, join its group (sudo usermod -aG dialout $USER), "
            "then log in again."
        )
    return f"cannot be opened as a serial port: {error}. Check its name."
