"""Nishida and Kanazawa's figures for known models."""

import numpy as np
import pytest

import smoothers as sm


@pytest.mark.parametrize(("model", "h0"), [("vs-1", 0.20125), ("vs-2", 0.26572)])
def test_the_global_factor(model, h0):
    assert sm.LocalTheory(sm.get_model(model), 500).h0() == pytest.approx(h0, abs=5e-6)


def test_the_gain_of_example_1():
    theory = sm.LocalTheory(sm.get_model("vs-2"), 500)
    gain = 1 - theory.amise(theory.stabilizing()) / theory.amise(theory.local_mse())
    assert 100 * gain == pytest.approx(3.2982, abs=5e-4)


def test_the_spike_of_figure_5():
    model = sm.get_model("vs-spike")
    theory, data = sm.LocalTheory(model, 10_000), sm.simulate(model, 10_000, noise=0)
    fit = sm.fit_regression(data[["x1", "x2"]], data.y, theory.local_mse())
    assert fit.predict([[0, 0]])[0] == pytest.approx(0.33, abs=0.01)
    assert abs(fit.refit(theory.stabilizing(constant_eta=True)).predict([[0, 0]])[0]) < 0.01


def test_the_theoretical_bandwidths_product_follows_noise_over_density():
    model, points = sm.get_model("vs-2"), np.array([[0, 0], [0.3, -0.1], [0.45, 0.4]])
    variance = (
        model.noise(points)
        / model.design.pdf(points)
        / sm.LocalTheory(model, 500).stabilizing().at(points).prod(axis=1)
    )
    np.testing.assert_allclose(variance, variance[0])
