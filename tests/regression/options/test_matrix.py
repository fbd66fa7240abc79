"""Every combination of options either acts on every result, or is refused in a sentence."""

import pickle
from itertools import combinations

import numpy as np
import pytest

import smoothers as sm
from smoothers.regression import diagnostics

N = 240
OPTIONS = ("serial", "clusters", "robust", "binary", "count", "period", "weights", "frequencies")
REFUSED = {
    ("serial", "clusters"): "cannot be combined",
    ("robust", "binary"): "robustly",
    ("robust", "count"): "robustly",
}
PAIRS = [pair for pair in combinations(OPTIONS, 2) if pair != ("binary", "count")]
MANY = [
    ("serial", "robust", "period", "weights", "frequencies"),
    ("clusters", "binary", "period", "weights", "frequencies"),
    ("clusters", "count", "period", "weights"),
]
SELECTORS = {
    1: ["rot", "dpi", "ste", "cv", "adaptive", "partition", "local-mse"],
    2: ["cv", "multi-rot", "multi-pi", "vs"],
}


def troubled(names, d):
    """x, y and the keywords for each option, on rows that have every trouble at once."""
    generator = np.random.default_rng(0)
    x = np.column_stack([np.sort(generator.random(N)), generator.random(N)])
    cluster = np.arange(N) // 8
    eta = np.sin(2 * np.pi * x[:, 0]) + (d - 1) * x[:, 1] ** 2 + generator.normal(size=N)[cluster] * 0.8
    y = eta + generator.normal(size=N) / 3 + 8 * (np.arange(N) % 37 == 5)
    if "binary" in names:
        y = generator.random(N) < 1 / (1 + np.exp(-2 * eta))
    if "count" in names:
        y = generator.poisson(np.exp(eta))
    keywords = {
        "serial": {"errors": "serial"},
        "clusters": {"clusters": cluster},
        "robust": {"robust": True},
        "binary": {"outcome": "binary"},
        "count": {"outcome": "count"},
        "period": {"period": 1 if d == 1 else (1, None)},
        "weights": {"weights": generator.uniform(1, 4, N)},
        "frequencies": {"frequencies": generator.integers(1, 4, N)},
    }
    return x[:, 0] if d == 1 else x, y, {name: keywords[name] for name in names}


def fitted(names, d, bandwidth="auto", without=None, **estimator):
    x, y, options = troubled(names, d)
    keywords = {key: value for name in names if name != without for key, value in options[name].items()}
    return sm.fit_regression(x, y, bandwidth, **keywords, **estimator)


def results(fit):
    d = len(fit.names)
    points = np.linspace(0.02, 0.98, 15) if d == 1 else np.column_stack([np.linspace(0.02, 0.98, 15), np.full(15, 0.5)])
    slope, found = (1, 0)[:d], {}
    for name, order in (("line", 0), ("slope", slope)):
        line = found[name] = fit.predict(points, order)
        found[f"{name} stderr"] = fit.stderr(points, order)
        pointwise, whole = (
            fit.band(points, simultaneous=all_at_once, derivative=order) for all_at_once in (False, True)
        )
        assert (whole.lower <= pointwise.lower).all() and (pointwise.upper <= whole.upper).all()
        assert (pointwise.lower < line).all() and (line < pointwise.upper).all()
        found[f"{name} band"], found[f"{name} whole band"] = pointwise.upper, whole.upper
    if fit.outcome != "binary":
        new = fit.prediction_band(points)
        assert (new.lower <= fit.band(points).lower).all() and (found["line band"] <= new.upper).all()
        found["prediction band"] = new.upper
    assert all(np.isfinite(values).all() for values in found.values())
    return found


@pytest.mark.parametrize("d", [1, 2])
@pytest.mark.parametrize("names", [*((name,) for name in OPTIONS), *PAIRS, *MANY], ids="+".join)
def test_each_option_acts_on_each_result_or_is_refused(names, d):
    if names in REFUSED:
        with pytest.raises(sm.DataError, match=REFUSED[names]):
            fitted(names, d)
        return
    fit = fitted(names, d)
    results(fit)
    assert all(note.endswith(".") for note in fit.notes)
    assert pickle.loads(pickle.dumps(fit)).to_frame(fit.grid(3)).equals(fit.to_frame(fit.grid(3)))
    own = results(fit.refit(0.15))
    for name in names:
        for result, values in results(fitted(names, d, 0.15, without=name)).items():
            if name in ("serial", "clusters") and result in ("line", "slope"):  # At a given h, only the errors change.
                np.testing.assert_allclose(own[result], values, atol=1e-9)
            elif result in own:
                assert not np.allclose(own[result], values, rtol=1e-4), f"{name} does not reach the {result}"


@pytest.mark.parametrize("name", OPTIONS[:6])
@pytest.mark.parametrize(("d", "selector"), [(d, s) for d in SELECTORS for s in ("auto", *SELECTORS[d])])
def test_each_option_reaches_each_selector(name, d, selector):
    aware, unaware = (fitted((name,), d, selector, without).bandwidth for without in (None, name))
    assert np.isfinite(aware.h).all()
    if name == "period":
        x, y, options = troubled((name,), d)
        x.reshape(N, d)[:, 0] += np.arange(N) % 3
        np.testing.assert_allclose(sm.fit_regression(x, y, selector, **options[name]).bandwidth.h, aware.h, rtol=1e-3)
    assert not np.allclose(aware.h, unaware.h, rtol=1e-4)
    if name in ("serial", "clusters"):
        assert np.prod(aware.h) > np.prod(unaware.h)


@pytest.mark.parametrize("name", OPTIONS[:6])
def test_each_option_reaches_the_diagnostics(name):
    aware, unaware = (fitted((name,), 1, 0.1, without) for without in (None, name))
    points = np.linspace(0.01, 0.99, 60)
    maps = [diagnostics.significance_map(fit, points, rows=8)[1] for fit in (aware, unaware)]
    assert not np.array_equal(*maps, equal_nan=True)
    if name in ("serial", "clusters"):
        assert np.nansum(np.abs(maps[0])) < np.nansum(np.abs(maps[1]))
    assert not np.allclose(*(diagnostics.cross_validation_curve(fit, 6)[1] for fit in (aware, unaware)))
    np.testing.assert_allclose(diagnostics.local_polynomials(aware, points)[0], aware.predict(points))


@pytest.mark.parametrize("name", OPTIONS[:6])
@pytest.mark.parametrize(("kernel", "degree"), [("epanechnikov", 0), ("biweight", 2), ("gaussian", 3)])
def test_each_option_takes_any_kernel_and_degree(name, kernel, degree):
    frame = fitted((name,), 1, kernel=kernel, degree=degree).to_frame()
    assert (frame.lower <= frame.fit).all() and (frame.fit <= frame.upper).all()
    usual = fitted((name,), 1).to_frame(frame.x)
    assert ((usual.lower <= frame.fit) & (frame.fit <= usual.upper)).mean() > 0.8
