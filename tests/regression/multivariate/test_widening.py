"""Widening with several predictors keeps the bandwidths' shape."""

import numpy as np
import pytest

import smoothers as sm
from tests.regression.multivariate.samples import waves


def naive_widening(x, points, h, width=1.0):
    distances = np.linalg.norm((np.unique(x, axis=0) - points[:, None]) / h, axis=2)
    return h * np.maximum(np.sort(distances)[:, [4]] * width / 2, 1)


@pytest.mark.parametrize(("kernel", "width"), [("gaussian", 1), ("epanechnikov", (30 * np.pi**0.5) ** 0.2)])
@pytest.mark.parametrize(("d", "levels"), [(2, 0), (3, 0), (4, 0), (2, 5)])
def test_it_reaches_the_fifth_distinct_row_in_units_of_the_bandwidths(d, levels, kernel, width):
    x, y = waves(300, d)
    x = (x * levels).round() / levels if levels else x
    h, points = np.array([0.02, 0.3, 0.1, 2.0])[:d], np.random.default_rng(1).uniform(-0.3, 1.3, (200, d))
    widths = sm.fit_regression(x, y, h, kernel=kernel).bandwidth.at(points)
    assert widths == pytest.approx(naive_widening(x, points, h, width))
    assert (widths > 1.5 * h).any()


def test_a_binned_sample_widens_as_its_rows_would():
    rng = np.random.default_rng(0)
    x, h, points = rng.standard_normal((30_000, 2)), np.array([0.05, 0.4]), rng.uniform(-4, 4, (60, 2))
    widths = sm.fit_regression(x, x[:, 0], h).bandwidth.at(points)
    assert widths == pytest.approx(naive_widening(x, points, h), rel=0.05)


def test_a_thin_kernel_stays_thin():
    """A round floor would be several times the first bandwidth at every row, and flatten the waves."""
    x = np.random.default_rng(0).random((300, 3))
    fit = sm.fit_regression(x, np.sin(30 * x[:, 0]), [0.01, 5, 5])
    assert np.median(fit.bandwidth.at(x)[:, 0]) == pytest.approx(0.01)
    assert np.mean((fit.predict(x) - np.sin(30 * x[:, 0])) ** 2) < 0.005


def test_coarse_cells_on_a_large_sample_keep_the_exact_fit():
    x, y = waves(80_000, 3)
    h, points = np.array([0.1, 0.09, 0.08]), np.random.default_rng(1).random((25, 3))
    exact = []
    for point in points:
        root = np.exp(-(((x - point) / h) ** 2).sum(axis=1) / 4)
        exact.append(np.linalg.lstsq(np.column_stack([root, (x - point) * root[:, None]]), y * root)[0][0])
    assert sm.fit_regression(x, y, h).predict(points) == pytest.approx(exact, abs=0.001 * np.ptp(y))


@pytest.mark.parametrize(("d", "skewed"), [(2, True), (3, True), (3, False)])
def test_cells_that_follow_the_bandwidths_keep_the_exact_fit(d, skewed):
    rng = np.random.default_rng(0)
    z = rng.standard_normal((70_000, d))
    x, y = np.exp(z) if skewed else z, np.sin(z).sum(axis=1) + rng.normal(0, 0.5, len(z))
    fit, points, exact = sm.fit_regression(x, y), x[:25], []
    for point, h in zip(points, fit.bandwidth.at(points), strict=True):
        root = np.exp(-(((x - point) / h) ** 2).sum(axis=1) / 4)
        exact.append(np.linalg.lstsq(np.column_stack([root, (x - point) * root[:, None]]), y * root)[0][0])
    assert fit.predict(points) == pytest.approx(exact, abs=0.001 * np.ptp(y))
