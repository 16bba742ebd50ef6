"""What `trainorder flash` writes into an image: the wiring file, and the choices made when it was built."""

RADIO: tuple[int, int, int, int]
GPS: tuple[int, int, int, int]
KEY_ROWS: tuple[int, int, int, int]
KEY_COLUMNS: tuple[int, int, int, int]
BUZZER: int
BRAKE: int | None
DISPLAY_SPI: tuple[int, int, int, int]
DISPLAY_PINS: tuple[int, int, int, int]
WATCHDOG_REGISTERS: int

DISPLAY: tuple[int, bool]  # the memory access mode, and whether inversion is on
BENCH: bool
