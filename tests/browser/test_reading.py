"""The dialog that shows how a file was read, and reads it another way."""

import pandas as pd
from playwright.sync_api import expect

ROWS = [f"{2000 + k // 12},{k % 12 + 1},{-8 if k == 5 else k * k % 17},{k:05}" for k in range(40)]
TEXT = "\n".join(["<b>Gauge</b> $1$", "year,month,flow,code", *ROWS, "", "Annual", "year,flow", "2000,3", "2001,4"])


def opened(visitor, path, text):
    path.write_text(text)
    visitor.open().upload(path)
    visitor.sees("Check with the table button")
    visitor.go_to("Curve")
    visitor.page.get_by_role("button").filter(has_text="table_chart").click()
    return visitor.page.get_by_role("dialog")


def test_raw_lines_stand_beside_the_result_and_overrides_reach_the_code(visitor, tmp_path, monkeypatch):
    dialog = opened(visitor, tmp_path / "gauge.csv", TEXT)
    lines, result = dialog.locator("table.lines"), dialog.locator("table:not(.lines)")
    expect(lines.locator("tr.names")).to_contain_text("year,month,flow,code")
    expect(lines.locator("tr.left").first).to_contain_text("<b>Gauge</b> $1$")
    expect(dialog.locator("li.serious")).to_contain_text("a second table")
    left, right = lines.bounding_box(), result.bounding_box()
    assert left["x"] < right["x"] and abs(left["y"] - right["y"]) < 5

    visitor.type("Row of names", 45)
    visitor.sees("2 rows and 2 columns")
    visitor.type("Row of names", 43)
    expect(dialog.locator(".problem")).to_contain_text("Row 43 is blank")
    expect(dialog.get_by_role("textbox", name="Row of names")).to_have_value("45")
    visitor.click("Undo my changes")
    visitor.sees("40 rows and 4 columns")

    visitor.type("Last row", 32)
    visitor.sees("30 rows and 4 columns")
    visitor.type("Missing codes", "-8, none")
    visitor.sees("Read 1 value of -8 in 'flow' as missing.")
    dialog.get_by_label("Column", exact=True).select_option("code")
    visitor.choose("Read as", "Text")
    expect(result).to_contain_text("00029")
    visitor.choose("The parts of a date", "Add one date")
    expect(result).to_contain_text("2002-06-01")

    visitor.page.keyboard.press("Escape")
    expect(dialog).to_have_count(0)
    visitor.click("Share")
    code = visitor.page.locator("pre").filter(has_text="read_table").first.text_content()
    loader = next(line for line in code.splitlines() if "read_table" in line)
    monkeypatch.chdir(tmp_path)
    scope = {}
    exec(f"import smoothers as sm\n{loader}", scope)
    assert scope["data"].iloc[-1].tolist() == [pd.Timestamp("2002-06-01"), 2002, 6, 29 * 29 % 17, "00029"]
    assert scope["data"]["flow"].isna().sum() == 1


def test_a_wide_table_is_offered_as_a_long_one(visitor, tmp_path):
    years = range(1990, 2010)
    rows = [",".join([land, *(str(year % 7 + 0.5) for year in years)]) for land in ("Peru", "Chad")]
    opened(visitor, tmp_path / "wide.csv", "\n".join([",".join(["land", *map(str, years)]), *rows]))
    visitor.choose("A column for each year", "One long table")
    visitor.sees("40 rows and 3 columns")
    visitor.until(lambda: set((visitor.source("curve-points") or {}).get("x", ())) == set(years))
