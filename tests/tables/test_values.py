"""Codes for missing, flags after numbers, and labels that look like something else."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import smoothers as sm

NAN = np.nan


def column(*cells, name="v", delimiter=",", **options):
    text = f"k{delimiter}{name}\n" + "".join(f"r{k}{delimiter}{cell}\n" for k, cell in enumerate(cells))
    table = sm.read_table(text.encode(), **options)
    return table.frame[name].tolist(), table


@pytest.mark.parametrize("code", [-99.99, -9.99, -99.9, -99, -999, -9999, -999.999, -9999.9, -32768, 9999.9, 99999])
def test_a_code_far_from_the_values_is_missing(code):
    values, table = column(0.2, code, 0.5, 1.4, code, 0.9)
    assert_array_equal(values, [0.2, NAN, 0.5, 1.4, NAN, 0.9])
    assert table.notes[0].code == "missing_code" and f"2 values of {code}" in table.notes[0]
    assert column(0.2, code, 0.5, 1.4, code, 0.9, **table.notes[0].remedy)[0][1] == code


@pytest.mark.parametrize("code", [-9999, -9999.9, -99.99, 9999.9])
def test_a_whole_column_of_codes_is_missing(code):
    assert np.isnan(column(code, code, code)[0]).all()


@pytest.mark.parametrize(
    "cells",
    [
        [-9.99, -4.5, 3, 12],
        [-99, -80, -20, 5],
        [9.99, 0.99, 1.5],
        [99.99, 4.5, 12, 60],
        [999, 450, 300],
        [9, 9, 9],
        [-9, 1, 2],
    ],
)
def test_real_nines_stay(cells):
    values, table = column(*cells)
    assert values == cells and not any(note.serious for note in table.notes)


@pytest.mark.parametrize("code", [99, 999, -9])
def test_a_code_in_doubt_stays_with_a_serious_note(code):
    values, table = column(1, code, 3, 2, code, 5)
    assert values[1] == code and table.notes[0].serious
    assert np.isnan(column(1, code, 3, 2, code, 5, **table.notes[0].remedy)[0][1])


def test_a_code_that_is_plain_in_one_column_settles_the_others():
    frame = sm.read_table(b"co2,t,n\n350,-30,-9\n-99.99,-25,4\n351,-99.99,-9\n352,-2,5\n353,-20,7\n").frame
    assert frame.isna().sum().tolist() == [1, 1, 2]


@pytest.mark.parametrize("flag", [" b", " ep", "*", "#", " (p)", "[e]", " E", "†", "p", " [note 2]"])
@pytest.mark.parametrize("flagged", [1, 4])
def test_a_flag_is_left_off_and_named(flag, flagged):
    numbers = [1.5, 22.25, 3, 40.5, 5, 6]
    values, table = column(*(f"{v}{flag * (k < flagged)}" for k, v in enumerate(numbers)))
    assert values == numbers and table.notes[0].code == "flags" and f"'{flag.strip()}'" in table.notes[0]


def test_a_rare_flag_and_a_flagged_gap():
    assert column(*range(4001), "7.5 p", *range(4000))[0][4001] == 7.5
    assert_array_equal(
        column("1,5 p", ": c", "2,25 ", ": ", "3 e", "4", delimiter="\t")[0], [1.5, NAN, 2.25, NAN, 3, 4]
    )


@pytest.mark.parametrize(
    "cells",
    [
        ["5k", "10k", "3", "2M"],
        ["12a", "12b", "7", "9c"],
        ["<5", "5", ">5", "5"],
        ["0", "1", "3+", "3+"],
        ["45 N", "3 S", "9 N"],
    ],
)
def test_labels_with_digits_stay_text(cells):
    assert column(*cells)[0] == cells


@pytest.mark.parametrize("mark", ["<1", "< 0.05", ">100", "T", "BDL"])
def test_values_beyond_a_limit_are_missing_with_a_serious_note(mark):
    values, table = column(mark, mark, mark, 2, 9, 31)
    assert_array_equal(values, [NAN, NAN, NAN, 2, 9, 31])
    assert table.notes[0].serious and f"'{mark}'" in table.notes[0]


def test_the_note_quotes_the_commonest_lost_cells():
    note = column(*"MMM", *"T" * 9, *range(60))[1].notes[0]
    assert "'T' (9 times), 'M' (3 times)" in note


@pytest.mark.parametrize("form", ["{}-{:02}", "{}/{:02}"])
def test_financial_years_are_not_months(form):
    cells = [form.format(year, year % 100 + 1) for year in range(2005, 2011)]
    values, table = column(*cells)
    assert values == cells
    assert column(*cells, **table.notes[0].remedy)[0] == list(range(2005, 2011))
    assert column("2010-10", "2010-11", "2010-12")[0][1] == pd.Timestamp("2010-11-01")


def test_codes_that_spell_missing():
    assert column("EU", "NA", "AS", name="continent")[0] == ["EU", "NA", "AS"]
    assert column("SD", "ND", "NE")[0] == ["SD", "ND", "NE"]
    assert column("K", "Na", "Cl")[0] == ["K", "Na", "Cl"]
    values, table = column("AB", "NA", "CD")
    assert pd.isna(values[1]) and table.notes[0].serious
    assert column("AB", "NA", "CD", **table.notes[0].remedy)[0] == ["AB", "NA", "CD"]
    assert sm.read_table(b"region,x\nEU,NA\nNA,2\nAS,3\n").frame["region"].isna().sum() == 1


@pytest.mark.parametrize(
    ("last", "rows"),
    [("Max,39,177", 4), ("Min,30,150", 4), ("SD,20,171", 4), ("Total Recall,19,113", 4), ("Count Basie,79,168", 4),
     ("Max,45,182", 3), ("Mean,34.7,172.3", 3), ("Total,104,517", 3), ("Total staff,104,517", 3),
     ("Min,28,165\nMax,45,182", 3), ("Max,39,177\nTotal,143,694", 4)],
)  # fmt: skip
def test_a_last_row_is_a_summary_only_if_it_could_be(last, rows):
    assert len(sm.read_table(f"name,age,height\nAda,31,170\nBen,45,182\nCy,28,165\n{last}\n".encode()).frame) == rows


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("YYYYMMDD", "%Y%m%d"),
        ("obs", "%Y%m%d"),
        ("MESS_DATUM", "%Y%m%d%H"),
        ("TIMESTAMP_START", "%Y%m%d%H%M"),
        ("t", "%Y%m%dT%H%M%S"),
    ],
)
def test_compact_dates(name, form):
    dates = pd.date_range("2020-01-25", periods=12, freq="25h" if "H" in form else "D")
    assert column(*dates.strftime(form), name=name)[0] == dates.tolist()


def test_numbers_that_are_not_dates():
    for cells in ([20200101 + k for k in range(40)], [20200101 + k for k in range(9)], [19500312, 20011130]):
        assert column(*cells)[0] == cells


@pytest.mark.parametrize("delimiter", [" ", "\t", ";"])
def test_a_point_is_a_decimal_mark_where_the_sizes_say_so(delimiter):
    assert column("1.512", "2.750", "10", "12.125", delimiter=delimiter)[0] == [1.512, 2.75, 10, 12.125]
    assert column("1.512", "2.750", "980", delimiter=delimiter)[0] == [1512, 2750, 980]
