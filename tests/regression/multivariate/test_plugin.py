"""`multi-rot` and `multi-pi`."""

import re

import numpy as np
import pandas as pd
import pytest

import smoothers as sm
from smoothers.core.kernels import KERNELS
from smoothers.regression.multivariate import recipe
from smoothers.regression.multivariate.amise import repaired
from smoothers.regression.sample import Sample
from tests.data import example
from tests.regression.multivariate import naive
from tests.regression.multivariate.samples import waves

RULES = [sm.MultivariateRuleOfThumb(), sm.MultivariatePlugIn()]
both = pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)


@pytest.mark.parametrize(
    ("n", "d", "scalar"), [(120, 1, False), (250, 2, False), (250, 2, True), (150, 3, True), (184, 4, False)]
)
def test_agrees_with_the_naive_version(n, d, scalar):
    x, y = waves(n, d)
    rule_of_thumb, plug_in = naive.bandwidths(x, y, scalar, rho=1.7)
    fit = sm.fit_regression(x, y, sm.MultivariateRuleOfThumb(scalar=scalar), widen=False)
    assert np.atleast_1d(fit.bandwidth.h) == pytest.approx(rule_of_thumb, rel=1e-3)
    chosen = fit.refit(sm.MultivariatePlugIn(scalar=scalar, pilot_factor=1.7)).bandwidth
    assert np.atleast_1d(chosen.h) == pytest.approx(plug_in, rel=1e-3)
    assert isinstance(chosen.h, float) == (d == 1)


def test_binning_and_subsets_keep_the_exact_answer(monkeypatch):
    x, y = waves(5000)
    quick = sm.fit_regression(x, y, "multi-pi").bandwidth.h
    monkeypatch.setattr(Sample, "cloud", lambda sample, *_, **__: sample.exact)
    monkeypatch.setattr(recipe, "_PAIRS", 1e12)
    assert quick == pytest.approx(sm.fit_regression(x, y, "multi-pi").bandwidth.h, rel=0.005)


@both
@pytest.mark.parametrize("kernel", ["epanechnikov", "biweight"])
def test_compact_kernels_smooth_as_much_as_the_gaussian(rule, kernel):
    fit = sm.fit_regression(*waves(800), rule)
    roughness, moment = {"epanechnikov": (3 / 5, 1 / 5), "biweight": (5 / 7, 1 / 7)}[kernel]
    factor = (roughness**2 / moment**2 * 4 * np.pi) ** (1 / 6)
    tolerance = 1e-6 if rule.name == "multi-rot" else 0.1
    assert fit.refit(rule, kernel=kernel).bandwidth.h == pytest.approx(factor * fit.bandwidth.h, rel=tolerance)


def test_variance_constants_match_the_papers_formula():
    # Epanechnikov: σ² = 1/5, κ = 15/7, ‖K‖² = 3/5, μ₂(K²) = 3/35, μ₄(K²) = 1/35.
    shared = -2 / 5 * 3 / 35 * 3 / 5 + (3 / 25) ** 2
    diagonal, off = (4 * 3 / 5 * (own + shared) * 5**4 / (8 / 7) ** 2 for own in (3 / 175, (3 / 35) ** 2))
    assert recipe._variance_constants(KERNELS["epanechnikov"], 3)[0] == pytest.approx([diagonal, off, off])


def test_an_indefinite_curvature_is_repaired():
    # Correlation −1 has eigenvalues 2 and 0; with 0 raised to 0.1 it becomes −0.95/1.05.
    cross = -6 * 0.95 / 1.05
    assert repaired(np.array([[4.0, -9.0], [-9.0, 9.0]])) == pytest.approx(np.array([[4, cross], [cross, 9]]))


@both
def test_fixed_blocks(rule):
    fit = sm.fit_regression(*waves(600), rule)
    one, each, other = (fit.refit(type(rule)(blocks=blocks)).bandwidth for blocks in (3, (3, 3), (1, 4)))
    assert one.steps["blocks"] == (3, 3) and other.steps["blocks"] == (1, 4)
    assert (one.h == each.h).all() and (one.h != other.h).all()
    with pytest.raises(sm.DataError, match="3 numbers for 2 predictors"):
        fit.refit(type(rule)(blocks=(1, 2, 3)))
    with pytest.raises(sm.DataError, match=r"too few for 49 blocks\. Use fewer"):
        fit.refit(type(rule)(blocks=7))


def test_the_pruned_search_cuts_the_wavy_axis():
    rng = np.random.default_rng(0)
    x = rng.random((6000, 3))
    y = x[:, 0] ** 2 + np.sin(30 * x[:, 1]) + x[:, 2] ** 3 + rng.normal(0, 0.3, 6000)
    first, wavy, last = sm.fit_regression(x, y, "multi-rot").bandwidth.steps["blocks"]
    assert first == last == 1 and wavy >= 6


@both
def test_unusable_predictors_say_what_to_change(rule):
    x, y = waves(200, 5)
    for columns, message in [
        (x, "at most four"),
        (np.column_stack([x[:, 0], 2 * x[:, 0] + 1]), "'x1' and 'x2' duplicate"),
        (np.column_stack([x[:, 0], x[:, 1] > 0.5]), "'x2' has only 2 distinct"),
        (x[:70, :4], r"at least 71 rows.*Use 'cv'"),
    ]:
        with pytest.raises(sm.DataError, match=message):
            sm.fit_regression(columns, y[: len(columns)], rule)


@both
def test_doubtful_data_gets_an_answer_and_a_note(rule):
    x, y = waves(400)
    noise = np.random.default_rng(1).normal(0, 0.3, 400)
    for fit, note in [
        (sm.fit_regression(x[:30], y[:30], rule), "only 30 rows each"),
        (sm.fit_regression(x, y, rule, degree=2), "degree 2 gets the bandwidth of degree 1"),
        (sm.fit_regression(np.column_stack([x[:, 0], (3 * x[:, 1]).round()]), y, rule), "'x2' has only 4 distinct"),
        (sm.fit_regression(x, np.sin(6 * x[:, 0]) + x[:, 1] + noise, rule), "no clear curvature along 'x2'"),
        (sm.fit_regression(x, x[:, 0] ** 2 + x[:, 1], rule), "flat or linear along 'x2'"),
        (sm.fit_regression(x, x.sum(axis=1), rule), "has no noise"),
    ]:
        assert np.isfinite(fit.predict(fit.grid(5))).all()
        assert any(note in sentence for sentence in fit.notes), note
    assert not sm.fit_regression(x, y, rule).bandwidth.notes


@both
@pytest.mark.parametrize(
    ("name", "predictors", "response"),
    [
        ("ethanol", ["compression_ratio", "equivalence_ratio"], "nox"),
        ("fiji_quakes", ["longitude", "latitude"], "depth_km"),
    ],
)
def test_real_data_is_predicted_well(rule, name, predictors, response):
    frame = example(name)
    train, test = frame.drop(frame.index[4::5]), frame[4::5]
    fit = sm.fit_regression(train[predictors], train[response], rule)
    assert np.mean((fit.predict(test[predictors]) - test[response]) ** 2) < 0.15 * frame[response].var()


@pytest.mark.parametrize("rule", [*RULES, sm.MultivariatePlugIn(scalar=True), sm.CrossValidation()], ids=repr)
def test_formulas_hold_the_result_and_no_column_names(rule):
    x, y = waves(200)
    chosen = sm.fit_regression(pd.DataFrame(x, columns=["<b>$", "100%"]), y, rule).bandwidth
    formulas = [step.formula for step in chosen.explanation]
    assert all(f"{h:.4g}" in formulas[-1] for h in chosen.h)
    assert not any(re.search(r"[<$%]|nan", f) or f.count("{") != f.count("}") for f in formulas)
