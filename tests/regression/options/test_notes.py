"""Notes are raised where the trouble is and seldom elsewhere, and their remedies work."""

import numpy as np
import pandas as pd
import pytest

import smoothers as sm
from smoothers.regression import explain_residuals

TROUBLES = {"serial", "outliers", "binary", "tied"}


def codes(fit):
    return {note.code for note in fit.notes}


def remedied(fit, code):
    (note,) = (note for note in fit.notes if note.code == code)
    better = fit.refit("auto", **note.remedy)
    assert note.serious and code not in codes(better)
    return better


@pytest.mark.parametrize("name", ["serial", "persistent", "outliers", "binary", "plain", "skewed", "doppler", "counts"])
def test_each_trouble_is_found_and_no_other(name):
    samples = (sm.simulate(name, 300, seed=seed).sort_values("x") for seed in range(20))
    found = [codes(sm.fit_regression(data.x, data.y)) for data in samples]
    for code in TROUBLES:
        share = np.mean([code in each for each in found])
        assert share >= 0.9 if code == name.replace("persistent", "serial") else share <= 0.1, code


def test_skewed_counts_are_no_outliers():
    x, generator = np.linspace(0, 1, 300), np.random.default_rng(0)
    counts = generator.poisson(np.exp(2 * x) * generator.exponential(size=(20, 300)))
    assert sum(bool(codes(sm.fit_regression(x, y)) & TROUBLES) for y in counts) <= 2


@pytest.mark.parametrize("name", ["serial", "outliers", "binary"])
def test_a_remedy_is_the_models_own_option(name):
    data, model = sm.simulate(name, 400), sm.get_model(name)
    expected = sm.fit_regression(data.x, data.y, **model.options).to_frame()
    assert remedied(sm.fit_regression(data.x, data.y), name).to_frame().equals(expected)


@pytest.mark.parametrize("n", [300, 30_000])
@pytest.mark.parametrize("row", [0, 100])
def test_one_mistyped_y_is_named_and_not_blamed_on_autocorrelation(n, row):
    x = np.sort(np.random.default_rng(0).uniform(0, 10, n))
    y = np.sin(x) + np.random.default_rng(1).normal(0, 0.3, n)
    y[row] = 1000
    fit = sm.fit_regression(x, y)
    assert codes(fit) & TROUBLES == {"outliers"} and any("(1000, where" in note for note in fit.notes)
    assert np.mean((remedied(fit, "outliers").predict(x) - np.sin(x)) ** 2) < 0.01


def test_a_series_is_known_in_any_order_and_with_a_cycle():
    lake = sm.load_example("lake_huron").sample(frac=1, random_state=0)
    assert "serial" in codes(sm.fit_regression(lake.year.to_numpy(), lake.level_ft.to_numpy()))
    quarters = np.arange(120)
    y = quarters / 40 + np.array([1, 0, -2, 1])[quarters % 4] + np.random.default_rng(0).normal(size=120) / 5
    assert "cycle" in codes(remedied(sm.fit_regression(quarters, y), "serial"))


def test_a_short_series_is_known_by_its_residuals():
    nile = sm.load_example("nile")
    assert "serial" in codes(sm.fit_regression(nile.iloc[:, 0], nile.iloc[:, 1]))
    samples = (sm.simulate("plain", 100, seed=seed).sort_values("x") for seed in range(40))
    assert sum("serial" in codes(sm.fit_regression(data.x, data.y)) for data in samples) <= 4
    mistyped = sm.simulate("plain", 100).sort_values("x")
    assert codes(sm.fit_regression(mistyped.x, mistyped.y + 30 * (np.arange(100) == 40))) & TROUBLES == {"outliers"}


@pytest.mark.parametrize(
    ("name", "x", "y", "column", "can_split"),
    [
        ("penguins", "bill_length_mm", "bill_depth_mm", "species", True),
        ("chick_weight", "age_days", "weight_g", "chick", False),
    ],
)
def test_a_file_sorted_by_a_group_is_no_series_and_the_group_is_named(name, x, y, column, can_split):
    table = sm.load_example(name)
    table.insert(0, "row", np.arange(len(table)) + 1)
    fit = sm.fit_regression(table[x], table[y])
    found = explain_residuals(fit, table.iloc[::-1])
    assert "grouped" in codes(fit) and "serial" not in codes(fit)
    assert (found.column, found.can_split, found.can_cluster) == (column, can_split, True)
    assert explain_residuals(fit, table[["row", x, y]]) is None
    with pytest.raises(sm.DataError, match="lacks some"):
        explain_residuals(fit, table[:50])


def test_a_file_sorted_by_y_needs_no_note():
    data = sm.simulate("plain", 300).sort_values("y")
    assert sm.fit_regression(data.x, data.y).notes == []


def test_rows_that_share_their_x_and_their_noise_are_offered_as_clusters():
    generator = np.random.default_rng(0)
    size, school = pd.Series(np.repeat(generator.random(60), 12), name="size"), np.arange(720) // 12
    fit = sm.fit_regression(size, size + generator.normal(size=60)[school] + generator.normal(size=720) / 10)
    assert "outliers" not in codes(remedied(fit, "tied"))
    error = [np.mean((each.predict(size) - size) ** 2) for each in (fit, remedied(fit, "tied"))]
    assert error[1] < min(error[0], 0.15)
    for independent in (size**2, size + generator.normal(size=720)):
        assert "tied" not in codes(sm.fit_regression(size, independent))


@pytest.mark.parametrize("bandwidth", ["auto", "dpi", 5])
def test_gaps_are_counted(bandwidth):
    t = np.r_[0:300, 420:700, 820:1100].astype(float)
    y = np.sin(t / 15) + np.random.default_rng(0).normal(0, 0.2, t.size)
    assert any("no data in 2 gaps, over 22 %" in note for note in sm.fit_regression(t, y, bandwidth).notes)
