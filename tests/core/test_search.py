from math import log, pi, sin

import pytest

from smoothers.core.search import largest_root, minimise


def test_of_several_roots_the_largest_that_crosses_from_above_wins():
    root = largest_root(lambda h: sin(log(h)), 1e-4, 2000, points=40)  # It falls through zero at log h = −π and π.
    assert (log(root.h), root.edge, root.notes("It")) == (pytest.approx(pi), "", [])


def test_a_result_on_the_edge_gets_a_note():
    assert "largest" in largest_root(lambda h: 1.0, 1, 10).notes("The root")[0]
    assert "smallest" in minimise(lambda h: h, 1, 10).notes("The minimum")[0]


def test_the_global_minimum_is_refined():
    found = minimise(lambda h: min((log(h) - 2) ** 2, 0.1 + (log(h) + 2) ** 2), 0.01, 100)
    assert log(found.h) == pytest.approx(2, abs=1e-3)
