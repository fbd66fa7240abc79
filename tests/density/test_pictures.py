"""What `auto` draws for skewed columns, counts, sharp edges, heaps and piles."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import find_peaks

import smoothers as sm


def modes(fit):
    values = fit.pdf(fit.grid(4001))
    return len(find_peaks(np.r_[0, values, 0], prominence=1e-9 * values.max())[0])


def codes(fit):
    return [note.code for note in fit.notes]


@pytest.mark.parametrize(
    "truth", [stats.lognorm(1.2), stats.pareto(1.5), stats.t(2), stats.invgamma(3)], ids=lambda t: t.dist.name
)
@pytest.mark.parametrize("sign", [1, -1])
def test_long_tails_are_smooth_and_predict_new_rows_better(truth, sign):
    x, new = (truth.rvs(size, random_state=seed) for seed, size in enumerate((2000, 20_000)))
    fit = sm.fit_density(sign * x)
    assert fit.bandwidth.method == "adaptive" and modes(fit) <= 6 < modes(fit.refit("cheng"))
    floor = 1e-3 / np.ptp(x)
    ours, single = (np.log(each.pdf(sign * new) + floor).mean() for each in (fit, fit.refit("cheng")))
    assert ours > single and ours > np.log(truth.pdf(new) + floor).mean() - 0.03


@pytest.mark.parametrize("truth", [stats.norm(), stats.uniform(), stats.expon()], ids=lambda t: t.dist.name)
def test_ordinary_columns_keep_one_bandwidth(truth):
    fit = sm.fit_density(truth.rvs(2000, random_state=0))
    assert fit.bandwidth.method == "cheng" and not any(note.serious for note in fit.notes)


def test_an_adaptive_density_is_one_bandwidth_on_the_stretched_axis():
    x = np.random.default_rng(0).lognormal(size=400)
    fit = sm.fit_density(x, sm.AdaptiveDensity(), None)
    centre, scale, h = (fit.bandwidth.steps[name] for name in ("centre", "scale", "stretched_h"))
    points = np.array([0.3, 1, 4, 10])
    t, rows = (np.arcsinh((each - centre) / scale) for each in (points, x))
    expected = stats.norm.pdf(t[:, None], rows, h).mean(axis=1) / np.hypot(points - centre, scale)
    assert_allclose(fit.pdf(points), expected, rtol=5e-3)
    assert_allclose(fit.refit(fit.bandwidth.scaled(2)).bandwidth.at(points), 2 * fit.bandwidth.at(points))


def test_the_band_of_an_adaptive_density_covers():
    points = np.array([0.3, 0.6, 1, 2, 4, 8])
    truth, held = stats.lognorm(1).pdf(points), []
    for seed in range(100):
        band = sm.fit_density(np.random.default_rng(seed).lognormal(size=1000), "adaptive").band(points)
        held.append((band.lower <= truth) & (truth <= band.upper))
    assert 0.91 <= np.mean(held) <= 0.99


@pytest.mark.parametrize("n", [500, 5000, 200_000])
@pytest.mark.parametrize(
    "draw",
    [
        lambda g, n: g.poisson(1, n),
        lambda g, n: g.poisson(0.3, n),
        lambda g, n: g.poisson(4, n),
        lambda g, n: g.geometric(0.3, n),
        lambda g, n: g.choice([1, 2, 3, 4, 5], n, p=[0.1, 0.05, 0.1, 0.25, 0.5]),
        lambda g, n: g.choice(11, n, p=np.array([3, 1, 1, 1, 1, 3, 2, 4, 6, 4, 8]) / 34),
        lambda g, n: g.choice([0.5, 1, 1.5, 2, 2.5], n, p=[0.3, 0.3, 0.2, 0.1, 0.1]),
    ],
    ids=["poisson 1", "poisson 0.3", "poisson 4", "geometric", "five stars", "nought to ten", "halves"],
)
def test_heights_follow_the_shares_of_counts_and_ratings(draw, n):
    x = draw(np.random.default_rng(0), n)
    values, counts = np.unique(x, return_counts=True)
    shares = counts / n
    allowed = 0.1 * shares.max() + 2 * np.sqrt(shares / n)
    assert np.all(np.abs(sm.fit_density(x).pdf(values) * np.diff(values).min() - shares) <= allowed)


def test_a_declared_bound_that_squeezes_counts_has_a_remedy():
    fit = sm.fit_density(np.random.default_rng(0).poisson(1.0, 5000), bounds=(0, None))
    note = fit.notes[codes(fit).index("crowded-bound")]
    assert_allclose(fit.refit("auto", **note.remedy).pdf([0, 1]), np.exp(-1), atol=0.03)


@pytest.mark.parametrize(
    ("x", "ends"),
    [
        (np.random.default_rng(0).integers(25, 65, 2000), (24.5, 64.5)),
        (np.random.default_rng(0).uniform(25, 65, 2000), (25, 65)),
        (np.repeat(np.arange(1952, 2008, 5), 142), (1949.5, 2009.5)),
        (np.arange(1871, 1971), (1870.5, 1970.5)),
    ],
    ids=["whole ages", "exact ages", "every fifth year", "a run of years"],
)
def test_even_values_do_not_spill_past_a_sharp_edge(x, ends):
    fit, width = sm.fit_density(x), ends[1] - ends[0]
    assert_allclose(fit.bounds, ends, atol=0.005 * width)
    assert_allclose(fit.pdf([x.min(), x.max()]), 1 / width, rtol=0.2)
    assert set(codes(fit)) <= {"bound", "rounded"}


def test_normal_samples_are_seldom_given_an_edge():
    found = [sm.fit_density(np.random.default_rng(seed).normal(50, 5, 100), 1).bounds for seed in range(200)]
    assert np.mean([bounds != (None, None) for bounds in found]) <= 0.03


def test_heaps_on_favourite_values_are_smoothed_over():
    """As with the weights of diamonds, values are rounded to hundredths and crowd just above each tenth."""
    generator = np.random.default_rng(0)
    x = np.round(generator.gamma(9, 0.1, 30_000).round(1) + generator.exponential(0.02, 30_000), 2)
    fit = sm.fit_density(x)
    assert "heaps" in codes(fit) and modes(fit.refit("cheng")) > 10
    heights = fit.pdf(np.linspace(0.3, 2, 400))
    assert len(find_peaks(heights, prominence=0.01 * heights.max())[0]) <= 4


@pytest.mark.parametrize("digits", [2, 12])
def test_five_real_peaks_stay(digits):
    generator = np.random.default_rng(0)
    fit = sm.fit_density((generator.integers(5, size=5000) + generator.normal(10, 0.12, 5000)).round(digits))
    assert fit.pdf(10 + np.arange(5)).min() > 10 * fit.pdf(10.5 + np.arange(4)).max()


def test_a_pile_of_zeros_stays_at_zero():
    x = np.r_[np.zeros(600), np.random.default_rng(0).gamma(3, 10, 400)]
    fit = sm.fit_density(x)
    assert fit.quantile(0.55)[0] < 2 and "spike" in codes(fit)
    grid = fit.grid()
    assert np.sum(np.diff(grid) * (fit.pdf(grid[1:]) + fit.pdf(grid[:-1])) / 2) == pytest.approx(1, abs=0.02)


def test_values_over_many_orders_of_magnitude_are_offered_a_log_scale():
    z = np.random.default_rng(0).standard_normal(500)
    assert "log-scale" in codes(sm.fit_density(np.exp(3 * z)))
    assert "log-scale" not in codes(sm.fit_density(np.exp(z / 2)))


def test_a_round_number_near_the_largest_value_is_no_edge():
    """The flipper lengths of the Gentoo penguins, from 203 to 231 mm (Gorman, Williams and Fraser 2014)."""
    counts = [1, 0, 0, 0, 1, 7, 5, 10, 2, 6, 6, 6, 12, 8, 6, 5, 5, 8, 5, 6, 2, 3, 4, 1, 0, 4, 2, 7, 1]
    assert sm.fit_density(np.arange(203, 232), frequencies=counts).bounds == (None, None)
