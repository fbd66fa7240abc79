import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import smoothers as sm


def test_a_search_over_a_pipeline_finds_the_sensible_bandwidth():
    data = sm.simulate("rsw-2", 400)
    pipeline = make_pipeline(StandardScaler(), sm.KernelRegressor())
    search = GridSearchCV(pipeline, {"kernelregressor__bandwidth": [0.004, "dpi", 2.0]}, error_score="raise")
    search.fit(data[["x"]], data.y)
    assert search.best_params_ == {"kernelregressor__bandwidth": "dpi"}
    np.testing.assert_allclose(search.predict(data[["x"]]), sm.fit_regression(data.x, data.y, "dpi").predict(data.x))


def test_a_search_over_densities():
    data = sm.simulate("exponential", 600)
    search = GridSearchCV(
        sm.KernelDensity(bounds=(0, None)), {"bandwidth": [0.005, 0.4, 30.0]}, cv=KFold(3), error_score="raise"
    )
    assert search.fit(data).best_params_ == {"bandwidth": 0.4}
    expected = sm.fit_density(data.x, 0.4, (0, None)).pdf(data.x)
    np.testing.assert_allclose(np.exp(search.best_estimator_.score_samples(data)), expected)


@pytest.mark.parametrize("name", ["serial", "outliers", "binary", "counts", "periodic"])
def test_each_option_is_a_parameter_that_survives_cloning(name):
    data, options = sm.simulate(name, 200), sm.get_model(name).options
    predicted = clone(sm.KernelRegressor(**options)).fit(data[["x"]], data.y).predict(data[["x"]])
    np.testing.assert_allclose(predicted, sm.fit_regression(data.x, data.y, **options).predict(data.x))
    assert not np.allclose(predicted, sm.fit_regression(data.x, data.y).predict(data.x))


def test_weights_and_clusters_go_with_their_rows_whatever_the_index():
    data = sm.simulate("clusters", 200).sample(frac=1, random_state=0)
    counts = 1 + data.cluster % 3
    repeated = data.loc[data.index.repeat(counts)]
    expected = sm.fit_regression(repeated.x, repeated.y, 0.1).predict(data.x)
    density = sm.fit_density(repeated.x, 0.1, (-1, 2)).pdf(data.x)
    for given in ({"sample_weight": counts}, {"frequencies": counts}):
        found = sm.KernelRegressor(0.1).fit(data[["x"]], data.y, **given)
        np.testing.assert_allclose(found.predict(data[["x"]]), expected)
        found = sm.KernelDensity(0.1, bounds=(-1, 2)).fit(data[["x"]], **given)
        np.testing.assert_allclose(np.exp(found.score_samples(data[["x"]])), density, rtol=1e-6)
    found = sm.KernelRegressor().fit(data[["x"]], data.y, clusters=data.cluster)
    assert found.bandwidth_ == pytest.approx(sm.fit_regression(data.x, data.y, clusters=data.cluster).bandwidth.h)


def test_a_periodic_density_joins_up():
    hours = np.random.default_rng(0).normal(1, 2, (300, 1)) % 24
    first, last = sm.KernelDensity(period=24).fit(hours).score_samples([[0], [24 - 1e-9]])
    assert first == pytest.approx(last, abs=1e-6)
