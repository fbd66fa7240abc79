"""What every confidence band and prediction band promises."""

import numpy as np
import pytest
from scipy import stats

import smoothers as sm

NOISES = {
    "normal": lambda generator, x: generator.normal(size=len(x)),
    "skewed": lambda generator, x: generator.lognormal(size=len(x)),
    "unequal": lambda generator, x: (0.05 + 2 * x) * generator.normal(size=len(x)),
    "both": lambda generator, x: (0.1 + x) * generator.exponential(size=len(x)),
}
DESIGNS = {
    "gap": lambda u: np.where(u < 0.5, u, 50 + u),
    "skew": lambda u: np.exp(12 * u),
    "ties": lambda u: np.floor(6 * u),
    "far row": lambda u: np.r_[u[1:], 1e4],
}


@pytest.mark.parametrize("noise", NOISES.values(), ids=NOISES)
def test_the_prediction_band_holds_new_rows_everywhere_and_misses_evenly(noise):
    new, misses = np.linspace(0.02, 0.98, 900), []
    for seed in range(20):
        generator = np.random.default_rng(seed)
        x = generator.random(400)
        band = sm.fit_regression(x, np.sin(6 * x) + noise(generator, x)).prediction_band(new)
        y = np.sin(6 * new) + noise(generator, new)
        misses.append([y < band.lower, y > band.upper])
    by_third = np.reshape(misses, (20, 2, 3, -1)).mean(axis=(0, 3))
    assert 0.92 <= 1 - by_third.sum(axis=0).mean() <= 0.97
    assert by_third.sum(axis=0).max() < 0.1 and by_third.mean(axis=1).max() < 0.05


def test_a_prediction_band_skips_missing_points_and_refuses_what_it_cannot_give():
    data = sm.simulate("binary", 200)
    fit = sm.fit_regression(data.x, data.y)
    assert np.isnan(fit.prediction_band([np.nan, 0]).lower).tolist() == [True, False]
    with pytest.raises(sm.DataError, match="between 0 and 1"):
        fit.prediction_band([0], level=95)
    with pytest.raises(sm.DataError, match="no prediction band"):
        fit.refit("auto", outcome="binary").prediction_band([0])


@pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
@pytest.mark.parametrize(("bandwidth", "degree"), [("auto", 1), ("cv", 2), (0.01, 1), (1e6, 1)])
def test_a_band_holds_its_line_and_keeps_near_the_data(design, bandwidth, degree):
    generator = np.random.default_rng(0)
    u = generator.random(150)
    y = np.exp(np.sin(7 * u) + generator.normal(size=150) / 10)
    fit = sm.fit_regression(design(u), y, bandwidth, degree=degree)
    for order in range(degree, -1, -1):
        line, band = fit.predict(fit.grid(), order), fit.band(fit.grid(), derivative=order)
        assert (band.lower <= line).all() and (line <= band.upper).all()
    assert (band.upper - band.lower).max() < 3 * np.ptp(y)
    assert bandwidth != "auto" or band.lower.min() >= 0


@pytest.mark.parametrize(
    "name", ["skewed", "bump", "doppler", "levels", "serial", "clusters", "outliers", "binary", "counts", "periodic"]
)
def test_the_band_covers_in_each_situation(name):
    model, covered = sm.get_model(name), []
    for seed in range(25):
        data = sm.simulate(name, 500, seed=seed)
        band = sm.fit_regression(data.x, data.y, **model.keywords(data)).band(model.points)
        covered.append((band.lower <= model.truth(model.points)) & (model.truth(model.points) <= band.upper))
    assert 0.9 <= np.mean(covered) <= 0.99


def test_a_simultaneous_band_holds_a_share_out_to_its_sparse_tails():
    model, held = sm.get_model("binary"), 0
    for seed in range(60):
        data = sm.simulate("binary", 300, seed=seed)
        fit = sm.fit_regression(data.x, data.y, outcome="binary")
        band, truth = fit.band(fit.grid(41), simultaneous=True), model.truth(fit.grid(41))
        held += ((band.lower <= truth) & (truth <= band.upper)).all()
    assert held >= 53  # At 95 %, fewer than 53 of 60 has a chance of 1 %.


def test_at_levels_far_apart_the_band_of_a_share_is_jeffreys_interval():
    x, yes = np.repeat(np.arange(4.0), 40), np.array([3, 10, 20, 35])
    fit = sm.fit_regression(x, (np.arange(40) < yes[:, None]).ravel(), 0.1, outcome="binary")
    band, expected = fit.band(np.arange(4.0)), stats.beta(yes + 0.5, 40.5 - yes).interval(0.95)
    np.testing.assert_allclose([band.lower, band.upper], expected, atol=0.005)  # Firth's pull is an eighth of a row.


def test_across_a_gap_the_band_swells_once_and_covers():
    points, covered = np.linspace(0.36, 0.64, 29), []
    for seed in range(20):
        generator = np.random.default_rng(seed)
        x = 0.7 * generator.random(400)
        x[x > 0.35] += 0.3
        fit = sm.fit_regression(x, np.cos(4 * np.pi * x) + generator.normal(size=400) / 4)
        band, truth = fit.band(points), np.cos(4 * np.pi * points)
        assert (np.diff(np.sign(np.diff(band.lower - fit.predict(points)))) < 0).sum() == 0
        assert fit.band(points[14:15]).upper == pytest.approx(band.upper[14])
        covered.append((band.lower <= truth) & (truth <= band.upper))
    assert np.mean(covered) >= 0.9
