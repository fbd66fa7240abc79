import re

import pandas as pd
from playwright.sync_api import expect

import smoothers as sm


def test_it_opens_on_a_running_study_beside_the_papers_figures(visitor):
    visitor.open("lab")
    expect(visitor.page.get_by_text(re.compile(r"Most blocks.*5")).first).to_be_visible()
    visitor.sees("In 200 samples of 100 rows")
    visitor.until(lambda: (visitor.source("lab-ratio-1") or {}).get("y"))
    row = visitor.page.locator(".results tr").filter(has_text="Bandwidth h: median").filter(has_text="dpi")
    expect(row.locator("td").nth(3)).to_have_text("0.031")
    expect(row).to_contain_text("agrees")


def test_results_stream_until_stop_and_others_are_served_meanwhile(arrive):
    visitor, other = arrive(), arrive()
    visitor.open("lab", {"model": "rsw-2", "replications": 20_000, "n": 500})
    visitor.sees(re.compile(r"In [\d,]+ of 20,000 samples"))
    first = visitor.until(lambda: (visitor.source("lab-ratio-0") or {}).get("y"))
    visitor.until(lambda: visitor.source("lab-ratio-0")["y"] != first)
    other.open().sees("acceleration_g")
    visitor.click("Stop")
    visitor.sees("Stopped after")
    said = visitor.page.locator(".sentence").inner_text()
    visitor.page.wait_for_timeout(1500)
    expect(visitor.page.locator(".sentence")).to_have_text(said)


def test_variants_are_added_labelled_and_removed_and_the_table_is_run_studys(visitor):
    version_1 = {"model": "exponential", "selectors": ["cheng", "sj"], "options": {"cheng": {"tau": 2}}}
    visitor.open("lab", version_1 | {"replications": 30, "seed": 7}, v=1)
    visitor.click("Add a variant")
    visitor.page.get_by_role("radio", name="(2)").wait_for(state="attached")
    visitor.drag("τ", 0)
    visitor.page.get_by_role("radio", name="tau=0").wait_for(state="attached")
    visitor.type("Label", "<b>bare</b>")
    visitor.page.get_by_role("radio", name="<b>bare</b>").wait_for(state="attached")
    visitor.page.get_by_role("radio", name="sj").click()
    expect(visitor.drop_down("Selector")).to_have_value(re.compile("sj"))
    visitor.click("Remove")
    expect(visitor.page.locator(".sentence")).to_have_text(re.compile("^In 30 samples(?!.*“sj”).*<b>bare</b>"))
    study = sm.run_study("exponential", [sm.Cheng(tau=2.0), sm.Variant(sm.Cheng(tau=0), "<b>bare</b>")], 100, 30, 7)
    rows = visitor.page.locator(".results tbody tr")
    expect(rows).to_have_count(6)
    for found in study.summary().itertuples():
        expect(
            rows.filter(has_text=found.selector).filter(has_text=f"{found.mean:.4g} ± {found.mean_se:.2g}")
        ).to_have_count(1)
    downloaded = pd.read_csv(visitor.download("Every replication as CSV"))
    expected = study.to_frame().drop(columns="failure")
    pd.testing.assert_frame_equal(downloaded[expected.columns], expected)


def test_a_study_of_the_visitors_own_fit(visitor):
    visitor.open().go_to("Lab")
    visitor.type("Replications", 20)
    visitor.choose("Model", "On my data")
    visitor.sees("In 20 samples of 133 rows")
    visitor.sees("best bandwidth for the fitted model")
    visitor.go_to("Typical fits")
    visitor.sees("10th, 50th and 90th percentiles")
