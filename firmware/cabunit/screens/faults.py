"""Screens for when the unit cannot work. None of them depends on the unit being in order."""

from cabunit.screens.screen import COLUMNS, STOP, Screen, spread, wrap

_STATUS = spread("", "NO LINK")


def not_provisioned() -> Screen:
    text = "This unit's key and track table are missing or damaged. It must be provisioned."
    return Screen(STOP, _STATUS, "NOT PROVISIONED", "", "OUT OF SERVICE", "Call control", "", wrap(text), "")


def restarting(fault: str) -> Screen:
    body = wrap("The unit will restart and show what it has stored.")
    return Screen(STOP, _STATUS, "UNIT FAULT", "", "RESTARTING", "", fault[:COLUMNS], body, "")


def cannot_store(last: "Screen | None") -> Screen:
    """The driver keeps sight of a limit that was in effect, but is not told that it still is."""
    body = wrap("The last change was not stored or sent.")
    if last and last.banner.startswith("IN EFFECT") and last.label:
        body = wrap("Change not stored or sent.") + [
            "The stored limit is:",
            last.headline,
            last.subline,
        ]
    return Screen(STOP, _STATUS, "STORAGE FAULT", "", "CALL CONTROL", "", "", body, "")


def self_test_failed(failure: str) -> Screen:
    body = wrap("No order can be shown. Call control. The unit must be flashed again.")
    return Screen(STOP, _STATUS, "SELF-TEST FAILED", "", "OUT OF SERVICE", failure, "", body, "")
