"""Ties, outliers, heavy tails, natural bounds, and whatever hypothesis finds."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.signal import find_peaks

import smoothers as sm
from smoothers.core.kernels import KERNELS
from smoothers.core.selectors import registered
from smoothers.density import ESTIMATORS, histogram
from tests.data import example

NAMES = list(registered("density"))


def peaks(fit):
    values = fit.pdf(fit.grid(2001))
    return len(find_peaks(np.r_[0, values, 0], prominence=0.02 * values.max())[0])


def noted(fit, words):
    return any(words in note for note in fit.notes)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("bandwidth", [*NAMES, 0.05])
def test_rounded_values_make_no_comb(kernel, bandwidth):
    fit = sm.fit_density(np.random.default_rng(0).normal(0, 2, 50_000).round(), bandwidth, kernel=kernel)
    points = np.arange(-6.0, 7)
    assert peaks(fit) == 1 and noted(fit, "rounded")
    np.testing.assert_allclose(fit.pdf(points), stats.norm.pdf(points, 0, 2), atol=0.015)


@pytest.mark.parametrize("n", [1000, 50_000])
@pytest.mark.parametrize("name", NAMES)
def test_a_spike_of_zeros_leaves_the_rest_intact(name, n):
    rest = np.random.default_rng(0).normal(5, 1, n // 5)
    fit, alone = sm.fit_density(np.r_[np.zeros(4 * n // 5), rest], name), sm.fit_density(rest, name, (0, None))
    assert fit.bounds == (0, None) and noted(fit, "(80%) are tied at 0")
    assert fit.bandwidth.h == pytest.approx(alone.bandwidth.h, rel=0.02)
    assert fit.cdf(2) == pytest.approx(0.8, abs=0.002)
    np.testing.assert_allclose(fit.pdf([4, 5, 6]), 0.2 * alone.pdf([4, 5, 6]), rtol=0.01)


@pytest.mark.parametrize("name", NAMES)
def test_zero_interquartile_range(name):
    fit = sm.fit_density(np.repeat([6.0, 7, 8, 1e6], [100, 700, 100, 1]), name)
    assert noted(fit, "interquartile range is zero") and 0.25 <= fit.bandwidth.h < 1
    assert fit.bandwidth.h >= 0.5 or fit.pdf(7) == pytest.approx(700 / 901, rel=0.05)  # Only for the shares' sake.
    assert fit.pdf(7) > fit.pdf(7.5) > fit.pdf(8) > fit.pdf(9)


@pytest.mark.parametrize("n", [500, 20_000])
@pytest.mark.parametrize("far", [1e4, -1e12, 1e100])
@pytest.mark.parametrize("name", NAMES)
def test_one_far_outlier(name, far, n):
    x = np.random.default_rng(0).normal(size=n)
    fit, clean = sm.fit_density(np.r_[x, far], name), sm.fit_density(x, name)
    assert noted(fit, "far outliers") and fit.bandwidth.h == pytest.approx(clean.bandwidth.h, rel=0.05)
    np.testing.assert_allclose(fit.pdf([-1, 0, 1]), clean.pdf([-1, 0, 1]), rtol=0.01)
    grid = fit.grid()
    assert np.diff(grid[np.abs(grid) < 2]).max() < fit.bandwidth.h and (np.abs(grid) < 2).sum() > 100
    assert grid[0] <= far <= grid[-1] and np.abs(fit.window).max() < 6


@pytest.mark.parametrize("n", [1000, 30_000])
def test_lognormal_with_sigma_three(n):
    fit = sm.fit_density(np.random.default_rng(0).lognormal(0, 3, n))
    assert fit.bounds == (0, None) and noted(fit, "heavy tails")
    shares = np.array([0.5, 0.75, 0.9])
    np.testing.assert_allclose(fit.cdf(stats.lognorm.ppf(shares, 3)), shares, atol=0.05)
    grid = fit.grid()
    grid = grid[grid < 10]
    assert np.trapezoid(fit.pdf(grid), grid) == pytest.approx(fit.cdf(grid[-1])[0], rel=0.02)


@pytest.mark.parametrize(
    ("draw", "expected"),
    [
        (lambda rng, n: rng.exponential(1e-9, n), (0, None)),
        (lambda rng, n: np.abs(rng.normal(0, 1e6, n)), (0, None)),
        (lambda rng, n: rng.uniform(0, 100, n), (0, 100)),
        (lambda rng, n: rng.beta(0.5, 0.5, n), (0, 1)),
        (lambda rng, n: rng.beta(8, 1, n), (None, 1)),
        (lambda rng, n: 1 + rng.pareto(3, n), (1, None)),
        (lambda rng, n: rng.normal(size=n), (None, None)),
        (lambda rng, n: rng.normal(50, 10, n), (None, None)),
    ],
)
@pytest.mark.parametrize("n", [200, 20_000])
def test_natural_bounds(draw, expected, n):
    x = draw(np.random.default_rng(0), n)
    fit = sm.fit_density(x, "silverman")
    assert fit.bounds == expected and noted(fit, "piled against") == (expected != (None, None))
    assert sm.fit_density(x, "silverman", None).bounds == (None, None)


def test_example_data_keeps_its_shape():
    assert peaks(sm.fit_density(example("old_faithful").eruption_min)) == 2
    assert peaks(sm.fit_density(example("old_faithful").waiting_min)) == 2


VALUES = st.floats(-1e6, 1e6).map(lambda v: round(v, 9)) | st.integers(0, 4).map(float) | st.floats(0, 1, width=32)


@settings(max_examples=150)
@given(
    st.lists(st.tuples(VALUES, st.sampled_from([1, 1, 1, 2, 40])), min_size=2, max_size=40, unique_by=lambda v: v[0]),
    st.sampled_from(NAMES),
    st.sampled_from(list(KERNELS)),
    st.sampled_from(ESTIMATORS),
    st.sampled_from(["auto", "none", "tight"]),
)
def test_any_sample_gives_a_density(values, name, kernel, estimator, limits):
    x = np.repeat(*zip(*values, strict=True))
    bounds = {"auto": "auto", "none": None, "tight": (x.min(), x.max())}[limits]
    fit = sm.fit_density(x, name, bounds, kernel=kernel, estimator=estimator)
    frame = fit.to_frame()
    assert np.isfinite(frame).all(axis=None) and frame.x.is_monotonic_increasing
    assert ((frame.lower >= 0) & (frame.lower <= frame.density) & (frame.density <= frame.upper)).all()
    assert (np.diff(frame.cdf) > -1e-12).all() and fit.cdf([-1e300, 1e300]) == pytest.approx([0, 1], abs=1e-6)
    assert histogram(fit).outside < len(x) / 2
