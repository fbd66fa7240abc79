from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from scipy.stats import wilcoxon

import smoothers as sm
from smoothers.studies.catalogue import MODELS
from tests.data import example


def frame(executor=None, **options):
    return sm.run_study("rsw-2", ["rot", "dpi"], n=100, replications=12, executor=executor, **options).to_frame()


def test_a_seed_gives_the_same_results_on_any_executor():
    expected = frame()
    assert not frame(seed=1).h.isin(expected.h).any()
    for executor in (ThreadPoolExecutor(1), ThreadPoolExecutor(5), ProcessPoolExecutor(1, get_context("spawn"))):
        with executor:
            pd.testing.assert_frame_equal(frame(executor), expected, check_exact=False, rtol=1e-9)


def test_a_dask_cluster_runs_named_models_and_ones_own():
    own = sm.RegressionModel(function=lambda x: np.sin(7 * x), variance=0.1)
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        pd.testing.assert_frame_equal(frame(client.get_executor()), frame(), rtol=1e-9)
        remote = sm.run_study(own, "dpi", replications=4, executor=client.get_executor())
    pd.testing.assert_frame_equal(remote.to_frame(), sm.run_study(own, "dpi", replications=4).to_frame(), rtol=1e-9)


def test_every_selector_sees_the_same_samples():
    together = sm.run_study("rsw-1", {"a": "dpi", "other": "cv", "b": "dpi"}, replications=5).to_frame()
    errors = together.pivot(index="replication", columns="selector", values="error")
    assert (
        errors.a.tolist() == errors.b.tolist() == sm.run_study("rsw-1", "dpi", replications=5).to_frame().error.tolist()
    )


@pytest.mark.parametrize("model", MODELS)
def test_every_model_knows_its_optimum(model):
    """It is asymptotic, so it need not be the very best; but it beats a far narrower bandwidth."""
    narrower = 100 if model == "partially-linear" else 6  # That slope's error is flat in h while rows have neighbours.
    optimum = sm.run_study(model, "optimal", n=200, replications=1).optimum
    results = sm.run_study(
        model, {"auto": "auto", "best": "optimal", "narrow": optimum / narrower}, n=200, replications=12
    )
    errors = results.to_frame().groupby("selector").error.mean()
    assert np.isfinite(errors["auto"]) and not errors["narrow"] < errors["best"]


def test_failures_are_counted_and_shown():
    def sometimes(generator, n, noise):
        x = generator.standard_normal(n)
        return {"x": x if n != 400 or x[0] > 0 else np.ones(n)}

    model = sm.AverageModel(estimand="average-density", sampler=sometimes, value=0.2821, smooth=("x",))
    study = sm.run_study(model, "auto", n=400, replications=20)
    failed = study.to_frame().failure.str.contains("constant")
    assert len(failed) == 20 and 0 < failed.sum() < 20 and (study.summary().failed == failed.sum()).all()
    assert f"failed in {failed.sum()} of 20" in " ".join(study.notes)


def test_the_summary_and_the_ranking():
    study = sm.run_study("rsw-2", {"dpi": "dpi", "wide": 0.2}, n=100, replications=40)
    rows = study.to_frame()
    h, found = rows.h[rows.selector == "dpi"], study.summary().set_index(["selector", "quantity"]).loc["dpi", "h"]
    np.testing.assert_allclose(
        found[["mean", "sd", "median", "mean_se"]].astype(float), [h.mean(), h.std(), h.median(), h.sem()]
    )
    assert found.paper_median == 0.031
    assert wilcoxon(*(rows.error[rows.selector == name].to_numpy() for name in ("dpi", "wide"))).pvalue < 0.05
    assert study.ranking().to_numpy().tolist() == [["dpi", 1, "wide"], ["wide", 2, ""]]
    assert study.fit_at("dpi", 1).bandwidth.h == h.max()


def test_a_study_of_ones_own_fit():
    data = example("motorcycle")
    study = sm.run_study(sm.fit_regression(data.time_ms, data.acceleration_g), ["dpi"], replications=20)
    assert 0.5 < study.to_frame().ratio.median() < 2 and "fitted model" in study.notes[0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(("rsw-9", "dpi"), "no model"), (("rsw-1", "cheng"), "no regression selector"), (("yt-1", "dpi"), "2 predictors")],
)
def test_a_bad_plan_is_refused_before_it_runs(arguments, cause):
    with pytest.raises(sm.DataError, match=cause):
        sm.run_study(*arguments)
