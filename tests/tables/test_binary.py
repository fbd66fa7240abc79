"""Workbooks, Parquet and Stata, told apart by their content."""

import io

import openpyxl
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import smoothers as sm
from smoothers.tables import limits
from tests.data import example

CLEAN = example("air_quality").head(40).astype({"date": "datetime64[us]"}).assign(site=["a", "b"] * 20)
WRITERS = {
    "Excel": lambda file: CLEAN.to_excel(file, index=False, engine="openpyxl"),
    "OpenDocument": lambda file: CLEAN.to_excel(file, index=False, engine="odf"),
    "Parquet": lambda file: CLEAN.set_axis(CLEAN.index[::-1].tolist()).to_parquet(file),
    "Stata": lambda file: CLEAN.astype({"site": "category"}).to_stata(file, write_index=False),
}


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


@pytest.mark.parametrize("format", WRITERS)
def test_each_format_gives_the_clean_table(format):
    table = sm.read_table(saved(WRITERS[format]))
    assert_frame_equal(table.frame.astype({"site": CLEAN["site"].dtype}), CLEAN)
    assert format in table.format and table.notes == []


@pytest.mark.parametrize("format", WRITERS)
def test_a_file_cut_short_is_refused(format):
    with pytest.raises(sm.DataError, match="cut short"):
        sm.read_table(saved(WRITERS[format])[:700])


def test_the_sheet_with_the_table_is_found_and_another_can_be_picked():
    data = [["Results"], [], [None, "x", "y"], [None, 1.234, "2,5"], [None, 2.345, 3, None, "check"], [None, 3, "n/a"]]
    content = workbook(About=[["Read me"], ["first"]], Data=[*data, [None, "Total", 5.5]], Small=[["z"], [1]])
    table = sm.read_table(content)
    assert_frame_equal(table.frame, pd.DataFrame({"x": [1.234, 2.345, 3], "y": [2.5, 3, None]}))
    assert list(table.assumptions[0].choices) == ["About", "Data", "Small"]
    assert "Left out row 7: totals or other summaries." in table.notes
    assert sm.read_table(content, sheet="Small").frame.to_dict("list") == {"z": [1]}
    with pytest.raises(sm.DataError, match="no sheet 'Nope'"):
        sm.read_table(content, sheet="Nope")


def test_a_workbook_that_would_exhaust_memory_is_refused(monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["AZZ1000000"] = 1, 2
    with pytest.raises(sm.DataError, match="stray cells"):
        sm.read_table(saved(book.save))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(sm.DataError, match="unpacks to more"):
        sm.read_table(saved(WRITERS["Excel"]))
