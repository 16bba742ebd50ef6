"""The files that ship with the product."""

from pathlib import Path


def _top_level(name: str) -> Path:
    """Return a folder that a wheel carries here, and that a clone has at its top level."""
    shipped = Path(__file__).with_name(name)
    return shipped if shipped.is_dir() else Path(__file__).parents[3] / name


DEMO_NETWORK = Path(__file__).with_name("demo.toml")
DEMO_SCENARIO = Path(__file__).with_name("demo.scenario")
CONSOLE_SCENARIO = Path(__file__).with_name("console.scenario")
LESSONS = Path(__file__).with_name("lessons")
DEMO_WEEK = Path(__file__).with_name("week")
CASES = Path(__file__).with_name("cases")
RADIOS = Path(__file__).with_name("radios")
HIL_SUITE = _top_level("hil")
SCENARIOS = _top_level("scenarios")
