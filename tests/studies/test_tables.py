"""Some of the papers' tables, and the rule that judges them. ``make tables`` reruns them all."""

import math

import pandas as pd
import pytest

import smoothers as sm
from smoothers.studies import PRESETS, rerun_tables
from smoothers.studies.published import cells
from smoothers.studies.reproduce import rerun
from views.cli import main

LATTICE = "On model 5 our errors are 6 to 33 % above the paper's, whose lattice of points is not stated."


@pytest.mark.parametrize(
    ("model", "n", "replications"),
    [
        *((f"rsw-{k}", n, 300) for k in (1, 2, 3) for n in (100, 500)),
        ("average-density", 50, None),
        ("vs-2", 500, 100),
        pytest.param("yt-5", 250, 30, marks=pytest.mark.xfail(reason=LATTICE, raises=AssertionError, strict=True)),
    ],
)
def test_no_figure_differs(model, n, replications):
    rows = rerun(model, n, replications).comparison()
    assert rows.verdict.eq("agrees").any() and not rows.failed.any()
    assert rows[rows.verdict == "differs"].to_dict("records") == []


def test_every_judged_figure_has_a_limit_on_both_sides():
    limits = [cell.limits for cell in cells() if cell.limits]
    assert len(limits) == 197 and all(0.6 < least < 1 < most < 1.4 for least, most in limits)


@pytest.mark.parametrize(
    ("quantity", "ratio", "verdict"),
    [
        ("error", 1.05, "agrees"),
        ("error", 0.18, "lower error"),
        ("error", 1.45, "differs"),
        ("error", math.nan, "differs"),
        ("h", 0.5, "differs"),
        ("variance", 0.18, "differs"),
    ],
)
def test_only_an_error_can_be_lower(quantity, ratio, verdict):
    cell = next(cell for cell in cells() if cell.quantity == quantity and cell.limits)
    assert cell.verdict(ratio * cell.value) == verdict


def test_a_figure_is_quoted_only_for_the_papers_own_setting():
    def quoted(selector, **settings):
        rows = sm.run_study("rsw-2", [selector], **{"n": 100, "replications": 2} | settings).comparison()
        return dict(zip(rows.figure, rows.paper, strict=True))

    table_2 = {"median h": 0.031, "mean h": 0.0305, "sd h": 0.00393}
    assert table_2.items() <= quoted(sm.Variant("dpi", "any label")).items()
    assert not (quoted("dpi", n=101) or quoted("dpi", noise=2) or quoted(sm.DirectPlugIn(blocks=2)))
    assert not quoted(sm.Variant("dpi", options={"widen": True}))


def test_some_preset_gives_every_published_figure():
    offered = [(p.model, n, variant.choice) for p in PRESETS.values() for n in p.sizes for variant in p.variants]
    assert [cell for cell in cells() if (cell.model, cell.n, cell.choice) not in offered] == []


def test_the_command_prints_three_counts(capsys, tmp_path):
    assert main(["study", "--tables", "goh", "--replications", "150", "--out", str(tmp_path / "t.csv")]) == 0
    assert "3 figures agree with the papers', 0 have a lower error, and 0 differ." in capsys.readouterr().out
    assert pd.read_csv(tmp_path / "t.csv").reproduced.eq("yes").sum() == 3
    assert sm.__version__ in (tmp_path / "t.csv-metadata.json").read_text()


def test_an_unknown_paper_is_refused():
    with pytest.raises(sm.DataError, match="rsw, yt, nk, goh"):
        rerun_tables(["cheng"])
