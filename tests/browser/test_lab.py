import re

import pandas as pd
from playwright.sync_api import expect

import smoothers as sm


def test_results_stream_until_stop_and_others_are_served_meanwhile(arrive):
    visitor, other = arrive(), arrive()
    visitor.open("lab", {"model": "rsw-2", "replications": 20_000, "n": 500}).click("Run")
    visitor.sees(re.compile(r"Over [\d,]+ of 20,000 samples"))
    first = visitor.until(
        lambda: (
            (visitor.source("lab-ratio") or {}).get("ys", [[]])[0:1] not in ([], [[]]) and visitor.source("lab-ratio")
        )
    )
    visitor.until(lambda: visitor.source("lab-ratio") != first)
    other.open().sees("acceleration_g is lowest")
    visitor.click("Stop")
    visitor.sees("Stopped after")
    said = visitor.page.locator(".sentence").inner_text()
    visitor.page.wait_for_timeout(1500)
    expect(visitor.page.locator(".sentence")).to_have_text(said)


def test_the_final_table_is_run_studys(visitor):
    visitor.open("lab", {"model": "exponential", "replications": 60, "options": {"cheng": {"tau": 2}}})
    visitor.type("Seed", 7)
    visitor.click("Run")
    visitor.sees("Over 60 samples")
    study = sm.run_study("exponential", [sm.Cheng(tau=2), "sj"], n=100, replications=60, seed=7)
    rows = visitor.page.locator(".results tbody tr")
    expect(rows).to_have_count(6)
    for found in study.summary().itertuples():
        expect(
            rows.filter(has_text=found.selector).filter(has_text=f"{found.mean:.4g} ± {found.mean_se:.2g}")
        ).to_have_count(1)
    downloaded = pd.read_csv(visitor.download("Every replication as CSV")).drop(columns="failure")
    pd.testing.assert_frame_equal(downloaded, study.to_frame().drop(columns="failure"))


def test_a_study_of_the_visitors_own_fit(visitor):
    visitor.open().go_to("Lab")
    visitor.choose("Model", "On my data")
    visitor.type("Replications", 20)
    visitor.click("Run")
    visitor.sees("Over 20 samples of 133 rows")
    visitor.sees("best bandwidth for the fitted model")
    visitor.go_to("Typical fits")
    visitor.sees("10th, 50th and 90th percentiles")
