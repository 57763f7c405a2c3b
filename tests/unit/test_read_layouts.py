"""Finding the table: no value may be lost or gained, and each remedy must work."""

import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from bs4 import BeautifulSoup
from layouts import trial

import ssr
from ssr._numerics.warning import collected
from ssr._reading.read import Reading, sources
from ssr._reading.request import ReadOptions
from ssr.show._report import preview

FOLDER = Path(__file__).with_name("files")
X = [212.5, 187.1, 240.7, 198.2, 265.3, 171.9, 226.4, 204.6]
Y = [291.2, 334.5, 268.4, 312.9, 355.1, 247.6, 302.3, 326.8]
ALONE = {"stress": None, "strength": "Strength"}


def read(source, **options):
    with collected() as doubts:
        data = ssr.read(source.encode() if isinstance(source, str) else source, **options)
    return {side: list(values) for side, values in data.items()}, " ".join(doubts)


def test_no_layout_loses_or_gains_a_value_and_nearly_all_are_read():
    outcomes, wrong = trial(300)
    assert wrong == []
    read, stopped = (outcomes["read", "no stray word", verdict] for verdict in ("read", "stopped"))
    assert read >= 0.97 * (read + stopped)


@pytest.mark.parametrize(
    ("name", "call", "expected"),
    [
        *[
            (name, ALONE, {"strength": Y})
            for name in ("title_is_name.csv", "title_is_name.xlsx", "title_two_words.csv")
        ],
        ("title_has_word.csv", ALONE, {"strength": Y}),
        ("title_has_both.csv", {}, {"stress": X, "strength": Y}),
        ("machine_preamble.csv", {"stress": "Load", "strength": None}, {"stress": X}),
        ("gauge_comments.txt", {"stress": "flow", "skip_rows": [6]}, {"stress": X}),
        ("ruled.dat", ALONE, {"strength": Y}),
        ("ruled_only.dat", ALONE | {"skip_rows": [2]}, {"strength": Y}),
        ("side_by_side.csv", {"stress": "column 2", "strength": None}, {"stress": X}),
    ],
)
def test_titles_preambles_and_rules_are_passed_in_silence(name, call, expected):
    assert read(FOLDER / name, **call) == (expected, "")


@pytest.mark.parametrize(
    ("file", "refusal", "remedy"),
    [
        ("Strength\n291\nMM\n268", "Row 3 .*missing=", {"missing": "MM", "skip_gaps": True}),
        ("Strength\n291\nn/a\n268", "Row 3 .*skip_gaps=", {"skip_gaps": True}),
        ("No,Strength\n1,291\n2,5,6\n3,268", "Row 3 has 3 cells.*skip_rows=", {"skip_rows": [3]}),
        ("No Strength\n1 291\n2\n3 268", "Row 3 is too short.*skip_rows=", {"skip_rows": 3}),
        ('No,Strength\n1,291\n2,"5\n3,268', "Row 3 .*quotation.*skip_rows=", {"skip_rows": [3]}),
        ("Strength\n291\nStrength\n268", "Row 3 .*skip_rows=", {"skip_rows": [3]}),
        ("A,Strength\n1,5\n2,6\nStrength,B\n291,1\n268,2", "Row 4 .*header=", {"header": 4}),
        ("x,y\n" * 300 + "No,Strength\n1,291\n2,268", "No table|header=", {"header": 301}),
        ("A,Strength,Strength\n1,5,291\n2,6,268", "'column 3'", {"strength": "column 3"}),
    ],
)
def test_a_refusal_names_a_remedy_that_works(file, refusal, remedy):
    with pytest.raises(ValueError, match=refusal):
        read(file, **ALONE)
    assert read(file, **ALONE | remedy) == ({"strength": [291, 268]}, "")


def test_skipping_every_row_above_the_values_keeps_the_names():
    found = read("Rig 4\nStrength\n291\n268", **ALONE, skip_rows=range(1, 3))
    assert found == ({"strength": [291, 268]}, "")


def test_a_title_over_specimen_numbers_is_no_header():
    rows = "".join(f"{i},{y}\n" for i, y in enumerate(Y, start=1))
    for top in "Strength,\n", "Strength,\nNo,Force\n":
        with pytest.raises(ValueError, match="No column is called 'Strength'"):
            read(top + rows, **ALONE)


def test_a_header_that_was_sorted_among_the_values_draws_a_doubt():
    assert "Rows 1 and 2, above the header" in read("250\n255\nStrength\n291\n268", **ALONE)[1]


@pytest.mark.parametrize(
    "file",
    [
        "# No Strength\n1 291\n2 268",
        "#No Strength\n#- MPa\n1 291\n2 268",
        "Specimen no  Strength (MPa)\nA 1  291\nA 2  268",
        "| No | Strength |\n|----|----------|\n| 1 | 291 |\n| 2 | 268 |",
    ],
)
def test_other_ways_of_writing_a_header(file):
    assert read(file, **ALONE) == ({"strength": [291, 268]}, "")


def test_a_value_in_a_note_is_left_out_by_name_or_asked_about():
    table = "No,Strength\n1,291\n2,268\n3,312\n\n"
    data, doubts = read(table + "Temperature,23", **ALONE)
    assert (data["strength"], "Row 6 of column 'Strength'" in doubts) == ([291, 268, 312], True)
    with pytest.raises(ValueError, match=r"Row 6 .*'Gauge length'"):
        read(table + "Gauge length,50", **ALONE)
    with pytest.raises(ValueError, match=r"Row 6 .*with a \+"):
        read(table + "4,did not break", **ALONE)


@pytest.mark.parametrize("label", ["B 10 mm", "Specimen N", "at low speed"])
def test_a_specimen_after_a_gap_is_kept_though_its_label_is_like_a_setting(label):
    table = f"Name,Strength\nA,291\nB,268\nC,312\n\n{label},277.5\nTemperature,23"
    data, doubts = read(table, **ALONE)
    assert (data["strength"][3:], f"Row 6, labelled {label!r}" in doubts) == ([277.5], True)


@pytest.mark.parametrize(
    ("name", "side", "column", "code", "count"),
    [
        ("code_minus99.csv", "stress", "Gust", -99, 9),
        ("code_99.txt", "stress", "wave", 99, 5),
        ("untested_zero.xlsx", "strength", "Strength", "0", 6),
    ],
)
def test_a_code_for_no_value_draws_a_doubt_until_it_is_named(name, side, column, code, count):
    call = {"stress": None, "strength": None, side: column}
    assert "missing=" in read(FOLDER / name, **call)[1]
    data, doubts = read(FOLDER / name, **call, missing=[code, "MM"], skip_gaps=True)
    assert (len(data[side]), doubts) == (count, "")


@pytest.mark.parametrize(
    ("values", "doubted"),
    [
        ([101, 99, 104, 99, 100], False),
        ([100.5, 99, 101, 100], False),
        ([20, 5000, 999, 300], False),
        ([20, 5000, -999, 300], True),
        ([3.9, 4.2, 4.0, -99999], True),
        ([12, 60, 99.9, 3, 99.9], True),
    ],
)
def test_nines_are_doubted_only_if_they_are_far_off(values, doubted):
    doubts = read("Strength\n" + "\n".join(map(str, values)), **ALONE)[1]
    assert ("code for no value" in doubts) == doubted


@pytest.mark.parametrize(
    ("top", "options"),
    [
        ("2023,2024", {"stress": "column 1", "strength": "column 2"}),
        ("stress,strength\n1,2", {}),
    ],
)
def test_a_heading_that_is_a_number_draws_a_doubt_whose_advice_settles_it(top, options):
    file = "\n".join([top, *(f"{x},{y}" for x, y in zip(X, Y, strict=True))]).encode()
    assert "If it is a heading, leave it out with skip_rows=" in read(file, **options)[1]
    data, doubts = read(file, **options, skip_rows=[top.count("\n") + 1])
    assert (list(data["stress"]), list(data["strength"]), doubts) == (list(X), list(Y), "")


def test_a_hidden_sheet_or_column_draws_a_doubt():
    assert "is hidden in the workbook" in read(FOLDER / "hidden_sheet.xlsx")[1]
    assert read(FOLDER / "hidden_sheet.xlsx", stress="Applied", strength="Measured")[1] == ""
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in ("stress", "strength"), *zip(X, Y, strict=True):
        book.active.append(row)
    book.active.column_dimensions["B"].hidden = True
    book.save(file)
    assert read(file.getvalue())[1].startswith("The column 'strength' is hidden")


def test_the_preview_gives_a_reason_for_every_cell_that_is_not_used():
    file = b"Heat,23\nNo,Strength\n,MPa\n-----\n1,291\n# again\n2,n/a\n3,268\n\nEnd of report"
    (account,) = Reading(sources(file, None), ReadOptions(**ALONE, skip_gaps=True)).accounts
    page = BeautifulSoup(preview.table(account), "html.parser")
    notes = {row.th.text: row.select("td")[-1].text for row in page.select("tr")[1:]}
    assert {row: note.split()[-1] for row, note in notes.items() if note} == {
        "1": "2.",
        "3": "units.",
        "4": "rule.",
        "6": "comment.",
        "7": "value.",
        "10": "table.",
    }
    np.testing.assert_array_equal(account.sides[0].ends.low, [291, 268])


def test_a_long_table_may_repeat_its_header():
    file = "g,v\nstress,1\nstress,2\ng,v\nstrength,3\nstrength,4"
    assert read(file, value="v", group="g")[0] == {"stress": [1, 2], "strength": [3, 4]}


@pytest.mark.parametrize(
    ("file", "doubt"),
    [
        (
            "id     ext   load   note\nBar 1  1.2   412\nBar 2  1.3   398",
            "row 2 do not stand under",
        ),
        (
            "id  temp  load  ext  note\n1   20    412   1.2  ok\n2         398   1.3  a b",
            "row 3 do",
        ),
        ("id,load\n1,412\nNominal,400\n2,398\n3,431\n4,405", "Row 3 is labelled 'Nominal'"),
        ('id,load,note\n1,412,"6 inch\n2,398,ok\n3,431,bar 2"\n4,405,ok', "several lines"),
    ],
)
def test_rows_that_may_have_been_split_wrongly_draw_a_doubt(file, doubt):
    assert doubt in read(file, stress="load", strength=None)[1]
