"""Made-up numbers in the layouts of agencies, instruments and survey tools. Each must give the numbers put in."""

# ruff: noqa: E501
import numpy as np
import pandas as pd
import pytest

import smoothers as sm

N = 14
K = np.arange(N)
YEAR, MONTH, A, B = 1998 + K // 12, K % 12 + 1, np.round(20.25 + 1.5 * K, 2), np.round(3.5 - 0.75 * K, 2)
DAYS = pd.date_range("2021-02-20", periods=N)


def rows(form, count=N):
    """``a`` and ``b`` are the two columns that every layout must give back."""
    values = zip(K, YEAR, MONTH, A, B, DAYS, strict=True)
    return "".join(form.format(k=k, y=y, m=m, a=a, b=b, d=d) + "\n" for k, y, m, a, b, d in list(values)[:count])


def read(text, **options):
    return sm.read_table(text.encode(), **options)


def codes(table, serious=False):
    return {note.code for note in table.notes if note.serious or not serious}


CERTIFICATE = """Reference data sets
Dataset Name:  Lamp           (Lamp.dat)

File Format:   ASCII
               Starting Values   (lines 41 to  43)
               Data              (lines 61 to  74)

Description:   These data were made up, in 2020, for a test.

Data:          1 Response  (y = glow)
               1 Predictor (x = current)
               14 Observations

          Starting values                  Certified Values

        Start 1     Start 2           Parameter     Standard Deviation
""" + "".join(f"  b{k} =   {k}00         25{k}           2.38942E+0{k}  2.70700E+00\n" for k in range(1, 10))
CERTIFICATE += "\nResidual Sum of Squares:         1.2455E-01\nDegrees of Freedom:              12\n\n\n"

# The text, and the names. The last two named in capitals, or else the last two, hold a and b.
LAYOUTS = {
    "label before the names": ("Data:   y     x\n" + rows("  {a:7.2f} {b:6.2f}"), "y|x"),
    "label and three names": ("Columns: n y x\n\n" + rows("{k} {a} {b}"), "n|y|x"),
    "certificate": (CERTIFICATE + "Data:  y          x\n" + rows("     {a}E0    {b}E0"), "y|x"),
    "names with units": ("Time (s) Load (kN)\n" + rows("{a} {b}"), "Time (s)|Load (kN)"),
    "names with spaces": ("Run no  Dry mass  Leaf area\n" + rows("{k} {a} {b}"), "Run no|Dry mass|Leaf area"),
    "names by place": ("Dry mass Leaf area\n" + rows("{a:8.2f} {b:9.2f}"), "Dry mass|Leaf area"),
    "names over a rule": ("mass    area\n-----   -----\n" + rows("{a:5.2f}   {b:5.2f}"), "mass|area"),
    "names with tabs over spaces": ("n\tmass  \tarea\n" + rows("{k}\t{a}   {b}"), "n|mass|area"),
    "units under some names": (
        "Hill Top\nLocation: 1E 2N, Lat 52.1 Lon -4.5, 133 metres amsl\nEstimated data is marked with a * after it.\n"
        "   yyyy  mm   tmax    tmin\n              degC    degC\n" + rows("   {y}  {m:2}  {a:5.2f}   {b:5.2f}") + "Site closed\n",
        "yyyy|mm|tmax|tmin",
    ),
    "two commented rows": ("#YY  MM  WSPD  GST\n#yr  mo  m/s   m/s\n" + rows("{y} {m:02} {a:5.2f} {b:5.2f}"), "YY|MM|WSPD|GST"),
    "title with as many words": ("Lamp test\nglow current\n" + rows("{a} {b}"), "glow|current"),
    "sentence above": ("B is the error of the model; A has more\n YEAR  A  B\n" + rows(" {y} {a} {b}"), "YEAR|A|B"),
    "date and time under one name": ("time a b\n" + rows("{d:%Y-%m-%d %H:%M} {a} {b}"), "time|a|b"),
    "commas in commented names": (
        "% Usual values:\n%    Jan   Feb   Mar   Apr\n%    2.6   3.2   5.3   8.3\n% +/- 0.1  0.1  0.1  0.1\n%\n"
        "%                  Monthly\n% Year, Month,  Anomaly, Unc.\n \n" + rows("  {y}  {m:4}  {a:8.3f} {b:6.3f}"),
        "Year|Month|Anomaly|Unc.",
    ),
    "names with commas and spaces": (
        "#   Start of week   (-999.99 = no data)\n# year,  1 yr ago,  10 yr ago\n" + rows("  {y}   {a:8.2f}   {b:8.2f}"),
        "year|1 yr ago|10 yr ago",
    ),
    "long comment": ("# 1 2 3\n" * 700 + "# year a b\n" + rows("{y} {a} {b}"), "year|a|b"),
    "long settings": ("".join(f"Setting {k}: on\n" for k in range(400)) + "a\tb\n" + rows("{a}\t{b}"), "a|b"),
    "settings with numbers": ("Points;14\nGain;2,5\nOffset;0\n\nnm;counts\n" + rows("{a};{b}"), "nm|counts"),
    "settings in another delimiter": (
        "".join(f"Option {k}, set by hand: {k}\n" for k in range(30)) + "Wave\tSignal\n" + rows("{a}\t{b}"),
        "Wave|Signal",
    ),
    "legend above commented names": (
        "SOURCE: an institute, free to use, if named\n\nTX = highest, in 0.1 degrees\nTN = lowest, in 0.1 degrees\n\n"
        "# STN,YYYYMMDD,   TX,   TN\n\n" + rows("  260,{d:%Y%m%d},{a},{b}"),
        "STN|YYYYMMDD|TX|TN",
    ),
    "station above the names": ('7031,"SAND BAY",AK,-9.0,55.3,-160.5,7\nDate,a,b\n' + rows("{d:%m/%d/%Y},{a},{b}"), "Date|a|b"),
    "small table above": (
        "Latitude:\t45.0\nmonth,year\n1,2007\n2,2011\n3,2009\ntime,T2m,RH\n" + rows("{d:%Y%m%d:%H%M},{a},{b}")
        + "\nT2m: air temperature (C)\n\nA service (c) 2001-2021\n",
        "time|T2m|RH",
    ),
    **{
        f"logger of {extra + 4} columns": (
            '"TOA5","Mast","CR1000","4821","CR1000.Std.32","CPU:mast.CR1","2207","Hourly"\n'
            + '"TIMESTAMP","RECORD",' + "".join(f'"V{j}",' for j in range(extra)) + '"AirT","Dew"\n'
            + '"TS","RN",' + '"Volts",' * extra + '"Deg C","Deg C"\n"","",' + '"Min",' * extra + '"Avg","Smp"\n'
            + rows('"{d}",{k},' + "12.5," * extra + "{a},{b}"),
            "|".join(["TIMESTAMP", "RECORD", *(f"V{j}" for j in range(extra)), "AirT", "Dew"]),
        )
        for extra in (0, 4, 9)
    },
    "logger with a hash for a name": (
        '"Plot Title: 1044"\n"#","Date Time, GMT+01:00","TEMP, °C","LUX","Stopped (LGR S/N: 1044)"\n'
        + rows("{k},{d:%m/%d/%y %I:%M:%S %p},{a},{b},"),
        "#|Date Time, GMT+01:00|TEMP, °C|LUX|Stopped (LGR S/N: 1044)",
    ),
    "widths under the names": (
        "# A gauge\n#\nagency_cd\tdatetime\t14_00060\t14_00065\n5s\t20d\t14n\t14n\n" + rows("GS\t{d:%Y-%m-%d}\t{a}\t{b}"),
        "agency_cd|datetime|14_00060|14_00065",
    ),
    "types under the names": ("id,a,b\nint,float,float\n" + rows("{k},{a},{b}"), "id|a|b"),
    "units and keys under the names": ("Name,Vac,Pso\nUnits,V,W\n[0],inv_v,inv_p\n" + rows("m{k},{a},{b}"), "Name|Vac|Pso"),
    "questions and ids": (
        'EndDate,Q1,Q2\nEnd Date,Your age?,Your score?\n"{""ImportId"":""endDate""}","{""ImportId"":""QID1""}",'
        '"{""ImportId"":""QID2""}"\n' + rows("{d},{a},{b}"),
        "EndDate|Q1|Q2",
    ),
    "questions": ("V1,Q1,Q2\nResponseID,How old are you?,What was your score?\n" + rows("R_{k},{a},{b}"), "V1|Q1|Q2"),
    "responses": ("ID,Smoke?,Age,Score\n,Response,Open-Ended Response,Response\n" + rows("90{k},No,{a},{b}"), "ID|Smoke?|Age|Score"),
    "options": (
        "ID,Rate these,,,,,\n,Tea,Milk,Rum,Gin,Ale,Port\n" + rows("90{k},1,2,3,4,{a},{b}"),
        "ID|(Rate these) Tea|Milk|Rum|Gin|Ale|Port",
    ),
    "the same options twice": (
        "ID,Buy,,Like,\n,Tea,Rum,Tea,Rum\n" + rows("90{k},1,2,{a},{b}"),
        "ID|(Buy) Tea|(Buy) Rum|(Like) Tea|(Like) Rum",
    ),
    "one ticker": ("Price,Close,Open\nTicker,QQ,QQ\nDatetime,,\n" + rows("{d},{a},{b}"), "Datetime|Close|Open"),
    "ticker first": ("Ticker,QQ,QQ\nPrice,Close,Open\nDate,,\n" + rows("{d},{a},{b}"), "Date|Close|Open"),
    "a hash for a name": ("#,a,b\n" + rows("{k},{a},{b}"), "#|a|b"),
    "a hash and a tab before the names": ("#\tn\ta\tb\n" + rows("{y}\t{a}\t{b}"), "n|a|b"),
    "comments with no space": ("%made up\n%1,2\na,b\n" + rows("{a},{b}"), "a|b"),
    "two tickers": (
        "Price,Low,Low,High,High\nTicker,P,Q,P,Q\nDate,,,,\n" + rows("{d:%Y-%m-%d},1,2,{a},{b}"),
        "Date|Low (P)|Low (Q)|High (P)|High (Q)",
    ),
    "names over three rows": (
        '"------"\n" Gas at a station, made up "\n"------"\n  Yr, Mn,  gas,seasonally\n    ,   ,     ,  adjusted\n'
        "    ,   ,[ppm],     [ppm]\n" + rows("{y}, {m:02}, {a}, {b}"),
        "Yr|Mn|gas|seasonally (adjusted)",
    ),
    "years under titles": (
        '"Source","Indicators",\n\n"Updated","2023-03-01",\n\n"Country","Code","2019","2020",\n' + rows('"L{k}","C{k}","{a}","{b}",'),
        "Country|Code|2019|2020",
    ),
    "months for names": ("geo\\time\t2020M01 \t2020M02 \n" + rows("L{k}\t{a} \t{b} "), "geo\\time|2020M01|2020M02"),
    "markdown": ("# Results\n\nTwo runs, side by side.\n\n| a | b |\n|:--|--:|\n" + rows("| {a} | {b} |") + "\nThat is all.\n", "a|b"),
    "markdown without outer bars": ("a | b\n:-: | :-:\n" + rows("{a} | {b}"), "a|b"),
    "database print": (" a | b\n---+---\n" + rows(" {a} | {b}") + "(14 rows)\n", "a|b"),
    "fenced": ("```csv\nsite,a,b\n" + rows("S{k},{a},{b}") + "```\n", "site|a|b"),
    "boxed": ("+---+---+\n| a | b |\n+---+---+\n" + rows("| {a} | {b} |") + "+---+---+\n", "a|b"),
    "arff": (
        "% Made up\n@RELATION r\n\n@ATTRIBUTE 'the kind' {'a, b',c}\n@attribute a\tNUMERIC\n@attribute b real\n\n@DATA\n%\n"
        + rows("'a, b',{a},{b}") + "%\n",
        "the kind|a|b",
    ),
    "padding": ("Serial: 12" + "\0" * 300 + "\nWave;Dark\n" + rows("{a};{b}") + "\0" * 500, "Wave|Dark"),
    "legend below": ("site,a,b\n" + rows("S{k},{a},{b}") + "\nLegend,,\na,mass,\nb,area,\nUpdated,2020-01-01,\n", "site|a|b"),
    "worked example below": (
        "Year  A  B\n" + rows("{y} {a} {b}") + "Year  A  B\n\nDivide by 100 to get degrees.\n\nExample -- Table Value : 40\n",
        "Year|A|B",
    ),
    "names again after a gap": (
        "Year  A  B\n" + rows("{y} {a} {b}").replace("1998 30.75", "\nYear  A  B\n1998 30.75"),
        "Year|A|B",
    ),
    "remarks": ("y  a  b\n" + rows("{y} {a:6.2f} {b:6.2f}").replace("-6.25", "-6.25  Provisional"), "y|a|b"),
    "remarks after commas": ("y,a,b\n" + rows("{y},{a},{b}").replace("-6.25", "-6.25,revised"), "y|a|b"),
}  # fmt: skip
SECOND_TABLES = {
    "titled": "\n Annual:\nn,a,b\n1,2.5,3.5\n2,4.5,5.5\n",
    "other names": "\nsite,depth,flow\n1,2.5,3.5\n2,4.5,5.5\n",
    "narrower": "\nsite,depth\nx,2.5\ny,4.5\n",
    "wider": "\nSites\nsite,depth,flow,n,m\nx,2.5,1,2,3\ny,4.5,1,2,3\n",
    "with no gap": "Calibration\nstep,low,high\n1,2.5,3.5\n2,4.5,5.5\n",
    "with no names": "\n1,2\n3,4\n5,6\n",
    "under comments": "\n% The same, by another method\n%\n% n,a,b\n0,20.25,9\n1,21.75,8\n",
    "nearly as long": "\nWomen\nn,a,b\n" + rows("{k},{b},{a}") + "14,1,2\n",
}


def assert_holds(frame, names):
    assert "|".join(frame.columns) == names
    a, b = ["TEMP, °C", "LUX"] if "LUX" in names else frame.columns[-2:]
    np.testing.assert_array_equal(frame[[a, b]].to_numpy(), np.c_[A, B])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_its_names_and_numbers(layout):
    text, names = LAYOUTS[layout]
    table = read(text)
    assert_holds(table.frame, names)
    assert codes(table, serious=True) == ({"header"} if layout == "questions" else set())


@pytest.mark.parametrize("kind", SECOND_TABLES)
def test_a_second_table_is_left_out_with_a_serious_note(kind):
    table = read("n,a,b\n" + rows("{k},{a},{b}") + SECOND_TABLES[kind])
    assert_holds(table.frame, "n|a|b")
    assert codes(table, serious=True) == {"other_table"}


def test_the_note_on_a_second_table_says_how_to_read_it():
    text = "n,a,b\n" + rows("{k},{a},{b}") + SECOND_TABLES["narrower"]
    assert read(text, **read(text).notes[0].remedy).frame.to_dict("list") == {"site": ["x", "y"], "depth": [2.5, 4.5]}


def test_a_table_far_longer_than_its_head_still_ends_above_the_next():
    text = "n,a\n" + "".join(f"{k},{k / 2}\n" for k in range(5000)) + "\nAnnual\nn,a\n1,2\n2,3\n"
    assert read(text).frame["n"].tolist() == list(range(5000))


def test_gaps_and_stray_words_inside_a_table_do_not_end_it():
    body = rows("{k},{a},{b}").splitlines()
    frame = read("\n".join(["n,a,b", *body[:2], "", *body[2:5], "5,failed,", "", "", *body[6:]])).frame
    assert frame["n"].tolist() == K.tolist()
    assert len(read("n,a,b\n\n" + rows("{k},{a},{b}\n") * 9).frame) == 9 * N


def test_names_over_two_lines_go_to_the_columns_under_them():
    top = "# A station\n#          monthly    trend\n#           mean     (fitted)\n"
    table = read(top + rows(" {y} {m:3}  {a:6.2f}    {b:6.2f}").replace("\n", "   7\n").replace("   7", ""))
    assert list(table.frame) in (
        ["column 1", "column 2", "monthly mean", "trend (fitted)"],
        [f"column {j}" for j in (1, 2, 3, 4)],
    )
    assert len(table.frame) == N and table.notes[0].serious


@pytest.mark.parametrize(
    "top",
    ["Lamp test\nglow in lux current in A\n", "# Lamp test\n# glow in lux and current\n", " Bond\n 40.1 -88.4 213 m\n"],
)
def test_columns_are_numbered_sooner_than_misnamed(top):
    table = read(top + rows("{a} {b}"))
    assert_holds(table.frame, "column 1|column 2")
    assert codes(table, serious=True) == {"no_names"}


@pytest.mark.parametrize("side", ["<", ">"])
@pytest.mark.parametrize("gaps", [[(1, 1)], [(0, 1), (3, 2), (4, 3)], [(k, 1 + k % 2) for k in range(1, 7)], [(2, 0)]])
def test_blank_cells_in_aligned_columns_stay_in_their_columns(side, gaps):
    values = np.c_[YEAR + K, A, B, 7 * K][:8]
    values[tuple(zip(*gaps, strict=True))] = np.nan
    cells = [["year", "rain", "temp", "wind"], *(["" if np.isnan(v) else f"{v:g}" for v in row] for row in values)]
    frame = read("\n".join("".join(f"{cell:{side}8}" for cell in row).rstrip() for row in cells)).frame
    assert list(frame) == cells[0]
    np.testing.assert_array_equal(frame.to_numpy(float), values)


def test_printed_frames_come_back():
    frame = pd.DataFrame(
        {"city": ["Oslo", "New York", "Rio de Janeiro", "Los Angeles"], "gap": "", "a": A[:4], "b": B[:4]}
    )
    for text in (frame.to_string(index=False, col_space=7), frame.to_string(col_space=7)):
        found = read(text).frame
        assert list(found) == list(frame) and found["gap"].isna().all()
        assert found.drop(columns="gap").to_dict("list") == frame.drop(columns="gap").to_dict("list")


def test_a_list_of_settings_over_two_columns_gives_no_names():
    table = read("Title,Growth\nID,AB\nUnit,%\nRelease date,12-02-2021\nNotes,\n" + rows("{a},{b}"))
    assert_holds(table.frame, "column 1|column 2")


def test_a_logger_may_leave_off_its_empty_cells():
    frame = read('"#","Temp","Attached","Stopped"\n1,20.5,Logged,\n' + rows("1{k},{a}") + "99,,,Logged\n").frame
    assert list(frame) == ["#", "Temp", "Attached", "Stopped"] and len(frame) == N + 2


def test_a_short_row_that_cannot_be_placed_is_a_serious_note():
    assert codes(read("a b c\n10 2 3\n4 50\n6 7 800\n1000 2 3\n"), serious=True) == {"short_rows"}


def test_quotes_within_quoted_cells_between_spaces():
    assert read('t x\n"a ""b"" c" 1\n"d \\"e\\"" 2\n').frame["t"].tolist() == ['a "b" c', 'd "e"']


def test_a_long_cell_is_kept():
    frame = read("x,t\n1,a\n" + f'2,"{"word, " * 40_000}end"\n3,b\n').frame
    assert frame["x"].tolist() == [1, 2, 3] and len(frame["t"][1]) == 240_003


def test_colours_and_ranks_are_no_comments():
    assert read("c,x\n#7F3B08,a\n#1,b\n").frame["c"].tolist() == ["#7F3B08", "#1"]


def test_a_sparse_arff_file_is_refused_by_name():
    with pytest.raises(sm.DataError, match="ARFF"):
        read("@relation r\n@attribute a real\n@data\n{0 1}\n")
