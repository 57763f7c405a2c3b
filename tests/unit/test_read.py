"""Files as people save them."""

import datetime
import io
import warnings

import numpy as np
import openpyxl
import pytest

import ssr
from ssr._reading import sheet
from ssr._reading.files import File

EXPECTED = {"stress": [1234.5, 2.25, 30], "strength": [4000, 5.5]}
CLEAN = "stress,strength\n1234.5,4000\n2.25,5.5\n30,\n"
LONG = "design,hours,broke\nOld,1,yes\nnew ,2,no\nold,3,NO\n\nNEW,4,yes\n"
BY_DESIGN = {"value": "hours", "group": "design", "stress": "old", "strength": "new"}


def read(text, **options):
    return ssr.read(text.encode() if isinstance(text, str) else text, **options)


def load(data):
    """Return the table that the form finds, with no names to look for."""
    return sheet.only(sheet.sheets([File("", data)]), [], sheet.Hints())


def lists(data):
    return {side: list(values) for side, values in data.items()}


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        "Prüfstand 4, 2026\n\n STRESS (N/mm²) ;Strength\n1.234,5;4.000\n;\n2,25;5,5\n30\n\n",
        'sep=,\nid,"Stress",strength,\n1,"1,234.5","4,000",\n2,2.25,5.5,\n3,+3e1,,\n',
        "strength\tstress\n4 000\t1\u00a0234,5\n5,5\t2,25\n\t30",
    ],
)
def test_every_way_of_saving_gives_the_same_numbers(text, newline, encoding):
    assert lists(read(text.replace("\n", newline).encode(encoding))) == EXPECTED


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "named as if.xlsx"
    path.write_text(CLEAN)
    upload = ({"name": "a.csv", "content": memoryview(CLEAN.encode())},)
    for given in (path, str(path), io.StringIO(CLEAN), io.BytesIO(CLEAN.encode()), upload):
        assert lists(ssr.read(given)) == EXPECTED


def test_a_workbook_with_a_title_notes_and_numbers_stored_as_text():
    rows = [
        ["Rig 4"],
        [],
        [None, "Stress", "Strength"],
        [None, 1234.5, 4000],
        [],
        [None, "2,25", 5.5],
        [None, 30],
    ]
    assert lists(read(workbook(notes=[["nothing"]], tests=rows))) == EXPECTED
    twice = workbook(a=rows, b=rows)
    assert lists(read(twice, sheet="b")) == EXPECTED
    with pytest.raises(ValueError, match=r"'a', 'b' all hold data.*sheet="):
        read(twice)


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1", datetime.date(2026, 3, 4), True, "n.d."])
def test_a_last_cell_that_is_not_a_number_does_not_vanish(cell):
    with pytest.raises(ValueError, match=r"Row 3 of column 'strength' .* not a number"):
        read(workbook(a=[["stress", "strength"], [1, 2], [3, cell]]))


def test_a_name_in_another_code_page():
    data = "Нагрузка;strength\n1;2\n".encode("cp1251")
    assert list(read(data, stress="нагрузка", encoding="cp1251")["stress"]) == [1]
    with pytest.raises(ValueError, match="encoding="):
        read(data, stress="нагрузка")


@pytest.mark.parametrize(
    ("text", "if_point", "if_comma"),
    [
        ("stress;strength\n1,234;5\n", 1234, 1.234),
        ("stress;strength\n1.234;5.678\n", 1.234, 1234),
        ("stress\tstrength\n1.234\t987\n", 1.234, 1234),
        ('stress,strength\n"1,234",5\n', 1234, 1.234),
    ],
)
def test_an_ambiguous_mark_is_refused_until_it_is_settled(text, if_point, if_comma):
    with pytest.raises(ValueError, match=r"Row 2 of column 'stress'.*thousands.*decimal='.'"):
        read(text)
    assert [read(text, decimal=mark)["stress"][0] for mark in ".,"] == [if_point, if_comma]


def test_three_decimals_throughout():
    assert read("stress,strength\n1.234,5.678\n")["stress"][0] == 1.234
    with pytest.warns(ssr.ReliabilityWarning, match="read as a decimal point"):
        assert read("stress\tstrength\n1.234\t5.678\n")["stress"][0] == 1.234


def test_a_long_table_with_censoring():
    for option, flags in ("failed", [True, False]), ("censored", [False, True]):
        data = read(LONG.replace("broke", option), **BY_DESIGN, **{option: option})
        assert (list(data["stress"].values), list(data["stress"].failed)) == ([1, 3], flags)


def test_numeric_groups_and_those_left_over():
    data = workbook(a=[["kV", "minutes"], [36, 1], [34.0, 2], ["34", 3], [26, 4]])
    with pytest.warns(ssr.ReliabilityWarning, match="1 rows of other groups.*'26'"):
        found = read(data, value="minutes", group="kv", stress=36, strength="34")
    assert lists(found) == {"stress": [1], "strength": [2, 3]}


def test_ranks_on_one_side():
    text = "stress,strength,k,m\n1,5,2,3\n2,6,1,2\n3,,,\n"
    for size, expected in (3, [3, 3]), ("m", [3, 2]):
        data = read(text, rank={"strength": "k"}, set_size=size)
        assert list(data["stress"]) == [1, 2, 3]
        assert (list(data["strength"].rank), list(data["strength"].set_size)) == ([2, 1], expected)


def test_a_censoring_column_is_not_ignored_in_silence():
    with pytest.warns(ssr.ReliabilityWarning, match="'Censored' was not used"):
        read("stress,strength,Censored\n1,2,1\n")


@pytest.mark.parametrize(("name", "option"), [("Censored (y/n)", "failed"), ("broke", "censored")])
def test_a_column_used_against_its_name_gives_a_warning(name, option):
    with pytest.warns(ssr.ReliabilityWarning, match=f"taken to mean {option}, though its name"):
        read(f"stress,strength,{name}\n1,2,y\n2,3,n", **{option: {"strength": name}})


def test_outcomes_in_words_mean_the_same_under_any_name():
    text = "stress,strength,censored\n1,2,failed\n2,3,censored"
    with warnings.catch_warnings(action="error"):
        data = read(text, failed={"strength": "censored"})
    assert list(data["strength"].failed) == [True, False]


def test_gaps_are_skipped_only_on_request():
    text = "stress,strength\n1,\n2,3\n"
    with pytest.raises(ValueError, match=r"Row 2 of column 'strength' is empty.*skip_gaps"):
        read(text)
    assert lists(read(text, skip_gaps=True)) == {"stress": [1, 2], "strength": [3]}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        *[
            (f"t\n\nstress,strength\n1,2\n3,{cell}\n", {}, "Row 5 of column 'strength'")
            for cell in ("12 kN", ">>9", "nought", "1e999", "1.2.3", "1_0", "12 34")
        ],
        ("stress;strength\n1,5;2.5\n", {}, "marks are mixed"),
        ("stress,strength\n1,5,2,5\n", {}, "Row 2 has 4 cells"),
        ('stress,strength\n1,"2\n3,4\n', {}, "quotation mark"),
        ("load,capacity\n1,2\n", {}, "The columns are 'load', 'capacity'"),
        ("stress,Stress,strength\n1,2,3\n", {}, "2 columns are called"),
        ("stress,strength\n1,\n", {}, "'strength' has no values"),
        ("", {}, "No table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\0\0", {}, "is a picture"),
        (b"\0\0\0\0\0\0", {}, "cannot be read"),
        (b"PK\x03\x04broken", {}, "not a readable xlsx"),
        (CLEAN, {"strength": "STRESS"}, "same column"),
        (CLEAN, {"failed": "stress"}, "which side"),
        (CLEAN, {"value": "stress"}, "both value= and group="),
        (LONG, BY_DESIGN | {"stress": "older"}, "no values in column 'design'"),
        (LONG + ",5,yes\n", BY_DESIGN, "Row 7 of column 'design' is empty"),
        (LONG + "old,5,maybe\n", BY_DESIGN | {"failed": "broke"}, "Row 7 of column 'broke'"),
        (LONG, BY_DESIGN | {"rank": "hours", "set_size": 2}, "Row 4 of column 'hours'"),
        (LONG, BY_DESIGN | {"rank": "hours"}, "both rank and set_size"),
    ],
)
def test_what_cannot_be_read_is_named(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


def test_the_size_limits(tmp_path, monkeypatch):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(ValueError, match="limit of 100 MB"):
        ssr.read(path)
    monkeypatch.setattr("ssr._reading.files._MOST_UNPACKED", 1000)
    with pytest.raises(ValueError, match="unpacked workbook is larger"):
        read(workbook(a=[["stress", "strength"], [1, 2]]))


def test_every_digit_survives():
    x, y = np.random.default_rng(0).lognormal(0, 30, (2, 3000))
    data = read("stress,strength\n" + "".join(f"{a},{b}\n" for a, b in zip(x, y, strict=True)))
    assert lists(data) == {"stress": list(x), "strength": list(y)}


@pytest.mark.parametrize("label", ["Total", "Std dev", "Mean:"])
def test_a_labelled_summary_is_left_out_wherever_the_table_starts(label):
    rows = [[None, "id", "stress", "strength"], [None, 1, 1.5, 3], [None, label, 1.5, 3]]
    with pytest.warns(ssr.ReliabilityWarning, match=f"Row 3 is labelled '{label}'.*left out"):
        assert lists(read(workbook(a=rows))) == {"stress": [1.5], "strength": [3]}
    with pytest.warns(ssr.ReliabilityWarning, match="Row 4 is labelled"):
        data = read(f"id,design,hours\n1,old,2\n2,new,3\n{label},new,3", **BY_DESIGN)
    assert lists(data) == {"stress": [2], "strength": [3]}


def test_summaries_beside_the_table_are_no_obstacle():
    data = read("stress,strength,,\n1,5,mean,2\n3,6,max,3")
    assert lists(data) == {"stress": [1, 3], "strength": [5, 6]}


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Nr;stress;strength\n1;1;5\n2;2;7\n3;4;8\nSumme;7;20", "Row 5 .* left out"),
        (
            "stress,strength\n1,5\n2,7\n4,8\n2.33,6.67\n1.5,1.5",
            "Row 5 .* the mean of the values above",
        ),
        ("stress (MPa),strength [GPa]\n410,0.8", "different units"),
        ("stress,strength\nN,kN\n410,0.8", "different units, N and kN"),
        ("stress,strength,Failed (y/n)\n1,2,y", "was not used"),
        ("stress,strength,snapped\n1,2,yes\n1,3,no", "was not used"),
    ],
)
def test_a_file_that_may_not_mean_what_it_says_gives_a_warning(text, doubt):
    with pytest.warns(ssr.ReliabilityWarning, match=doubt):
        read(text)


@pytest.mark.parametrize("unit", ["kN", "(MPa)", "[N/mm²]", "kgf/cm^2", "µm", "hours"])
@pytest.mark.parametrize("blank", ["", "-", "(no.)"])
def test_a_row_of_units_under_the_header_is_skipped(unit, blank):
    rows = [["id", "stress", "strength"], [blank, unit, unit], [], ["a", "1.5", "3"]]
    text = "\n".join(map(",".join, rows))
    for data in text.encode(), workbook(a=rows):
        assert lists(read(data)) == {"stress": [1.5], "strength": [3]}
        # The form has no names to look for, and must not take the units for them.
        assert load(data).names == rows[0]
    with pytest.raises(ValueError, match="Row 5 of column 'strength'"):
        read(text + "\nb,2,x")


@pytest.mark.parametrize(
    "row", ["n/a,n/a", "(n/a),(n/a)", "-,-", "kN,>9", "kN,(12)", "kN,5", "NaN,NaN"]
)
def test_a_first_row_that_may_be_measurements_is_not_taken_for_units(row):
    with pytest.raises(ValueError, match=r"Row 2 .* (not a number|values below it)"):
        read(f"stress,strength\n{row}\n1,2")


def test_full_width_digits_are_read_but_superscripts_are_not():
    wide = CLEAN.translate({ord(digit): ord(digit) + 0xFEE0 for digit in "0123456789."})
    assert lists(read(wide)) == EXPECTED
    assert load(wide.encode()).names == ["stress", "strength"]
    with pytest.raises(ValueError, match="'10²', which is not a number"):
        read("stress,strength\n1,10²")


def test_spaces_cannot_hide_a_missing_cell():
    data = read("stress   strength\n1'234.5   4000\n2.25 5.5\n")
    assert lists(data) == {"stress": [1234.5, 2.25], "strength": [4000, 5.5]}
    with pytest.raises(ValueError, match="Row 3 is too short"):
        read("stress strength\n1.5    3.2\n       3.9")
