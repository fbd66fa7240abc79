"""A fit that is dropped gives its memory back at once. In a reference cycle it would wait for the collector."""

import gc
import weakref

import numpy as np
import pytest

import smoothers as sm

X, Y = sm.simulate("rsw-2", 2500).to_numpy().T
TABLE = sm.simulate("yt-1", 200).to_numpy()
OPTIONS = [{"errors": "serial"}, {"robust": True}, {"period": 1}, {"clusters": np.arange(len(X)) // 50}]


def selectors(family, d):
    return [name for name, kind in sm.registered(family).items() if d in kind.dimensions]


def assert_freed(make):
    make()  # The compiler keeps the frames of a first call.
    gc.disable()
    try:
        fit = make()
        assert len(fit.to_frame()) and fit.notes is not None and list(fit.bandwidth.explanation)
        rows = weakref.ref(fit.rows)
        del fit
        assert rows() is None
    finally:
        gc.enable()


@pytest.mark.parametrize("selector", selectors("regression", 1))
def test_a_curve(selector):
    assert_freed(lambda: sm.fit_regression(X, Y, selector))


@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: next(iter(options)))
def test_a_curve_with_real_noise(options):
    assert_freed(lambda: sm.fit_regression(X, Y, **options))


@pytest.mark.parametrize("selector", selectors("regression", 2))
def test_a_surface(selector):
    assert_freed(lambda: sm.fit_regression(TABLE[:, :2], TABLE[:, 2], selector))


@pytest.mark.parametrize("selector", selectors("density", 1))
def test_a_density(selector):
    assert_freed(lambda: sm.fit_density(Y, selector))


@pytest.mark.parametrize("selector", ["auto", "m-bootstrap"])
def test_an_average(selector):
    assert_freed(lambda: sm.average_derivative(TABLE[:, 0], TABLE[:, 2], selector))
