import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster
from scipy.stats import wilcoxon

import smoothers as sm
from smoothers.studies import MODELS, Study, plan_study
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


KNOWN_MISSES = {
    ("partially-linear", 1 / 6): "The slope's error is flat in h for as long as rows have neighbours.",
    ("yt-6", 6): "In four dimensions 200 rows are too few for the asymptotic optimum to beat a plane.",
    ("vs-1", 6): "The dome is so shallow beside its noise that, with 200 rows, a plane does as well.",
    ("levels", 1 / 6): "Widening raises both bandwidths to the same floor.",
}


def errors_of(study):
    """Each variant's mean error, once every replication is known to have given one."""
    rows = study.to_frame()
    assert rows.failure.eq("").all() and np.isfinite(rows[["h", "ratio", "error"]]).all(axis=None)
    return rows.groupby("selector").error.mean()


@pytest.mark.parametrize("model", MODELS)
def test_auto_runs_on_every_model(model):
    assert errors_of(sm.run_study(model, "auto", n=200, replications=3))["auto"] > 0


@pytest.mark.parametrize("factor", [1 / 6, 6], ids=["narrow", "wide"])
@pytest.mark.parametrize("model", MODELS)
def test_every_model_knows_its_optimum(model, factor, request):
    """It is asymptotic, so it need not be the very best; but it beats a bandwidth that is six times off."""
    if reason := KNOWN_MISSES.get((model, factor)):
        request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))
    optimum = plan_study(model, "optimal", n=200).trial.optimum
    errors = errors_of(sm.run_study(model, {"best": "optimal", "off": optimum * factor}, n=200, replications=12))
    assert errors["best"] < errors["off"]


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


def test_notes_have_codes():
    study = sm.run_study("exponential", ["cheng", sm.Variant("sj", options={"estimator": "no such"})], replications=2)
    assert [(note.code, note.serious) for note in study.notes] == [("reference", False), ("failures", True)]


def test_a_study_with_no_replications_yet_is_empty_and_whole():
    study = Study(plan_study("rsw-2", ["rot", "dpi"]))
    assert study.to_frame().empty and study.summary()["mean"].isna().all() and study.ranking()["rank"].eq(1).all()


@pytest.mark.parametrize("model", ["rsw-2", "vs-1", "clusters", "beta", "partially-linear", "own fit"])
def test_a_study_pickles_and_its_frames_state_the_version(model):
    if model == "own fit":
        model = sm.fit_regression(*sm.simulate("plain", 60).T.to_numpy())
    study = sm.run_study(model, ["auto", "optimal"], n=200, replications=3)
    back = pickle.loads(pickle.dumps(study))
    pd.testing.assert_frame_equal(back.to_frame(), study.to_frame())
    np.testing.assert_array_equal(back.fit_at("auto", 0.5).bandwidth.h, study.fit_at("auto", 0.5).bandwidth.h)
    for table in (back.to_frame(), back.summary(), back.ranking(), back.comparison()):
        assert table.attrs["version"] == sm.__version__


def test_a_fit_at_a_theoretical_bandwidth_pickles():
    fit = sm.run_study("vs-2", "optimal-vs", replications=1).fit_at("optimal-vs", 0)
    assert pickle.loads(pickle.dumps(fit)).predict([[0.1, 0.2]]) == fit.predict([[0.1, 0.2]])


def test_a_model_of_lambdas_stays_behind_when_its_study_is_pickled():
    study = sm.run_study(sm.RegressionModel(function=lambda x: x**2, variance=0.1), "dpi", replications=3)
    back = pickle.loads(pickle.dumps(study))
    pd.testing.assert_frame_equal(back.summary(), study.summary())
    assert study.so_far().fit_at("dpi", 0.5).n == 100
    with pytest.raises(sm.DataError, match="without its model"):
        back.fit_at("dpi", 0.5)


@pytest.mark.parametrize("model", ["serial", "clusters", "binary", "counts"])
def test_a_fit_that_random_signs_would_misrepresent_is_refused(model):
    data = sm.simulate(model, 100)
    fit = sm.fit_regression(data.x, data.y, 0.3, **sm.get_model(model).keywords(data))
    with pytest.raises(sm.DataError, match=f"study the model '{model}'"):
        sm.run_study(fit, "dpi")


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
