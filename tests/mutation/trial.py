"""Running collected tests in forks of this process: once to see which lines each reaches, and then for each mutant."""

import gc
import os
import pickle
import resource
import signal
import sys
import time
import traceback
from collections import defaultdict
from dataclasses import dataclass
from tempfile import TemporaryFile
from types import FunctionType

from _pytest.runner import runtestprotocol

_MOST_BYTES = 3 << 30
_MOST_S = 900  # of a mutant that waits for ever, and uses no processor time


@dataclass
class Reach:
    cost_s: float
    lines: dict[str, set[int]]


class Fork:
    """The result is None if the process was killed."""

    def __init__(self, work):
        self._out = TemporaryFile()  # noqa: SIM115
        self.pid = os.fork()
        if self.pid == 0:
            try:
                resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
                signal.alarm(_MOST_S)
                pickle.dump(work(), self._out)
            except BaseException:
                pickle.dump(RuntimeError(traceback.format_exc()), self._out)
            finally:
                self._out.flush()
                os._exit(0)

    def result(self):
        with self._out:
            self._out.seek(0)
            result = pickle.loads(data) if (data := self._out.read()) else None
        if isinstance(result, RuntimeError):
            raise result
        return result


def functions_in(paths):
    found = defaultdict(dict)
    for each in gc.get_objects():
        if (
            isinstance(each, FunctionType)
            and each.__code__.co_filename in paths
            and "<" not in each.__code__.co_qualname
        ):
            found[each.__code__.co_filename][each.__code__.co_firstlineno] = each
    return found


def trace(items, paths):
    """Return what each test reaches. All must pass."""
    reaches, lines = {}, defaultdict(set)

    def on_line(frame, event, _):
        lines[frame.f_code.co_filename].add(frame.f_lineno)
        return on_line

    for item, after in zip(items, [*items[1:], None], strict=True):
        began_s, lines = time.process_time(), defaultdict(set)
        sys.settrace(lambda frame, *_: on_line if frame.f_code.co_filename in paths else None)
        failure = _failure(item, after)
        sys.settrace(None)
        assert not failure, f"{item.nodeid} fails with no mutant:\n{failure}"
        reaches[item.nodeid] = Reach(time.process_time() - began_s, dict(lines))
    return reaches


def first_to_fail(items, reaches):
    """A test that takes ten times as long as it should ends the process."""
    for item, after in zip(items, [*items[1:], None], strict=False):
        signal.setitimer(signal.ITIMER_PROF, 2 + 10 * reaches[item.nodeid].cost_s)
        if _failure(item, after):
            return item.nodeid
    return ""


def _failure(item, after):
    return "".join(
        report.longreprtext or "failed" for report in runtestprotocol(item, False, after) if report.failed
    )
