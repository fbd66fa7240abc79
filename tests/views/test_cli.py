import json

import numpy as np
import pandas as pd
import pytest

import smoothers as sm
from smoothers import ASSETS
from tests.data import example
from views.cli import main

AIR = str(ASSETS / "data" / "air_quality.csv")


def test_fit_prints_json_and_writes_the_estimate(capsys, tmp_path):
    out, data = tmp_path / "fit.csv", example("air_quality")
    arguments = ["--x", "wind_mph", "--y", "ozone_ppb", "--bandwidth", "dpi(blocks=2)", "--json", "--out", str(out)]
    assert main(["fit", AIR, *arguments]) == 0
    printed, fit = (
        json.loads(capsys.readouterr().out),
        sm.fit_regression(data.wind_mph, data.ozone_ppb, sm.DirectPlugIn(blocks=2)),
    )
    assert (printed["h"], printed["method"], printed["n"]) == (fit.bandwidth.h, "dpi", data.ozone_ppb.count())
    assert "37 rows" in " ".join(printed["notes"])
    pd.testing.assert_frame_equal(pd.read_csv(out), fit.to_frame())


def test_fit_makes_surfaces_and_densities(capsys):
    data = example("air_quality")
    main(["fit", AIR, "--x", "wind_mph", "--x", "temperature_f", "--y", "ozone_ppb", "--json"])
    expected = sm.fit_regression(data[["wind_mph", "temperature_f"]], data.ozone_ppb).bandwidth.h
    np.testing.assert_allclose(json.loads(capsys.readouterr().out)["h"], expected)
    main(["fit", AIR, "--x", "ozone_ppb", "--bounds", "0,", "--json"])
    assert json.loads(capsys.readouterr().out)["h"] == sm.fit_density(data.ozone_ppb, bounds=(0, None)).bandwidth.h


@pytest.mark.parametrize(
    ("name", "x", "y", "flags", "options"),
    [
        ("nile", "year", "flow_1e8_m3", "--errors serial", {"errors": "serial"}),
        ("chick_weight", "age_days", "weight_g", "--clusters chick", {"clusters": "chick"}),
        ("chick_weight", "age_days", "weight_g", "--weights diet", {"weights": "diet"}),
        ("chick_weight", "age_days", "weight_g", "--frequencies diet", {"frequencies": "diet"}),
        ("reported_weight", "reported_kg", "measured_kg", "--robust", {"robust": True}),
        ("discoveries", "year", "discoveries", "--outcome count", {"outcome": "count"}),
        ("nottingham", "month", "temperature_f", "--period 12", {"period": 12}),
    ],
)
def test_each_option_has_a_flag(name, x, y, flags, options, tmp_path):
    out, data = tmp_path / "fit.csv", example(name)
    assert main(["fit", str(sm.example_path(name)), "--x", x, "--y", y, *flags.split(), "--out", str(out)]) == 0
    fit = sm.fit_regression(data[x], data[y], **{key: data.get(value, value) for key, value in options.items()})
    pd.testing.assert_frame_equal(pd.read_csv(out), fit.to_frame())
    made = json.loads((tmp_path / "fit.csv-metadata.json").read_text())
    assert (made["version"], made["h"]) == (sm.__version__, fit.bandwidth.h)


def test_a_plot_takes_its_labels_from_the_flags(tmp_path):
    plot = tmp_path / "ozone.svg"
    assert main(["fit", AIR, "--x", "wind_mph", "--y", "ozone_ppb", "--plot", str(plot), "--xlabel", "Breeze"]) == 0
    assert all(words in plot.read_text() for words in ("Breeze", "ozone_ppb"))


def test_a_plot_says_which_version_made_it(tmp_path):
    main(["fit", AIR, "--x", "wind_mph", "--plot", str(plot := tmp_path / "wind.svg")])
    assert f"Smoothers {sm.__version__}" in plot.read_text()


def test_study_writes_every_row(capsys, tmp_path):
    out = tmp_path / "study.csv"
    assert main(["study", "rsw-2", "--selector", "dpi", "--replications", "5", "--seed", "3", "--out", str(out)]) == 0
    np.testing.assert_allclose(pd.read_csv(out).h, sm.run_study("rsw-2", "dpi", replications=5, seed=3).to_frame().h)
    assert "sample" in capsys.readouterr().err  # The progress bar.


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["fit", "nowhere.csv", "--x", "a"], "nowhere.csv"),
        (["fit", AIR, "--x", "wind"], "no column 'wind'"),
        (["fit", AIR, "--x", "wind_mph", "--bandwidth", "dpi"], "no density selector"),
        (["fit", AIR, "--x", "wind_mph", "--out", AIR], "would be lost"),
        (["fit", AIR, "--x", "wind_mph", "--plot", "wind.jpg"], ".svg, .pdf"),
        (["fit", AIR, "--x", "wind_mph", "--title", "Wind"], "Add --plot"),
        (["study", "rsw-2", "--selector", "dpi(block=2)"], "no option 'block'"),
    ],
)
def test_a_mistake_gets_one_sentence(arguments, cause, capsys):
    assert main(arguments) == 1
    error = capsys.readouterr().err
    assert cause in error and error.count("\n") == 1
