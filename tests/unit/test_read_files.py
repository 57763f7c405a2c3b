"""Made-up files of the kinds that labs and offices write, and others of each kind."""

import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import ssr
from ssr._numerics.warning import collected

FOLDER = Path(__file__).with_name("files")
CASES = {case["file"]: case for case in json.loads((FOLDER / "expected.json").read_text("utf-8"))}
# What must be said of the files that draw a doubt, by the start of their names.
DOUBTS = {
    ("avg", "footer", "zwick", "instron", "stats", "subtotals", "f_avg"): "was left out",
    ("unused",): "was not used. If it says which specimens",
    ("status_num",): "though its name suggests censored",
    ("count",): "If it holds counts",
    ("long_units", "units_suffix", "units_slash"): "different units",
    ("hidden",): "Row 3 is hidden",
    ("merged",): "seems to span",
}
X = [212.5, 187.1, 240.7, 198.2, 265.3, 171.9]
Y = [291.2, 334.5, 268.4, 312.9, 355.1, 247.6]


def read(source, **options):
    with collected() as doubts:
        data = ssr.read(source.encode() if isinstance(source, str) else source, **options)
    return data, " ".join(doubts)


def text(*rows, delimiter=","):
    return "\n".join(delimiter.join(map(str, row)) for row in rows)


def values(side):
    return list(getattr(side, "values", side))


def table(*extra, names=("stress", "strength")):
    """Return the two usual columns, and any more, each of which begins with its name."""
    return text(*zip([names[0], *X], [names[1], *Y], *extra, strict=True))


def workbook(cells):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for place, value in cells.items():
        book.active[place] = value
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("name", CASES)
def test_a_file_gives_its_values_and_only_its_own_doubt(name):
    case = CASES[name]
    data, doubts = read(FOLDER / name, **case["call"])
    expected = next((words for starts, words in DOUBTS.items() if name.startswith(starts)), "")
    assert expected in doubts if expected else not doubts
    if not name.startswith(("count", "hidden", "merged")):
        for side in data:
            assert values(data[side]) == pytest.approx(case[side])
    if "failed" in case and not doubts:
        assert list(data["strength"].failed) == case["failed"]


def test_the_advice_in_a_doubt_settles_it():
    for name, option in ("count.csv", {"count": "count"}), ("hidden_row.xlsx", {"skip_rows": [3]}):
        data, doubts = read(FOLDER / name, **CASES[name]["call"], **option)
        assert ({side: values(data[side]) for side in data}, doubts) == (
            {side: CASES[name][side] for side in data},
            "",
        )


@pytest.mark.parametrize("statistic", [np.mean, np.sum, lambda v: np.std(v, ddof=1), len])
@pytest.mark.parametrize("where", ["one side", "both", "after a gap", "between batches"])
def test_an_unlabelled_statistic_draws_a_doubt(statistic, where):
    x, y = (round(float(statistic(side)), 2) for side in (X, Y))
    rows = {
        "one side": [["", y]],
        "both": [[x, y]],
        "after a gap": [[], [x]],
        "between batches": [[x, y], *zip(Y, X, strict=True)],
    }[where]
    data, doubts = read(table() + "\n" + text(*rows))
    assert f"Row {9 if where == 'after a gap' else 8} " in doubts
    assert "of the values above" in doubts
    assert y in data["strength"] or x in data["stress"]


def test_statistics_above_the_values_and_a_stray_value_after_a_gap():
    rows = ["stress", "strength"], ["", 301.62], ["", 40.49], *zip(X, Y, strict=True)
    assert "of the values below" in read(text(*rows), skip_gaps=True)[1]
    assert "after an empty row" in read(table() + "\n\n150,210.5")[1]


@pytest.mark.parametrize("labels", [("Keskiarvo", "Hajonta"), ("平均", "標準偏差"), ("x̄", "s")])
def test_statistics_are_left_out_in_any_language(labels):
    rows = [*zip(["A1", "A2", "A3", "A4", "A5", "A6"], X, Y, strict=True)]
    rows += [(labels[0], 212.6, 301.6), (labels[1], 34.9, 40.5)]
    data, doubts = read(text(["id", "stress", "strength"], *rows))
    assert (values(data["strength"]), labels[0] in doubts) == (Y, True)


@pytest.mark.parametrize(
    "names", ["MNOPQS", "STUVWX", ["max", "min"] * 3, ["a", "b", "c", "d", "e", "extra"]]
)
def test_specimens_with_names_like_statistics_are_kept(names):
    data, doubts = read(text(["id", "stress", "strength"], *zip(names, X, Y, strict=True)))
    assert (values(data["strength"]), doubts) == (Y, "")


def test_ordinary_files_seldom_draw_a_doubt():
    rng, doubted = np.random.default_rng(0), 0
    for _ in range(600):
        n, digits = rng.choice([4, 6, 10, 30, 200]), rng.integers(3)
        x, y = (rng.weibull(rng.choice([1, 4, 12]), (2, n)) * [[200], [300]] + 1).round(digits)
        spare = {
            "No.": range(1, n + 1),
            "Date": [f"2026-03-{day:02}" for day in rng.integers(1, 28, n)],
            "T": rng.integers(19, 24, n),
            "Shift": rng.integers(0, 2, n),
            "Operator": rng.choice(["F", "S"], n),
            "Note": rng.choice(["", "", "", "retested", "edge chipped"], n),
        }
        columns = spare | {"stress": x, "strength": y}
        data, doubts = read(text(columns, *zip(*columns.values(), strict=True)))
        assert (values(data["stress"]), values(data["strength"])) == (list(x), list(y))
        doubted += bool(doubts)
    assert doubted <= 6


@pytest.mark.parametrize(
    "column",
    [
        ["d", 1, 0, 1, 1, 0, 1],
        ["Type", *"FSFFSF"],
        ["Note", "", "did not fail", "", "", "", ""],
        ["Status", *"121121"],
        ["Ergebnis", *["Bruch", "Durchläufer"] * 3],
    ],
)
def test_an_unused_column_of_outcomes_draws_a_doubt(column):
    assert f"{column[0]!r} was not used" in read(table(column))[1]


def test_unknown_words_for_outcomes_and_counts_are_seen_by_their_pattern():
    rows = zip(X, np.minimum(Y, 330), np.where(np.array(Y) > 330, "kesti", "murtui"), strict=True)
    assert "which specimens failed" in read(text(["stress", "strength", "tulos"], *rows))[1]
    rows = zip([250, 270, 290, 310, 330], [1, 4, 7, 3, 2], strict=True)
    assert "holds counts" in read(text(["strength", "kpl"], *rows), strength="strength")[1]


def test_outcomes_that_are_used_for_one_group_only():
    case = CASES["grouped_events.csv"]["call"] | {"failed": {"strength": "event"}}
    assert "'event' was not used for the stress" in read(FOLDER / "grouped_events.csv", **case)[1]


@pytest.mark.parametrize("codes", ["RBRRBR", "121121", "SCSSCS", "PFPPFP"])
def test_a_code_that_could_mean_either_outcome_is_asked_about(codes):
    file, failed = table(["end", *codes]), {"strength": "end"}
    with pytest.raises(ValueError, match=r"could mean either outcome.*outcomes="):
        read(file, failed=failed)
    data, _ = read(file, failed=failed, outcomes={codes[0]: "failed", codes[1]: "censored"})
    assert list(data["strength"].failed) == [1, 0, 1, 1, 0, 1]


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("MPa", "N/mm^2", True),
        ("kN", "KN", True),
        ("N mm-2", "mpa", True),
        ("GPa", "kN/mm²", True),
        ("h", "hours", True),
        ("old", "new", True),
        ("psi", "ksi", False),
        ("mN", "MN", False),
        ("kgf", "N", False),
    ],
)
def test_units_are_compared_by_their_size(one, other, same):
    assert same != bool(read(table(names=(f"stress ({one})", f"strength [{other}]")))[1])


@pytest.mark.parametrize("units", ["No.,kp,kp", "#,Newton,N", "-,1/min,1/min", ",poods,poods"])
def test_any_row_of_units(units):
    data, _ = read(f"id,stress,strength\n{units}\n1,2.5,3\n2,3.5,4")
    assert values(data["stress"]) == [2.5, 3.5]


@pytest.mark.parametrize("cell", ["inf", "#DIV/0!", "about 12", "lost"])
def test_a_first_measurement_that_went_wrong_is_no_row_of_units(cell):
    with pytest.raises(ValueError, match="Row 2 of column 'v'"):
        read(f"g,v\nstress,{cell}\nstrength,2\nstress,1", value="v", group="g")


def test_censored_values_and_intervals_in_one_column_or_two():
    one = "strength;n\n<260;2\n260 - 280,5;3\n(280,5; 300];6\n310;1\n≥320;4"
    two = "from;to;n\n;260;2\n260;280,5;3\n280,5;300;6\n310;310;1\n320;NA;4"
    for file, name in (
        (one.replace("(280,5; 300]", '"(280,5; 300]"'), "strength"),
        (two, ("from", "to")),
    ):
        sample = read(file, strength=name, count="n")[0]["strength"]
        assert list(sample.low) == list(np.repeat([-np.inf, 260, 280.5, 310, 320], [2, 3, 6, 1, 4]))
        assert list(sample.high) == list(np.repeat([260, 280.5, 300, 310, np.inf], [2, 3, 6, 1, 4]))


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        ("strength\n1\n5-3", {}, "Row 3 .* reversed"),
        ("strength,n\n1,2\n2,-1", {"count": "n"}, "Row 3 of column 'n' .* from 0"),
        ("strength,n\n1,0\n2,0", {"count": "n"}, "Every count of strength is 0"),
        ("strength,n\n1,2\n2,", {"count": "n"}, "Row 3 of column 'n' is empty"),
        ("strength,end\n1,failed\n2+,failed", {"failed": "end"}, "says otherwise"),
        ("strength,n\n1,2\nNA,3\n4,5", {}, "Row 3 of column 'strength' .*skip_gaps"),
        ("strength\n1\n2", {"skip_rows": [9]}, "past the end"),
        ("strength\n1\n2", {"stress": 250}, "For a fixed value, give None"),
    ],
)
def test_what_is_refused(file, options, message):
    with pytest.raises(ValueError, match=message):
        read(file, strength="strength", **options)


def test_one_side_alone_and_two_files():
    loads, parts = b"Load (kN)\n1,5\n2,5", b"id,Capacity (N)\n1,3000\n2,4000"
    assert list(read(loads, stress="load")[0]) == ["stress"]
    assert list(read(table(), stress=None)[0]) == ["strength"]
    data, doubts = read([parts, loads], stress="load", strength="capacity")
    assert (values(data["stress"]), values(data["strength"])) == ([1.5, 2.5], [3000, 4000])
    assert "kN and N" in doubts
    data, _ = read({"stress": b"value\n1\n2", "strength": b"value\n3\n4"})
    assert (values(data["stress"]), values(data["strength"])) == ([1, 2], [3, 4])


@pytest.mark.parametrize(
    ("file", "doubt"),
    [
        ('"stress","strength"\n"7",1,5\n"9",2,6\n"4",3,7', ""),
        ("stress\tstrength\n1\t1\t5\n2\t2\t6\n3\t3\t7", "first column"),
        ("stress\tstrength\n1\t5\t21\n2\t6\t22\n3.0\t7\t20", "last column"),
        ("stress\tstrength\n1\t5\ta\n2\t6\tb\n3\t7", ""),
    ],
)
def test_a_header_that_is_one_cell_short(file, doubt):
    data, doubts = read(file)
    assert (values(data["stress"]), values(data["strength"])) == ([1, 2, 3], [5, 6, 7])
    assert doubt in doubts if doubt else not doubts


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("delimiter", "mark"), [",.", ";,", "\t."])
def test_a_long_file_is_read_as_a_short_one_is(delimiter, mark, newline, monkeypatch):
    rng = np.random.default_rng(0)
    x, y = rng.lognormal(0, 30, (2, 4000))
    rows = [
        [f"{i}", f"{a}", f"{b}", f"k{i % 3}"] for i, (a, b) in enumerate(zip(x, y, strict=True))
    ]
    rows[900], rows[1500], rows[2100][2] = [], ["Mean", "1.5", "2.5"], f">{y[2100]}"
    rows[2700][1], rows[3300][2] = f" {x[2700]}", f"{y[3300]} "
    rows[3600:] = [[a, "NA", b, c] for a, _, b, c in rows[3600:]]
    file = text(["id", "stress", "strength", "kind"], *rows, delimiter=delimiter)
    file = file.replace(".", mark).replace("\n", newline)
    long = {"value": "id", "group": "kind", "stress": "k0", "strength": "k1"}
    expected = read(file)[1], read(file, **long)
    monkeypatch.setattr("ssr._reading.text._HEAD", 10_000)
    monkeypatch.setattr("ssr._reading.text._STRETCH", 10_000)
    data, doubts = read(file)
    assert values(data["stress"]) == list(np.delete(x[:3600], [900, 1500]))
    assert values(data["strength"]) == list(np.delete(y, [900, 1500]))
    assert (np.sum(~data["strength"].failed), doubts) == (1, expected[0])
    np.testing.assert_equal(read(file, **long), expected[1])
    with pytest.raises(ValueError, match="Row 3702 of column 'stress' holds 'inf'"):
        read(file.replace(f"{newline}3700{delimiter}NA", f"{newline}3700{delimiter}inf"))


def _ods(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(
            "content.xml", f"<office:d {spaces}><table:table>{rows}</table:table></office:d>"
        )
    return file.getvalue()


def test_an_open_document_with_repeats_and_a_hidden_row():
    def row(cell, attributes=""):
        return f"<table:table-row {attributes}>{cell}</table:table-row>"

    word = (
        '<table:table-cell office:value-type="string"><text:p>strength</text:p></table:table-cell>'
    )
    number = '<table:table-cell office:value-type="float" office:value="2.5"/>'
    empty = row(
        '<table:table-cell table:number-columns-repeated="16384"/>',
        'table:number-rows-repeated="1048000"',
    )
    rows = row(word) + row(number, 'table:number-rows-repeated="2"')
    data, doubts = read(_ods(rows + row(number, 'table:visibility="filter"') + empty))
    assert (values(data["strength"]), "Row 4 is hidden" in doubts) == ([2.5] * 3, True)
    with pytest.raises(ValueError, match="too large"):
        read(_ods(rows + row(number, 'table:number-rows-repeated="999999999"')))


def test_a_hidden_column_of_an_open_document_draws_a_doubt():
    cells = (
        '<table:table-cell office:value-type="string"><text:p>strength</text:p></table:table-cell>',
        '<table:table-cell office:value-type="float" office:value="2.5"/>',
    )
    rows = "".join(f"<table:table-row>{cell}</table:table-row>" for cell in cells)
    hidden = '<table:table-column table:visibility="collapse"/>'
    assert "column 'strength' is hidden" in read(_ods(hidden + rows))[1]


def test_an_error_far_out_in_a_sparse_sheet_keeps_its_place():
    cells = {"A1": "stress", "ZZ1": "strength", "A2": 1, "ZZ2": 2, "ZZ90000": "#REF!"}
    with pytest.raises(ValueError, match="Row 90000 of column 'strength' holds '#REF!'"):
        read(workbook(cells))


@pytest.mark.skipif(sys.platform != "linux", reason="The cap on memory is Linux's.")
def test_awkward_files_are_read_or_refused_under_a_cap(tmp_path):
    top = {"A1": "stress", "B1": "strength", "A2": 1, "B2": 2}
    letter = openpyxl.utils.get_column_letter
    files = {
        "far.xlsx": (workbook(top | {"XFD1048576": " "}), "read"),
        "diagonal.xlsx": (
            workbook(top | {f"{letter(i)}{i}": 1 for i in range(3, 9000)}),
            "too large",
        ),
        "blank.csv": (b"stress,strength\n1,2" + b"\n" * 5_000_000, "read"),
        "ragged.csv": (
            b"stress;strength\n" + (b"1;2" + b";" * 16000 + b"x\n" + b"1;2\n" * 999) * 99,
            "read",
        ),
        "line.csv": (b"stress,strength\n" + b"1," * 20_000_000, "millions of characters"),
    }
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    program = (
        "import resource, sys\nresource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)\n"
        "import ssr\nfor name in sys.argv[1:]:\n"
        "    try: print('read', list(ssr.read(name)))\n    except ValueError as error: print(error)"
    )
    command = [sys.executable, "-c", program, *files]
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    lines = subprocess.check_output(command, cwd=tmp_path, text=True, env=env).splitlines()
    assert all(words in line for (_, words), line in zip(files.values(), lines, strict=True)), lines
