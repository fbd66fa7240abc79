"""The estimators, their integrals and bands, and the fit's interface."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smoothers as sm
from smoothers.core.kernels import KERNELS
from smoothers.density import ESTIMATORS
from smoothers.density.bins import bin_body
from smoothers.density.nodes import summarise
from tests.data import example
from tests.density import naive

BOUNDS = [(None, None), (0, None), (None, 1), (0, 1)]
X = np.random.default_rng(0).beta(1, 1.5, 300)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("bounds", BOUNDS)
@pytest.mark.parametrize("h", [0.06, 2.0])
def test_estimators_match_naive_versions(kernel, bounds, h):
    points = np.r_[0, 0.004, 0.03, 0.2, 0.55, 0.9, 0.99, 1]
    expected = {
        "local-linear": naive.local_polynomial(X, points, h, bounds, kernel=kernel),
        "classical": naive.classical(X, points, h, kernel),
        "reflected": naive.reflected(X, points, h, bounds, kernel),
    }
    for estimator, values in expected.items():
        fit = sm.fit_density(X, h, bounds, kernel=kernel, estimator=estimator, clip=False)
        np.testing.assert_allclose(fit.pdf(points), values, atol=2e-3 * values.max())


@pytest.mark.parametrize("kernel", KERNELS.values())
@pytest.mark.parametrize("bounds", BOUNDS)
@pytest.mark.parametrize(("degree", "derivative"), [(1, 0), (3, 2), (5, 2), (5, 4)])
def test_convolution_matches_the_engine(kernel, bounds, degree, derivative):
    bins = bin_body(sm.fit_density(X, 1, bounds).sample, 0.2, kernel, fineness=10)
    margin = int((1 if kernel.power else 6) * 0.2 / bins.step) + 1  # The engine would see a bound at a padded end.
    inner = np.arange(margin * (bounds[0] is None), len(bins) - margin * (bounds[1] is None))
    expected = bins.fit_at(inner, 0.2, kernel, degree, derivative).estimate
    found = bins.fitted(0.2, kernel, degree, derivative)[inner]
    np.testing.assert_allclose(found, expected, atol=1e-3 * np.abs(expected).max())


@pytest.mark.parametrize("bounds", [(0, None), (None, 900), (0, 900), (-50, 1000)])
def test_cutting_out_empty_bins_changes_nothing(bounds):
    x = np.r_[X, 40.123 + X, 899.97]
    points = np.r_[0.02, 0.5, 20, 40, 40.7, 41.2, 899.9, 900]
    expected = naive.reflected(x, points, 0.1, bounds)
    np.testing.assert_allclose(sm.fit_density(x, 0.1, bounds, estimator="reflected").pdf(points), expected, atol=5e-4)


@pytest.mark.parametrize("h", [0.2, 0.002])
def test_a_large_heavy_tailed_sample_matches_the_exact_sum(h):
    x = np.random.default_rng(1).lognormal(0, 3, 50_000)
    points = np.quantile(x, [0.01, 0.2, 0.5, 0.9, 0.999, 1], method="nearest")
    fit = sm.fit_density(x, h, None)
    np.testing.assert_allclose(fit.pdf(points), naive.classical(x, points, h), rtol=0.01)


def test_nodes_keep_counts_means_and_ties():
    rng = np.random.default_rng(2)
    x = np.r_[rng.normal(size=40_000), np.full(9000, 0.25), 1e12]
    nodes = summarise(x, x.min(), x.max(), 0.01)
    assert nodes.widest <= 0.01 and len(nodes) < len(x) / 4
    assert nodes.rows[nodes.x == 0.25].tolist() == [9000]
    np.testing.assert_array_equal(np.cumsum(nodes.rows), np.searchsorted(np.sort(x), nodes.last, side="right"))
    assert nodes.rows[:-1] @ nodes.x[:-1] == pytest.approx(x[:-1].sum())
    np.testing.assert_allclose(nodes.quantiles([0.1, 0.75]), np.quantile(x, [0.1, 0.75]), atol=1e-3)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("bounds", BOUNDS)
def test_cdf_is_the_integral_of_a_pdf_with_mass_one(estimator, bounds):
    fit = sm.fit_density(X, 0.1, bounds, estimator=estimator)
    points = np.linspace(-1, 2, 30_001)
    np.testing.assert_allclose(fit.cdf(points), np.cumsum(fit.pdf(points)) * 1e-4, atol=3e-4)
    assert fit.cdf([-1e9, 1e9]) == pytest.approx([0, 1], abs=1e-9)


def test_a_negative_raw_fit_is_clipped_and_rescaled():
    fit = sm.fit_density(np.random.default_rng(0).gamma(4, size=500), 1.5, (0, None))
    points = np.linspace(0, 25, 5001)
    raw = fit.refit(clip=False).pdf(points)
    assert raw.min() < -0.01 and any("clipped" in note for note in fit.notes)
    positive = np.maximum(raw, 0)
    np.testing.assert_allclose(fit.pdf(points), positive / np.trapezoid(positive, points), atol=1e-3)


def test_uniform_is_flat_up_to_its_edges():
    fit = sm.fit_density(np.random.default_rng(0).uniform(size=20_000))
    assert fit.bounds == (0, 1)
    np.testing.assert_allclose(fit.pdf(np.linspace(0, 1, 101)), 1, atol=0.06)
    assert fit.pdf([-1e-9, 1 + 1e-9]).tolist() == [0, 0]


def test_the_classical_estimate_sags_at_zero_on_the_coal_data():
    fit = sm.fit_density(example("coal_disasters").days_between, "cheng")
    classical = fit.refit(estimator="classical")
    assert fit.pdf(0) > fit.pdf(50) and classical.pdf(0) < classical.pdf(50)
    assert classical.pdf(0) < 0.5 * fit.pdf(0)


def test_bands_cover_and_their_errors_match_the_spread():
    points = np.array([0, 0.1, 0.5, 1, 2])
    fits = [sm.fit_density(np.random.default_rng(seed).exponential(size=1000)) for seed in range(200)]
    bands, truth = [fit.band(points) for fit in fits], stats.expon.pdf(points)
    covered = np.mean([(band.lower <= truth) & (truth <= band.upper) for band in bands], axis=0)
    assert 0.93 <= covered.mean() <= 0.97 and covered.min() > 0.9
    fixed = [fit.refit(0.2).band(points) for fit in fits]
    spread = np.std([band.centre for band in fixed], axis=0)
    np.testing.assert_allclose(np.mean([band.stderr for band in fixed], axis=0), spread, rtol=0.15)


def test_refit_equals_a_fresh_call_from_many_threads():
    x = np.random.default_rng(0).lognormal(0, 2, 20_000)
    fit, points = sm.fit_density(x), np.linspace(0, 5, 50)
    settings = [(b, e) for b in (sm.Cheng(tau=2), sm.Cheng(delta=0), "sj", 0.003, 0.5) for e in ESTIMATORS]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda s: fit.refit(bandwidth=s[0], estimator=s[1]), settings))
    for (bandwidth, estimator), again in zip(settings, found, strict=True):
        fresh = sm.fit_density(x, bandwidth, estimator=estimator)
        np.testing.assert_array_equal(again.pdf(points), fresh.pdf(points))
        assert again.notes == fresh.notes


def test_changing_the_input_afterwards_changes_nothing():
    x = np.random.default_rng(0).normal(size=20_000)
    expected = sm.fit_density(x, 0.001).pdf([0.1])
    fit = sm.fit_density(x)
    x[:] = 0
    assert fit.refit(0.001).pdf([0.1]) == expected


def test_dates():
    start, days = pd.Timestamp("2020-01-01"), np.random.default_rng(0).exponential(30, 400)
    fit = sm.fit_density(pd.Series(start + pd.to_timedelta(days, "D"), name="when"), bounds=(start, None))
    numeric = sm.fit_density(days, bounds=(0, None))
    assert fit.bandwidth.h == pytest.approx(numeric.bandwidth.h, rel=1e-5)
    assert fit.pdf(pd.Timestamp("2020-01-11")) == pytest.approx(numeric.pdf(10), rel=1e-5)
    assert fit.bounds == (start, None) and "from 2020-01-01" in repr(fit)
    frame = fit.to_frame()
    assert list(frame) == ["when", "density", "lower", "upper", "cdf"]
    assert frame.when[0] == start and frame.density[0] == pytest.approx(numeric.pdf(0)[0], rel=1e-5)


def test_printing_keeps_a_name_as_text():
    fit = sm.fit_density(pd.Series([*X, np.nan], name="<b>"))
    assert fit.n == 300 and "Dropped 1 row" in repr(fit)
    assert "&lt;b&gt;" in fit._repr_html_() and fit.bandwidth.names == ["<b>"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"x": [-2, -1, 3, 4, 9], "bounds": (0, 5)}, "3 values outside the bounds"),
        ({"bounds": (1, 0)}, "less than"),
        ({"bounds": 0}, "pair"),
        ({"bounds": ("low", None)}, "not a number"),
        ({"bounds": (np.nan, None)}, "not a number"),
        ({"x": [3, 3, 3]}, "constant"),
        ({"x": [1, np.nan]}, "Too few rows"),
        ({"x": []}, "Too few rows"),
        ({"x": [-1e308, 1e308]}, "too extreme"),
        ({"bandwidth": "dpi"}, "no density selector"),
        ({"bandwidth": -1}, "positive"),
        ({"bandwidth": 1e-30}, "out of all proportion"),
        ({"estimator": "cubic"}, "no estimator"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(sm.DataError, match=message):
        sm.fit_density(**{"x": X} | arguments)


@pytest.mark.parametrize("name", ["auto", "sj", "lscv"])
def test_a_fit_can_be_pickled(name):
    fit = sm.fit_density(X, name)
    assert pickle.loads(pickle.dumps(fit)).pdf(0.3) == fit.pdf(0.3)
