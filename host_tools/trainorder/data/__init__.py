"""The files that ship with the product."""

from pathlib import Path

DEMO_NETWORK = Path(__file__).with_name("demo.toml")
DEMO_SCENARIO = Path(__file__).with_name("demo.scenario")
CONSOLE_SCENARIO = Path(__file__).with_name("console.scenario")
DEMO_WEEK = Path(__file__).with_name("week")
CASES = Path(__file__).with_name("cases")
RADIOS = Path(__file__).with_name("radios")
