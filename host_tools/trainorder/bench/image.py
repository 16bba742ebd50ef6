"""Building the files that go onto a board."""

import hashlib
import struct
import subprocess
import tempfile
import zlib
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from pathlib import Path, PurePosixPath

import mpy_cross
import msgspec

from trainorder import __version__
from trainorder.bench import displays, fonts, interpreter
from trainorder.bench.shrinking import shrink
from trainorder.bench.wiring import Wiring, parse
from trainorder.errors import UserError

MPY_VERSION = (6, 3)  # of the bytecode, and of the interface to native code
DISPLAYS = displays.CONTROLLERS
FORMAT = 2  # of a manifest. Firmware under format 1 can read no radio's timing in its identity.
MANIFEST = "image.json"
CONTENTS = "contents"

_BLOCK_BYTES = 256
_HOST_ONLY = ("cabunit/wiring/", "cabunit/boards/examination.py", "orderlink/control_link.py")
_NOT_ON_A_BOARD = ("cabunit/boards/virtual.py", "cabunit/boards/probe.py")
# What is called by a name that no source spells out: by `main.py`, MicroPython, a host's request or a benchmark.
_CALLED_FROM_OUTSIDE = "start|Checked|mount|umount|stat|open|do_.*|time_.*|watch_heap"
_BENCH_ONLY = ("cabunit/boards/bench.py", "cabunit/boards/puppet.py")


class Choices(msgspec.Struct, frozen=True):
    """All that an image depends on beside the source. A board keeps them, so an upgrade needs no flags."""

    wiring: str  # the settings of a wiring file, as Python
    architecture: str = "armv6m"
    display: str = DISPLAYS[0]
    bench: bool = False
    look: displays.Look | None = None  # the usual one for that controller, unless it is given

    @property
    def display_look(self) -> displays.Look:
        return self.look or displays.USUAL[self.display]

    def wired(self, source: str = "wiring") -> Wiring:
        return parse(self.wiring, source)

    def display_setup(self) -> displays.Setup:
        return displays.Setup(self.display, self.display_look, self.wired().display_spi.hz)


class Manifest(msgspec.Struct, frozen=True):
    format: int
    release: str
    digest: str
    choices: Choices

    @property
    def title(self) -> str:
        return f"Release {self.release}, {'bench' if self.choices.bench else 'service'} image {self.digest}"


@cache
def build(choices: Choices) -> dict[str, bytes]:
    """Return the content of a firmware folder, by file name. `cabunit.loader` reads it."""
    parts = dict(compiled_parts(choices))
    files = {"loader.mpy": parts.pop("loader.mpy"), CONTENTS: b"", "index": b""}
    for folder in sorted({str(folder) for name in parts for folder in PurePosixPath(name).parents} - {"."}):
        files["index"] += f"/{folder}=-1\n".encode()
    for name, data in parts.items():
        data += bytes(-len(data) % _BLOCK_BYTES)
        crc = zlib.crc32(f"/{name}".encode() + data)
        files["index"] += f"/{name}={len(files[CONTENTS])}\n".encode()
        files[CONTENTS] += struct.pack(">HI", len(data) // _BLOCK_BYTES, crc) + data
    digest = hashlib.sha256(b"".join(files.values())).hexdigest()[:12]
    files[MANIFEST] = msgspec.json.encode(Manifest(FORMAT, __version__, digest, choices))
    return files


def manifest(choices: Choices) -> Manifest:
    return msgspec.json.decode(build(choices)[MANIFEST], type=Manifest)


def stored_parts(choices: Choices) -> list[bytes]:
    """Return the contents, cut where each file begins."""
    files = build(choices)
    starts = [int(line.partition(b"=")[2]) for line in files["index"].split()]
    cuts = [*(start for start in starts if start >= 0), len(files[CONTENTS])]
    return [files[CONTENTS][start:end] for start, end in pairwise(cuts)]


def compiled_parts(choices: Choices) -> dict[str, bytes]:
    sources = {
        name: source
        for name, source in _sources().items()
        if name not in _NOT_ON_A_BOARD and (choices.bench or name not in _BENCH_ONLY)
    }
    sources["loader.py"] = sources.pop("cabunit/loader.py")
    modes = displays.modes(choices.display, choices.display_look)
    sources["cabunit/build.py"] = (
        f"BRAKE = None\n{choices.wiring}DISPLAY = {modes}\nBENCH = {choices.bench}\n"
    )
    return _compile(sources, choices.architecture) | fonts.font_files()


@cache
def bytecode() -> dict[str, bytes]:
    """Return the modules for a MicroPython process, whose heap has no room to compile them."""
    return _compile({name: text for name, text in _sources().items() if "/drivers/" not in name}, None)


@cache
def _sources() -> dict[str, str]:
    """A MicroPython process gets the same source as a board, so every test on it also tests `shrink`."""
    paths = [(package, path) for package in interpreter.packages() for path in sorted(package.rglob("*.py"))]
    sources = {path.relative_to(package.parent).as_posix(): path.read_text() for package, path in paths}
    sources = {name: text for name, text in sources.items() if not name.startswith(_HOST_ONLY)}
    shrunk = shrink(sources, _CALLED_FROM_OUTSIDE)
    # A folder is a package without its `__init__`, and each file that is loaded costs two names.
    return {name: text for name, text in shrunk.items() if text != "pass\n" or "__init__" not in name}


def _compile(sources: dict[str, str], architecture: str | None) -> dict[str, bytes]:
    with ThreadPoolExecutor() as pool:
        compiled = pool.map(lambda name: compile_module(name, sources[name], architecture), sources)
        return {name.removesuffix("py") + "mpy": data for name, data in zip(sources, compiled, strict=True)}


@cache
def compile_module(name: str, source: str, architecture: str | None) -> bytes:
    """With no architecture, make plain bytecode."""
    with tempfile.TemporaryDirectory() as folder:
        plain, compiled = Path(folder, "module.py"), Path(folder, "module.mpy")
        source = source.replace("TYPE_CHECKING = False\nif TYPE_CHECKING:", "\nif False:")  # takes no room
        arguments = ["-s", name]
        if architecture:
            source = source.replace("@native\n", "@micropython.native\n")
            source = source.replace("@viper\n", "@micropython.viper\n")
            # Line numbers and file names would take 8 KB of heap. The module's own name is there already.
            arguments = [f"-march={architecture}", "-O3", "-s", name.removesuffix(".py").replace("/", ".")]
        plain.write_text(source)
        arguments += ["-o", str(compiled), str(plain)]
        process = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True)
        errors = process.communicate()[1]
        if process.returncode:
            raise UserError(f"{name} does not compile: {errors.strip()}")
        return compiled.read_bytes()
