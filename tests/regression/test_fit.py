import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import smoothers as sm
from smoothers.studies.catalogue import MODELS
from tests import naive
from tests.data import example

X = np.linspace(0, 1, 60)
Y = np.sin(5 * X) + np.random.default_rng(0).normal(size=60) / 5


@pytest.mark.parametrize("kernel", naive.KERNELS)
@pytest.mark.parametrize("degree", range(4))
def test_fits_and_derivatives_are_in_the_datas_units(kernel, degree):
    data = example("motorcycle")
    fit = sm.fit_regression(data.time_ms, data.acceleration_g, 6.0, kernel=kernel, degree=degree, widen=False)
    points = np.linspace(5, 55, 9)
    for order in range(degree + 1):
        weights = naive.smoother_matrix(data.time_ms, points, 6.0, kernel, degree, (order,))
        assert_allclose(fit.predict(points, derivative=order), weights @ data.acceleration_g, rtol=1e-6)
        stderr = fit.stderr(points, order, noise=lambda x: x[:, 0])
        assert_allclose(stderr, np.sqrt(weights**2 @ data.time_ms), rtol=1e-6)


def test_gradients_of_a_surface():
    data = sm.simulate("yt-3", 300)
    x, points, h = data[["x1", "x2"]] * [1, 100], np.array([[0.3, 40], [0.8, 10]]), np.array([0.2, 15])
    fit = sm.fit_regression(x, data.y, h, widen=False)
    expected = [naive.local_polynomial(x, data.y, points, h, derivative=order) for order in [(1, 0), (0, 1)]]
    assert_allclose(fit.predict(points, derivative=1), np.transpose(expected), rtol=1e-7)
    assert_allclose(fit.predict(pd.DataFrame(points[:, ::-1], columns=["x2", "x1"]), (0, 1)), expected[1], rtol=1e-7)


def test_widening_reaches_half_way_to_the_third_distinct_point():
    x, points = np.r_[X, X, 3, 7], np.array([0.5, 2, 5, 7])
    y = np.r_[Y, Y, 1, 2]
    fit = sm.fit_regression(x, y, 0.05)
    widened = np.maximum(0.05, naive.kth_distance(x, points, 3) / 2)[:, None]
    assert_allclose(fit.bandwidth.at(points), widened)
    assert_allclose(fit.predict(points), naive.local_polynomial(x, y, points, widened), rtol=1e-7)
    assert any("widens" in note for note in fit.notes)
    assert any("too few rows are in reach" in note for note in fit.refit(0.05, widen=False).notes)


@pytest.mark.parametrize("name", ["rsw-1", "rsw-2", "rsw-3"])
def test_bands_cover(name):
    points, pointwise, simultaneous = np.linspace(0.01, 0.99, 99), [], []
    truth = MODELS[name].truth(points[:, None])
    for seed in range(150):
        data = sm.simulate(name, 500, seed=seed)
        fit = sm.fit_regression(data.x, data.y, "dpi")
        narrow, wide = fit.band(points), fit.band(points, simultaneous=True)
        pointwise.append(np.mean((narrow.lower <= truth) & (truth <= narrow.upper)))
        simultaneous.append(np.all((wide.lower <= truth) & (truth <= wide.upper)))
    assert 0.93 <= np.mean(pointwise) <= 0.97
    assert np.mean(simultaneous) >= 0.9


def test_the_band_is_centred_on_the_quadratic_and_follows_unequal_noise():
    generator = np.random.default_rng(0)
    x = generator.random(1500)
    y = np.sin(5 * x) + np.where(x < 0.5, 0.1, 1) * generator.normal(size=1500)
    points = np.array([0.2, 0.8])
    band, weights = sm.fit_regression(x, y, 0.04).band(points), naive.smoother_matrix(x, points, 0.04, degree=2)
    assert_allclose(band.centre, weights @ y, rtol=1e-7)
    assert_allclose(band.stderr, np.sqrt(weights**2 @ np.where(x < 0.5, 0.01, 1)), rtol=0.15)


def test_missing_rows_are_dropped_and_counted():
    data = example("air_quality")
    fit = sm.fit_regression(data.solar_langley, data.ozone_ppb)
    assert fit.n == 111
    assert "Dropped 42 rows of 153" in fit.notes[0] and "37 in 'ozone_ppb'" in fit.notes[0]


@pytest.mark.parametrize(
    ("x", "y", "options", "words"),
    [
        (pd.Series(np.ones(60), name="depth"), Y, {}, "'depth' is constant"),
        (X, pd.Series(np.ones(60), name="price"), {}, "'price' is constant"),
        (X[:3], Y[:3], {}, "Too few rows: 3"),
        ([], [], {}, "Too few rows: 0"),
        (X, Y * np.nan, {}, "60 in 'y'"),
        (X.round(), Y, {}, "only 2 distinct values"),
        (pd.Series(["1", "two"] * 30, name="size"), Y, {}, "'size' holds text, such as 'two'"),
        (X, Y[1:], {}, "same length"),
        (np.c_[X, 2 * X], Y, {}, "'x1' and 'x2' duplicate"),
        (np.random.default_rng(0).random((60, 5)), Y, {}, "at most four"),
        (X, Y, {"bandwidth": -1}, "positive"),
        (X, Y, {"bandwidth": [1, 2]}, "2 bandwidths for 1 column"),
        (X, Y, {"bandwidth": "best"}, "Choose one of auto"),
        (X, Y, {"bandwidth": sm.Cheng()}, "density selector"),
        (np.c_[X, Y], Y, {"bandwidth": "dpi"}, "does not work with 2"),
        (X, Y, {"bandwidth": sm.DirectPlugIn(blocks=20)}, "fewer blocks"),
        (X, Y, {"degree": 4}, "0, 1, 2 or 3"),
    ],
)
def test_unusable_input_names_its_cause(x, y, options, words):
    with pytest.raises(sm.DataError, match=words):
        sm.fit_regression(x, y, **options)


def test_bad_options_and_points():
    fit = sm.fit_regression(X, Y)
    for call in (
        lambda: fit.predict([np.inf]),
        lambda: fit.predict(X, 2),
        lambda: fit.band(X, 95),
        lambda: sm.RuleOfThumb(max_blocks=0),
    ):
        with pytest.raises(sm.DataError):
            call()


def test_dates_count_in_days():
    dates = pd.Series(
        pd.date_range("2024-03-01", periods=60, freq="12h", tz="Europe/Paris"), name="when"
    ).dt.tz_convert("UTC")
    fit, plain = sm.fit_regression(dates, Y, "dpi"), sm.fit_regression(np.arange(60) / 2, Y, "dpi")
    assert fit.bandwidth.h == pytest.approx(plain.bandwidth.h)
    assert fit.predict(dates[10]) == pytest.approx(plain.predict(5))
    assert fit.to_frame()["when"].iloc[0] == pd.Timestamp("2024-02-29 23:00", tz="UTC")
    assert fit.refit(pd.Timedelta(hours=36)).bandwidth.h == 1.5


def test_autocorrelation_and_skew_get_notes():
    generator = np.random.default_rng(0)
    x, white = np.arange(600.0), generator.normal(size=600)
    assert any("autocorrelated" in note for note in sm.fit_regression(x, np.convolve(white, np.ones(5), "same")).notes)
    assert sm.fit_regression(x, np.sin(x / 60) + white, "dpi").notes == []
    assert any("log scale" in note for note in sm.fit_regression(generator.lognormal(0, 2, 600), white, "dpi").notes)


def test_results_print_safely_and_pickle():
    fit = sm.fit_regression(pd.Series(X, name="<b>fit"), pd.Series(Y, name="fit"))
    assert "Local linear fit of fit on <b>fit" in repr(fit) and "&lt;b&gt;fit" in fit._repr_html_()
    assert_allclose(pickle.loads(pickle.dumps(fit)).predict(X), fit.predict(X))


DESIGNS = {
    "gap": lambda u: np.where(u < 0.5, u, 50 + u),
    "skew": lambda u: np.exp(12 * u),
    "ties": lambda u: np.floor(6 * u),
    "outlier": lambda u: np.r_[u[1:], 1e6],
    "clusters": lambda u: np.floor(3 * u) + 1e-7 * u,
}
RESPONSES = {
    "linear": lambda x, noise: x,
    "noise-free": lambda x, noise: np.sin(7 * x),
    "outlier": lambda x, noise: np.r_[1e8, noise[1:]],
    "binary": lambda x, noise: 1.0 * (noise > np.median(noise)),
    "noisy": lambda x, noise: x**2 + noise,
}


@pytest.mark.parametrize("design", DESIGNS)
@given(
    response=st.sampled_from(sorted(RESPONSES)),
    n=st.sampled_from([12, 45, 400, 2500]),
    units=st.sampled_from([(0, 1), (1e9, 100), (0, 1e-150), (-3, 1e150)]),
    name=st.sampled_from(["auto", "rot", "dpi", "ste", "cv"]),
    kernel=st.sampled_from(sorted(naive.KERNELS)),
    degree=st.integers(0, 3),
)
def test_awkward_data_gets_a_finite_answer(design, response, n, units, name, kernel, degree):
    generator = np.random.default_rng(n)
    x = DESIGNS[design](generator.permutation(np.linspace(0, 0.999, n)))
    y = RESPONSES[response](x / x.max(), generator.normal(size=n))
    try:
        fit = sm.fit_regression(units[0] + units[1] * x, units[1] * y, name, kernel=kernel, degree=degree)
    except sm.DataError as error:
        assert name in ("rot", "dpi", "ste") and "needs at least" in str(error)
        return
    assert 0 < fit.bandwidth.h < np.inf and np.isfinite(fit.to_frame(fit.grid(41))).all(axis=None)
    assert all(isinstance(note, str) for note in fit.notes)
    if response == "linear" and degree and design != "clusters":
        assert_allclose(fit.predict(units[0] + units[1] * x) / units[1], y, atol=1e-5)
