"""`cv` and `auto` with several predictors."""

import numpy as np
import pytest
from scipy.optimize import minimize

import smoothers as sm
from smoothers.regression.multivariate import optimal_bandwidth
from tests.data import example
from tests.regression.multivariate import naive
from tests.regression.multivariate.samples import MODELS, waves


def auto(x, y, **options):
    return sm.fit_regression(x, y, "auto", **options)


@pytest.mark.parametrize("scalar", [False, True])
def test_cv_finds_the_minimum_of_the_naive_criterion(scalar):
    x, y = waves(80)
    chosen = sm.fit_regression(x, y, sm.CrossValidation(scalar=scalar), widen=False).bandwidth

    def error(logs):
        return np.mean(naive.leave_one_out(x, y, chosen.h * np.exp(logs)) ** 2)

    assert chosen.steps["cv"] == pytest.approx(error(0.0), rel=1e-4)
    best = minimize(error, np.zeros(1 if scalar else 2), tol=1e-5)
    assert np.abs(best.x).max() < 0.03 and error(0.0) < 1.001 * best.fun


@pytest.mark.parametrize("selector", ["cv", "multi-rot", "multi-pi"])
def test_a_large_sample_comes_near_the_asymptotic_optimum(selector):
    model, n = MODELS[3], 100_000
    points, weights = model.design.quadrature()
    optimum = optimal_bandwidth(model.curvatures(points), weights=weights, noise=0.25, n=n)
    fit = sm.fit_regression(*model.draw(n, np.random.default_rng(0)), selector)
    assert fit.bandwidth.h == pytest.approx(optimum, rel=0.2)


def test_cv_says_when_it_ran_on_a_subset():
    chosen = sm.fit_regression(*waves(3000, 4), "cv").bandwidth
    assert chosen.steps["rows"] < 3000 and f"{chosen.steps['rows']:,} well-spread rows" in chosen.notes[0]


def test_cv_caps_a_linear_direction():
    x, _ = waves(300)
    chosen = sm.fit_regression(x, x @ [1, 2], "cv").bandwidth
    assert chosen.h == pytest.approx(np.ptp(x, axis=0))
    assert "flat or linear along 'x1'" in chosen.notes[0]


def test_auto_keeps_the_plug_in_on_the_papers_model():
    fit = auto(*MODELS[2].draw(500, np.random.default_rng(0)))
    assert fit.bandwidth.method == "multi-pi" and "plug-in is used" in fit.bandwidth.explanation[0].text
    assert (fit.bandwidth.h == fit.refit("multi-pi").bandwidth.h).all()


def test_auto_moves_to_adaptive_and_says_why():
    x, y = waves(600)
    noise = np.random.default_rng(1).normal(0, 0.3, 600)
    for fit, reason in [
        (auto(x[:40], y[:40]), "needs about 60 rows"),
        (auto(x, y, degree=2), "made for a local linear fit"),
        (auto(np.column_stack([x[:, 0], (3 * x[:, 1]).round()]), y), "'x2' has too few distinct values"),
        (auto(x, np.sin(6 * x[:, 0]) + x[:, 1] + noise), "'x2' shows no clear curvature"),
        (auto(x, np.sin(25 * x[:, 0]) * np.sin(19 * x[:, 1]) + noise), "finer detail"),
        (auto(np.exp(5 * x), y), "unevenly spread along 'x1'"),
    ]:
        assert fit.bandwidth.method == "adaptive" and reason in fit.bandwidth.explanation[0].text
        assert (fit.bandwidth.h == fit.refit("adaptive").bandwidth.h).all()


@pytest.mark.parametrize("kernel", ["gaussian", "epanechnikov"])
@pytest.mark.parametrize("widen", [True, False])
def test_auto_always_answers(kernel, widen):
    x, y = waves(300, 4)
    outlier, spike = x[:, :2].copy(), np.where(np.arange(300)[:, None] < 290, 0.0, x[:, :2])
    outlier[0] = 1e9, 0.5
    for columns, response in [
        (x[:8], y[:8]),
        (outlier, y),
        (spike, y),
        (np.exp(40 * x[:, :3]), y),
        (x[:, :2] * [1e-150, 1e150], y * 1e100),
        (x[:, :2], x[:, 0] * x[:, 1]),
        (x[:, :2], x[:, 0] > 0.5),
    ]:
        fit = auto(columns, response, kernel=kernel, widen=widen)
        assert (fit.bandwidth.h > 0).all() and np.isfinite([fit.predict(columns), fit.stderr(columns)]).all()


@pytest.mark.parametrize(
    ("name", "predictors", "response"),
    [
        ("ethanol", ["compression_ratio", "equivalence_ratio"], "nox"),
        ("fiji_quakes", ["longitude", "latitude"], "depth_km"),
        ("air_quality", ["solar_langley", "wind_mph", "temperature_f"], "ozone_ppb"),
        ("wages_1976", ["education_years", "experience_years"], "log_wage"),
    ],
)
def test_auto_beats_a_plane_on_real_data(name, predictors, response):
    frame = example(name).dropna(subset=[*predictors, response])
    x, y, errors = frame[predictors].to_numpy(float), frame[response].to_numpy(float), np.zeros(2)
    for test in np.arange(len(y)) % 5 == np.arange(5)[:, None]:
        linear = np.column_stack([np.ones(len(y)), x])
        plane = linear[test] @ np.linalg.lstsq(linear[~test], y[~test])[0]
        errors += np.sum(([auto(x[~test], y[~test]).predict(x[test]), plane] - y[test]) ** 2, axis=1)
    assert errors[0] < errors[1]
