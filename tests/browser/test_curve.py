import numpy as np
import pandas as pd
from playwright.sync_api import expect

import smoothers as sm
from tests.data import example


def shows(visitor, fit, group=0):
    visitor.plots(f"curve-fit-{group}", "y", np.where(fit.supported(fit.grid()), fit.predict(fit.grid()), np.nan))


def test_a_newcomer_smooths_the_example_and_then_a_file(arrive, tmp_path):
    motorcycle = example("motorcycle")
    arrive().open()
    visitor = arrive().open()  # A second visit is the one that an incomplete set-up leaves blank.
    shows(visitor, sm.fit_regression(motorcycle.time_ms, motorcycle.acceleration_g))

    data = sm.simulate("rsw-2", 300).set_axis(["dose", "effect"], axis=1).assign(age=np.arange(300) % 41, site="north")
    data.assign(same=1).mask(np.arange(300)[:, None] + np.zeros(5) < 3, None).assign(site="north").to_csv(
        tmp_path / "trial.csv", index=False
    )
    data = data.iloc[3:]
    visitor.upload(tmp_path / "trial.csv")
    visitor.sees("effect on dose")
    visitor.go_to("Curve")
    visitor.choose("Predictor x", "dose")
    visitor.choose("Response y", "age")
    shows(visitor, sm.fit_regression(data.dose, data.age))
    assert visitor.drop_down("Response y").locator("option").all_text_contents() == ["dose", "effect", "age"]
    visitor.choose("Response y", "effect")
    visitor.sees("3 rows")
    fit = sm.fit_regression(data.dose, data.effect)
    visitor.plots("curve-fit-0", "upper", fit.band(fit.grid()).upper)

    visitor.choose("Bandwidth selector", "(ste)")
    shows(visitor, fit.refit("ste"))
    place = visitor.drag("Bandwidth h", 0.7, release=False)  # It redraws before the button is let go.
    shows(visitor, fit.refit(float(f"{10**place:.3g}")))
    visitor.page.mouse.up()
    visitor.sees("set by hand")


def test_new_samples_the_probe_and_the_diagnostics(visitor):
    visitor.open("curve", {"selector": "manual", "h": 0.03, "probe": True}, model="rsw-2", n=200)
    first, second = (sm.fit_regression(*sm.simulate("rsw-2", 200, seed=seed).T.to_numpy(), 0.03) for seed in (0, 1))
    shows(visitor, first)
    visitor.page.mouse.move(800, 330, steps=3)
    assert len(visitor.until(lambda: visitor.source("curve-probe")["x"])) > 10
    visitor.click("New sample")
    shows(visitor, second)
    visitor.plots("curve-ghosts", "y", first.predict(first.grid()))
    for tab, words in {
        "Pilot and Cp": "Cp",
        "Bias and variance": "true curve",
        "Significance map": "Too few rows",
    }.items():
        visitor.go_to(tab)
        expect(visitor.page.locator(".quiet, .legend").filter(has_text=words).first).to_be_visible()
    canvas = visitor.page.locator(".bk-events").last
    canvas.scroll_into_view_if_needed()
    canvas.click(position={"x": 400, "y": 60})
    visitor.until(lambda: not np.allclose(visitor.source("curve-fit-0")["y"], second.predict(second.grid()), atol=0.1))


def test_pasted_dates_get_a_bandwidth_in_days(visitor):
    days = pd.date_range("2024-01-01", periods=120)
    level = np.sin(np.arange(120) / 12) + np.random.default_rng(0).normal(0, 0.2, 120)
    visitor.open().choose("Data", "Paste a table")
    visitor.page.get_by_role("textbox", name="Rows copied").fill(
        pd.DataFrame({"day": days, "level": level}).to_csv(sep="\t", index=False)
    )
    visitor.click("Use this table")
    visitor.sees("level on day")
    visitor.go_to("Curve")
    shows(visitor, fit := sm.fit_regression(days, level))
    visitor.sees(f"{fit.bandwidth.h:.3g} days")
