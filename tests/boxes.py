"""Where a browser has drawn things."""

from itertools import combinations

import pytest


def boxes(page, selector):
    """Return the words and the box of each element."""
    return page.eval_on_selector_all(
        selector,
        "all => all.map(each => [each.ariaLabel ?? each.textContent, each.getBoundingClientRect().toJSON()])",
    )


def overlap(one, other):
    """Return how far two boxes overlap, across and down."""
    sides = (("left", "right"), ("top", "bottom"))
    return tuple(min(one[high], other[high]) - max(one[low], other[low]) for low, high in sides)


def check_legible(labels, whole):
    for words, box in labels:
        assert overlap(box, whole) == pytest.approx((box["width"], box["height"]), abs=1), words
    # A text's box has a pixel or so of air above and below its letters.
    for (one, box), (other, other_box) in combinations(labels, 2):
        across, down = overlap(box, other_box)
        assert across <= 0 or down <= 1.5, (one, other)
