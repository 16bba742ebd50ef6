"""Start-up: choose the installed firmware, then the board, and run the unit.

On a board, `/active` names the folder of the firmware to run. An upgrade fills the other folder and then
replaces that one small file, so wherever it is cut short, one whole firmware is named.
"""

import sys


def _active() -> str:
    """A closed file still has a kilobyte of cache, so nothing in this module's own frame may point to it."""
    with open("/active") as file:
        folder: str = file.read()
    return folder


if sys.platform in ("rp2", "esp32"):
    import vfs

    sys.path.insert(0, _active())
    loader = __import__("loader")
    vfs.mount(loader.Checked(sys.path[0]), loader.MOUNT)
    sys.path[0] = loader.MOUNT

from cabunit.boards import start  # noqa: E402

start()
