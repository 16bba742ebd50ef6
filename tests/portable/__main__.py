"""Run one module's tests under MicroPython: `micropython -m portable MODULE`."""

import sys

module = getattr(__import__("portable." + sys.argv[1]), sys.argv[1])
names = sorted(name for name in dir(module) if name.startswith("test_"))
for name in names:
    print(name)
    getattr(module, name)()
print(len(names), "passed on", sys.implementation.name)
