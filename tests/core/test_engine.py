from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from smoothers.core.basis import along, full_basis, partial_basis
from smoothers.core.cloud import Cloud
from smoothers.core.engine import local_fit
from smoothers.core.kernels import GAUSSIAN, KERNELS
from smoothers.core.spacing import Spacing
from tests import naive


def sample(n, d, seed=0):
    generator = np.random.default_rng(seed)
    x = generator.random((n, d))
    return x, np.sin(4 * x.sum(axis=1)) + generator.normal(size=n) / 3, generator.random((7, d))


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize(("d", "degree"), [(1, 0), (1, 1), (1, 2), (1, 3), (1, 5), (2, 1), (2, 3), (3, 2), (4, 1)])
def test_estimates_weights_and_variances_match_least_squares(kernel, d, degree):
    x, y, points = sample(700, d)
    cloud = Cloud.of(x.T, y).merged()
    h = KERNELS[kernel].width * np.random.default_rng(1).uniform(0.1, 0.15, points.shape) * d
    noise = 1 + cloud.x[0]
    for order in range(min(degree, 2) + 1):
        derivative = along(d, d - 1, order)
        fit = local_fit(cloud, points, h, KERNELS[kernel], full_basis(d, degree), derivative=derivative, noise=noise)
        weights = naive.smoother_matrix(cloud.points, points, h, kernel, degree, derivative)
        assert_allclose(fit.estimate, weights @ cloud.y, rtol=1e-6, atol=1e-7)
        assert_allclose(fit.variance, weights**2 @ noise, rtol=1e-6)
        assert_allclose(fit.row_weights(cloud.x), weights, atol=1e-6 * np.abs(weights).max())
        assert not fit.degenerate.any()


def test_a_partial_basis():
    x, y, points = sample(400, 3)
    basis = partial_basis((3, 0, 0), (2, 1, 0), (2, 0, 1), (1, 2, 0), (1, 0, 2))
    assert len(basis) == 5 * 3 - 1
    fit = local_fit(Cloud.of(x.T, y).merged(), points, 0.3, GAUSSIAN, basis)
    expected = naive.local_polynomial(x, y, points, 0.3, terms=basis.terms, derivative=(2, 0, 0))
    assert_allclose(fit.derivative((2, 0, 0)), expected, rtol=1e-7)


def test_mass_and_leverage():
    x, y, _ = sample(200, 2)
    fit = local_fit(Cloud.of(x.T, y).merged(), x, 0.2, GAUSSIAN, full_basis(2, 1))
    assert_allclose(fit.leverage, np.diag(naive.smoother_matrix(x, x, 0.2)), rtol=1e-8)
    assert_allclose(fit.mass, naive.KERNELS["gaussian"]((x[:, None] - x) / 0.2).prod(axis=2).sum(axis=1) / 0.04)


def test_merged_ties_fit_as_the_rows_do():
    x, y, points = sample(300, 2)
    x = x.round(1)
    cloud = Cloud.of(x.T, y).merged()
    assert len(cloud) == len(np.unique(x, axis=0))
    assert cloud.squared_error(np.zeros(len(cloud))).sum() == pytest.approx(y @ y)
    fit = local_fit(cloud, points, 0.2, GAUSSIAN, full_basis(2, 1))
    assert_allclose(fit.estimate, naive.local_polynomial(x, y, points, 0.2), rtol=1e-8)


@pytest.mark.parametrize("d", [1, 2, 3, 4])
def test_binning_keeps_every_second_moment(d):
    x, y, _ = sample(5000, d)
    x[:, -1] = x[:, -1].round(1)
    cloud = Cloud.of(x.T, y).binned(np.full(d, -0.01), np.full(d, 0.27))
    assert len(cloud) <= (d + 1) * 4**d and (np.diff(cloud.x[0]) >= 0).all()
    nodes, rows = np.column_stack([np.ones(len(cloud)), cloud.points, cloud.y]), np.column_stack([np.ones(5000), x, y])
    moments = nodes.T @ (nodes * cloud.weight[:, None])
    moments[-1, -1] += cloud.scatter.sum()
    assert_allclose(moments, rows.T @ rows, rtol=1e-9)


@pytest.mark.parametrize("kernel", KERNELS)
def test_far_from_all_rows_the_fit_is_finite(kernel):
    cloud = Cloud.of(np.array([0.0, 1, 2, 1000]), np.array([5.0, 6, 7, 40])).merged()
    fit = local_fit(cloud, np.array([[400.0], [990], [1e9]]), 1e-3, KERNELS[kernel], full_basis(1, 1), noise=np.ones(4))
    assert np.isfinite(fit.estimate).all() and np.isfinite(fit.variance).all() and fit.degenerate.all()
    assert fit.estimate[1] == pytest.approx(40)


def test_threads_get_their_own_answers():
    x, y, _ = sample(3000, 2)
    cloud, widths = Cloud.of(x.T, y).merged(), np.linspace(0.05, 0.2, 8)

    def fit(h):
        return local_fit(cloud, x[:1500], h, GAUSSIAN, full_basis(2, 1)).estimate

    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(fit, widths))
    assert_array_equal(together, [fit(h) for h in widths])
    assert_allclose(together[0][-3:], naive.local_polynomial(x, y, x[1497:1500], widths[0]), rtol=1e-7)


@pytest.mark.parametrize(("n", "d"), [(50, 1), (9000, 1), (50, 2), (9000, 3)])
def test_distances_to_distinct_neighbours(n, d):
    generator = np.random.default_rng(0)
    x, points = generator.normal(size=(n, d)).round(2), 2 * generator.normal(size=(30, d))
    expected = naive.kth_distance(x, points, 3)
    assert_allclose(Spacing(x.T).distance(points, 3), expected)
    assert_allclose(np.maximum(Spacing(x.T).distance(points, 3, beyond=0.5), 0.5), np.maximum(expected, 0.5))
