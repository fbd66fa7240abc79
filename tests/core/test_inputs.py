"""Inputs mean what they say: labels, kinds, zones, other libraries' tables, and gaps."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import smoothers as sm

X = np.random.default_rng(0).uniform(0, 10, 200)
Y = np.sin(X) + np.random.default_rng(1).normal(0, 0.3, 200)
Z = np.random.default_rng(2).normal(size=200)
WHEN = pd.Timestamp("2024-03-01") + pd.to_timedelta(X, unit="D").round("s")
AT_TWO = sm.fit_regression(X, Y, 0.5).predict([2])


def test_series_are_paired_by_label():
    x, y = pd.Series(X), pd.Series(Y)
    fit = sm.fit_regression(x.sort_values(), y, 0.5)
    assert_allclose(fit.predict([2]), AT_TWO)
    assert fit.notes[0].code == "aligned"
    part = sm.fit_regression(x, y[x < 5], 0.5)
    assert_allclose(part.predict([2]), sm.fit_regression(X[X < 5], Y[X < 5], 0.5).predict([2]))
    assert f"left out {(X >= 5).sum()} rows" in part.notes[0]
    assert (part.rows.positions == np.flatnonzero(X < 5)).all()
    weighted = sm.fit_regression(x, y, 0.5, weights=x.sort_values())
    assert_allclose(weighted.predict([2]), sm.fit_regression(X, Y, 0.5, weights=X).predict([2]))


@pytest.mark.parametrize(
    ("x", "y", "weights"),
    [
        (pd.Series(X)[1:], pd.Series(Y)[:-1], None),
        (pd.Series(X, np.arange(200) // 2), pd.Series(Y, np.arange(200)[::-1] // 2), None),
        (pd.Series(X).sort_values(), pd.Series(Y), X),
    ],
    ids=["shifted", "repeated labels", "beside an array"],
)
def test_indexes_that_do_not_say_how_to_pair_are_refused(x, y, weights):
    with pytest.raises(sm.DataError, match="different indexes"):
        sm.fit_regression(x, y, weights=weights)


def test_labels_on_points_count():
    fit = sm.fit_regression(pd.DataFrame({"a": X, "b": Z}), Y, {"b": 2.0, "a": 0.5})
    assert list(fit.bandwidth.h) == [0.5, 2.0]
    for point in (pd.Series({"b": 0.1, "a": 2}), {"b": 0.1, "a": 2}, pl.DataFrame({"c": [9], "b": [0.1], "a": [2]})):
        assert_allclose(fit.predict(point), fit.predict([2, 0.1]))
    for wrong in (pd.DataFrame({"b": [0.1], "c": [2]}), pd.Series({"B": 0.1, "A": 2})):
        with pytest.raises(sm.DataError, match="called 'a'"):
            fit.predict(wrong)


def test_dates_and_numbers_are_not_mixed():
    on_numbers, on_dates = sm.fit_regression(2010 + X, Y, 0.5), sm.fit_regression(WHEN, Y, 0.5)
    for call in (
        lambda: on_numbers.predict([pd.Timestamp("2015-01-01")]),
        lambda: on_numbers.band(pd.Timedelta(days=2015)),
        lambda: on_numbers.bandwidth.at(datetime.date(2015, 1, 1)),
        lambda: on_numbers.refit(pd.Timedelta(days=1)),
        lambda: on_dates.predict([2]),
        lambda: on_dates.predict(pd.Timedelta(days=2)),
        lambda: sm.fit_regression(pd.date_range("1960", periods=200, freq="QS"), Y, 400).predict([1990]),
    ):
        with pytest.raises(sm.DataError, match="holds"):
            call()
    for point in ("2024-03-03", datetime.date(2024, 3, 3), np.datetime64("2024-03-03"), 19785):
        assert_allclose(on_dates.predict(point), AT_TWO, rtol=1e-4)


@pytest.mark.parametrize(
    "x",
    [
        pd.Series(WHEN.tz_localize("Australia/Sydney")),
        pd.Series(WHEN - WHEN.min()),
        pd.Series(pd.period_range("2001-01", periods=200, freq="M")),
        pd.Series(WHEN.time),
    ],
    ids=["zoned", "durations", "periods", "times of day"],
)
def test_kinds_come_back_as_they_went_in(x):
    fit = sm.fit_regression(list(x), Y, 1.0, period=False)
    assert list(fit.to_frame(x[:5]).iloc[:, 0]) == list(x[:5])
    assert fit.to_frame().iloc[0, 0] == x.min() and fit.to_frame().iloc[:, 0].is_unique
    assert_allclose(fit.predict(x[3]), sm.fit_regression(x, Y, 1.0, period=False).predict(x)[3])
    assert_allclose(fit.predict([None, x[3]]), [np.nan, fit.predict(x)[3]])


def test_dates_with_no_zone_are_clock_times_in_the_fits():
    fit = sm.fit_regression(WHEN.tz_localize("Australia/Sydney"), Y, 0.5)
    assert_allclose(fit.predict(pd.Timestamp("2024-03-03")), AT_TWO, rtol=1e-4)
    assert_allclose(fit.predict(pd.Timestamp("2024-03-02 13:00", tz="UTC")), AT_TWO, rtol=1e-4)
    with pytest.raises(sm.DataError, match="time zone"):
        sm.fit_regression(WHEN, Y, 0.5).predict(pd.Timestamp("2024-03-03", tz="UTC"))


@pytest.mark.parametrize("values", [WHEN.to_numpy(), (WHEN - WHEN.min()).to_numpy(), X], ids=lambda v: v.dtype.kind)
def test_masked_values_are_missing(values):
    fit, whole = (
        sm.fit_regression(x, y, 0.5) for x, y in [(np.ma.array(values, mask=X > 8), Y), (values[X <= 8], Y[X <= 8])]
    )
    assert fit.n == whole.n
    pd.testing.assert_frame_equal(fit.to_frame(), whole.to_frame())


@pytest.mark.parametrize(
    "convert", [pl.from_pandas, pa.Table.from_pandas, lambda frame: frame.convert_dtypes(dtype_backend="pyarrow")]
)
def test_other_libraries_tables_keep_their_names_and_dates(convert):
    frame = pd.DataFrame({"when": WHEN.tz_localize("UTC").tz_convert("Europe/Paris"), "c": Z})
    got, right = (sm.fit_regression(table, Y, [0.5, 2]).to_frame(frame[:5]) for table in (convert(frame), frame))
    assert list(got) == ["when", "c", "fit", "lower", "upper"] and list(got.when) == list(frame.when[:5])
    assert_allclose(got.fit, right.fit)


def test_a_missing_point_gives_a_missing_result_in_its_place():
    fit = sm.fit_regression(X, Y)
    for ask in (fit.predict, fit.stderr, lambda p: fit.band(p, simultaneous=True).upper, fit.bandwidth.at):
        got = ask([2, np.nan, 5])
        assert np.isnan(got[1]).all()
        assert_allclose(got[::2], ask([2, 5]))
    assert fit.to_frame([2, pd.NA]).fit.isna().tolist() == [False, True]
    assert np.isnan(fit.predict(np.nan)).all()


@pytest.mark.parametrize("values", [[0.3, 0.1 + 0.2, 0.7 - 0.4], np.float32(0.3) + np.float32([0, 3e-8, 6e-8])])
def test_values_that_differ_only_by_rounding_are_constant(values):
    column = np.resize(values, 200)
    for x, y in ((column, Y), (X, column)):
        with pytest.raises(sm.DataError, match="is constant"):
            sm.fit_regression(x, y)


def test_exports_say_what_made_them():
    assert sm.fit_regression(X, Y, 0.5).to_frame().attrs == {"version": sm.__version__, "h": 0.5, "method": "manual"}
