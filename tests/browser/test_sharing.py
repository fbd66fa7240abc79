"""Links, exports, and users' text."""

import pandas as pd
import pytest
from playwright.sync_api import expect

import smoothers as sm
from tests.browser.test_curve import shows
from tests.data import example

NAMES = ["<img src=x onerror=alert(1)>", "**b** $$x^2$$ {0} @y", "=1+'q' \"r\" \\(z\\)"]


def clipboard(visitor):
    return visitor.until(lambda: visitor.page.evaluate("navigator.clipboard.readText()"))


def test_a_copied_link_opens_the_same_plot(arrive):
    visitor = arrive().open(example="old_faithful")
    visitor.choose("Kernel K", "Biweight")
    data = example("old_faithful")
    fit = sm.fit_regression(data.eruption_min, data.waiting_min, kernel="biweight")
    shows(visitor, fit)
    visitor.until(lambda: "biweight" in visitor.page.url)
    visitor.click("Share")
    visitor.click("Copy link")
    assert clipboard(visitor) == visitor.page.url
    shows(arrive(visitor.page.url).open(), fit)


@pytest.mark.parametrize(
    "page",
    ["curve", "surface", "averages", *(pytest.param(page, marks=pytest.mark.full) for page in ("density", "variance"))],
)
def test_every_export(page, arrive, tmp_path):
    visitor = arrive().open(page, example="air_quality")
    sentence = visitor.page.locator(".sentence").first.inner_text()
    visitor.click("Share")
    visitor.click("Copy as Python")
    names = {}
    exec(visitor.until(lambda: "estimate =" in (code := clipboard(visitor)) and code), names)
    pd.testing.assert_frame_equal(
        pd.read_csv(visitor.download("Estimate as CSV")), names["estimate"], check_dtype=False
    )
    picture = visitor.download("Plot as PNG").read_bytes()
    assert picture.startswith(b"\x89PNG") and len(picture) > 20_000
    (tmp_path / "report.html").write_bytes(visitor.download("Report as HTML").read_bytes())
    reader = arrive((tmp_path / "report.html").as_uri())
    reader.context.set_offline(True)
    reader.page.goto(reader.url)
    reader.sees(sentence)
    expect(reader.page.locator("canvas").first).to_be_visible()


def test_users_text_stays_text_and_stays_theirs(arrive, tmp_path):
    visitor, other = arrive().open(), arrive().open()
    visitor.page.on("dialog", lambda dialog: visitor.faults.append("A script ran."))
    data = sm.simulate("yt-1", 200).set_axis(NAMES, axis=1).assign(**{"<u>kind</u>": ["<s>a</s>", "_b_"] * 100})
    data.to_csv(path := tmp_path / "<i>mine {x}.csv", index=False)
    visitor.upload(path)
    visitor.sees("Each column")
    visitor.go_to("Curve")
    visitor.choose("Predictor x", NAMES[0])
    visitor.choose("Response y", NAMES[2])
    sentence = visitor.page.locator(".sentence")
    for name in NAMES[::2]:
        expect(sentence).to_contain_text(name)
    assert visitor.drop_down("Data").locator("option").first.text_content() == "Your data: <i>mine {x}.csv"

    labels = visitor.page.locator(".bk-tooltip-row-label")
    for y in range(150, 520, 6):
        visitor.page.mouse.move(800, y)
        if labels.count():
            break
    assert [label.rstrip(": ") for label in labels.all_text_contents()[:2]] == NAMES[::2]

    visitor.choose("Split by", "<u>kind</u>")
    visitor.type("Read off at", 0.5)
    expect(visitor.page.locator(".reading").first).to_contain_text(f"<u>kind</u> = <s>a</s>: At {NAMES[0]} 0.5")
    visitor.choose("Filter by", "<u>kind</u>")
    visitor.tick("Keep <u>kind</u>", "<s>a</s>")
    visitor.sees("100 of 200 rows kept")
    for page, words in {
        "Surface": "The bandwidths",
        "Stable variance": "that widens",
        "Averages": "held fixed",
    }.items():
        visitor.go_to(page)
        expect(sentence).to_contain_text(words)
        expect(sentence).to_contain_text(NAMES[2])
    visitor.click("Share")
    visitor.sees("but not your data")
    assert pd.read_csv(visitor.download("Estimate as CSV")).iloc[0, :2].tolist() == ["<s>a</s>", NAMES[0]]
    assert visitor.page.locator("img[src=x], u:has-text('kind'), s, i:has-text('mine')").count() == 0
    assert not any(word in visitor.page.url for word in ("onerror", "kind", "mine"))
    assert "Your data" not in " ".join(other.drop_down("Data").locator("option").all_text_contents())


def test_a_doubt_can_be_settled_and_a_refusal_keeps_the_data(visitor, tmp_path):
    path = tmp_path / "days.csv"
    path.write_text("day,y\n" + "".join(f"{a:02}/{b:02}/2024,{a * b % 7}\n" for a in range(1, 13) for b in range(1, 5)))
    visitor.open().upload(path)
    visitor.sees("Read with 1 assumption")
    visitor.go_to("Curve")

    def dates():
        return (visitor.source("curve-points") or {}).get("x", [])

    before = visitor.until(lambda: len(x := dates()) == 48 and x)
    visitor.page.get_by_role("button").filter(has_text="table_chart").click()
    choice = visitor.page.get_by_role("dialog").locator("select").first
    choice.select_option(index=1 - choice.evaluate("e => e.selectedIndex"))
    after = visitor.until(lambda: (x := dates()) != before and x)
    path.write_text(",".join(f"c{k}" for k in range(2001)) + "\n" + ",".join("1" * 2001))
    visitor.upload(path)
    expect(visitor.page.locator(".problem")).to_contain_text("2,000")
    assert dates() == after
