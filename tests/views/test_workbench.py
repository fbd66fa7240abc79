"""Choices that follow the visitor, remedies, and what the controls offer."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

import smoothers as sm
from tests.views.pages import PAGES, every_kind, move, opened, shown
from views.cli import main
from views.sharing.links import Link
from views.shell import Shell


def example(page, name, **settings):
    shell = Shell(Link(page, {"example": name}, settings))
    assert shell.store.message == ""
    return shell, shown(shell)


def buttons(page):
    return {button.label: button for row in page._notes.urgent for button in row[1:]}


@pytest.mark.parametrize(
    ("key", "start"),
    [
        *((page, {}) for page in ("curve", "density", "surface", "averages")),
        *(("averages", {"estimand": each}) for each in ("conditional-covariance", "average-derivative")),
    ],
)
def test_no_column_is_offered_only_to_be_refused(key, start, tmp_path):
    shell = opened(key, every_kind(), tmp_path)
    page, scope, dataset = shown(shell), shell.store.scope, shell.store.dataset
    page._runner.submit = lambda *_, **__: None  # Fitting is enough here, and drawing takes far longer.
    controls = page.form._controls | {"split": scope._split, "weights": scope._weight}
    for name in sorted(controls.keys() & {"x", "y", "term", "linear", "smooth", "log", "clusters", "split", "weights"}):
        shell.open(key, None, start)
        control, first = controls[name], controls[name].value
        assert not control.options.keys() & {"same", "empty", "name"}
        for column in list(control.options.values()) if control.view.visible else ():
            if type(first) is not list:
                move(control, column)
            elif column not in first:
                move(control, [*first[1:], column])
            page.analysis().fit(dataset.frame, dataset.memory).fit.notes  # noqa: B018


def test_columns_logs_filters_weights_and_groups_follow_from_page_to_page():
    shell, curve = example("curve", "penguins")
    move(curve.x, "body_mass_g")
    move(curve.log, ["body_mass_g"])
    shell.store.scope.apply({"filters": [{"column": "year", "values": ["2008"]}], "weights": "year", "split": "sex"})
    for key in PAGES[1:]:
        shell.open(key)
        analysis = shown(shell).result.analysis
        assert "body_mass_g" in analysis.columns and analysis.log == ("body_mass_g",), key
        assert (analysis.filters[0].values, analysis.weights) == (("2008",), "year")
        assert analysis.split == ("sex" if key in ("density", "averages") else None)
    assert "114 of 344 rows kept" in shell.store.scope._count.object


@pytest.mark.parametrize(
    ("name", "settings", "label", "setting", "value"),
    [
        ("lake_huron", {"errors": "independent"}, "Allow for serial noise", "errors", "serial"),
        ("reported_weight", {"robust": False}, "Set the outliers aside", "robust", True),
        ("wages_1976", {"y": "female", "outcome": "continuous"}, "Fit as yes or no", "outcome", "binary"),
        ("penguins", {}, "Split by species", "split", "species"),
        ("chick_weight", {"clusters": None}, "Cluster by chick", "clusters", "chick"),
    ],
)
def test_a_notes_button_applies_its_remedy_and_the_control_shows_it(name, settings, label, setting, value):
    _, page = example("curve", name, **settings)
    buttons(page)[label].clicks += 1
    assert getattr(page.result.analysis, setting) == page.values()[setting] == value
    assert label not in buttons(page)


FLOORED = pytest.mark.xfail(reason="On few values of x the bandwidth has a floor, which the slider does not scale.")


@pytest.mark.parametrize(
    "name",
    ["gapminder_2007", "nile", "chick_weight", "reported_weight", "titanic", pytest.param("nottingham", marks=FLOORED)],
)
def test_the_slider_keeps_the_options_and_the_shape_of_a_local_bandwidth(name):
    _, page = example("curve", name)
    before = page.result
    page.h.set_by_hand(2 * before.fit.bandwidth.h)
    after, x = page.result, before.fit.rows.columns[0].values
    np.testing.assert_allclose(after.fit.bandwidth.at(x), 2 * before.fit.bandwidth.at(x), rtol=1e-3)
    assert after.analysis.basis == before.analysis.basis
    assert before.analysis.changed().keys() >= sm.EXAMPLES[name].get("options", {}).keys()


def test_the_command_and_the_rows_give_the_pages_numbers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shell = opened("curve", table := every_kind(), tmp_path, "my table.csv")
    filters = [{"column": "region", "values": ["west", "north"]}, {"column": "change", "lower": -1.5}]
    settings = {"x": "size", "y": "change", "log": ["size"], "filters": filters, "weights": "stars", "split": "flag"}
    assert shell.open("curve", None, settings | {"robust": True}) == []
    result = shown(shell).result
    assert main([*shlex.split(result.command())[1:], "--out", "out.csv", "--rows", "rows.csv"]) == 0
    pd.testing.assert_frame_equal(pd.read_csv("out.csv"), result.frame(), check_dtype=False)
    rows, kept = result.rows(), table.query("region != 'south' and change >= -1.5")
    assert list(rows.name) == list(kept.name) and f"Smoothers {sm.__version__}, bandwidth" in rows.made_by.iloc[0]
    np.testing.assert_allclose(pd.read_csv("rows.csv").residual, kept.change - rows.fit)


def test_one_click_gives_chengs_first_figure():
    _, page = example("density", "coal_disasters")
    page._paper.clicks += 1
    days = sm.load_example("coal_disasters").days_between
    expected = [sm.fit_density(days, each).bandwidth.h for each in ("sj", sm.Cheng(stage=2, tau=0))]
    expected += [sm.fit_density(days, sm.Cheng(stage=2, delta=delta)).bandwidth.h for delta in (0, 3)]
    drawn = [*(fits[""] for fits in page.result.compared.values()), page.result.fit]
    assert [fit.bandwidth.h for fit in drawn] == expected and len(set(expected)) == 4
    assert all(page.canvas.figure.mark(f"density-compare-{label}") for label in page.result.compared)


def test_the_conditional_covariance_is_the_librarys():
    _, page = example("averages", "wages_1976", estimand="conditional-covariance", selector="plug-in")
    data = sm.load_example("wages_1976")
    expected = sm.conditional_covariance(data.education_years, data.log_wage, data.experience_years, "plug-in")
    pd.testing.assert_frame_equal(page.result.frame(), expected.to_frame())
    assert "the covariance of education_years and log_wage" in page.result.sentence


def test_a_log_scale_is_typed_and_stated_in_the_datas_units():
    _, page = example("density", "air_quality", log=["ozone_ppb"], bounds="given")
    page._ends[1].widget.value = "1000"
    assert page.result.fit.bounds == (None, 3) and page._ends[1].widget.value == "1000"

    _, page = example("averages", "wages_1976", y="wage_usd", log=["wage_usd"], selector="plug-in")
    data = sm.load_example("wages_1976")
    slope = sm.partially_linear(np.log(data.wage_usd), data.education_years, data.experience_years, "plug-in").estimate
    factor = float(re.search(r"a factor of (\S+) \(.*\) in wage_usd", page.result.sentence)[1])
    assert factor == pytest.approx(np.exp(slope[0]), abs=1e-3)


def test_the_copied_code_gives_the_difference_on_show():
    _, page = example("curve", "penguins", split="species", difference=[0, 2])
    exec(page.result.code(), names := {})
    assert page.result.difference.label == "species = Adelie minus species = Gentoo"
    np.testing.assert_array_equal(names["difference"].lower, page.canvas.figure.mark("curve-gap").data["lower"])


def test_a_column_over_many_orders_of_magnitude_is_offered_a_log_scale(tmp_path):
    page = shown(opened("density", pd.DataFrame({"size": np.random.default_rng(0).lognormal(0, 4, 500)}), tmp_path))
    buttons(page)["Use a log scale"].clicks += 1
    assert page.log.value == ["size"] and page.result.analysis.log == ("size",) and not buttons(page)


def test_rows_that_share_their_x_can_be_clustered_by_it_on_a_log_scale_too(tmp_path):
    rng = np.random.default_rng(0)
    dose, shared = np.repeat(np.geomspace(0.5, 50, 60), 10), np.repeat(rng.normal(size=60), 10)
    table = pd.DataFrame({"dose": dose, "y": np.log(dose) + shared + rng.normal(0, 0.5, 600)})
    shell = opened("curve", table.sample(frac=1, random_state=0), tmp_path)
    shell.open("curve", None, {"x": "dose", "y": "y", "log": ["dose"]})
    buttons(shown(shell))["Cluster by dose"].clicks += 1
    assert shown(shell).result.analysis.clusters == "dose" and shell.store.message == ""
