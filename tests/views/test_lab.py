import json
from urllib.parse import urlencode

import pytest

import smoothers as sm
from smoothers.studies import MODELS, PRESETS, REFERENCES
from views.pages.lab.pictures import PICTURES
from views.pages.lab.settings import LabSettings
from views.pages.lab.summary import report
from views.sharing.links import Link, read_link
from views.shell import Shell

# As the first release's Share dialog wrote them.
VERSION_1 = {"n": 150, "noise": 1.0, "replications": 30, "seed": 4}
CHENG = {"tau": 2.0, "delta": 0.0, "stage": 2}


def opened(link):
    shell = Shell(link)
    assert shell.store.message == ""
    return shell


def plan_of(shell):
    return LabSettings.read(shell.store.shown.form.values()).plan(shell.store.fit)


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_asks_for_its_study_and_survives_a_link(name):
    shell, preset = opened(Link("lab", settings={"preset": name})), PRESETS[name]
    values = opened(read_link(shell.link().query())).store.shown.form.values()
    assert values == shell.store.shown.form.values()
    assert [values[key] for key in ("preset", "n", "replications")] == [name, preset.sizes[0], preset.replications]
    settings = LabSettings.read(values)
    assert [(v.title, v.options) for v in settings.chosen(None)] == [(v.title, v.options) for v in preset.variants]


@pytest.mark.parametrize("name", ["yt-figure-1", "yt-figure-3", "nk-2", "nk-figure-5", "goh-2", "cheng-1", "clusters"])
def test_a_presets_picture_draws(name):
    study, picture = PRESETS[name].run(n=100, replications=2), PICTURES[PRESETS[name].view]
    assert picture.applies(study) and picture.draw(study).charts


@pytest.mark.parametrize(
    ("settings", "choices"),
    [
        (
            {"model": "exponential", "selectors": ["cheng", "optimal"], "options": {"cheng": CHENG}},
            [sm.Cheng(**CHENG), "optimal"],
        ),
        (
            {"model": "yt-3", "selectors": ["multi-rot"], "options": {"multi-rot": {"scalar": True, "blocks": [2, 1]}}},
            [sm.MultivariateRuleOfThumb(scalar=True, blocks=(2, 1))],
        ),
        ({"model": "rsw-2", "selectors": ["ste"], "options": {}}, [sm.SolveTheEquation()]),
    ],
)
def test_a_version_1_link_opens_whole(settings, choices):
    query = urlencode({"v": 1, "page": "lab", "settings": json.dumps(settings | VERSION_1)})
    plan = plan_of(opened(read_link(query)))
    assert (plan.trial.model.name, plan.trial.n, plan.replications, plan.seed) == (settings["model"], 150, 30, 4)
    assert list(plan.choices.values()) == choices


def test_every_model_and_reference_is_on_offer():
    shell = opened(Link("lab", settings={"model": "vs-1", "variants": list(REFERENCES)}))
    assert list(plan_of(shell).choices.values()) == list(REFERENCES)
    assert [problem for name in MODELS for problem in shell.store.shown.form.apply({"model": name})] == []


def test_a_variant_that_is_given_twice_runs_twice():
    assert list(plan_of(opened(Link("lab", settings={"variants": ["dpi", "dpi"]}))).variants) == ["dpi", "dpi (2)"]


@pytest.mark.parametrize(
    "settings",
    [
        {"variants": variants}
        for variants in (
            [], "dpi", ["cheng"], ["optimal-scalar"], [{"label": "a"}], [{"name": "manual"}], [["dpi"]],
            [{"name": "dpi", "options": {"blocks": -1}}], [{"name": "dpi", "fit": {"degree": 3}}], ["dpi"] * 9,
        )
    ]
    + [{"selectors": "dpi"}, {"selectors": [{}]}, {"model": [], "selectors": ["dpi"]}, {"preset": {}}],
    ids=str,
)  # fmt: skip
def test_a_bad_link_is_reported_and_leaves_a_study_that_runs(settings):
    shell = Shell(Link("lab", settings=settings))
    assert "Part of this link was ignored" in shell.store.message and plan_of(shell).variants


def test_a_label_stays_text():
    study = sm.run_study("rsw-2", {"<img src=x>": "dpi", "wide": 0.3}, replications=12)
    said = report(study, finished=True)
    assert "least for “&lt;img src=x&gt;”" in said.sentence and "<img" not in said.sentence + said.tables + said.notes


def test_the_sentence_ranks_the_selectors_and_not_the_truth():
    study = sm.run_study("rsw-2", {"optimal": "optimal", "wide": 0.1, "wider": 0.3}, replications=12)
    assert "least for “wide”." in report(study, finished=True).sentence


def test_no_verdict_is_given_on_a_few_samples():
    for replications, judged in ((99, False), (100, True)):
        study = sm.run_study("rsw-2", "optimal", replications=replications)
        assert ("<td>agrees" in report(study, finished=True).tables) == judged
