from math import pi, sqrt

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import smoothers as sm
from smoothers.regression import sample as sample_module
from tests import naive
from tests.data import example, reference

NAMES = ["rot", "dpi", "ste", "cv", "auto", "adaptive", "partition"]


def h_of(x, y, bandwidth, **options):
    return sm.fit_regression(x, y, bandwidth, **options).bandwidth.h


def sine(n, seed=0):
    frame = sm.simulate("rsw-2", n, seed=seed)
    return frame.x.to_numpy(), frame.y.to_numpy()


@pytest.mark.parametrize("row", list(reference("r_dpill").itertuples()), ids=lambda row: row.data)
def test_dpi_matches_r(row):
    data = example(row.data)
    assert h_of(data[row.x], data[row.y], "dpi") == pytest.approx(row.dpill_trim0, rel=0.015)


TRIM_MISS = pytest.mark.xfail(strict=True, reason="2.3 % off. The cause is not known; the trim cuts through tied rows.")


@pytest.mark.parametrize(
    "name", ["motorcycle", "ethanol", "air_quality", "fiji_quakes", pytest.param("old_faithful", marks=TRIM_MISS)]
)
def test_tail_trim_matches_r(name):
    row, data = reference("r_dpill").set_index("data").loc[name], example(name)
    assert h_of(data[row.x], data[row.y], sm.DirectPlugIn(tail_trim=0.01)) == pytest.approx(
        row.dpill_default, rel=0.015
    )


@pytest.mark.parametrize(("n", "tolerance"), [(103, 1e-4), (700, 0.005)])
def test_plug_in_rules_match_their_naive_versions(n, tolerance):
    x, y = sine(n)
    rot, dpi, equation = naive.plug_in(x, y)
    assert h_of(x, y, "rot") == pytest.approx(rot, rel=tolerance)
    assert h_of(x, y, "dpi", widen=False) == pytest.approx(dpi, rel=tolerance)
    ste = h_of(x, y, "ste", widen=False)
    assert equation(ste) == pytest.approx(ste, rel=tolerance)


@pytest.mark.parametrize(("kernel", "degree", "ties"), [("gaussian", 0, 9), ("gaussian", 1, 2), ("biweight", 2, 9)])
def test_cv_minimises_the_naive_criterion(kernel, degree, ties):
    x, y = sine(120)
    x = x.round(ties)
    fit = sm.fit_regression(x, y, "cv", kernel=kernel, degree=degree, widen=False)
    h = fit.bandwidth.h

    def criterion(width):
        return naive.cross_validation(x, y, width, kernel=kernel, degree=degree)

    assert fit.bandwidth.steps["cv"] == pytest.approx(criterion(h), rel=1e-5)
    best = minimize_scalar(criterion, bounds=(0.8 * h, 1.3 * h), options={"xatol": h / 1000})
    assert h == pytest.approx(best.x, rel=0.005)


@pytest.mark.parametrize("kernel", ["gaussian", "epanechnikov"])
@pytest.mark.parametrize("design", ["uniform", "lognormal", "rounded"])
def test_binned_and_exact_agree(design, kernel, monkeypatch):
    generator = np.random.default_rng(3)
    x = generator.lognormal(-1.5, 0.7, 2600) if design == "lognormal" else generator.random(2600)
    x = x.round(2) if design == "rounded" else x
    y, points = np.sin(8 * x) + generator.normal(size=2600) / 3, np.linspace(x.min(), x.max(), 201)
    names = ["rot", "dpi", "ste", "cv"]
    binned = [sm.fit_regression(x, y, name, kernel=kernel) for name in names]
    fits = [fit.predict(points) for fit in binned]
    assert len(binned[1]._smoother.cloud) < 2600
    monkeypatch.setattr(sample_module, "EXACT_ROWS", 10**6)
    monkeypatch.setattr(sample_module, "EXACT_ROWS_FOR_PILOTS", 10**6)
    for name, fit, values in zip(names, binned, fits, strict=True):
        assert fit.bandwidth.h == pytest.approx(h_of(x, y, name, kernel=kernel), rel=0.005), name
        exact = sm.fit_regression(x, y, fit.bandwidth.h, kernel=kernel).predict(points)
        assert np.abs(values - exact).max() < 0.001 * np.ptp(exact), name


@pytest.mark.parametrize("n", [150, 5000])
@pytest.mark.parametrize("name", NAMES)
def test_row_order_shifts_and_units_change_nothing(name, n):
    x, y = sine(n)
    order = np.random.default_rng(0).permutation(n)
    fit, moved = sm.fit_regression(x, y, name), sm.fit_regression(1e4 + 300 * x[order], 7 - y[order] / 1e9 * 1e3, name)
    assert moved.bandwidth.h == pytest.approx(300 * fit.bandwidth.h, rel=1e-5)
    assert (7 - moved.predict(1e4 + 300 * 0.3)) * 1e6 == pytest.approx(fit.predict(0.3), rel=1e-4)


@pytest.mark.parametrize("bandwidth", ["rot", sm.DirectPlugIn(share_ties=True), "ste", "cv", "auto"], ids=str)
def test_the_order_of_tied_rows_changes_nothing(bandwidth):
    data = example("air_quality")
    turned = data.iloc[::-1]
    expected = h_of(data.temperature_f, data.ozone_ppb, bandwidth)
    assert h_of(turned.temperature_f, turned.ozone_ppb, bandwidth) == pytest.approx(expected, rel=1e-6)


def test_dpi_says_when_it_depends_on_the_order_of_tied_rows():
    data = example("air_quality")
    assert any("share_ties" in note for note in sm.fit_regression(data.temperature_f, data.ozone_ppb, "dpi").notes)


def test_block_counts_and_trim_take_effect():
    x, y = sine(400)
    rss, theta22, _ = naive.blocked_quartic(x, y, 7)
    steps = sm.fit_regression(x, y, sm.RuleOfThumb(blocks=7)).bandwidth.steps
    assert (steps["blocks"], steps["theta22_pilot"], steps["sigma2_pilot"]) == pytest.approx((7, theta22, rss / 365))
    assert sm.fit_regression(x, y, sm.RuleOfThumb(max_blocks=2)).bandwidth.steps["blocks"] <= 2
    assert h_of(x, y, sm.DirectPlugIn(boundary_trim=0.25)) > 1.1 * h_of(x, y, "dpi")


def test_unequal_noise_finds_the_integrated_variance():
    generator = np.random.default_rng(0)
    x = (np.sqrt(1 + 24 * generator.random(20_000)) - 1) / 4  # Five times denser at 1 than at 0.
    y = np.sin(6 * x) + (1.1 - x) * generator.normal(size=len(x))
    for selector in (sm.RuleOfThumb, sm.DirectPlugIn):
        fit = sm.fit_regression(x, y, selector(unequal_noise=True))
        assert fit.bandwidth.steps["integrated_variance"] == pytest.approx((1.1**3 - 0.1**3) / 3, rel=0.08)
        assert fit.bandwidth.h > 1.04 * h_of(x, y, selector())


def test_the_derivative_bandwidth_nears_its_asymptotic_value():
    n, omega = 200_000, 2 * pi
    generator = np.random.default_rng(0)
    x = generator.random(n)
    y = np.sin(omega * x) + 0.2 * generator.normal(size=n)
    optimum = (3 / (4 * sqrt(pi)) * 0.04 / (omega**6 / 2 * n)) ** (1 / 7)
    selector = sm.DirectPlugIn(derivative=1, boundary_trim=0)
    assert h_of(x, y, selector, degree=2) == pytest.approx(optimum, rel=0.1)


def test_a_named_selector_refuses_rather_than_turning_into_another():
    x, y = np.tile([1.0, 2, 3, 4], 10), np.arange(40.0) % 7
    with pytest.raises(sm.DataError, match=r"5 distinct values of 'x', which has 4. Use 'cv'"):
        sm.fit_regression(x, y, "dpi")
    assert sm.fit_regression(x, y).bandwidth.method == "adaptive"
