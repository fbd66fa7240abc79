import numpy as np
import pytest

import smoothers as sm
from smoothers.studies import PRESETS, REFERENCES, plan_study, scope
from views.cli import main


def test_one_selector_meets_itself_on_the_same_samples():
    variants = [sm.Variant(sm.MBootstrap(m=m), label) for m, label in ((4, "small"), (10, ""))]
    study = sm.run_study("average-density", variants, n=50, replications=3, seed=5)
    samples = [np.random.default_rng([5, number]).standard_normal(50) for number in range(3)]
    h = study.to_frame().groupby("selector", sort=False).h.apply(list)
    assert h.index.tolist() == ["small", "m-bootstrap(m=10)"]
    for found, m in zip(h, (4, 10), strict=True):
        np.testing.assert_allclose(found, [sm.average_density(x, sm.MBootstrap(m=m)).bandwidth.h for x in samples])


def test_a_variants_options_reach_the_fit():
    """At the bound the classical estimate is half the density, so its error is many times greater."""
    variants = {"local": "optimal", "classical": sm.Variant("optimal", options={"estimator": "classical"})}
    errors = sm.run_study("exponential", variants, n=2000, replications=5).to_frame().groupby("selector").error.mean()
    assert errors["classical"] > 5 * errors["local"]


@pytest.mark.parametrize(
    ("model", "variants", "cause"),
    [
        ("rsw-1", [sm.Variant("dpi", "a"), sm.Variant("rot", "a")], "both labelled 'a'"),
        ("rsw-1", [sm.Variant("dpi", options={"kernel": "biweight"})], "no option 'kernel'"),
        ("average-density", [sm.Variant("auto", options={"robust": True})], "takes none"),
        ("normal", ["optimal-vs"], "no reference 'optimal-vs'. Choose from optimal"),
        ("rsw-1", [], "at least one"),
    ],
)
def test_a_bad_variant_is_refused(model, variants, cause):
    with pytest.raises(sm.DataError, match=cause):
        sm.run_study(model, variants)


@pytest.mark.parametrize("model", ["rsw-2", "yt-4", "vs-spike"])
def test_every_reference_on_offer_runs(model):
    offered = scope(model).references
    rows = sm.run_study(model, offered, n=300, replications=2).to_frame()
    assert np.isfinite(rows.error).all() and np.allclose(rows.ratio, 1)
    assert model == "rsw-2" or set(offered) == set(REFERENCES)


def test_the_scalar_reference_is_yang_and_tschernigs():
    """Their (A.1), with ΣC = 3129.3 for model 4, B = 0.25 and d = 2."""
    fit = sm.run_study("yt-4", "optimal-scalar", n=500, replications=1).fit_at("optimal-scalar", 0)
    np.testing.assert_allclose(fit.bandwidth.h, (2 * 0.25 / (4 * np.pi * 500 * 3129.3)) ** (1 / 6), rtol=1e-4)


@pytest.mark.parametrize("name", PRESETS)
def test_every_preset_makes_a_plan(name):
    preset = PRESETS[name]
    assert len(plan_study(preset.model, preset.variants, 200).variants) == len(preset.variants)


def test_figure_5_has_a_spike_for_one_rule_alone():
    study = PRESETS["nk-figure-5"].run(replications=1)
    even, least = (study.fit_at(label, 0).predict([[0, 0]])[0] for label in study.plan.variants)
    assert abs(even) < 0.1 and least == pytest.approx(0.33, abs=0.03)


def test_the_command_takes_a_preset_and_labels(capsys):
    assert main(["study", "--preset", "goh-1", "--selector", "mine: m-bootstrap(m=5)", "--replications", "4"]) == 0
    printed = capsys.readouterr().out
    assert "4 samples of 50 rows" in printed and "mine" in printed and "0.4491" in printed
