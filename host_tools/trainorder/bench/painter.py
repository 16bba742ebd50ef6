"""Pictures of the screens of units that have no panel, drawn by the firmware's own display driver."""

import io
import json
import os
import subprocess
import tempfile
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

from cabunit.screens.screen import Screen
from trainorder.bench import fonts, glass, interpreter


class Painter(ExitStack):
    """The driver needs a MicroPython with viper. Without one, `glass` gives the same pixels."""

    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        if micropython := interpreter.micropython():
            folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="trainorder-")))
            for package in interpreter.packages():
                (folder / package.name).symlink_to(package)
            for name, data in fonts.font_files().items():
                (folder / name).write_bytes(data)
            (folder / "main.py").write_bytes(Path(__file__).with_name("painter_main.py").read_bytes())
            self._process = subprocess.Popen(
                [micropython, "main.py"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                cwd=folder,
                env={**os.environ, "MICROPYPATH": str(folder)},
                start_new_session=True,
            )
            self.callback(self._process.communicate)

    @property
    def uses_firmware(self) -> bool:
        return self._process is not None

    def pixels(self, screen: Screen | None) -> bytes:
        with self._lock:
            if screen and (process := self._process) and process.stdin and process.stdout:
                with suppress(OSError, ValueError):
                    process.stdin.write(json.dumps(screen.pack()).encode() + b"\n")
                    process.stdin.flush()
                    if len(drawn := process.stdout.read(len(glass.DARK))) == len(glass.DARK):
                        return drawn
                self._process = None
        return glass.pixels(screen)

    def png(self, screen: Screen | None) -> bytes:
        out = io.BytesIO()
        glass.picture(self.pixels(screen)).save(out, "PNG", compress_level=1)
        return out.getvalue()
