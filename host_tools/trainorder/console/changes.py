"""What has changed in the state since a page last had it, as a JSON Patch (RFC 6902).

The patch is found by comparing the two states, so no change can be left out by a rule that forgets to announce it.
"""

import secrets
import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import Any

from msgspec.json import decode, encode

_KEPT = 64  # 16 s for one page. A page that is further behind is sent the whole state.

Step = dict[str, Any]


@dataclass
class Changes:
    version: str
    patch: list[Step]


class Versions:
    """The latest states that were sent. Any thread may use it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._sent: dict[str, dict[str, bytes]] = {}  # each part as JSON, which is small and quick to compare

    def since(self, version: str, state: Mapping[str, object]) -> Changes:
        """Return what makes that version into `state`, which always has the same keys."""
        now = {name: encode(part) for name, part in state.items()}
        with self._lock:
            before = self._sent.get(version)
            if before != now:
                version = secrets.token_hex(8)  # not counted, or one from before a restart could pass for it
            self._sent.pop(version, None)
            self._sent[version] = now
            if len(self._sent) > _KEPT:
                del self._sent[next(iter(self._sent))]
        if before is None:
            return Changes(version, [_replace("", {name: decode(part) for name, part in now.items()})])
        changed = (name for name in now if now[name] != before[name])
        return Changes(
            version,
            [
                step
                for name in changed
                for step in _steps(_below("", name), decode(before[name]), decode(now[name]))
            ],
        )


def _steps(path: str, old: Any, new: Any) -> Iterator[Step]:
    if isinstance(old, dict) and isinstance(new, dict) and old.keys() == new.keys():
        for name, value in new.items():
            if _differ(old[name], value):
                yield from _steps(_below(path, name), old[name], value)
    elif isinstance(old, list) and isinstance(new, list):
        steps = list(_list_steps(path, old, new))
        yield from min(steps, [_replace(path, new)], key=lambda each: len(encode(each)))
    else:
        yield _replace(path, new)


def _list_steps(path: str, old: list[Any], new: list[Any]) -> Iterator[Step]:
    """Items that have only moved along, as the journal's do, are not sent again."""
    matcher = SequenceMatcher(None, list(map(encode, old)), list(map(encode, new)), autojunk=False)
    for what, old_from, old_to, new_from, new_to in matcher.get_opcodes():
        if what == "equal":
            continue
        paired = min(old_to - old_from, new_to - new_from)
        for at in range(paired):
            if _differ(was := old[old_from + at], now := new[new_from + at]):
                yield from _steps(f"{path}/{new_from + at}", was, now)
        for _ in range(old_from + paired, old_to):
            yield {"op": "remove", "path": f"{path}/{new_from + paired}"}
        for at in range(new_from + paired, new_to):
            yield {"op": "add", "path": f"{path}/{at}", "value": new[at]}


def _differ(old: Any, new: Any) -> bool:
    return encode(old) != encode(new)  # to Python, 1 equals true


def _replace(path: str, value: Any) -> Step:
    return {"op": "replace", "path": path, "value": value}


def _below(path: str, name: str) -> str:
    return f"{path}/{name.replace('~', '~0').replace('/', '~1')}"
