"""Files as people save them: each gives its values, and no word."""

import io
import os
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from layouts import FOLDER, X, Y, read, table, text, trial, workbook

import ssr

EXPECTED = {"stress": [1234.5, 2.25, 30], "strength": [4000, 5.5]}
CLEAN = "stress,strength\n1234.5,4000\n2.25,5.5\n30,\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "file",
    [
        CLEAN,
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        "Prüfstand 4, 2026\n\n STRESS (N/mm²) ;Strength\n1.234,5;4.000\n;\n2,25;5,5\n30\n\n",
        'sep=,\nid,"Stress",strength,\n1,"1,234.5","4,000",\n2,2.25,5.5,\n3,+3e1,,\n',
        "strength\tstress\n4 000\t1\u00a0234,5\n5,5\t2,25\n\t30",
    ],
)
def test_every_way_of_saving_gives_the_same_numbers(file, newline, encoding):
    assert read(file.replace("\n", newline).encode(encoding)) == EXPECTED


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "named as if.xlsx"
    path.write_text(CLEAN)
    upload = ({"name": "a.csv", "content": memoryview(CLEAN.encode())},)
    for given in (path, io.StringIO(CLEAN), io.BytesIO(CLEAN.encode()), upload):
        assert read(given) == EXPECTED
    assert list(ssr.read(str(path))["strength"]) == EXPECTED["strength"]


def test_no_layout_is_misread_and_nearly_all_are_read():
    outcomes = trial(400)
    assert not [seeds for (_, verdict), seeds in outcomes.items() if verdict == "wrong"]
    good, stopped = (len(outcomes["no stray word", verdict]) for verdict in ("read", "stopped"))
    assert good >= 0.95 * (good + stopped)


@pytest.mark.parametrize(
    "name",
    [
        "avg_formula.xlsx",
        "footer_mean_unit.csv",
        "instron_cv.csv",
        "instron_footer.csv",
        "r_table.tsv",
        "r_table.txt",
        "units_same.csv",
        "units_id.csv",
        "units_strain.csv",
        "two_sheets.xlsx",
        "old.xls",
        "calc.ods",
        "pre_two_numbers.csv",
    ],
)
def test_exports_of_loads_and_capacities(name):
    assert read(FOLDER / name, stress="Load", strength="Capacity") == {"stress": X, "strength": Y}


@pytest.mark.parametrize(
    ("name", "column", "total"),
    [
        *[(f"title_{kind}.csv", "Strength", 2438.8) for kind in ("is_name", "two_words")],
        ("title_is_name.xlsx", "Strength", 2438.8),
        ("ruled.dat", "Strength", 2438.8),
        ("machine_preamble.csv", "Load", 1706.7),
        ("side_by_side.csv", "column 2", 1706.7),
        ("stats_on_top.csv", "Capacity", 4 * sum(Y)),
        ("subtotals.csv", "Capacity", 5 * sum(Y)),
        ("standard.csv", "UTS", 4712),
        ("end_marker.AM", "column 2", 37.5),
        ("no_header.txt", "column 2", 21040),
        ("div0.csv", "Modul", 93950),
        ("legend.xlsx", "UTS", 1530),
        ("status_flags.csv", "Maxima", 1701),
        ("stray_XFD1048576.xlsx", "strength", 893),
    ],
)
def test_naming_one_column_is_enough(name, column, total):
    assert sum(read(FOLDER / name, stress=column, strength=None)["stress"]) == pytest.approx(total)


@pytest.mark.parametrize(
    "file",
    [
        "# No Strength\n1 291.5\n2 268",
        "#No Strength\n#- MPa\n1 291.5\n2 268",
        "Specimen no  Strength (MPa)\nA1  291.5\nA2  268",
        "| No | Strength |\n|----|----------|\n| 1 | 291.5 |\n| 2 | 268 |",
        "#,Strength\n1,291.5\n2,268",
        "No,Strength\n#1,291.5\n#2,268",
        "Strength in MPa\n291,5\n268",
        "Strength,,\n291.5,mean,279.75\n268,max,291.5",
        "No,Strength\n1,291.5\n2,268\n\nTemperature,23\nEnd of report",
        "No,Strength\n1,\uff12\uff19\uff11\uff0e\uff15\n2,268",
    ],
)
def test_other_ways_of_setting_out_a_column(file):
    assert read(file) == {"strength": [291.5, 268]}


def test_a_workbook_with_a_title_notes_and_numbers_stored_as_text():
    rows = [["Rig 4"], [], [None, "Stress", "Strength"], [None, 1234.5, 4000], []]
    rows += [[None, "2,25", 5.5], [None, 30]]
    assert read(workbook(notes=[["nothing"]], tests=rows)) == EXPECTED


def test_two_files_and_another_code_page():
    loads, parts = "Нагрузка\n1,5\n2,5".encode("cp1251"), b"id,Capacity\n1,3\n2,4"
    names = {"stress": "нагрузка", "strength": "capacity", "encoding": "cp1251"}
    for source in [parts, loads], {"stress": loads, "strength": parts}:
        assert read(source, **names) == {"stress": [1.5, 2.5], "strength": [3, 4]}


def test_long_tables():
    data = workbook(a=[["kV", "minutes"], [36, 1], [34.0, 2], ["34", 3], [26, 4]])
    call = {"value": "minutes", "group": "kv"}
    assert read(data, **call, stress=36, strength="34") == {"stress": [1], "strength": [2, 3]}
    assert read(data, **call, strength=26) == {"strength": [4]}
    call = {"value": "Value", "group": "Group", "stress": "load", "strength": "part"}
    assert read(FOLDER / "long_merged.xlsx", **call) == {"stress": X, "strength": Y}
    ends = {side: ("From", f"{side} to") for side in ("stress", "strength")}
    data = ssr.read(FOLDER / "long_two_highs.csv", value=ends, group="Side")
    assert (data["stress"].high[0], data["strength"].high[0]) == (90, 120)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("plus.csv", {}),
        ("gt.csv", {}),
        ("status_FS.csv", {"failed": "State"}),
        ("status_susp.csv", {"failed": "Type"}),
        ("status_runout.csv", {"censored": "Result"}),
        ("status_num_CensorCol.csv", {"censored": "Censor"}),
    ],
)
def test_ways_of_marking_a_survivor(name, options):
    parts = ssr.read(FOLDER / name, strength="Capacity", **options)["strength"]
    assert (list(parts.values), list(parts.failed)) == (Y, [1, 0, 1, 1, 0, 1])


def test_censored_values_and_intervals_in_one_column_or_two():
    one = b"strength;n\n<260;2\n260 - 280,5;3\n310;1\n>=320;4"
    two = b"from;to;n\n;260;2\n260;280,5;3\n310;310;1\n320;NA;4"
    for file, name in (one, "strength"), (two, ("from", "to")):
        sample = ssr.read(file, strength=name, count="n")["strength"]
        assert list(sample.low) == list(np.repeat([-np.inf, 260, 310, 320], [2, 3, 1, 4]))
        assert list(sample.high) == list(np.repeat([260, 280.5, 310, np.inf], [2, 3, 1, 4]))


@pytest.mark.parametrize(("size", "expected"), [(3, [3, 3]), ("m", [3, 2])])
def test_ranks_on_one_side(size, expected):
    file = b"stress,strength,k,m\n1,5,2,3\n2,6,1,2\n3,,,\n"
    data = ssr.read(file, rank={"strength": "k"}, set_size=size)
    assert list(data["stress"]) == [1, 2, 3]
    assert (list(data["strength"].rank), list(data["strength"].set_size)) == ([2, 1], expected)


def test_every_digit_survives():
    x, y = np.random.default_rng(0).lognormal(0, 30, (2, 3000))
    found = read(text(["stress", "strength"], *zip(x, y, strict=True)))
    assert found == {"stress": list(x), "strength": list(y)}


@pytest.mark.parametrize("names", ["MNOPQS", ["max", "min"] * 3, ["a", "b", "c", "d", "e", "more"]])
def test_specimens_with_names_like_statistics_are_kept(names):
    assert read(text(["id", "strength"], *zip(names, Y, strict=True))) == {"strength": Y}


@pytest.mark.parametrize(
    ("one", "other"), [("MPa", "N/mm^2"), ("kN", "KN"), ("GPa", "kN/mm²"), ("old", "new")]
)
def test_one_unit_in_two_spellings(one, other):
    assert read(table(names=(f"stress ({one})", f"strength [{other}]")))["strength"] == Y


def test_other_columns_of_an_ordinary_file_seldom_stop_the_reader():
    rng, stopped = np.random.default_rng(0), 0
    for _ in range(300):
        n, digits = rng.choice([4, 6, 10, 30, 200]), rng.integers(3)
        x, y = (rng.weibull(rng.choice([1, 4, 12]), (2, n)) * [[200], [300]] + 1).round(digits)
        columns = {
            "No.": range(1, n + 1),
            "Date": [f"2026-03-{day:02}" for day in rng.integers(1, 28, n)],
            "Shift": rng.integers(0, 2, n),
            "Operator": rng.choice(["F", "S"], n),
            "Note": rng.choice(["", "", "", "retested", "edge chipped"], n),
            "stress": x,
            "strength": y,
        }
        try:
            found = read(text(columns, *zip(*columns.values(), strict=True)))
        except ValueError:
            stopped += 1
        else:
            assert found == {"stress": list(x), "strength": list(y)}
    assert stopped <= 6


def _far(cells):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for place, value in ({"A1": "strength", "A2": 2} | cells).items():
        book.active[place] = value
    book.save(file)
    return file.getvalue()


def _packed(size):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sheet.xml", b" " * size)
    return file.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="The cap on memory is Linux's.")
def test_awkward_files_are_read_or_refused_under_a_cap(tmp_path):
    letter = openpyxl.utils.get_column_letter
    files = {
        "far.xlsx": (_far({"XFD1048576": "x"}), "read"),
        "diagonal.xlsx": (_far({f"{letter(i)}{i}": 1 for i in range(3, 9000)}), "more than"),
        "packed.xlsx": (_packed(100_000_001), "more than"),
        "long.csv": (b"stress,strength" + b"\n1,2" * 20_000_000, "more than"),
        "line.csv": (b"stress,strength\n" + b"1," * 20_000_000, "more than"),
        "spaced.txt": (b"stress strength\n" + b"12 " * 30_000_000, "more than"),
        "huge.csv": (b"1" * 100_000_001, "more than"),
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
