"""Weights, frequencies, clusters, categories, and the kinds of table that rows come in."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import smoothers as sm
from smoothers.averages import diagnostics, sample
from tests.averages import naive

CALLS = {
    "density": lambda t, *h, **more: sm.average_density(t.filter(like="w"), *h, **more),
    "derivative": lambda t, *h, **more: sm.average_derivative(t.filter(like="w"), t.y, *h, **more),
    "rescaled": lambda t, *h, **more: sm.average_derivative(t.filter(like="w"), t.y, *h, rescaled=True, **more),
    "slope": lambda t, *h, **more: sm.partially_linear(t.y, t.z, t.filter(like="w"), *h, **more),
    "covariance": lambda t, *h, **more: sm.conditional_covariance(t.z, t.y, t.filter(like="w"), *h, **more),
}
every_estimand = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def table(n=120, d=1, seed=0):
    generator = np.random.default_rng(seed)
    w = generator.standard_normal((n, d))
    z = np.sin(w[:, 0]) + generator.standard_normal(n)
    y = 2 * z + w[:, 0] + generator.standard_normal(n)
    columns = {f"w{j}": w[:, j] for j in range(d)}
    return pd.DataFrame(columns | {"z": z, "y": y, "times": generator.integers(1, 5, n), "site": np.arange(n) % 12})


def same(first, second, rtol=1e-8):
    assert_allclose(first.bandwidth.h, second.bandwidth.h, rtol=rtol)
    assert_allclose(first.estimate, second.estimate, rtol=rtol)
    assert_allclose(first.stderr, second.stderr, rtol=rtol)


@every_estimand
@pytest.mark.parametrize("bandwidth", [0.5, "auto", "m-bootstrap", "plug-in"])
@pytest.mark.parametrize("d", [1, 2, 4])
def test_frequencies_equal_repeated_rows(call, bandwidth, d):
    rows = table(d=d)
    rows.loc[0, "w0"] = 60  # So that the quartiles set the scale.
    repeated = rows.loc[rows.index.repeat(rows.times)].reset_index(drop=True)
    found = call(rows, bandwidth, frequencies=rows.times)
    same(found, call(repeated, bandwidth), 1e-6)
    same(call(rows, 0.5, frequencies=rows.times, clusters=rows.site), call(repeated, 0.5, clusters=repeated.site))
    assert found.n == len(repeated)


@pytest.mark.parametrize(("n", "rtol"), [(150, 1e-7), (1500, 2e-3)], ids=["pair by pair", "on a grid"])
def test_a_pair_has_the_product_of_its_sampling_weights(n, rtol):
    rows = table(n)
    w, h, weights = rows[["w0"]].to_numpy(), np.array([0.8]), np.exp(rows.z.to_numpy() / 2)
    kernels = {
        "density": naive.density(w, h, 2),
        "derivative": naive.derivative(w, rows.y.to_numpy(), h, 2),
        "covariance": naive.covariance(w, rows[["z"]].to_numpy(), rows.y.to_numpy(), h, 2),
    }
    for name, g in kernels.items():
        found = CALLS[name](rows, h, weights=weights)
        assert_allclose(found.estimate, naive.weighted_mean(g, weights), rtol=rtol)
        assert_allclose(found.stderr, naive.weighted_stderr(g, weights), rtol=5 * rtol)


@pytest.mark.parametrize("name", ["slope", "rescaled"])
def test_weighted_slopes_equal_those_of_repeated_rows(name):
    rows = table()
    repeated = CALLS[name](rows, 0.5, frequencies=rows.times)
    weighted = CALLS[name](rows, 0.5, weights=rows.times)
    assert_allclose(weighted.estimate, repeated.estimate)
    assert weighted.stderr > 1.4 * repeated.stderr


@every_estimand
def test_the_scale_of_weights_changes_nothing(call):
    rows = table()
    same(call(rows, weights=rows.times), call(rows, weights=1e-9 * rows.times))
    same(call(rows, weights=np.full(len(rows), 7)), call(rows))


def test_intervals_cover_where_one_stratum_is_sampled_nine_times_too_often():
    """The slope is 1 in one half of the population and 3 in the other. The Monte Carlo error is 1.4 points."""
    covered = []
    for seed in range(300):
        generator = np.random.default_rng(seed)
        rare, (w, z, noise) = generator.random(800) < 0.1, generator.standard_normal((3, 800))
        found = sm.partially_linear(np.where(rare, 3, 1) * z + np.sin(w) + noise, z, w, 0.3, weights=1 + 8 * rare)
        covered.append(abs(found.estimate[0] - 2) < found.critical() * found.stderr[0])
    assert 0.9 <= np.mean(covered) <= 0.98


def test_bad_weights_are_refused_and_empty_ones_counted():
    rows = table()
    with pytest.raises(sm.DataError, match="negative"):
        CALLS["slope"](rows, weights=rows.z)
    with pytest.raises(sm.DataError, match="whole numbers"):
        CALLS["density"](rows, frequencies=rows.times / 2)
    found = CALLS["slope"](rows, weights=np.r_[0, 0, np.nan, np.ones(117)])
    same(found, CALLS["slope"](rows[3:]))
    assert [note.code for note in found.notes].count("dropped") == 2


@every_estimand
def test_clusters_change_only_the_standard_error(call):
    rows = table()
    plain, clustered = call(rows), call(rows, clusters=rows.site)
    assert_allclose(clustered.estimate, plain.estimate)
    assert not np.allclose(clustered.stderr, plain.stderr)
    assert clustered.critical(0.95) == pytest.approx(2.201, abs=1e-3)  # Student's t with 11 degrees of freedom.
    same(call(rows, clusters=np.arange(len(rows))), plain)


@pytest.mark.parametrize("shared", [0, 1], ids=["w varies within clusters", "clusters share w"])
def test_clustered_intervals_cover(shared):
    """Forty clusters of ten share most of z and of the noise. The Monte Carlo error is 1.4 points."""
    labels, errors = np.repeat(np.arange(40), 10), []
    for seed in range(300):
        generator = np.random.default_rng(seed)
        common, own = generator.standard_normal((3, 40))[:, labels], generator.standard_normal((3, 400))
        w, z = common[0] + 0.01 * own[0] if shared else own[0], common[1] + own[1] / 2
        fits = [sm.partially_linear(common[2] + own[2] / 2 + np.sin(w), z, w, 0.2, clusters=c) for c in (labels, None)]
        errors.append([abs(fit.estimate[0]) / fit.stderr[0] / fit.critical() for fit in fits])
    clustered, ignored = np.mean(np.array(errors) < 1, axis=0)
    assert 0.9 <= clustered <= 0.98 and ignored < 0.7


def test_pairs_within_clusters_give_the_error_of_fixed_effects():
    rows = table(600).assign(site=np.arange(600) % 60)
    found = sm.partially_linear(rows.y, rows.z, rows.site, 0.01, clusters=rows.site)
    z, y = (rows[name] - rows.groupby("site")[name].transform("mean") for name in "zy")
    slope = z @ y / (z @ z)
    scores = (z * (y - slope * z)).groupby(rows.site).sum() / (z @ z)
    assert_allclose([found.estimate[0], found.stderr[0]], [slope, np.sqrt(scores @ scores * 60 / 59)])


def test_few_or_close_clusters_are_reported():
    rows = table()
    with pytest.raises(sm.DataError, match="at least 3 clusters"):
        CALLS["slope"](rows, clusters=rows.site % 2)
    assert "few-clusters" in [note.code for note in CALLS["slope"](rows, clusters=rows.site % 4).notes]
    labels = np.repeat(np.arange(120), 5)
    close = rows.w0.to_numpy()[labels] + np.random.default_rng(0).normal(0, 1e-3, 600)
    assert "close-clusters" in [note.code for note in sm.average_density(close, 0.02, clusters=labels).notes]
    assert not sm.average_density(rows.w0, 0.3, clusters=rows.site).notes


@every_estimand
def test_blocks_agree_with_all_pairs_under_every_option(call, monkeypatch):
    rows = table(1200, 2).assign(site=np.arange(1200) % 100)
    options = {"weights": np.exp(rows.z / 3), "frequencies": rows.times, "clusters": rows.site}
    whole = call(rows, 0.6, **options)
    monkeypatch.setattr(sample, "ALL_PAIRS_ROWS", 100)
    monkeypatch.setattr(sample, "_LEAST_BLOCK", 400)
    blocked = call(rows, 0.6, **options)
    assert "blocks" in [note.code for note in blocked.notes]
    assert np.all(np.abs(blocked.estimate - whole.estimate) < whole.stderr)
    assert_allclose(blocked.stderr, whole.stderr, rtol=0.25)


def test_least_squares_takes_the_same_weights():
    rows = table()
    repeated = rows.loc[rows.index.repeat(rows.times)].reset_index(drop=True)
    first, second = (
        diagnostics.least_squares(fit)
        for fit in (CALLS["slope"](rows, frequencies=rows.times), CALLS["slope"](repeated))
    )
    assert_allclose([first.value, first.stderr], [second.value, second.stderr])


def test_a_category_is_its_indicators():
    rows = table().assign(kind=lambda t: np.array(["b", "a", "c"])[t.site % 3])
    rows.loc[0, "kind"], rows.loc[1, ["kind", "y"]] = None, ("only in a dropped row", np.nan)
    found = sm.partially_linear(rows.y, rows[["z", "kind"]], rows.w0)
    kept = rows[2:]
    same(found, sm.partially_linear(kept.y, np.column_stack([kept.z, kept.kind == "b", kept.kind == "c"]), kept.w0))
    assert found.names == ["z", "kind: b vs a", "kind: c vs a"] and found.terms == ["z", "kind", "kind"]
    ordered = pd.Categorical(kept.kind, ["c", "b", "a"])
    assert sm.partially_linear(kept.y, ordered, kept.w0).names == ["z: b vs c", "z: a vs c"]
    assert sm.partially_linear(kept.y, kept.kind.tolist(), kept.w0).names == ["z: b vs a", "z: c vs a"]


def test_categories_that_cannot_be_terms_are_named():
    rows = table().assign(name=[f"row {i}" for i in range(120)], kind="same")
    with pytest.raises(sm.DataError, match="'name' has 120 values"):
        sm.partially_linear(rows.y, rows[["z", "name"]], rows.w0)
    with pytest.raises(sm.DataError, match="'kind' is constant"):
        sm.partially_linear(rows.y, rows[["z", "kind"]], rows.w0)


def test_a_rare_category_survives_the_subsample():
    rows = table(12_000, 2).assign(kind="usual")
    rows.loc[:2, "kind"] = "very rare"
    found = sm.partially_linear(rows.y, rows[["z", "kind"]], rows[["w0", "w1"]])
    assert abs(found.estimate[0] - 2) < 4 * found.stderr[0]


def test_series_are_paired_by_label():
    rows = table()
    found = sm.partially_linear(rows.y.sort_values(), rows.z, rows.w0[::-1], weights=rows.times.sort_values())
    same(found, CALLS["slope"](rows, weights=rows.times))
    assert found.notes[0].code == "aligned"


@pytest.mark.parametrize(("library", "convert"), [("polars", "from_pandas"), ("pyarrow", "table")])
def test_other_tables_keep_their_names_and_dates(library, convert):
    rows = table().assign(kind=lambda t: np.where(t.site < 5, "a", "b"))
    rows["when"] = pd.Timestamp("2024-03-01") + pd.to_timedelta(rows.w0, unit="D")
    other = getattr(pytest.importorskip(library), convert)(rows)
    found = sm.partially_linear(other["y"], other.select(["z", "kind"]), other.select(["when"]), pd.Timedelta("12h"))
    same(found, sm.partially_linear(rows.y, rows[["z", "kind"]], rows.w0, 0.5), 1e-6)
    assert found.names == ["z", "kind: b vs a"] and found.bandwidth.describe() == "0.5 days (manual)"


@every_estimand
def test_results_pickle_and_exports_say_what_made_them(call):
    rows = table().assign(z=lambda t: np.where(t.z > 0, "high", "low"))
    found = call(rows, weights=rows.times, clusters=rows.site)
    copy = pickle.loads(pickle.dumps(found))
    same(copy.refit("plug-in"), found.refit("plug-in"))
    made = {"version": sm.__version__, "h": found.bandwidth.h, "method": found.bandwidth.method}
    assert copy.to_frame().attrs == made
    assert all(note.code != "other" for note in copy.notes) and not copy.bandwidth.diagnostics


def test_values_that_differ_only_by_rounding_are_constant():
    with pytest.raises(sm.DataError, match="constant"):
        sm.average_density(np.repeat([0.3, 0.1 + 0.2], 50))


def test_numbers_that_are_typed_as_categorical_keep_their_one_slope():
    wages = sm.load_example("wages_1976")
    y, years, smooth = wages.log_wage, wages.education_years, wages.experience_years
    typed = sm.partially_linear(y, years.astype("category"), smooth, 3.0)
    assert typed.estimate == pytest.approx(sm.partially_linear(y, years, smooth, 3.0).estimate)
