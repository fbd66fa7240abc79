"""Colours that colour-blind readers can tell apart, on light and dark backgrounds alike."""

from collections import Counter
from collections.abc import Iterable
from zlib import crc32

# After Okabe and Ito.
BLUE, ORANGE, GREEN, PINK, SKY, RED = "#1682c4", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"
# Placed as far as possible from blue, red and each other, under each kind of colour blindness.
VIOLET, FOREST, ROSE, CYAN, SAND = "#8c26f5", "#1a7538", "#d97d94", "#13c4e7", "#cfaf59"
OLIVE, GREY = "#999933", "#8a8f98"
POINTS = "#8593a3"
CROWD = "#64748b"  # Points where they merge, which needs more depth.
TRUTH = "#868686"
ZONE = "#9a8fd1"
GROUPS = (BLUE, RED, GREEN, VIOLET, SAND, CYAN, ROSE, GREY)

# Selectors that can share a plot never share a colour.
_SELECTORS = {
    "auto": BLUE,
    "manual": BLUE,
    "dpi": RED,
    "rot": VIOLET,
    "ste": ROSE,
    "cv": FOREST,
    "adaptive": CYAN,
    "partition": SAND,
    "multi-pi": RED,
    "multi-rot": VIOLET,
    "vs": ROSE,
    "local-mse": SAND,
    "cheng": RED,
    "sj": FOREST,
    "silverman": VIOLET,
    "lscv": ROSE,
    "m-bootstrap": RED,
    "plug-in": FOREST,
}
_DISTINCT = (BLUE, RED, VIOLET, FOREST, CYAN, SAND, ROSE)


def selector_colour(name: str) -> str:
    """A selector's one colour, everywhere. The theoretical references are grey."""
    if name.startswith("optimal"):
        return TRUTH
    return _SELECTORS.get(name) or _DISTINCT[1 + crc32(name.encode()) % (len(_DISTINCT) - 1)]


def distinct(names: Iterable[str], *taken: str) -> list[str]:
    """A colour for each of some selectors that are shown together, among which a name may repeat.

    Each keeps its own colour where it can. One that would clash, with an earlier one or with a colour that is
    ``taken``, gets the colour that is least in use.

    >>> distinct(["dpi", "dpi", "auto"]) == [RED, VIOLET, BLUE]
    True
    """
    own = [selector_colour(name) for name in names]
    uses, colours = Counter({*own, *taken}), list[str]()
    for colour in own:
        if colour in (*colours, *taken):
            colour = min(_DISTINCT, key=uses.__getitem__)
            uses[colour] += 1
        colours.append(colour)
    return colours
