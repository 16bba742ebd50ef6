"""What is mutated, and which tests must notice. Paths to modules are from their packages."""

from pathlib import Path

_HOST = Path(__file__).parents[2] / "host_tools"
_RULES = [
    path.relative_to(_HOST).as_posix()
    for package in ("core", "control")
    for path in sorted((_HOST / "trainorder" / package).rglob("*.py"))
    if path.stem not in ("__init__", "rules", "journal", "paper", "times", "refusal", "commands")
]
_GATE = "fixes gate licences occupancy"
_LINK = "ccm codes control_link framing handshake mac packet session unit_link"
_UNIT = "authority book storage trackside/book"

_CONTROL_TESTS = ("tests/control/",)
_LINK_TESTS = (
    *(f"tests/portable/test_{name}.py" for name in ("crypto", "framing", "link", "messages", "threats")),
    "tests/protocol/",
    "tests/radio/test_station.py",
    "tests/radio/test_station_peers.py",
    "tests/radio/test_station_turns.py",
    "tests/radio/test_schedule.py",
    "tests/radio/test_flood.py",
    "tests/radio/test_twins.py",
)
_UNIT_TESTS = ("tests/unit/", "tests/portable/test_cab.py", "tests/portable/test_faults.py")
_OWN_TESTS = {
    "position/verdicts": "verdicts",
    "position/tracker": "tracker",
    "position/braking": "braking",
    "position/survey": "speeds",
    "position/nmea": "sentences",
    "trackside/watch": "trackside_watch",
    **dict.fromkeys(["dialogues/accepting", "dialogues/reporting", "dialogues/supplementary"], "dialogues"),
    **dict.fromkeys(["dialogues/cancelling", "dialogues/naming"], "changes"),
    "screens/actions": "actions",
    "screens/prompts": "prompts",
    **{f"dialogues/{name}": "trackside_dialogues" for name in ("handing_back", "holding", "repeating")},
}

TESTS_OF = {
    **dict.fromkeys(_RULES, _CONTROL_TESTS),
    **{f"trainorder/core/{name}.py": ("tests/core/",) for name in _GATE.split()},
    **{f"orderlink/{name}.py": _LINK_TESTS for name in _LINK.split()},
    **{f"trainorder/radio/{name}.py": _LINK_TESTS for name in ("access", "peer", "station")},
    "trainorder/control/degraded/twins.py": ("tests/radio/test_twins.py",),
    **{f"cabunit/{name}.py": (*_UNIT_TESTS, *_CONTROL_TESTS) for name in _UNIT.split()},
    **{f"cabunit/{name}.py": (f"tests/unit/test_{own}.py",) for name, own in _OWN_TESTS.items()},
    **dict.fromkeys(
        (f"cabunit/position/{name}.py" for name in ("lookout", "protection", "watch")),
        tuple(f"tests/unit/test_{name}.py" for name in ("watch", "speeds", "protection", "trackside_watch")),
    ),
}
# These work in another process, where there is no mutant, or are too slow to run for each.
LEFT_OUT = (
    "micropython",
    "kill_9",
    "test_random_working",
    "test_against_libraries",
    "fits_the_schema",
    "the_schema_and_the_code",
    "half_a_day",
)
