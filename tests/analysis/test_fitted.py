"""An analysis against the same work done by hand with pandas and the fitting functions."""

import numpy as np
import pandas as pd
import pytest

import smoothers as sm
from smoothers.analysis import AverageAnalysis, Between, DensityAnalysis, OneOf, RegressionAnalysis, difference

LENGTH, DEPTH = "bill_length_mm", "bill_depth_mm"


@pytest.fixture(scope="module")
def penguins():
    return sm.load_example("penguins")


def test_filters_weights_logs_and_groups_are_those_done_by_hand(penguins):
    filters = [OneOf("year", [2007, "2009"]), Between("flipper_length_mm", 185)]
    settings = {"log": [LENGTH, DEPTH], "weights": "body_mass_g", "split": "species", "filters": filters}
    fitted = RegressionAnalysis(x=LENGTH, y=DEPTH, **settings).fit(penguins)
    kept, rows, read = penguins.query("year != 2008 and flipper_length_mm >= 185"), fitted.rows(), fitted.at(46)
    assert list(rows.index) == list(kept.index) and len(fitted.fits) == 3
    own = kept[kept.species == "Gentoo"]
    fit = sm.fit_regression(np.log10(own[LENGTH]), np.log10(own[DEPTH]), weights=own.body_mass_g)
    x = np.log10(own[LENGTH].to_numpy())
    np.testing.assert_allclose(rows.fit[own.index], 10 ** fit.predict(x))
    np.testing.assert_allclose(rows.upper[own.index], 10 ** fit.band(x).upper)
    np.testing.assert_allclose(rows.residual, rows[DEPTH] - rows.fit, atol=1e-12)
    at, gentoo = [np.log10(46)], read[read.species == "Gentoo"]
    np.testing.assert_allclose(gentoo.lower, 10 ** fit.band(at).lower)
    np.testing.assert_allclose(gentoo.new_lower, 10 ** fit.prediction_band(at).lower)


def test_nothing_is_read_off_where_there_is_no_data(penguins):
    assert RegressionAnalysis(x=LENGTH, y=DEPTH).fit(penguins).at(500).iloc[:, 1:].isna().all(axis=None)


def test_a_date_range_keeps_its_last_month_whole():
    table = pd.DataFrame({"at": pd.to_datetime(["2023-12-31 23:00", "2024-02-29 23:00", "2024-03-01 00:00", None])})
    assert Between("at", 2024, "2024-02").mask(table).tolist() == [False, True, False, False]


@pytest.mark.parametrize("settings", [{}, {"split": "kind"}, {"filters": Between("y", -9)}])
def test_times_of_day_keep_their_period_through_filters_and_groups(settings):
    rng = np.random.default_rng(1)
    lines = [f"{m // 60:02}:{m % 60:02},{np.sin(m / 229) + rng.normal():.3f},{'ab'[m % 2]}" for m in range(0, 1440, 3)]
    table = sm.read_table("\n".join(["time,y,kind", *lines]).encode()).frame
    curve = RegressionAnalysis(x="time", y="y", **settings).fit(table)
    assert curve.fit.period == DensityAnalysis(x="time", **settings).fit(table).fit.period == 24
    np.testing.assert_allclose(curve.at("14:30").fit[0], curve.fit.predict([14.5]))


def test_a_category_is_held_fixed_by_comparing_within_it(penguins):
    fit = AverageAnalysis(y=DEPTH, linear=LENGTH, smooth="species").fit(penguins).fit
    groups = [rows for _, rows in penguins.dropna(subset=[LENGTH, DEPTH]).groupby("species")]
    moments = sum(len(rows) * (len(rows) - 1) * np.cov(rows[LENGTH], rows[DEPTH]) for rows in groups)  # Over all pairs.
    assert fit.estimate[0] == pytest.approx(moments[0, 1] / moments[0, 0], rel=1e-6)


def test_the_groups_notes_are_merged_and_the_serious_come_first():
    rng = np.random.default_rng(2)
    table = pd.DataFrame({"x": rng.uniform(size=900), "y": rng.normal(size=900), "kind": list("abc") * 300})
    table.loc[:5, "y"], table.loc[10:12, "y"] = np.nan, 80
    fitted = RegressionAnalysis(x="x", y="y", split="kind").fit(table)
    codes = [note.code for note in fitted.notes]
    assert len(codes) == len(set(codes)) and codes[0] == "outliers"
    assert "6 rows" in fitted.notes[codes.index("dropped")]
    assert all(fit.robust for fit in fitted.refit(**fitted.notes[0].remedy).fits.values())


def test_a_group_too_small_to_fit_gets_a_note(penguins):
    table = penguins.assign(kind=["rare", *["common"] * (len(penguins) - 1)])
    fitted = RegressionAnalysis(x=LENGTH, y=DEPTH, split="kind").fit(table)
    assert list(fitted.fits) == ["kind = common"] and "kind = rare: No estimate" in fitted.notes[0]


@pytest.mark.parametrize("outcome", ["continuous", "binary"])
def test_the_band_of_a_difference_holds_the_true_one_throughout(outcome):
    rng, held, found = np.random.default_rng(3), 0, 0

    def truth(x, gap):
        return 0.35 + 0.15 * np.sin(5 * x) + gap * x

    def fit(gap):
        mean = truth(x := rng.uniform(size=400), gap)
        y = mean + rng.normal(0, 0.3, 400) if outcome == "continuous" else rng.uniform(size=400) < mean
        return sm.fit_regression(x, y, outcome=outcome)

    for _ in range(60):
        gap = difference(fit(0.5), fit(0))
        held += not ((gap.lower > 0.5 * gap.x) | (gap.upper < 0.5 * gap.x)).any()
        found += any(sign == 1 for *_, sign in gap.stretches)
    assert held >= 53 and found >= 53  # At 95 %, fewer than 53 of 60 has a chance of 1 %.
