"""`auto` and `adaptive` on skewed, useless and sparse predictors."""

import pickle

import numpy as np
import pytest

import smoothers as sm
from tests.data import example


def skewed(n, seed=0):
    rng = np.random.default_rng(seed)
    x = np.column_stack([rng.lognormal(0, 1.3, n), rng.random(n)])
    truth = np.log(x[:, 0]) + np.sin(5 * x[:, 1])
    return x, truth + rng.normal(0, 0.5, n), truth


def one_useful(seed, n=200):
    """Sales on their own log and two other columns, one with a long tail."""
    rng = np.random.default_rng(seed)
    x = np.column_stack([rng.standard_normal(n), rng.standard_t(2, n), rng.standard_normal(n)])
    return x, np.exp(x[:, 0])


@pytest.mark.parametrize("n", [400, 6000])
def test_the_bandwidth_grows_along_a_long_tail_and_beats_one_bandwidth(n):
    x, y, truth = skewed(n)
    fit = sm.fit_regression(x, y)
    crowd, tail = fit.bandwidth.at([[0.3, 0.5], [10, 0.5]])
    assert fit.bandwidth.method == "adaptive" and tail[0] / tail[1] > 5 * crowd[0] / crowd[1]
    ours, fixed = (np.mean((each.predict(x[:400]) - truth[:400]) ** 2) for each in (fit, fit.refit("cv")))
    assert ours < 0.7 * fixed


@pytest.mark.parametrize("seed", range(3))
def test_useless_predictors_are_left_out_and_named(seed):
    x, y = one_useful(seed)
    fit, new = sm.fit_regression(x, y), one_useful(99)[0].clip(-2, 2)
    assert fit.predict(new) == pytest.approx(np.exp(new[:, 0]), rel=0.05)
    assert (fit.predict(new, derivative=1)[:, 1:] == 0).all()
    assert [note[:4] for note in fit.notes if note.code == "unused-predictor"] == ["'x2'", "'x3'"]
    assert not any("100 %" in note for note in fit.notes)


def test_a_weak_straight_effect_is_kept():
    rng = np.random.default_rng(0)
    x = rng.random((500, 2))
    fit = sm.fit_regression(x, np.sin(6 * x[:, 0]) + 0.4 * x[:, 1] + rng.normal(0, 0.3, 500))
    assert fit.predict(x, derivative=(0, 1)).mean() == pytest.approx(0.4, abs=0.15)


def test_earthquakes_are_never_above_the_ground():
    quakes = example("fiji_quakes")
    fit = sm.fit_regression(quakes[["longitude", "latitude"]], quakes.depth_km)
    depths, slopes = fit.predict(fit.grid()), fit.predict(fit.grid(), derivative=1)
    assert (depths.min(), depths.max()) == pytest.approx((40, 680))
    assert (slopes[np.isclose(depths, 40, rtol=1e-12)] == 0).all()


def test_an_exact_plane_goes_on_beyond_the_range_of_y():
    x = np.random.default_rng(0).random((200, 2))
    corner = x.max(axis=0)
    assert corner.sum() > x.sum(axis=1).max()
    assert sm.fit_regression(x, x.sum(axis=1)).predict([corner]) == pytest.approx([corner.sum()])


def test_a_few_levels_keep_their_own_means():
    rng = np.random.default_rng(0)
    x = np.column_stack([rng.integers(1, 5, 1000), rng.random(1000)])
    fit = sm.fit_regression(x, (x[:, 0] - 2) ** 2 + x[:, 1] + rng.normal(0, 0.3, 1000))
    assert fit.predict([[level, 0.5] for level in range(1, 5)]) == pytest.approx([1.5, 0.5, 1.5, 4.5], abs=0.08)


def test_it_follows_the_units_and_pickles():
    x, y, _ = skewed(300)
    rows, units = np.random.default_rng(1).permutation(300), np.array([-1e4, 1e-3])
    fit, moved = sm.fit_regression(x, y, "adaptive"), sm.fit_regression((x * units + 7)[rows], 3 * y[rows], "adaptive")
    assert moved.predict(x * units + 7) == pytest.approx(3 * fit.predict(x), abs=1e-4)
    assert (pickle.loads(pickle.dumps(fit)).predict(x) == fit.predict(x)).all()


def test_a_few_loud_rows_buy_no_bumps():
    """Wind disperses ozone, so a rise along the wind is a ridge of noise. The plug-in's surface has several."""
    air = example("air_quality")
    fit = sm.fit_regression(air[["temperature_f", "wind_mph"]], air.ozone_ppb)
    cuts = [[temperature, wind] for temperature in (66, 74, 82) for wind in np.linspace(7, 15, 40)]
    ours, plug_in = (
        np.diff(each.predict(cuts).reshape(3, -1)).clip(min=0).sum() for each in (fit, fit.refit("multi-pi"))
    )
    assert ours < 0.4 * plug_in
