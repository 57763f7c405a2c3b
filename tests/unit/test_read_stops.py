"""A doubt stops the reader, names its row and its option, and that option then works."""

import datetime

import numpy as np
import pytest
from layouts import FOLDER, X, Y, read, table, text, workbook

import ssr

BOTH = {"stress": "Load", "strength": "Capacity"}
GAPS = {"skip_gaps": True}


def stop(source, **options):
    with pytest.raises(ValueError) as caught:
        read(source, **options)
    return caught.value


@pytest.mark.parametrize(
    ("file", "row", "remedy"),
    [
        ("Strength\n291\nMM.\n268", 3, {"missing": "MM.", **GAPS}),
        ("Strength\n291\nn/a\n268", 3, GAPS),
        ("No,Strength\n1,291\n2,-999\n3,268", 3, {"missing": -999, **GAPS}),
        ("No,Strength\n1,291\n2,5,6\n3,268", 3, {"skip_rows": [3]}),
        ("No Strength\n1 291\n2\n3 268", 3, {"skip_rows": 3}),
        ("Strength\n291\nStrength\n268", 3, {"skip_rows": [3]}),
        ("No,Strength\n1,291\n2,268\n\n3,did not break", 5, {"skip_rows": [5]}),
        ("A,Strength\n1,5\n2,6\nStrength,B\n291,1\n268,2", 4, {"header": 4}),
        ("250\n255\nStrength\n291\n268", 2, {"header": 3}),
        ("No;Strength\n1;291,000\n2;268,000", 2, {"decimal": ","}),
        ("No,Strength\n1,291\nLot A mean,280\n2,268", 3, {"skip_rows": 3}),
    ],
)
def test_a_remedy_settles_its_stop(file, row, remedy):
    message = str(stop(file))
    assert f"Row {row} " in message
    assert f"{next(iter(remedy))}=" in message
    assert read(file, **remedy) == {"strength": [291, 268]}


@pytest.mark.parametrize(
    ("name", "call", "remedy", "total"),
    [
        ("mittelwerte.csv", {"strength": "Festigkeit"}, {"missing": 0, **GAPS}, 127.8),
        ("rdb.txt", {"strength": "peak"}, {"skip_rows": [3]}, 1595),
        ("stacked_header.csv", {"strength": "peel"}, {"skip_rows": [2, 3]}, 400),
        ("two_tables.dat", {"strength": "Force"}, {"header": 1}, 37.5),
        ("footer_n.csv", BOTH, {"skip_rows": [8]}, sum(Y)),
        ("zwick_de5.csv", BOTH, {"skip_rows": [15, 16, 17]}, sum(Y)),
        ("hidden_row.xlsx", BOTH, {"skip_rows": [3]}, sum(Y) - Y[1]),
        (
            "bins.csv",
            {"strength": "Load from", "count": "Count"},
            {"strength": ("Load from", "Load to")},
            18300,
        ),
        (
            "count.csv",
            {"value": "Value", "group": "Group", "strength": "part"},
            {"count": "Count"},
            2100,
        ),
    ],
)
def test_the_same_for_whole_files(name, call, remedy, total):
    assert all(f"{option}=" in str(stop(FOLDER / name, **call)) for option in remedy)
    assert sum(read(FOLDER / name, **call | remedy)["strength"]) == pytest.approx(total)


@pytest.mark.parametrize(
    ("source", "call"),
    [
        (FOLDER / "ksi.csv", {}),
        (FOLDER / "units_suffix.csv", BOTH),
        (FOLDER / "units_slash.csv", BOTH),
        (
            FOLDER / "long_units.csv",
            {"value": "Value", "group": "Group", "stress": "load", "strength": "part"},
        ),
        (FOLDER / "all_99.txt", {"stress": "GST"}),
        (FOLDER / "hidden_sheet.xlsx", {}),
        (FOLDER / "coupons.csv", {}),
        (FOLDER / "unused_fr.csv", BOTH),
        (table() + "\n212.62,301.62", {}),
        (table() + "\n1275.7,1809.7", {}),
        (table() + "\n\n150,210.5", {}),
        (table(["Note", "", "did not fail", "", "", "", ""]), {}),
        (table(["", *X]), {}),
        ("stress,strength\nN,kN\n410,0.8", {}),
        ("stress\tstrength\n1\t1\t5\n2\t2\t6\n3\t3\t7", {}),
        ("2023\n" + text(*zip(Y, strict=True)), {"strength": "column 1"}),
        ("id,strength\n1,412\nNominal,400\n2,398\n3,431\n4,405", {}),
        ("Grade,strength\nGood,412\nAverage,400\nGood,398\nPoor,331", {}),
        ("g,v\nstress,1\nstrength,2\nstrenght,3", {"value": "v", "group": "g"}),
        ('id,strength,note\n1,412,"6 inch\n2,398,ok\n3,431,bar 2"\n4,405,ok', {}),
        (text(["strength", "tulos"], *zip(np.minimum(Y, 330), "abaaba", strict=True)), {}),
    ],
)
def test_a_doubt_stops_the_reader_until_it_is_accepted(source, call):
    accepted = [stop(source, **call).subject]
    for _ in range(2):
        try:
            assert read(source, **call, accept=accepted)
            return
        except ValueError as error:
            assert error.subject not in accepted
            accepted.append(error.subject)
    pytest.fail(f"Still stopped after accepting {accepted}")


@pytest.mark.parametrize(
    ("name", "values", "column", "right", "wrong", "failures"),
    [
        ("censor_flag.csv", "cycles", "censor", "failed", "censored", 6),
        ("cnsr.csv", "hours", "CNSR", "censored", "failed", 5),
        ("pf.csv", "Strength", "Pass/Fail", "censored", "failed", 11),
    ],
)
def test_the_meaning_of_a_code_is_asked_and_then_held_against_the_values(
    name, values, column, right, wrong, failures
):
    message = str(stop(FOLDER / name, strength=values))
    assert all(words in message for words in ("failed=", "censored=", f"has {failures} from"))
    parts = ssr.read(FOLDER / name, strength=values, **{right: column})["strength"]
    assert parts.failed.sum() == failures
    assert stop(FOLDER / name, strength=values, **{wrong: column}).subject == column


@pytest.mark.parametrize("codes", ["RBRRBR", "121121", "SCSSCS", "PFPPFP"])
def test_a_code_that_could_mean_either_outcome_is_asked_about(codes):
    file, failed = table(["end", *codes]).encode(), {"strength": "end"}
    assert "outcomes=" in str(stop(file, failed=failed))
    data = ssr.read(file, failed=failed, outcomes={codes[0]: "failed", codes[1]: "censored"})
    assert list(data["strength"].failed) == [1, 0, 1, 1, 0, 1]


@pytest.mark.parametrize(
    ("name", "call", "remedy", "basis"),
    [
        ("batch_once.csv", {"strength": "Shear"}, {"batch": "Sample"}, 102.0),
        (
            "staircase.csv",
            {"strength": "stress amplitude", "failed": "result"},
            {"outcomes": {"failure": "below"}},
            284.2,
        ),
    ],
)
def test_lots_named_once_and_tests_at_fixed_levels(name, call, remedy, basis):
    assert all(f"{option}=" in str(stop(FOLDER / name, **call)) for option in remedy)
    data = ssr.read(FOLDER / name, **call, **remedy)
    found = ssr.tolerance_bound(**data, model="normal", reliability=0.9)
    assert found == pytest.approx(basis, abs=0.1)


@pytest.mark.parametrize(
    "cell", ["#DIV/0!", datetime.date(2026, 3, 4), True, "12 kN", "1e999", "1.2.3", "10²", "5-3"]
)
def test_a_last_cell_that_is_not_a_number_does_not_vanish(cell):
    assert stop(workbook(a=[["stress", "strength"], [1, 2], [3, cell]])).row == 3


def test_with_no_header_a_bad_cell_costs_no_values():
    rows = [[f"S{i}", 200 + i % 17] for i in range(300)]
    rows[5][1] = "lost"
    found = read(text(*rows), strength="column 2", skip_rows=[6])["strength"]
    assert "header=0" in str(stop(text(*rows), strength="column 2"))
    assert (stop(text(*rows), strength="column 2", header=0).row, len(found)) == (6, 299)


@pytest.mark.parametrize(
    ("file", "options", "cause"),
    [
        ("load,capacity\n1,2\n", {}, "'load', 'capacity'"),
        ("stress,Stress,strength\n1,2,3\n", {}, "'column 2'"),
        (workbook(a=[["strength"], [1]], b=[["strength"], [2]]), {}, "sheet="),
        ("", {}, "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\0\0", {}, "cannot be read"),
        (b"PK\x03\x04broken", {}, "cannot be read"),
        (table(), {"stress": "column 2"}, "same values"),
        (table(), {"failed": "stress"}, "which side"),
        (table(), {"value": "stress"}, "group="),
        (table(), {"stress": 250}, "fixed value"),
        (table(), {"skip_rows": [99]}, "past the last"),
        ("g,v\na,1\na,2\n,3", {"value": "v", "group": "g", "stress": "a"}, "Row 4"),
        ("g,v\na,1\nb,2", {"value": "v", "group": "g", "stress": "c"}, "'a', 'b'"),
        ("strength,n\n1,2\n2,-1", {"count": "n"}, "Row 3"),
        ("strength,end\n1,failed\n2+,failed", {"failed": "end"}, "otherwise"),
    ],
)
def test_what_cannot_be_read_is_named(file, options, cause):
    assert cause in str(stop(file, **options))


@pytest.mark.parametrize("ending", ["", ".0", ".000"])
def test_counts_are_doubted_however_they_are_written(ending):
    file = f"Strength\tCount\n550\t1{ending}\n750\t3{ending}\n950\t2{ending}"
    assert "count=" in str(stop(file))
    assert sum(read(file, count="Count", decimal=".")["strength"]) == 550 + 3 * 750 + 2 * 950


def test_strengths_that_pile_up_at_the_top_may_be_run_outs():
    lives = [1369, 10000, 8200, 10000, 4100, 10000]
    file = "Strength\n" + "\n".join(map(str, lives))
    assert "Row 3 " in str(stop(file))
    assert read(file, accept=["ties"]) == {"strength": lives}
    marked = ssr.read(file.replace("10000", "10000+").encode())["strength"]
    assert list(marked.failed) == [life < 10000 for life in lives]
    assert len(read("Strength\n" + "5\n6\n6\n7\n7\n7\n")["strength"]) == 6
