"""Telling the user what a reader passed over, assumed or doubts."""

import sys
from collections.abc import Sequence


def remark(text: str) -> None:
    print(text, file=sys.stderr)


def remark_each(texts: Sequence[str], most: int = 5) -> None:
    """Say the first few of one kind, so that they do not bury the others."""
    for text in texts[:most]:
        remark(text)
    if len(texts) > most:
        remark(f"And {len(texts) - most:,} more like that.")
