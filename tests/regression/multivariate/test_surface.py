"""What a plot of a surface draws: blocks, Cp, curvature, the error curve, the mask, slopes and their errors."""

import numpy as np
import pytest

import smoothers as sm
from smoothers.regression.multivariate import bulk, estimates, supported
from tests.regression.multivariate import naive
from tests.regression.multivariate.samples import waves


@pytest.mark.parametrize("levels", [0, 4])
def test_boxes_tile_the_range(levels):
    x, y = waves(900, 3)
    x = ((x * levels).round() if levels else x) * [1, 50, 0.1] + 7
    fit = sm.fit_regression(x, y, sm.MultivariateRuleOfThumb(blocks=(6, 1, 3)))
    lower, upper = estimates(fit).boxes.transpose(1, 0, 2)
    holds = ((x[:, None] >= lower - 1e-9) & (x[:, None] <= upper + 1e-9)).all(axis=2)
    assert (holds.sum(axis=1) == 1).all()
    assert (upper - lower).prod(axis=1).sum() == pytest.approx(np.ptp(x, axis=0).prod())
    if levels:
        assert any("leaves 15 blocks" in note for note in fit.notes)
    else:
        assert (holds.sum(axis=0) == 50).all()


def test_cp_by_blocking():
    x, y = waves(400)
    found = estimates(sm.fit_regression(x, y, "multi-rot"))
    assert found.cp == pytest.approx(naive.cp(x, y, naive.monomials(2, 4)))
    assert found.blocks == min(found.cp, key=found.cp.get)


def test_curvature_and_amise_are_in_the_datas_units():
    rng = np.random.default_rng(0)
    x = rng.random((5000, 2)) * [10, 2]
    fit = sm.fit_regression(x, x[:, 0] ** 2 + 30 * x[:, 1] ** 2 + rng.normal(0, 0.3, 5000), "multi-rot")
    found, curvature = estimates(fit), 0.9 * np.outer([2, 60], [2, 60])
    assert found.curvature == pytest.approx(curvature, rel=0.05)
    h = np.array([0.1, 0.02])
    assert found.amise(h) == pytest.approx(
        h**2 @ curvature @ h**2 / 4 + 0.09 * 20 / (4 * np.pi * 5000 * 0.002), rel=0.05
    )


def test_the_estimated_amise_is_least_at_the_chosen_bandwidth():
    fit = sm.fit_regression(*waves(300), "multi-pi", kernel="biweight")
    factors = np.stack(np.meshgrid([0.99, 1, 1.01], [0.99, 1, 1.01]), axis=-1)
    errors = estimates(fit).amise(fit.bandwidth.h * factors)
    assert errors.shape == (3, 3) and errors.argmin() == 4
    assert (estimates(fit.refit(0.2)).amise(fit.bandwidth.h * factors) == errors).all()
    with pytest.raises(sm.DataError, match="positive"):
        estimates(fit).amise([0.1, 0.0])


@pytest.mark.parametrize("h", [0.01, 0.08, 100.0])
def test_the_mask_hides_a_hole_whatever_the_bandwidth(h):
    x, y = waves(1000)
    keep = np.hypot(*(x - 0.5).T) > 0.3
    fit = sm.fit_regression(x[keep], y[keep], h)
    assert not supported(fit, [[0.5, 0.5], [0.55, 0.45], [1.1, 0.5]]).any()
    grid = fit.grid()
    assert supported(fit, grid[np.hypot(*(grid - 0.5).T) > 0.32]).mean() > 0.85
    assert supported(fit, np.empty((0, 2))).shape == (0,)


@pytest.mark.parametrize("derivative", [(0, 0, 0), (1, 0, 0), (0, 0, 1)])
def test_partial_derivatives_and_their_standard_errors(derivative):
    x, y = waves(300, 3)
    x, h, points = x * [1, 20, 300], np.array([0.2, 3, 50]), np.array([[0.5, 10, 150], [0.1, 19, 30]])
    fit = sm.fit_regression(x, y, h, widen=False)
    rows = np.array([naive.weights(x, point, h, naive.monomials(3, 1), derivative) for point in points])
    assert fit.predict(points, derivative) == pytest.approx(rows @ y, rel=1e-6)
    stderr = fit.stderr(points, derivative, noise=lambda at: 1 + at[:, 0])
    assert stderr == pytest.approx(np.sqrt(rows**2 @ (1 + x[:, 0])), rel=1e-6)


@pytest.mark.parametrize(("n", "d"), [(300, 2), (300, 4), (60_000, 2), (60_000, 3)])
def test_every_row_has_data_under_it(n, d):
    x = np.random.default_rng(0).lognormal(0, 1.5, (n, d))
    fit = sm.fit_regression(x, x[:, 0], 1.0)
    assert fit.supported(x).all() and not fit.supported([x.max(axis=0)]).any()


def test_a_map_of_skewed_columns_spreads_their_bulk_and_paints_under_every_row():
    x = np.random.default_rng(0).lognormal(0, [1.5, 0.1], (500, 2))
    fit = sm.fit_regression(x, x[:, 1], 1.0)
    lower, upper = bulk(fit)
    shown = x[((x >= lower - 1e-9) & (x <= upper + 1e-9)).all(axis=1)]
    assert len(shown) >= 450 and upper[0] < x[:, 0].max() / 4
    assert (lower[1], upper[1]) == pytest.approx((x[:, 1].min(), x[:, 1].max()))
    pixel = (upper - lower) / 49
    assert fit.supported(lower + ((shown - lower) / pixel).round() * pixel).all()


def test_the_mask_hugs_a_thin_band_of_rows():
    rng = np.random.default_rng(0)
    along = rng.random(1000)
    fit = sm.fit_regression(np.column_stack([along, along + rng.uniform(-0.01, 0.01, 1000)]), along, 0.1)
    middle = np.linspace(0.1, 0.9, 50)
    assert fit.supported(np.column_stack([middle, middle])).all()
    assert not fit.supported(np.column_stack([middle, middle + 0.08])).any()


@pytest.mark.parametrize(("n", "d"), [(100, 2), (3000, 2), (500, 3), (500, 4)])
def test_chance_leaves_no_holes_among_even_rows(n, d):
    rng = np.random.default_rng(0)
    x = rng.random((n, d))
    assert sm.fit_regression(x, x[:, 0], 0.3).supported(rng.uniform(0.1, 0.9, (2000, d))).all()
