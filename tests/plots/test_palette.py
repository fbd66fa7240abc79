from itertools import combinations

import numpy as np
import pytest

from smoothers.plots import palette

# Normal sight, then full protanopia, deuteranopia and tritanopia, on linear RGB (Machado, Oliveira and Fernandes 2009).
SIGHTS = np.array(
    [
        np.eye(3),
        [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
        [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.011820, 0.042940, 0.968881]],
        [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.303900]],
    ]
)
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def lab(colour):
    """CIELAB under each kind of sight."""
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    x, y, z = np.cbrt(np.clip(SIGHTS @ linear, 0, 1) @ TO_XYZ.T / TO_XYZ.sum(axis=1)).T
    return np.c_[116 * y - 16, 500 * (x - y), 200 * (y - z)]


def distance(one, other):
    return np.linalg.norm(lab(palette.selector_colour(one)) - lab(palette.selector_colour(other)), axis=1).min()


@pytest.mark.parametrize(
    "together",
    [
        ("auto", "dpi", "rot", "ste", "cv", "adaptive", "partition"),
        ("auto", "multi-pi", "multi-rot", "cv", "adaptive", "vs", "local-mse"),
        ("auto", "cheng", "sj", "silverman", "lscv", "adaptive"),
        ("auto", "m-bootstrap", "plug-in"),
    ],
)
def test_selectors_that_share_a_plot_differ_to_every_eye(together):
    assert min(distance(*pair) for pair in combinations(together, 2)) > 15


def test_the_commonest_pair_is_far_apart():
    assert distance("rot", "dpi") > 50


def test_variants_of_one_selector_get_colours_that_no_other_has():
    colours = palette.distinct(["cheng", "cheng", "cheng", "sj", "silverman"])
    assert len(set(colours)) == 5
    assert colours[3:] == [palette.selector_colour("sj"), palette.selector_colour("silverman")]
