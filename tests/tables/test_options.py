"""The user's overrides, and the changes of shape on offer."""

import argparse
import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import smoothers as sm
from views.cli import reading

TEXT = b"Made up\nzip,when,at,v\n00123,202401,0130,1\n04500,202402,1415,-9\n99999,202403,2300,refused\nMax,,,7\n"


def test_header_and_last_row_count_as_the_notes_do():
    assert sm.read_table(TEXT, header=2, last_row=4).frame["v"].tolist() == [1, -9]
    assert sm.read_table(TEXT, header=3, last_row=4).frame.columns[0] == "00123"
    assert len(sm.read_table(b"g,x\na,1\nb,2\nTotal,3\n", last_row=4).frame) == 3
    far = b"".join(b"%d,%d\n" % (k, k) for k in range(900)) + b"a,b\n1,2\n"
    assert sm.read_table(far, header=901).frame.to_dict("list") == {"a": [1], "b": [2]}
    assert list(sm.read_table(b"a b\nTime (s)  Load\n1 2\n3 4\n", header=2).frame) == ["Time (s)", "Load"]


def test_types():
    table = sm.read_table(TEXT, last_row=5, types={"zip": "text", "when": "date", "at": "time", "v": "number"})
    assert table.frame["zip"].tolist() == ["00123", "04500", "99999"]
    assert table.frame["when"].tolist() == pd.date_range("2024-01", periods=3, freq="MS").tolist()
    assert table.frame["at"].tolist() == [1.5, 14.25, 23] and table.frame.attrs["times_of_day"] == ["at"]
    assert_array_equal(table.frame["v"], [1, -9, np.nan])
    assert table.types == {"zip": "text", "when": "date", "at": "time", "v": "number"}


def test_listed_codes_replace_the_guesses():
    table = sm.read_table(b"v,t\n-9.0,a\nRefused,refused\n-999,b\n2,c\n", missing_codes=["-9", "refused"])
    assert_array_equal(table.frame["v"], [np.nan, np.nan, -999, 2])
    assert table.frame["t"].isna().tolist() == [False, True, False, False]


def test_overrides_hold_for_typed_formats():
    file = io.BytesIO()
    pd.DataFrame({"n": ["1.5", "2", "3"], "d": [20240131, 20240201, 0], "v": [-9, 1, 2], "z": [1, 2, 3]}).to_parquet(
        file
    )
    types = {"n": "number", "d": "date", "z": "text"}
    frame = sm.read_table(file.getvalue(), last_row=2, types=types, missing_codes=[-9]).frame
    assert frame.iloc[1].tolist() == [2, pd.Timestamp("2024-02-01"), 1, "2"] and np.isnan(frame["v"][0])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"header": 99}, "past the end"),
        ({"header": 2, "last_row": 2}, "after 2"),
        ({"last_row": 1.5}, "last_row"),
        ({"types": {"nope": "text"}}, "no column 'nope'"),
        ({"types": {"v": "float"}}, "'number', 'date'"),
        ({"types": {"zip": "date"}}, "'zip' cannot be read as dates"),
        ({"types": {"when": "time"}}, "'when' cannot be read as times"),
        ({"missing_codes": [None]}, "missing_codes"),
        ({"long": True}, "named by years"),
        ({"date_parts": True}, "column of years"),
    ],
)
def test_an_option_that_does_not_suit_names_the_cause(options, words):
    with pytest.raises(sm.DataError, match=words):
        sm.read_table(TEXT, **options)


def test_raw_lines_show_what_became_of_each_row():
    lines = sm.read_table(b'# "Made" up\n a ,b\n' + b"1,2\n" * 100_000 + b"\nSource: nobody\n").lines
    assert [(line.number, line.text, line.role) for line in (*lines[:3], lines[-1])] == [
        (1, '# "Made" up', "left out"),
        (2, " a ,b", "names"),
        (3, "1,2", "data"),
        (100_004, "Source: nobody", "left out"),
    ]
    assert len(lines) < 50


@pytest.mark.parametrize(
    ("names", "form", "step"),
    [
        ("year,month,day", "%Y,%m,%d", "9D"),
        ("Yr,Mn", "%Y,%m", "MS"),
        ("Month,Year", "%b,%Y", "MS"),
        ("YY,MM,DD,hh,mm", "%y,%m,%d,%H,%M", "1000min"),
        ("year,doy", "%Y,%j", "40D"),
    ],
)
def test_date_parts_are_offered_as_one_date(names, form, step):
    dates = pd.date_range("2019-11-01", periods=15, freq=step)
    text = "\n".join([f"{names},v", *dates.strftime(f"{form},0.5")]).encode()
    offered = sm.read_table(text)
    assert "date" not in offered.frame and offered.notes[-1].remedy == {"date_parts": True}
    joined = sm.read_table(text, date_parts=True).frame
    assert joined["date"].tolist() == dates.tolist() and list(joined)[1:] == list(offered.frame)


def test_parts_that_make_no_date_are_missing_and_ages_are_no_years():
    table = sm.read_table(b"year,month,day\n2023,2,30\n2023,3,\n2023,3,1\n", date_parts=True)
    assert table.frame["date"].isna().tolist() == [True, True, False] and table.notes[0].serious
    assert sm.read_table(b"year,month\n3,2\n7,11\n").notes == []


@pytest.mark.parametrize(
    ("names", "key", "periods"),
    [
        ("2019,2020,2021", "year", [2019, 2020, 2021]),
        ("X2019,X2020,X2021", "year", [2019, 2020, 2021]),
        ("2019 [YR2019],2020 [YR2020],2021 [YR2021]", "year", [2019, 2020, 2021]),
        ("2010-11,2011-12,2012-13", "year", [2010, 2011, 2012]),
        ("1/22/20,1/23/20,1/24/20", "date", pd.date_range("2020-01-22", periods=3).tolist()),
    ],
)
def test_a_column_for_each_period_is_offered_as_a_long_table(names, key, periods):
    text = f"land,{names}\nPeru,1.5,2,3\nChad,4,5.5,6\n".encode()
    assert sm.read_table(text).notes[-1].remedy == {"long": True}
    expected = {"land": ["Peru"] * 3 + ["Chad"] * 3, key: periods * 2, "value": [1.5, 2, 3, 4, 5.5, 6]}
    assert sm.read_table(text, long=True).frame.to_dict("list") == expected


def test_a_row_for_each_year_and_a_column_for_each_month_become_one_series():
    text = "Year Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec\n"
    text += "".join(f"{2000 + y} " + " ".join(str((12 * y + m) ** 2) for m in range(12)) + "\n" for y in range(2))
    frame = sm.read_table(text.encode(), long=True, date_parts=True).frame
    assert frame["date"].tolist() == pd.date_range("2000", periods=24, freq="MS").tolist()
    assert frame["value"].tolist() == [k**2 for k in range(24)]


def test_flags_become_arguments():
    parser = argparse.ArgumentParser()
    reading.add_flags(parser)
    assert reading.from_flags(parser.parse_args([])) == {}
    flags = (
        "--header 2 --last-row 5 --type zip=text --type a=b=time --missing -9 refused --keep-totals --long --date-parts"
    )
    assert reading.from_flags(parser.parse_args(flags.split())) == {
        "header": 2,
        "last_row": 5,
        "types": {"zip": "text", "a=b": "time"},
        "missing_codes": ["-9", "refused"],
        "drop_totals": False,
        "date_parts": True,
        "long": True,
    }
    assert reading.from_flags(parser.parse_args(["--keep-codes"])) == {"missing_codes": False}
