"""Telling the user what a reader passed over, assumed or doubts."""

import sys
from collections.abc import Sequence

_MOST_LISTED = 5


def remark(text: str) -> None:
    print(text, file=sys.stderr)


def remark_each(texts: Sequence[str]) -> None:
    """Say the first few of one kind, so that they do not bury the others."""
    for text in texts[:_MOST_LISTED]:
        remark(text)
    if len(texts) > _MOST_LISTED:
        remark(f"And {len(texts) - _MOST_LISTED:,} more like that.")
