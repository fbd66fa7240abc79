import numpy as np
import pytest
from numpy.testing import assert_allclose

import smoothers as sm
from tests import naive

POINTS = np.linspace(0.05, 0.95, 7)


def sample(n, seed=0):
    generator = np.random.default_rng(seed)
    x = generator.random(n)
    return x, np.sin(6 * x) + generator.normal(size=n) / 3, generator.integers(1, 5, n)


@pytest.mark.parametrize("kind", ["weights", "frequencies"])
@pytest.mark.parametrize(("n", "tolerance"), [(80, 1e-8), (3000, 1e-3)])
def test_at_a_given_h_the_fit_is_that_to_repeated_rows(kind, n, tolerance):
    x, y, times = sample(n)
    expected = naive.local_polynomial(np.repeat(x, times), np.repeat(y, times), POINTS, 0.08)
    assert_allclose(sm.fit_regression(x, y, 0.08, **{kind: times}).predict(POINTS), expected, atol=tolerance)


@pytest.mark.parametrize("name", ["rot", "dpi", "ste", "cv", "auto", "adaptive", "partition"])
def test_frequencies_are_repeated_rows_for_selectors_and_bands(name):
    x, y, times = sample(100)
    fit = sm.fit_regression(x, y, name, frequencies=times)
    repeated = sm.fit_regression(np.repeat(x, times), np.repeat(y, times), name)
    assert fit.n == times.sum()
    assert fit.bandwidth.h == pytest.approx(repeated.bandwidth.h, rel=1e-4)
    assert_allclose(fit.band(POINTS).upper, repeated.band(POINTS).upper, atol=1e-4)


@pytest.mark.parametrize("name", ["rot", "dpi", "ste", "cv", "auto", "adaptive", "partition"])
def test_the_scale_of_sampling_weights_changes_nothing(name):
    x, y, weights = sample(150)
    small, large = (sm.fit_regression(x, y, name, weights=factor * weights) for factor in (1e-9, 1e9))
    assert_allclose(small.to_frame(POINTS), large.to_frame(POINTS), rtol=1e-5)


def test_standard_errors_and_cross_validation_follow_the_weights():
    x, y, weights = sample(70)
    root = np.sqrt(weights * naive.KERNELS["gaussian"]((x - 0.5) / 0.1))
    row = np.linalg.pinv(np.c_[root, root * (x - 0.5)])[0] * root
    fit = sm.fit_regression(x, y, 0.1, weights=weights, widen=False)
    assert fit.stderr([0.5], noise=lambda at: np.ones(len(at))) == pytest.approx(np.linalg.norm(row))
    chosen = fit.refit("cv").bandwidth
    misses = [
        y[i]
        - naive.local_polynomial(
            *(np.repeat(np.delete(v, i), np.delete(weights, i)) for v in (x, y)), x[[i]], chosen.h
        )[0]
        for i in range(70)
    ]
    assert chosen.steps["cv"] == pytest.approx(np.average(np.square(misses), weights=weights), rel=1e-4)


@pytest.mark.parametrize("n", [500, 4000])
def test_the_band_covers_where_one_stratum_is_sampled_nine_times_too_often(n):
    covered = []
    for seed in range(60):
        generator = np.random.default_rng(seed)
        x, common = generator.random(n), generator.random(n) < 0.9
        y = np.sin(6 * x) + np.where(common, 0.4, -0.4) + generator.normal(size=n) / 2
        band = sm.fit_regression(x, y, weights=np.where(common, 1, 9)).band(POINTS)
        covered.append((band.lower <= np.sin(6 * POINTS)) & (np.sin(6 * POINTS) <= band.upper))
    assert 0.9 <= np.mean(covered) <= 0.99


@pytest.mark.parametrize("kind", ["weights", "frequencies"])
def test_negative_ones_are_refused_and_missing_or_zero_ones_counted(kind):
    x, y, times = sample(60)
    with pytest.raises(sm.DataError, match="negative in 1 row"):
        sm.fit_regression(x, y, **{kind: np.r_[-1, times[1:]]})
    fit = sm.fit_regression(x, y, 0.1, **{kind: np.r_[np.nan, 0, 0, times[3:]]})
    assert_allclose(fit.predict(POINTS), sm.fit_regression(x[3:], y[3:], 0.1, **{kind: times[3:]}).predict(POINTS))
    assert "Dropped 1 row" in fit.notes[0] and "Dropped 2 rows of 60 with zero" in fit.notes[1]


def test_what_cannot_be_weighted_says_so():
    x, y, times = sample(60)
    with pytest.raises(sm.DataError, match="whole numbers"):
        sm.fit_regression(x, y, frequencies=times / 2)
    with pytest.raises(sm.DataError, match="does not work with weights"):
        sm.fit_regression(x, y, sm.DirectPlugIn(tail_trim=0.05), weights=times)
    with pytest.raises(sm.DataError, match="Cap the largest weights"):
        sm.fit_regression(x, y, weights=np.r_[1e6, times[1:]])
