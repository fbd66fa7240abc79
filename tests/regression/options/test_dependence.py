"""Serial noise and clusters, against dense algebra and simulation."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import smoothers as sm
from smoothers.regression.options import series
from smoothers.regression.options.cycles import cycle_length
from smoothers.regression.options.levels import Levels
from smoothers.regression.options.spline import spline
from tests import naive


def wave(x):
    return np.sin(2 * np.pi * x) + x


def fading(generator, times, memory):
    """Noise of variance 1, whose correlation over a time Δ is exp(−Δ/memory)."""
    covariance = np.exp(-np.abs(times[:, None] - times) / memory)
    return np.linalg.cholesky(covariance + 1e-10 * np.eye(len(times))) @ generator.normal(size=len(times))


def test_kalmans_filter_gives_the_dense_likelihood_and_trend():
    generator = np.random.default_rng(0)
    t = np.r_[0, np.sort(generator.random(39))]
    y, scale, rows = generator.normal(size=40), generator.uniform(0.5, 2, 40), generator.integers(1, 4, 40)
    memory, white, drift, steps = 0.1, 0.3, 50.0, np.diff(t, prepend=0.0)
    early, late = np.minimum.outer(t, t), np.maximum.outer(t, t)
    trend = drift * early**2 * (3 * late - early) / 6 + series._DIFFUSE * (1 + np.outer(t, t))
    noise = np.outer(scale, scale) * ((1 - white) * np.exp((early - late) / memory) + np.diag(white / rows))
    data = steps, y, scale, scale**2 / rows, np.exp(-steps[:, None] / memory)

    squares, logs = series._likelihoods(data, np.array([0]), np.array([white]), np.array([drift]))
    assert squares[0] == pytest.approx(y @ np.linalg.solve(trend + noise, y), rel=1e-4)
    assert logs[0] == pytest.approx(np.linalg.slogdet(trend + noise)[1], abs=1e-3)
    assert_allclose(series._smoothed(data, 0, white, drift)[0], trend @ np.linalg.solve(trend + noise, y), atol=1e-4)


@pytest.mark.parametrize("order", [0, 1])
def test_a_serial_standard_error_is_the_weights_through_the_covariance(order):
    generator, points = np.random.default_rng(1), np.array([0.1, 0.5, 0.8])
    x = np.sort(generator.random(200))
    fit = sm.fit_regression(x, wave(x) + fading(generator, x, 0.02) / 2, 0.1, errors="serial", widen=False)
    model = fit._prepared.dependence
    found, sd = model.series, model._sd * fit.observed.std()
    correlation = np.exp(-np.abs(x[:, None] - x) / (found.memory * x.std()))
    covariance = np.outer(sd, sd) * (found.fading * correlation + found.white * np.eye(200))
    weights = naive.smoother_matrix(x, points, 0.1, derivative=(order,))
    assert_allclose(fit.stderr(points, order) ** 2, np.diag(weights @ covariance @ weights.T), rtol=0.02)


def test_clusters_are_left_out_whole_in_the_criterion_and_the_sandwich():
    generator, points = np.random.default_rng(2), np.array([0.2, 0.5, 0.7])
    x, cluster = np.tile(np.linspace(0, 1, 25), 10), np.repeat(np.arange(10), 25)
    y = wave(x) + generator.normal(size=10)[cluster] / 2 + generator.normal(size=250) / 4
    fit = sm.fit_regression(x, y, "cv", clusters=cluster)
    h, residuals = fit.bandwidth.h, np.empty(250)
    for own in cluster == np.arange(10)[:, None]:
        residuals[own] = y[own] - naive.local_polynomial(x[~own], y[~own], x[own], h)
    assert fit.bandwidth.steps["cv"] == pytest.approx(np.mean(residuals**2), rel=2e-3)
    sums = (naive.smoother_matrix(x, points, h) * residuals).reshape(3, 10, 25).sum(axis=2)
    assert_allclose(fit.stderr(points), np.sqrt((sums**2).sum(axis=1)), rtol=0.02)


def with_gaps(generator):
    x = np.linspace(0, 1, 400)
    x = x[(np.abs(x - 0.3) > 0.07) & (np.abs(x - 0.7) > 0.05)]
    return x, fading(generator, x, 0.008) / 2, {"errors": "serial"}


def uneven_and_shuffled(generator):
    x = generator.beta(1, 1.5, 300)
    return x, fading(generator, x, 0.008) / 2, {"errors": "serial"}


def repeated_times(generator):
    times = np.linspace(0, 1, 125)
    noise = np.repeat(fading(generator, times, 0.016), 4) / 2 + generator.normal(size=500) / 3
    return np.repeat(times, 4), noise, {"errors": "serial"}


def growth_curves(generator):
    x, subject = np.tile(np.linspace(0, 1, 20), 30), np.arange(600) // 20
    levels, slopes = generator.normal(size=(2, 30))[:, subject] / 2
    return x, levels + slopes * x + generator.normal(size=600) / 5, {"clusters": subject}


@pytest.mark.parametrize("design", [with_gaps, uneven_and_shuffled, repeated_times, growth_curves])
def test_the_band_covers_where_a_plain_one_does_not(design):
    covered = []
    for seed in range(30):
        x, noise, options = design(np.random.default_rng(seed))
        bands = [sm.fit_regression(x, wave(x) + noise, **each).band(x[::7]) for each in (options, {"bandwidth": "dpi"})]
        covered.append([np.mean((band.lower <= wave(x[::7])) & (wave(x[::7]) <= band.upper)) for band in bands])
    aware, unaware = np.mean(covered, axis=0)
    assert 0.9 <= aware <= 0.99 and unaware < 0.87


def test_the_correlation_is_recovered_and_a_random_walk_is_called_persistent():
    data = sm.simulate("serial", 1000)
    fit = sm.fit_regression(data.x, data.y, errors="serial")
    assert fit.bandwidth.steps["rho"] == pytest.approx(0.6, abs=0.08) and fit.notes == []
    walks = np.random.default_rng(0).normal(size=(10, 300)).cumsum(axis=1)
    fits = [sm.fit_regression(np.arange(300), walk, errors="serial") for walk in walks]
    assert sum(any(note.code == "persistent" and note.serious for note in fit.notes) for fit in fits) >= 6


@pytest.mark.parametrize("length", [4, 7, 12, 24])
def test_a_short_cycle_stays_out_of_the_trend(length):
    steps = np.arange(401)
    noise = np.random.default_rng(0).normal(size=401) / 20
    y = wave(steps / 400) + np.sin(2 * np.pi * steps / length) + noise
    fit = sm.fit_regression(pd.Timestamp("2020-01-01") + pd.to_timedelta(steps, "D"), y, errors="serial")
    assert [note.code for note in fit.notes][:1] == ["cycle"] and f"every {length} days" in fit.notes[0]
    assert np.abs(fit.predict(fit.grid(401)) - wave(steps / 400))[30:-30].max() < 0.1
    assert cycle_length(wave(steps / 400) + noise) is None and cycle_length(wave(steps / 400)) is None


def test_the_spline_with_levels_counts_a_cluster_of_copies_as_one():
    generator = np.random.default_rng(0)
    x, cluster = generator.random(60), np.repeat(np.arange(60), generator.choice([2, 40], 60))
    y = wave(x) + generator.normal(size=60) / 3
    fit = sm.fit_regression(x[cluster], y[cluster] + generator.normal(size=len(cluster)) / 100, 0.1, clusters=cluster)
    clusters, one_each = fit._prepared.dependence, sm.fit_regression(x, y, 0.1)
    levelled = fit._smoother.link.mean(Levels(fit._problem, clusters.sites.x[0], *clusters.totals).spline())
    assert_allclose(levelled, one_each._smoother.link.mean(spline(one_each._problem)), atol=0.03)


def test_levels_that_follow_x_leave_the_spline_to_the_rows():
    generator, cluster = np.random.default_rng(0), np.arange(500) // 10
    centres, within = generator.random(50)[cluster], generator.normal(size=500) / 10
    y = 3 * centres - 3 * within + generator.normal(size=500) / 10  # Simpson's paradox.
    fit = sm.fit_regression(centres + within, y, 0.1, clusters=cluster)
    clusters = fit._prepared.dependence
    assert_allclose(Levels(fit._problem, clusters.sites.x[0], *clusters.totals).spline(), spline(fit._problem))


def test_times_in_tight_bursts():
    u = np.random.default_rng(0).random(150)
    x = np.floor(3 * u) + 1e-7 * u
    fit = sm.fit_regression(x, x + np.random.default_rng(1).normal(size=150) / 10, errors="serial")
    assert_allclose(fit.predict([x.min(), x.max()]), [0, 2], atol=0.1)


def test_the_names_and_order_of_clusters_change_nothing():
    data = sm.simulate("clusters", 300)
    other = data.sample(frac=1, random_state=0)
    frames = [
        sm.fit_regression(data.x, data.y, clusters=data.cluster).to_frame([0.3, 0.6]),
        sm.fit_regression(other.x, other.y, clusters="school " + (99 - other.cluster).astype(str)).to_frame([0.3, 0.6]),
    ]
    assert_allclose(*frames, rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"errors": "serial"}, "at least 10 distinct"),
        ({"errors": "ar1"}, "must be one of"),
        ({"clusters": np.arange(60) % 2}, "at least 3 clusters"),
        ({"clusters": np.arange(59)}, "same length"),
        ({"clusters": "school"}, "names no predictor"),
    ],
)
def test_what_cannot_be_done_is_refused(options, words):
    with pytest.raises(sm.DataError, match=words):
        sm.fit_regression(np.arange(60) % 6, np.sin(np.arange(60)), **options)
