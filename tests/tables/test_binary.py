"""Workbooks, JSON, Parquet and the files of statistics packages, told apart by their content."""

import bz2
import datetime
import io
import json
import lzma
import pickle
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
from pandas.testing import assert_frame_equal
from pyarrow import parquet

import smoothers as sm
from smoothers.tables import limits, readstat
from tests.data import example

R = Path(__file__).parent / "r"
CLEAN = example("air_quality").head(40).astype({"date": "datetime64[us]"}).assign(site=["a", "b"] * 20)
WRITERS = {
    "Excel": lambda file: CLEAN.to_excel(file, index=False, engine="openpyxl"),
    "OpenDocument": lambda file: CLEAN.to_excel(file, index=False, engine="odf"),
    "Parquet": lambda file: CLEAN.set_axis(CLEAN.index[::-1].tolist()).to_parquet(file),
    "Stata": lambda file: CLEAN.astype({"site": "category"}).to_stata(file, write_index=False),
    "JSON": lambda file: CLEAN.to_json(file, orient="records", date_format="iso"),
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


def rezipped(content, rename=str):
    def write(file):
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
            for name in old.namelist():
                new.writestr(rename(name), rename(old.read(name).decode()))

    return saved(write)


SMALL = [["x", "y"], *([k, 1.5 * k] for k in range(20))]


@pytest.mark.parametrize("addresses", [["Z1048576"], ["XFD3"], ["XFD1048576", "A900000"], ["D400"], ["B30"]])
def test_stray_cells_far_from_the_data_are_left_out(addresses, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SHEET_CELLS", 10_000)  # So the sheet cannot have been held whole.
    book = openpyxl.Workbook()
    for row in SMALL:
        book.active.append(row)
    for address in addresses:
        book.active[address] = 7
    table = sm.read_table(saved(book.save))
    assert table.frame.to_numpy().tolist() == SMALL[1:] and "Left out" in table.notes[0]


def test_a_stray_cell_far_down_an_open_document_sheet(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SHEET_CELLS", 200_000)
    far = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row><table:table-row>'
        '<table:table-cell table:number-columns-repeated="900"/>'
        '<table:table-cell office:value-type="float" office:value="7"/></table:table-row></table:table>'
    )
    content = saved(lambda file: pd.DataFrame(SMALL[1:], columns=SMALL[0]).to_excel(file, index=False, engine="odf"))
    table = sm.read_table(rezipped(content, lambda text: text.replace("</table:table>", far)))
    assert table.frame.to_numpy().tolist() == SMALL[1:]


def test_workbooks_from_other_programs():
    content = workbook(Data=SMALL)
    moved = rezipped(content, lambda text: text.replace("xl/", ""))
    plain = bytearray(rezipped(content))
    plain[10] ^= 1  # The first member's time, which the archive's directory repeats.
    for each in (moved, bytes(plain)):
        assert sm.read_table(each).frame.to_numpy().tolist() == SMALL[1:]


def test_a_workbook_that_would_exhaust_memory_is_refused(monkeypatch):
    book = openpyxl.Workbook()
    for k in range(1, 300):
        book.active.cell(3000 * k, 5 * k, k)
    with pytest.raises(sm.DataError, match="stray cells"):
        sm.read_table(saved(book.save))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(sm.DataError, match="unpacks to more"):
        sm.read_table(saved(WRITERS["Excel"]))


def test_parquet_lists_structs_zones_and_times():
    noon = pd.Timestamp("2024-07-01 12:00", tz="Europe/Oslo")
    columns = {
        "tags": [["a"], []],
        "place": [{"x": 1.5, "more": {"name": "p", "all": [1]}}, None],
        "when": [noon, noon],
        "at": [datetime.time(1, 30), None],
        "a.b": [1, 2],
    }
    table = sm.read_table(saved(lambda file: parquet.write_table(pa.table(columns), file)))
    assert list(table.frame) == ["place.x", "place.more.name", "when", "at", "a.b"]
    assert table.frame.iloc[0].tolist() == [1.5, "p", pd.Timestamp("2024-07-01 10:00"), 1.5, 1]
    assert table.frame.iloc[1].isna().sum() == 3 and table.frame.attrs["times_of_day"] == ["at"]
    assert all(words in " ".join(table.notes) for words in ("'tags'", "'place.more.all'", "from Europe/Oslo to UTC"))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.to_json(orient="records", lines=True, date_format="iso"),
        CLEAN.to_json(orient="columns", date_format="iso"),
        CLEAN.to_json(orient="split", date_format="iso"),
        CLEAN.to_json(orient="table", index=False, indent=2),
        json.dumps({"units": {"date": "iso"}, "daily": CLEAN.to_dict("list")}, default=str),
        json.dumps([list(CLEAN), *CLEAN.astype(str).to_numpy().tolist()]),
    ],
    ids=["lines", "columns", "split", "table", "nested columns", "rows of text"],
)
def test_layouts_of_json(text):
    assert_frame_equal(sm.read_table(text.encode()).frame, CLEAN)


def test_json_records_may_differ_and_nest():
    table = sm.read_table(b'{"a": 1, "p": {"x": 2.5}, "l": [1]}\n\n{"b": true, "a": null, "p": {"x": 3}}\n')
    assert list(table.frame) == ["a", "p.x", "b"] and table.frame["p.x"].tolist() == [2.5, 3]
    assert table.frame.isna().sum().tolist() == [1, 0, 1] and "'l'" in table.notes[0]


@pytest.mark.parametrize("pack", [bz2.compress, lzma.compress])
def test_bz2_and_xz(pack, monkeypatch):
    text = CLEAN.to_csv(index=False).encode()
    assert_frame_equal(sm.read_table(pack(text[:500]) + pack(text[500:])).frame, CLEAN)
    with pytest.raises(sm.DataError, match="cut short"):
        sm.read_table(pack(text)[:-20])
    monkeypatch.setattr(limits, "MAX_BYTES", 5000)
    with pytest.raises(sm.DataError, match="larger than the limit"):
        sm.read_table(pack(b"1\n" * 10_000))


@pytest.mark.parametrize(
    ("writer", "options"), [("sav", {}), ("sav", {"compress": True}), ("xport", {"file_format_version": 8})]
)
def test_spss_and_sas(writer, options, tmp_path, monkeypatch):
    path = tmp_path / "file"
    getattr(pyreadstat, f"write_{writer}")(CLEAN, path, **options)
    assert_frame_equal(sm.read_table(path).frame, CLEAN, check_dtype=False)
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    with pytest.raises(sm.DataError, match="10 rows"):
        sm.read_table(path)


def test_a_damaged_file_or_a_crash_of_its_reader_is_a_refusal(tmp_path, monkeypatch):
    pyreadstat.write_sav(CLEAN, tmp_path / "f")
    with pytest.raises(sm.DataError, match="cut short"):
        sm.read_table((tmp_path / "f").read_bytes()[:300])
    (tmp_path / "crash.py").write_text("import os; os.abort()")
    monkeypatch.setattr(readstat, "__file__", str(tmp_path / "crash.py"))
    with pytest.raises(sm.DataError, match="SPSS file is damaged"):
        sm.read_table(tmp_path / "f")


def test_spss_labels_and_declared_missing_values(tmp_path):
    labels = {"sex": {1: "f", 2: "m"}, "age": {98: "refused"}}
    frame = pd.DataFrame({"sex": [1, 2, 1], "age": [30, 98, 41]})
    pyreadstat.write_sav(frame, tmp_path / "f", variable_value_labels=labels, missing_ranges={"age": [98]})
    assert_frame_equal(sm.read_table(tmp_path / "f").frame, pd.DataFrame({"sex": list("fmf"), "age": [30, np.nan, 41]}))


@pytest.mark.parametrize("name", ["gzip", "bzip2", "xz", "plain", "ascii"])
def test_r_data_frames(name):
    table = sm.read_table(R / f"{name}.rds")
    assert table.frame.iloc[0].tolist() == [
        1,
        1.5,
        "b",
        "é",
        True,
        *pd.to_datetime(["2024-02-28 00:00", "2024-07-01 10:00"]),
    ]
    assert table.frame.isna().sum().tolist() == [0, 1, 1, 1, 1, 1, 0] and table.notes[0].code == "zone"


def test_r_workspaces():
    table = sm.read_table(R / "several.RData")
    assert table.frame.iloc[1, :3].to_dict() == {"row": "b", "A": 2, "B": 6}
    assert list(table.assumptions[0].choices) == ["d", "grid", "flow"]
    assert sm.read_table(R / "several.RData", sheet="flow").frame.iloc[1].to_dict() == {"time": 1990.25, "flow": 7}
    for name, words in {"function": "no data frame", "huge": "limit"}.items():
        with pytest.raises(sm.DataError, match=words):
            sm.read_table(R / f"{name}.rds")
    with pytest.raises(sm.DataError, match="damaged"):
        sm.read_table((R / "plain.rds").read_bytes()[:200])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (pickle.dumps(CLEAN), "pickle"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"a": 1}\n{"a": 2\n', "line 2"),
        (json.dumps([{f"c{k}": 1} for k in range(2001)]).encode(), "2,000 columns"),
        (b"[]", "no rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(content, words):
    with pytest.raises(sm.DataError, match=words):
        sm.read_table(content)
