"""The manual's pages, and what is in them."""

import re
import textwrap
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(DOCS.rglob("*.md"))]
_FENCED = re.compile(r"^ *```(\w*) *(\S*)\n(.*?)^ *```$", re.DOTALL | re.MULTILINE)


class Block(NamedTuple):
    language: str
    file: str  # a second word on the fence names the file that the reader is to save it as
    text: str


def title(page):
    return str(page.relative_to(ROOT))


def blocks(text):
    return [Block(language, file, textwrap.dedent(body)) for language, file, body in _FENCED.findall(text)]


def prose(text):
    return _FENCED.sub("", text)


def sections(text):
    """Return the text under each second-level heading, by heading."""
    _, *parts = re.split(r"^## (.*)$", text, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def typed_at_control(text):
    return re.findall(r"^ *control> (.*)$", text, re.MULTILINE)
