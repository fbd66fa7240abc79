import numpy as np
import pytest
from numpy.testing import assert_allclose

import smoothers as sm
from smoothers.averages import diagnostics, estimands
from tests.averages import naive

X = np.random.default_rng(3).standard_normal((60, 1))
STANDARD = (X - X.mean()) / X.std(ddof=1)


def theta(h):
    return naive.mean(naive.density(STANDARD, [h], 2))[0]


def plug_in(h0, tau=1.1):
    q = h0 * naive.mean(naive.density(STANDARD, [h0], 2) ** 2)[0]
    s = (theta(tau * h0) - theta(h0)) / ((tau * h0) ** 2 - h0**2)
    return (q / (2 * s * s)) ** 0.2 * 60**-0.4


def test_the_plug_in_follows_its_formula():
    assert sm.average_density(STANDARD, sm.PowellStoker(pilot=0.4, tau=1.5)).bandwidth.h == pytest.approx(
        plug_in(0.4, 1.5)
    )


@pytest.mark.parametrize("m", [4, 12])
def test_the_closed_form_agrees_with_real_resampling(m):
    curve = diagnostics.error_curve(sm.average_density(STANDARD), sm.MBootstrap(m=m, pilot=0.4))
    at = len(curve.h) // 2
    h_m = curve.h[at] * (60 / m) ** 0.4
    g = naive.density(STANDARD, [h_m], 2)[..., 0]
    rows = np.random.default_rng(0).integers(60, size=(100_000, m))
    first, second = (rows[:, index] for index in np.triu_indices(m, 1))
    # A row drawn twice makes no pair, as in the estimate itself.
    estimates = np.where(first == second, theta(h_m), g[first, second]).mean(axis=1)
    assert curve.variance[at] == pytest.approx(estimates.var(), rel=0.06)
    assert curve.squared_bias[at] == pytest.approx((theta(h_m) - theta(plug_in(0.4))) ** 2)


def test_the_bandwidth_is_the_first_minimum_from_the_left():
    average = sm.average_density(STANDARD, "m-bootstrap")
    curve = diagnostics.error_curve(average, sm.MBootstrap())
    first = np.flatnonzero(np.diff(curve.squared_bias + curve.variance) > 0)[0]
    assert curve.h[first - 1] < average.bandwidth.h < curve.h[first + 1]


def test_moving_m_repeats_no_pair_sum(monkeypatch):
    data = sm.simulate("partially-linear", 300)
    average = sm.partially_linear(data.y, data.z, data.w)
    path, exact = diagnostics.Path(average), average.refit(sm.MBootstrap(m=40)).computed()
    diagnostics.make_every_sum(average)
    monkeypatch.setattr(estimands, "pair_moments", None)
    moved = [average.refit(sm.MBootstrap(m=m)) for m in (2, 9, 40, 300)]
    assert len({each.bandwidth.h for each in moved}) == 4
    assert_allclose(path.at(moved[2]).value, exact.estimate, rtol=1e-5)


def test_the_optima_of_the_papers_setting():
    study = sm.run_study("average-density", ["plug-in"], n=50, replications=600)
    assert study.optimum[0] == pytest.approx(0.3170, abs=1e-4)
    assert "0.4288" in " ".join(study.notes)
    assert study.to_frame().h.median() == pytest.approx(0.345, rel=0.1)
