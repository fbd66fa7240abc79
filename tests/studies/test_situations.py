"""Each situation has the trouble that it names. benchmarks/situations.py holds the fits to their targets."""

import numpy as np
import pytest
from scipy.stats import kurtosis

import smoothers as sm
from smoothers.studies.situations import SITUATIONS

ROWS = 40_000
NOISE_SD = {"plain": 0.5, "skewed": 0.5, "bump": 0.4, "doppler": 0.4, "levels": 0.3, "serial": 0.5, "persistent": 0.5}
NOISE_SD |= {"clusters": 0.5, "outliers": 0.3 * (0.95 + 0.05 * 400) ** 0.5, "periodic": 1}


def sample(name, **options):
    data = sm.simulate(name, ROWS, **options)
    return data.assign(error=data.y - sm.get_model(name).truth(data.x))


@pytest.mark.parametrize("model", SITUATIONS, ids=lambda model: model.name)
def test_the_truth_is_the_mean_and_the_points_are_percentiles(model):
    data = sample(model.name)
    assert abs(data.error.mean()) < 0.04
    if model.name == "levels":
        assert sorted(data.x.unique()) == model.points.tolist() == [1, 2, 3, 4, 5]
    else:
        shares = np.searchsorted(np.sort(data.x), model.points) / ROWS
        np.testing.assert_allclose(shares, np.arange(1, 100) / 100, atol=0.025)


@pytest.mark.parametrize("name", NOISE_SD)
def test_the_noise_has_its_sd_times_the_multiplier(name):
    assert sample(name, noise=2).error.std() == pytest.approx(2 * NOISE_SD[name], rel=0.05)


@pytest.mark.parametrize(("name", "rho"), [("plain", 0), ("serial", 0.6), ("persistent", 0.9)])
def test_the_autocorrelation(name, rho):
    assert sample(name).error.autocorr() == pytest.approx(rho, abs=0.02)


def test_clusters_share_their_noise_and_their_place():
    clusters = sample("clusters").groupby("cluster")
    assert clusters.size().eq(10).all()
    assert clusters.error.var().mean() == pytest.approx(0.3**2, rel=0.05)
    assert clusters.x.var().mean() == pytest.approx(0.005**2, rel=0.05)


def test_outliers_yes_no_and_counts():
    assert kurtosis(sample("outliers").error) > 30
    assert set(sample("binary").y) == {0, 1}
    counts = sample("counts")
    assert counts.error.var() == pytest.approx(counts.y.mean(), rel=0.05)


def test_a_study_judges_the_fit_that_a_user_would_make():
    model = sm.get_model("clusters")
    variants = {"aware": 0.05, "unaware": sm.Variant(0.05, options=model.unaware)}
    rows = sm.run_study(model, variants, n=300, replications=1, seed=4).to_frame().set_index("selector")
    data, points = model.draw(300, np.random.default_rng([4, 0])), np.arange(1, 100) / 100
    truth = np.sin(2 * np.pi * points) + points
    for label, clusters in (("aware", data["cluster"]), ("unaware", None)):
        fit = sm.fit_regression(data["x"], data["y"], 0.05, clusters=clusters)
        band = fit.band(points)
        assert rows.error[label] == pytest.approx(np.mean((fit.predict(points) - truth) ** 2))
        assert rows.covered[label] == np.mean((band.lower <= truth) & (truth <= band.upper))
    assert rows.covered["unaware"] < rows.covered["aware"]
