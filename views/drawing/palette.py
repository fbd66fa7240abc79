"""Colours: Okabe and Ito's and Paul Tol's, which colour-blind readers can tell apart, on light and dark alike."""

from zlib import crc32

BLUE, ORANGE, GREEN, PINK, SKY, RED = "#1682c4", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"
OLIVE, GREY = "#999933", "#8a8f98"
POINTS = "#8593a3"
TRUTH = "#868686"
GROUPS = (BLUE, RED, GREEN, PINK, ORANGE, SKY, OLIVE, GREY)

# Selectors that can share a plot never share a colour.
_SELECTORS = {
    "auto": BLUE,
    "manual": BLUE,
    "dpi": RED,
    "rot": ORANGE,
    "ste": PINK,
    "cv": GREEN,
    "multi-pi": SKY,
    "multi-rot": OLIVE,
    "vs": "#AA4499",
    "local-mse": "#a6761d",
    "cheng": RED,
    "sj": GREEN,
    "silverman": ORANGE,
    "lscv": PINK,
    "m-bootstrap": RED,
    "plug-in": GREEN,
    "optimal": TRUTH,
}


def selector_colour(name: str) -> str:
    """A selector's one colour, everywhere."""
    return _SELECTORS.get(name) or GROUPS[1 + crc32(name.encode()) % (len(GROUPS) - 1)]
