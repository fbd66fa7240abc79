"""One value gives the fit, the key, the stored settings, the code and the command."""

import argparse
import dataclasses
import inspect
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import smoothers as sm
from smoothers.analysis import (
    AverageAnalysis,
    Between,
    DensityAnalysis,
    Memory,
    OneOf,
    RegressionAnalysis,
    add_flags,
    from_flags,
)

X, Y, Z, KIND = "-x 'one'", 'y\n"); boom("', "z,2", "<kind>"
CASES = [
    RegressionAnalysis(x=X, y=Y, log=X, weights="w", filters=[OneOf(KIND, ["a'", "b"]), Between(Z, -1e-5)]),
    RegressionAnalysis(x=X, y=Y, split=KIND, frequencies="w", bandwidth="dpi(blocks=2)", kernel="biweight", scale=1.5),
    RegressionAnalysis(x="day", y=Y, errors="serial", filters=Between("day", "2024-02", "2024-06")),
    RegressionAnalysis(x="day", y=Y, period="7 days", robust=True, degree=0),
    RegressionAnalysis(x=[X, Z], y="w", outcome="count", clusters="site", bandwidth=[2, 0.8]),
    DensityAnalysis(x=Z, bounds=(-5, None), bandwidth=sm.Cheng(delta=0), split=KIND, weights="w"),
    DensityAnalysis(x=X, period=10, bounds=None),
    AverageAnalysis(y=Y, linear=[Z, KIND], smooth=X, clusters="site"),
    AverageAnalysis(estimand="conditional-covariance", y=Y, linear=Z, smooth=X, bandwidth="m-bootstrap(m=20)"),
    AverageAnalysis(estimand="average-derivative", y=Y, smooth=X, rescaled=True, log=X),
    AverageAnalysis(estimand="average-density", smooth=Z),
]


@pytest.fixture(scope="module")
def data():
    rng, n = np.random.default_rng(0), 300
    x, z = rng.uniform(1, 10, n), rng.normal(size=n)
    columns = {X: x, Z: z, Y: np.sin(x) + z + rng.normal(0, 0.3, n), KIND: rng.choice(["a'", "b", "c"], n)}
    extras = {"w": rng.integers(1, 5, n), "site": rng.integers(30, size=n), "day": pd.date_range("2024", periods=n)}
    return pd.DataFrame(columns | extras)


def parsed(arguments):
    add_flags(parser := argparse.ArgumentParser())
    return from_flags(vars(parser.parse_args(arguments)))


@pytest.mark.parametrize("analysis", CASES, ids=range(len(CASES)))
def test_settings_arguments_and_code_all_give_the_same_analysis(analysis, data):
    stored = type(analysis).from_settings(json.loads(json.dumps(analysis.settings())))
    exec(analysis.code(), names := {"data": data})
    assert {analysis, stored, parsed(analysis.arguments()), names["analysis"]} == {analysis}
    fitted = pickle.loads(pickle.dumps(analysis.fit(data)))
    pd.testing.assert_frame_equal(names["estimate"], fitted.to_frame())
    assert names["estimate"].attrs["version"] == sm.__version__ and names["estimate"].attrs["h"]


@pytest.mark.parametrize(
    ("kind", "function", "left_to_the_function"),
    [
        (RegressionAnalysis, sm.fit_regression, {"widen"}),
        (DensityAnalysis, sm.fit_density, {"estimator", "clip"}),
        (AverageAnalysis, sm.partially_linear, set()),
    ],
)
def test_every_option_of_a_fit_is_a_setting(kind, function, left_to_the_function):
    settings = {field.name for field in dataclasses.fields(kind)}
    assert inspect.signature(function).parameters.keys() - settings == left_to_the_function


def test_a_memory_never_answers_for_another_analysis(data):
    memory, first = Memory(), RegressionAnalysis(x=X, y=Y)
    changes = [{}, {"bandwidth": 0.5}, {"scale": 2}, {"kernel": "biweight"}, {"degree": 2}, {"weights": "w"}, {}]
    changes += [{"filters": Between(Z, 0)}, {"robust": True}, {"log": X}, {"split": KIND}, {"bandwidth": 0.7}]
    for change in changes:
        analysis = dataclasses.replace(first, **change)
        pd.testing.assert_frame_equal(analysis.fit(data, memory).to_frame(), analysis.fit(data).to_frame())
    assert first.fit(data, memory) is RegressionAnalysis(x=[X], y=Y, bandwidth="auto").fit(data, memory)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"x": "nothing"}, "no column 'nothing'"),
        ({"y": X}, "two roles"),
        ({"log": Y}, "at or below zero"),
        ({"log": Z}, "not among the columns"),
        ({"split": Z}, "300 distinct values"),
        ({"filters": OneOf(KIND, "d")}, "No row has 'd'"),
        ({"filters": Between(Z, 50)}, "No row passes"),
        ({"filters": Between(Z, "2024-01-01")}, "does not suit"),
        ({"weights": [1, 2]}, "name of one column"),
        ({"errors": "ar1"}, "must be one of"),
        ({"period": -1}, "positive"),
    ],
)
def test_a_mistake_is_named(settings, cause, data):
    with pytest.raises(sm.DataError, match=cause):
        RegressionAnalysis(**({"x": X, "y": Y} | settings)).fit(data)


def test_a_flag_of_another_kind_is_refused():
    with pytest.raises(sm.DataError, match="--robust does not apply to a density"):
        parsed(["--x", "a", "--robust"])
