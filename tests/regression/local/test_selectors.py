import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import find_peaks

import smoothers as sm
from smoothers.regression.local import diagnostics
from tests import naive
from tests.data import example

SELECTORS = [
    sm.VarianceStabilizing(),
    sm.VarianceStabilizing(guarded=False, pilot="quadratic"),
    sm.VarianceStabilizing(pilot="local cubic", constant_eta=True),
    sm.VarianceStabilizing(diagonal=True),
    sm.LocalMSE(),
    sm.LocalMSE(diagonal=True),
]


def wavy(generator, n=500):
    """A skewed design."""
    x = generator.beta(2, 5, (n, 2))
    return x, np.sin(np.pi * x[:, 0]) * np.sin(2 * np.pi * x[:, 1]) + 0.3 * generator.standard_normal(n)


@pytest.mark.parametrize("selector", SELECTORS)
def test_the_fit_and_its_error_use_the_bandwidth_at_each_point(selector):
    x, y = wavy(np.random.default_rng(0), 300)
    fit, points = sm.fit_regression(x, y, selector), x[:15] + 0.01
    weights = naive.smoother_matrix(x, points, fit.bandwidth.at(points))
    assert_allclose(fit.predict(points), weights @ y, atol=1e-5)
    assert_allclose(fit.stderr(points, noise=lambda x: 1 + x[:, 0]), np.sqrt(weights**2 @ (1 + x[:, 0])), rtol=1e-4)


@pytest.mark.parametrize("selector", SELECTORS)
def test_results_follow_the_units(selector):
    x, y = wavy(np.random.default_rng(1))
    scale, shift = np.array([1e3, 1e-2]), np.array([5e4, -1])
    first, second = sm.fit_regression(x, y, selector), sm.fit_regression(x * scale + shift, 1e4 * y + 3, selector)
    points = x[:20]
    assert_allclose(second.bandwidth.at(points * scale + shift), first.bandwidth.at(points) * scale, rtol=1e-5)
    assert_allclose(second.predict(points * scale + shift), 1e4 * first.predict(points) + 3, atol=0.1)


@pytest.mark.parametrize("selector", SELECTORS)
@pytest.mark.parametrize("case", ["plane", "saddle", "lognormal", "ties", "outliers"])
def test_awkward_data_gets_finite_bandwidths(case, selector):
    generator = np.random.default_rng(2)
    x, noise = generator.standard_normal((400, 2)), 0.2 * generator.standard_normal(400)
    x = {"lognormal": np.exp(1.5 * x), "ties": x.round()}.get(case, x)
    y = {"plane": x @ [1, 2], "saddle": x**2 @ [1, -1]}.get(case, np.sin(x).sum(axis=1)) + noise
    y[:3] += 200 * (case == "outliers")
    fit = sm.fit_regression(x, y, selector)
    h = fit.bandwidth.at(fit.grid(15))
    assert np.isfinite(h).all() and (h > 0).all() and np.isfinite(fit.predict(fit.grid(15))).all()
    if selector == sm.VarianceStabilizing():
        assert fit.notes


@pytest.mark.parametrize("d", [1, 3, 4])
def test_the_bandwidth_widens_where_rows_are_sparse(d):
    generator = np.random.default_rng(d)
    x = generator.standard_normal((800, d))
    fit = sm.fit_regression(x, (x**2).sum(axis=1) + generator.standard_normal(800), "vs", widen=False)
    middle, edge = fit.bandwidth.at(np.outer([0, 2 / d**0.5], np.ones(d))).prod(axis=1)
    assert edge > 2 * middle


@pytest.mark.parametrize("design", ["skewed", "vs-2"])
def test_guarded_bandwidths_even_out_the_variance_at_little_cost(design):
    """Against global cross-validation, over repeated samples."""
    model = sm.get_model("vs-2")
    draw = wavy if design == "skewed" else lambda generator: model.draw(500, generator)
    points = draw(np.random.default_rng(99))[0][:300]
    truth = (
        np.sin(np.pi * points[:, 0]) * np.sin(2 * np.pi * points[:, 1]) if design == "skewed" else model.truth(points)
    )
    fits = [sm.fit_regression(*draw(np.random.default_rng(seed)), "cv") for seed in range(50)]
    fixed, local = (np.array([each.predict(points) for each in some]) for some in (fits, [f.refit("vs") for f in fits]))
    assert diagnostics.unevenness(local.var(axis=0)) < 0.7 * diagnostics.unevenness(fixed.var(axis=0))
    assert np.mean((local - truth) ** 2) < 1.25 * np.mean((fixed - truth) ** 2)


def test_the_ingredients_near_the_truth():
    model, points = sm.get_model("vs-1"), np.array([[0.0, 0.0], [0.2, -0.2]])
    fit = sm.fit_regression(*model.draw(15_000, np.random.default_rng(0)), sm.VarianceStabilizing(pilot="quadratic"))
    found = diagnostics.makings(fit, points)
    assert_allclose(found.density, model.design.pdf(points), rtol=0.1)
    assert_allclose(found.noise, model.noise(points), rtol=0.1)
    assert_allclose(found.curvatures, -2, rtol=0.2)
    assert_allclose(found.eta.sum(axis=1), 1)


@pytest.mark.parametrize("selector", SELECTORS)
def test_a_fit_pickles(selector):
    x, y = wavy(np.random.default_rng(0), 200)
    fit = sm.fit_regression(x, y, selector)
    assert (pickle.loads(pickle.dumps(fit)).predict(x + 0.01) == fit.predict(x + 0.01)).all()


def test_the_guarded_bandwidth_is_smooth_on_the_motorcycle_data():
    time, acceleration = example("motorcycle").to_numpy().T
    fit, grid = sm.fit_regression(time, acceleration, "vs"), np.linspace(time.min(), time.max(), 1000)
    guarded, published = (
        each.bandwidth.at(grid)[:, 0] for each in (fit, fit.refit(sm.VarianceStabilizing(guarded=False)))
    )
    assert len(find_peaks(guarded)[0]) == 1 and len(find_peaks(published)[0]) > 10
    assert 30 < grid[find_peaks(guarded)[0][0]] < 45, "It is widest where the crash's aftermath is noisy."


def test_standard_errors_are_small_where_the_motorcycle_data_is_calm():
    time, acceleration = example("motorcycle").to_numpy().T
    errors = diagnostics.standard_errors(sm.fit_regression(time, acceleration, "vs"), np.linspace(3, 12, 50))
    assert errors.max() < 1.5 * acceleration[time < 14].std()


def test_the_guarded_bandwidth_has_no_crease_where_a_curvature_changes_sign():
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, (600, 2))
    fit = sm.fit_regression(x, 2 * x[:, 0] ** 3 + x[:, 1] ** 2 + rng.normal(0, 0.3, 600), "vs", widen=False)
    line = np.column_stack([np.linspace(-0.8, 0.8, 401), np.zeros(401)])
    guarded, published = (
        np.abs(np.diff(np.log(each.bandwidth.at(line)), 2, axis=0)).max()
        for each in (fit, fit.refit(sm.VarianceStabilizing(guarded=False)))
    )
    assert guarded < 0.001 < 0.1 < published


@pytest.mark.parametrize("d", [1, 2, 3])
def test_a_guarded_bandwidth_seldom_needs_widening(d):
    """Widening has corners. With so little noise, cross-validation would lean on it everywhere."""
    rng = np.random.default_rng(0)
    x = rng.standard_normal((400, d))
    bandwidth = sm.fit_regression(x, np.sin(3 * x).sum(axis=1) + rng.normal(0, 0.01, 400), "vs").bandwidth
    assert np.mean(bandwidth.at(x) > 1.001 * bandwidth.local(x)) < 0.05


@pytest.mark.parametrize("outliers", [0, 3])
def test_noise_that_grows_with_y_is_not_taken_for_outliers(outliers):
    rng = np.random.default_rng(0)
    x = rng.random(2000)
    y = np.exp(8 * x) * (1 + rng.normal(0, 0.1, 2000))
    y[:outliers] += 5000
    codes = [note.code for note in sm.fit_regression(x, y, "vs").bandwidth.notes]
    assert ("swollen-noise" in codes) == bool(outliers)


def test_other_bandwidths_have_no_makings():
    with pytest.raises(sm.DataError, match="not 'cv'"):
        diagnostics.makings(sm.fit_regression(*wavy(np.random.default_rng(0), 50), "cv"), [[0.2, 0.2]])
