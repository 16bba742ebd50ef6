"""Changes in place of the whole state. `jsonpatch` applies them, so they are held to RFC 6902."""

import json

import jsonpatch
from hypothesis import given
from hypothesis import strategies as st

from trainorder.console.changes import Versions

# Few keys and values, so that two documents have much in common. The long one makes a list worth patching.
LEAVES = st.sampled_from([0, 1, True, False, None, "", "long " * 40])
KEYS = st.sampled_from(["a", "a/b", "~1", ""])
VALUES = st.recursive(
    LEAVES,
    lambda inner: st.lists(inner, max_size=6) | st.dictionaries(KEYS, inner, max_size=2),
    max_leaves=12,
)


@given(st.lists(st.lists(VALUES, max_size=6), min_size=2, max_size=3))
def test_each_patch_makes_the_last_state_into_the_next(parts):
    versions, version, held = Versions(), "", {}
    for part in parts:
        changes = versions.since(version, {"part/": part})
        version, held = changes.version, jsonpatch.apply_patch(held, changes.patch)
        assert json.dumps(held, sort_keys=True) == json.dumps({"part/": part}, sort_keys=True)


def test_only_what_has_changed_is_sent():
    def state(newest, km_m):
        journal = [{"text": f"Event {number}"} for number in range(newest, newest - 80, -1)]
        return {"journal": journal, "trains": [{"number": "5", "km_m": 0}, {"number": "7", "km_m": km_m}]}

    versions = Versions()
    first = versions.since("", state(100, 0)).version
    same = versions.since(first, state(100, 0))
    assert (same.version, same.patch) == (first, [])
    assert versions.since(first, state(101, 30)).patch == [
        {"op": "add", "path": "/journal/0", "value": {"text": "Event 101"}},
        {"op": "remove", "path": "/journal/80"},
        {"op": "replace", "path": "/trains/1/km_m", "value": 30},
    ]


def test_a_version_that_is_old_or_from_another_start_gets_the_whole_state():
    versions, whole = Versions(), [{"op": "replace", "path": "", "value": {"n": 0}}]
    oldest = latest = versions.since("", {"n": 1}).version
    assert versions.since(Versions().since("", {"n": 1}).version, {"n": 0}).patch == whole
    for number in range(100):
        latest = versions.since(latest, {"n": number}).version
    assert versions.since(oldest, {"n": 0}).patch == whole
    assert versions.since(latest, {"n": 0}).patch == [{"op": "replace", "path": "/n", "value": 0}]


def test_a_client_that_follows_the_changes_has_the_state(console):
    def follow():
        nonlocal version, held
        answer = console.http.get("changes", params={"since": version})
        version, held = answer.json()["version"], jsonpatch.apply_patch(held, answer.json()["patch"])
        whole = console.http.get("state")
        assert {**held, "clock": 0} == {**whole.json(), "clock": 0}
        return len(answer.content) / len(whole.content)

    console.rate(0)
    version, held = "no such version", {}
    assert follow() > 1
    for line in (
        "order 8124 to Dunnart voice",
        "restrict 40 from 140 to 141",
        "withdraw 8124 by voice",
        'twa "Gang" contact "Radio 7" from 212 to 214',
        "lift 1",
    ):
        assert console.command(line)["outcome"] == "done"
        assert follow() < 0.5
        assert held["journal"][0]["actor"] == "officer Day desk"
    assert not any(hold["kind"] == "offer" for hold in held["track"]) and len(held["toas"]) == 1
