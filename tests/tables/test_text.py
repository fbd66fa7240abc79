"""Text files as people save them. Each must give the table that pandas reads from the clean file."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import smoothers as sm
from smoothers.tables import limits, to_csv
from tests.data import example

CLEAN = example("ethanol").rename(columns={"nox": "NOx µg"})
TEXT = CLEAN.to_csv(index=False, lineterminator="\n")
HEADER, *ROWS = TEXT.splitlines()


def lines(*parts):
    return "\n".join(parts) + "\n"


def read(text, **options):
    return sm.read_table(text.encode() if isinstance(text, str) else text, **options)


def column(*cells, delimiter=";", **options):
    table = read(lines(f"k{delimiter}v", *(f"r{k}{delimiter}{cell}" for k, cell in enumerate(cells))), **options)
    return table.frame["v"].tolist(), table


SAVED = {
    "byte-order mark": (TEXT.encode("utf-8-sig"), ""),
    "utf-16": (TEXT.replace(",", "\t").encode("utf-16"), ""),
    "utf-16 without a mark": (TEXT.encode("utf-16-be"), ""),
    "windows": (TEXT.replace("\n", "\r\n").encode("cp1252"), "assumed cp1252"),
    "old mac": (TEXT.replace("\n", "\r"), ""),
    "gzip": (gzip.compress(TEXT.encode()), ""),
    "decimal commas": (CLEAN.to_csv(index=False, sep=";", decimal=","), "Commas are decimal"),
    "quoted decimal commas": (CLEAN.to_csv(index=False, decimal=","), "Commas are decimal"),
    "declared delimiter": ("sep=|\n" + TEXT.replace(",", "|"), ""),
    "spaces after commas": (TEXT.replace(",", ", "), ""),
    "aligned": (CLEAN.rename(columns={"NOx µg": '"NOx µg"'}).to_string(index=False), ""),
    "trailing delimiter": (TEXT.replace("\n", ",\n"), ""),
    "title": (lines("Engine runs, 1981", "", HEADER, *ROWS), "row 1: titles"),
    "padded title": (lines("Engine runs,,", ",,", HEADER, *ROWS), "row 1: titles"),
    "metadata": (lines("Runs,88", "Date,1981-01-31", HEADER, *ROWS), "rows 1, 2: titles"),
    "comments": (lines("# a, b, c", HEADER, *ROWS[:9], "# break", *ROWS[9:]), "row 12: comments"),
    "commented names": (lines("# made by numpy", f"# {HEADER}", *ROWS), "row 1: titles"),
    "units": (lines(HEADER, "µg/J,-,-", *ROWS), "row 2: units"),
    "no units": (lines(HEADER, "-,-,-", *ROWS), "row 2: units"),
    "bracketed units": (lines(HEADER, "[µg],[ratio],[ratio]", *ROWS), "row 2: units"),
    "totals": (lines(HEADER, *ROWS, "Total,1059,81.5"), "row 90: totals"),
    "bare totals": (lines(HEADER, *ROWS, ",".join(f"{total:.3f}" for total in CLEAN.sum())), "row 90: totals"),
    "footnote": (lines(HEADER, *ROWS, "", "Source: Brinkman, 1981"), "row 91: notes"),
    "blank rows": (lines(HEADER, *ROWS[:3], "", ",,", *ROWS[3:]), "rows 5, 6: blank"),
    "repeated names": (lines(HEADER, *ROWS[:40], HEADER, *ROWS[40:]), "row 42: the column names again"),
    "pandas index": (CLEAN.to_csv(), "numbers the rows"),
    "R row names": (CLEAN.to_csv(sep=" ", index_label=False), "numbers the rows"),
    "a row too long": (lines(HEADER, *ROWS[:5], "3,741,12,0.907", *ROWS[5:]), "row 7: more cells"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_messy_file_gives_the_clean_table_and_says_what_it_did(how):
    content, note = SAVED[how]
    table = read(content)
    assert_frame_equal(table.frame, CLEAN)
    assert note in " ".join(table.notes) if note else table.notes == []


def test_no_header():
    table = read(lines(*ROWS))
    assert_frame_equal(table.frame, CLEAN.set_axis(["column 1", "column 2", "column 3"], axis=1))
    assert table.assumptions[0].option == "header"
    assert read(lines(*ROWS), header=1).frame.columns.tolist() == ROWS[0].split(",")


def test_names():
    assert read("x,x,,x (2)\n1,2,3,4\n5,6,7,8\n").frame.columns.tolist() == ["x", "x (3)", "column 3", "x (2)"]
    assert read("land,2019,2020\na,1.5,2\nb,3,4\n").frame.columns.tolist() == ["land", "2019", "2020"]
    assert read(",x\n0,2.5\n1,3.5\n2,1\n").frame.to_dict("list") == {"x": [2.5, 3.5, 1]}
    assert read("#,x\n1,2.5\n2,3.5\n").frame.columns.tolist() == ["#", "x"]
    assert read('"x" "y"\n"Fiat 128" 1 2\n"Volvo" 3 4\n').frame["row"].tolist() == ["Fiat 128", "Volvo"]


def test_one_column():
    assert read("wait time\n1,5\n2,25\n3\n").frame.to_dict("list") == {"wait time": [1.5, 2.25, 3]}
    assert read("4\n5\n6\n").frame.to_dict("list") == {"column 1": [4, 5, 6]}
    assert read("x,y\n1,5\n2,25\n").frame.to_dict("list") == {"x": [1, 2], "y": [5, 25]}


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.5", "12,345,678", "7"], [1234.5, 12345678, 7]),
        (["1.234,5", "0,25"], [1234.5, 0.25]),
        (["1 234,5", "1\u202f000", "1'000"], [1234.5, 1000, 1000]),
        (["$1,200.50", "-$3", "($4.5)", "$-6"], [1200.5, -3, -4.5, -6]),
        (["12,5 %", "3 %"], [12.5, 3]),
        (["3.5 EUR", "R$ 4", "Fr. 5.5"], [3.5, 4, 5.5]),
        (["−2.5", "1E-3", "+.5", "7-"], [-2.5, 0.001, 0.5, -7]),
        (["1,23,456.5", "３．５"], [123456.5, 3.5]),
        (["1.5 kg", "2 kg", "3kg"], [1.5, 2, 3]),
    ],
)
def test_spellings_of_numbers(cells, expected):
    assert column(*cells)[0] == expected


@pytest.mark.parametrize("word", ["", "NA", "n/a", "NaN", "NULL", "None", "-", ".", "?", "#N/A", "#DIV/0!", "-999"])
def test_spellings_of_missing(word):
    np.testing.assert_array_equal(column("1.5", word, "2.5")[0], [1.5, np.nan, 2.5])


def test_real_values_are_not_taken_for_missing_or_for_totals():
    assert column("-999", "-800", "2000")[0] == [-999, -800, 2000]
    assert column("1", "-999", "2", missing_codes=False)[0] == [1, -999, 2]
    assert column("None", "Mild")[0] == ["None", "Mild"]
    assert len(read("g,x\nAverage,1\nGood,2\nAverage,3\n").frame) == 3
    assert len(read("g,x\na,1\nb,2\nTotal,3\n", drop_totals=False).frame) == 3


def test_stray_text_among_numbers_is_counted_and_quoted():
    values, table = column("1", "2", "<0.5", "4", "5")
    np.testing.assert_array_equal(values, [1, 2, np.nan, 4, 5])
    assert "1 other cell became missing: '<0.5'" in table.notes[0]


def test_a_doubtful_number_is_declared_and_can_be_changed():
    values, table = column('"1,234"', '"2,500"', delimiter=",")
    assert values == [1234, 2500] and "separates thousands" in table.notes[0]
    assert (table.assumptions[0].option, table.assumptions[0].value) == ("decimal", ".")
    assert column('"1,234"', '"2,500"', delimiter=",", decimal=",")[0] == [1.234, 2.5]
    assert column("1,234", "2,500")[0] == [1.234, 2.5]
    assert column("1.234", "987")[0] == [1234, 987]
    assert read("a;b\n1.234;0,5\n2.000;1\n").frame["a"].tolist() == [1234, 2000]


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d-%b-%Y", "%B %d, %Y", "%a, %d %b %Y"],
)
@pytest.mark.parametrize("clock", ["", " %H:%M", " %I:%M:%S %p"])
def test_spellings_of_dates(form, clock):
    dates = pd.date_range("2024-01-29 00:30" if clock else "2024-01-29", periods=9, freq="31h" if clock else "5D")
    assert column(*dates.strftime(form + clock))[0] == dates.tolist()


def test_zones_months_quarters_and_clock_times():
    assert column("2024-03-31T03:30:00+02:00", "2024-03-31T01:30:00Z")[0] == [pd.Timestamp("2024-03-31 01:30")] * 2
    assert column("2024-04", "Apr 2024", "2024Q2", "1. April 2024")[0] == [pd.Timestamp("2024-04-01")] * 4
    assert (
        read("date;x\n45383;1\n").frame["date"][0]
        == read("date\n20240401\n").frame["date"][0]
        == pd.Timestamp("2024-04-01")
    )
    assert column("1:30", "14:15:00")[0] == [1.5, 14.25]


def test_a_doubtful_date_is_declared_and_can_be_changed():
    values, table = column("03/04/2024", "03/05/2024", delimiter=",")
    assert values[0] == pd.Timestamp("2024-03-04") and "assumed month, day, year" in table.notes[0]
    assert column("03/04/2024", "03/05/2024", delimiter=",", day_first=True)[0][0] == pd.Timestamp("2024-04-03")
    months = pd.date_range("2020-01-01", periods=30, freq="MS")
    assert column(*months.strftime("%d/%m/%Y"), delimiter=",")[0] == months.tolist()


def test_a_code_page_is_guessed_and_can_be_changed():
    content = "температура,давление\n1,2\n3,4\n".encode("cp1251")
    assert read(content).frame.columns[0] == "температура"
    assert read(content, encoding="cp1252").frame.columns[0] == "температура".encode("cp1251").decode("cp1252")


def test_quotes():
    assert read('x,t\n1,"a, ""b""\nc"\n2,d\n').frame["t"].tolist() == ['a, "b"\nc', "d"]
    table = read('x,t\n1,"open\n2,b\n3,c\n')
    assert table.frame["x"].tolist() == [1, 2, 3] and "never closed" in table.notes[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b",,\n,,\n", "empty"),
        (b"x,y\n", "no rows"),
        (b"%PDF-1.7", "a PDF"),
        (bytes(range(256)) * 9, "not a table"),
        (b"<html><table>", "HTML"),
        (b"PK\x03\x04cut", "damaged"),
        (b"x,y\n" + b"1,5,2\n3,4\n" * 9, "more cells"),
        (b"1," * 2500 + b"\n", "2,000 columns"),
        (b"x\n" + b"1\n" * 5_002_000, "5,000,000 rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(content, words):
    with pytest.raises(sm.DataError, match=words):
        read(content)


def test_the_size_limit_holds_for_paths_bytes_and_archives(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    (tmp_path / "big.csv").write_text(TEXT, encoding="utf-8")
    for source in (tmp_path / "big.csv", TEXT.encode(), io.BytesIO(TEXT.encode()), gzip.compress(TEXT.encode())):
        with pytest.raises(sm.DataError, match="larger than the limit"):
            sm.read_table(source)


@given(st.lists(st.text(',;\t "#\n.-12a%é', max_size=25), max_size=12))
def test_any_text_gives_a_table_or_a_data_error(rows):
    try:
        frame = read("\n".join(rows)).frame
    except sm.DataError:
        return
    assert len(frame) and frame.columns.is_unique


def test_exports_hold_no_formula_and_keep_numbers():
    frame = pd.DataFrame({"=1+1": ["@x", " -y", "a;=b"], "v": [-1.5, np.nan, 2]})
    assert to_csv(frame).splitlines() == ['"\'=1+1","v"', '"\'@x",-1.5', '"\' -y",""', '"a;=b",2.0']


@pytest.mark.parametrize("top", [["about 2,5"], ["2,<LOD"], ["about 2,5", "3,see note"]])
def test_stray_text_in_the_first_rows_does_not_displace_the_names(top):
    rows = ["dose,effect", *top, *(f"{k},{k * k}" for k in range(4, 24))]
    frame = sm.read_table("\n".join(rows).encode()).frame
    assert list(frame) == ["dose", "effect"] and len(frame) == len(rows) - 1
    assert frame.isna().sum().sum() == len(top)


def test_times_of_day_are_listed_and_longer_spans_are_not():
    frame = read("at,took,v\n01:30,26:10,1\n14:15,3:00,2\n").frame
    assert frame.attrs["times_of_day"] == frame["at"].attrs["times_of_day"] == ["at"]
