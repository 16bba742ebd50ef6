"""Start-up: choose the installed firmware, then the board, and run the unit.

On a board, `/active` names the folder of the firmware to run. An upgrade fills the other folder and then
replaces that one small file, so wherever it is cut short, one whole firmware is named.
"""

import sys

if sys.platform in ("rp2", "esp32"):
    import vfs

    with open("/active") as active:
        sys.path.insert(0, active.read())
    loader = __import__("loader")
    vfs.mount(loader.Checked(sys.path[0]), loader.MOUNT)
    sys.path[0] = loader.MOUNT

from cabunit.boards import start

start()
