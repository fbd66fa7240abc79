from math import pi, sqrt

import pytest

from smoothers import DataError
from smoothers.core.kernels import bandwidth_constant, get_kernel, pilot_constant, variance_constant


@pytest.mark.parametrize(
    ("name", "c1", "c2", "c3"),
    [
        ("gaussian", 1 / (2 * sqrt(pi)), 3 / (8 * sqrt(pi)), 1.62613),
        ("epanechnikov", 15, 315, 2127.4),
        ("biweight", 35, 8505 / 13, 9667.8),
    ],
)
def test_constants_match_the_paper(name, c1, c2, c3):
    kernel = get_kernel(name)
    assert bandwidth_constant(kernel) == pytest.approx(c1)
    assert pilot_constant(kernel) == pytest.approx(c2)
    assert pilot_constant(kernel, positive=True) == pytest.approx(2.5 * c2)
    assert variance_constant(kernel) == pytest.approx(c3, rel=2e-5)


def test_derivative_constants_match_fan_and_gijbels():
    for name, derivative, degree, expected in [("gaussian", 1, 2, 0.884), ("epanechnikov", 0, 3, 3.243)]:
        constant = bandwidth_constant(get_kernel(name), derivative, degree)
        assert constant ** (1 / (2 * degree + 3)) == pytest.approx(expected, abs=1e-3)


def test_an_unknown_kernel_lists_the_known_ones():
    with pytest.raises(DataError, match="epanechnikov"):
        get_kernel("box")
