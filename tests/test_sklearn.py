import numpy as np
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
