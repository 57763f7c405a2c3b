"""The form of chapter 8, driven from Python."""

import base64
import datetime
import itertools
import json
import re
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

import ssr
from ssr._reading import text
from ssr._reading.files import File
from ssr.show._report.form import Workbench

FOLDER = Path(__file__).with_name("files")
CASES = {case["file"]: case for case in json.loads((FOLDER / "expected.json").read_text("utf-8"))}
NAME = "<i>load</i> '\"\\"


def parsed(widget):
    return BeautifulSoup(widget.value, "html.parser")


@pytest.fixture
def form():
    return Workbench()


def upload(form, files):
    when = datetime.datetime.now(datetime.UTC)
    form.intake.upload.value = [
        {"name": name, "type": "", "size": len(data), "content": data, "last_modified": when}
        for name, data in files.items()
    ]


def choose(form, **labels):
    for side, label in labels.items():
        form.choices.sides[side].label = label


def only(boxes):
    (box,) = boxes.values()
    return box


def marked(form, role):
    return [cell.text for cell in parsed(form.preview).select(f'td[data-role="{role}"]')]


def analysed(form):
    form.button.click()
    assert form.model_message.value == ""
    return parsed(form.result)


@pytest.mark.parametrize(
    "name", [name for name, case in CASES.items() if "Load" in case["call"].get("stress", "")]
)
def test_the_form_finds_what_read_finds(form, name):
    upload(form, {name: (FOLDER / name).read_bytes()})
    assert name in parsed(form.file_message).text
    found = [float(cell.replace(",", ".")) for cell in marked(form, "stress")]
    assert found[:2] == CASES[name]["stress"][:2] or name.startswith("hidden")
    assert form.column_message.value == ""


def test_a_serial_number_is_not_taken_for_the_stress_and_the_file_is_parsed_once(form, monkeypatch):
    parses, grid = [], text.grid
    monkeypatch.setattr(text, "grid", lambda *args: parses.append(args) or grid(*args))
    upload(form, {"f_id.csv": (FOLDER / "f_id.csv").read_bytes()})
    form.model.label = "Weibull"
    assert "it is at least 0.98" in analysed(form).text
    assert len(parses) == 1


@pytest.mark.parametrize("header", ["a,b\n", "", "Load case no.,Temperature\n", "load 1,load 2\n"])
def test_nothing_is_preselected_without_evidence(form, header):
    form.intake.paste.value = f"{header}1.5,3\n2,1.5\n0.5,4"
    form.button.click()
    assert "Say where the stress is" in form.model_message.value
    choose(form, stress=form.choices.sides["stress"].options[1][0])
    choose(form, strength=form.choices.sides["stress"].options[2][0])
    form.model.value = "nonparametric"
    assert "R is estimated at 0.83" in analysed(form).text


def test_what_is_left_out_is_struck_and_a_doubt_stands_beside_its_cell(form):
    upload(form, {"a.xlsx": (FOLDER / "f_avg.xlsx").read_bytes()})
    page = parsed(form.preview)
    assert [cell.text for cell in page.select("s")][1::2] == ["Mean", "SD"]
    assert "was left out" in page.find("th", string="13").parent.text
    assert "Rows 13 and 14 are labelled" in analysed(form).text


def test_a_doubted_row_can_be_left_out(form):
    form.intake.paste.value = "load,capacity\n1,11\n2,13\n4,12\n3,18\n2.50,13.50\n1.29,3.11"
    assert "the mean of the values above" in parsed(form.preview).find("th", string="6").parent.text
    only(form.choices.skip_rows).value = "6, 7"
    assert (marked(form, "stress"), len(marked(form, "left out"))) == (["1", "2", "4", "3"], 4)


def test_the_report_can_be_filed_and_its_python_repeats_it(form, tmp_path, monkeypatch, capsys):
    name, head = "a'); <b>.csv", NAME.replace('"', '""')
    data = f'"{head}"\tcapacity\tend\n1\t11\tR\n2\t12\tB\n3\t13\tB\n4\t14\tB\n5\t15\tR'.encode()
    upload(form, {name: data})
    form.choices.details["failed", "strength"].value = "end"
    assert "could mean either outcome" in parsed(form.column_message).text
    form.choices.codes["B"].value, form.choices.codes["R"].value = "failed", "censored"
    form.model.value, form.n_loads.value = "exponential", "2"
    page = analysed(form)
    saved = BeautifulSoup(base64.b64decode(page.a["href"].split(",")[1]), "html.parser")
    for report in page, saved:
        for words in f"Stress: {NAME}, 5 values from 1 to 5", f"File: {name}", ssr.__version__:
            assert words in report.text
        assert report.i is None
    (tmp_path / name).write_bytes(data)
    monkeypatch.chdir(tmp_path)
    exec(saved.pre.text, {})
    low = float(re.search(r"low=([\d.]+)", capsys.readouterr().out)[1])
    assert f"it is at least {low // 0.01 / 100:.2f}." in saved.text
    form.level.value = 0.99
    assert form.result.value == ""


@pytest.mark.parametrize(
    ("name", "one"), [("censored", "censored"), ("broke", "failed"), ("flag", "")]
)
def test_a_one_is_given_a_meaning_only_by_the_name_of_its_column(form, name, one):
    form.intake.paste.value = f"load,capacity,{name}\n1,2,0\n2,3,1\n3,5,0"
    form.choices.details["failed", "strength"].value = name
    assert form.choices.codes["1"].value == one
    assert ("could mean either" in form.column_message.value) == (not one)


def test_a_long_table_with_counts(form):
    upload(form, {"a.csv": (FOLDER / "grouped_events.csv").read_bytes()})
    choices = form.choices
    choices.layout.index, choices.value.label, choices.group.label = 1, "hours", "volts"
    choose(form, stress="high", strength="low")
    assert "holds counts" in form.preview.value
    for side in "stress", "strength":
        choices.details["failed", side].value, choices.details["count", side].value = (
            "event",
            "count",
        )
    assert "Strength: hours, low, 8 values from 450 to 1100, of which 4" in analysed(form).text


def test_a_long_table_is_recognised_by_its_labels(form):
    form.intake.paste.value = "kind,kN\nLoad,1\nLoad,3\nStrength,4\nStrength,6"
    assert (marked(form, "stress"), marked(form, "strength")) == (["1", "3"], ["4", "6"])


def test_a_fixed_load_ranks_and_two_files(form):
    parts = b"capacity,k\n291,2\n334,2\n268,1\n312,1\n355,2\n302,1\n247,1\n326,2"
    upload(form, {"a.csv": b"load\n212\n187\n240", "b.csv": parts})
    assert "ssr.read({'stress': 'a.csv', 'strength': 'b.csv'}" in analysed(form).text
    choose(form, stress="a fixed value")
    form.choices.fixed["stress"].value, form.model.value = "250", "normal"
    assert (
        "R is estimated at 0.950, and with 95% confidence it is at least 0.73."
        in analysed(form).text
    )
    form.choices.details["rank", "strength"].value, form.choices.set_size.value = "k", "2"
    assert "allows for imperfect ranking" in analysed(form).text


@pytest.mark.parametrize("fault", ["too large", "damaged", "failed"])
def test_a_failed_upload_says_so_and_clears_the_old_data(form, fault):
    good = {"f_id.csv": (FOLDER / "f_id.csv").read_bytes()}
    upload(form, good)
    analysed(form)
    if fault == "too large":
        form.intake.refused.value = "1 big.csv"
    elif fault == "damaged":
        upload(form, {"a.xlsx": b"PK\x03\x04"})
    else:
        form.intake.upload.error = "unreadable"
    assert fault in form.file_message.value
    assert form.preview.value == form.result.value == ""
    form.button.click()
    assert "There are no data" in form.model_message.value
    upload(form, good)
    form.model.label = "Weibull"
    assert "at least 0.98" in analysed(form).text


@pytest.mark.parametrize(
    ("pasted", "place", "words"),
    [
        ("hello", "column_message", "No table"),
        ("load,strength\n1,2\n3,4\n5,<b>", "preview", "Row 4 of column 'strength' holds '<b>'"),
        ("load;strength\n1,234;2\n3;4", "column_message", "in the menu Decimal mark"),
        ("load,strength\n5,2\n5,3", "model_message", "stress has no spread"),
    ],
)
def test_an_error_is_a_sentence_beside_its_control(form, pasted, place, words):
    form.intake.paste.value = pasted
    form.button.click()
    assert words in parsed(getattr(form, place)).text
    assert form.result.value == ""


def test_the_form_starts_on_the_cautious_model_and_takes_batches(form):
    rows = zip("AABBCCC", [99, 103, 111, 108, 96, 94, 104], strict=True)
    form.intake.paste.value = "Lot,Load,Strength\n" + "\n".join(f"{b},{y / 3},{y}" for b, y in rows)
    assert "choose it in a menu of batches" in analysed(form).text
    form.choices.details["batch", "strength"].label = "Lot"
    shown = analysed(form).text
    assert "Model: cautious" in shown
    assert "The strength comes in 3 batches" in shown


def load(form, *names):
    upload(form, {name: (FOLDER / name).read_bytes() for name in names})


def fix_stress(form, value):
    choose(form, stress="a fixed value")
    form.choices.fixed["stress"].value = str(value)


@pytest.mark.parametrize(
    "name", ["word_among_values.xlsx", "blank_run_out.xlsx", "dash_row.csv", "long_na.csv"]
)
def test_a_row_of_words_among_the_values_is_asked_about(form, name):
    load(form, name)
    assert re.search(r"Row \d+ of column", form.column_message.value)
    assert not form._reading


@pytest.mark.parametrize(
    ("name", "stress", "strength"),
    [
        ("title_is_name.csv", None, "Strength (MPa)"),
        ("title_has_both.csv", "stress", "strength"),
        ("newtons.csv", "Stress (N/mm2)", "Strength (N/mm2)"),
        ("hidden_sheet.xlsx", None, None),
    ],
)
def test_the_first_guess(form, name, stress, strength):
    load(form, name)
    found = [getattr(form.choices.place(side), "name", None) for side in ("stress", "strength")]
    assert found == [stress, strength]
    assert "1" not in marked(form, "strength")


def controls(form):
    """Return each control, with a function that sets it as a user might."""
    choices = form.choices

    def last(box):
        return box, lambda: setattr(box, "index", len(box.options) - 1)

    def named(box, label):
        return box, lambda: setattr(box, "label", label)

    def typed(box, value):
        return box, lambda: setattr(box, "value", value)

    return [
        named(choices.sides["stress"], "a fixed value"),
        named(choices.sides["strength"], "other"),
        typed(choices.fixed["stress"], "32"),
        *(named(choices.details[option, "strength"], "k") for option in ("batch", "count", "rank")),
        named(choices.details["high", "strength"], "other"),
        named(choices.codes["1"], "failed"),
        named(choices.codes["0"], "censored"),
        typed(only(choices.header), "2"),
        typed(only(choices.skip_rows), "4"),
        typed(choices.skip_own["strength"], "5"),
        typed(choices.missing, "-999"),
        typed(choices.set_size, "3"),
        typed(choices.skip_gaps, True),
        typed(form.n_loads, "1,000"),
        typed(form.n_parts, "4"),
        typed(form.n_needed, "3"),
        typed(form.paired, True),
        *map(last, (choices.decimal, form.model, form.level)),
    ]


def test_a_choice_outlasts_every_other_choice_but_not_the_file(form):
    file = b"Rig 4\nload,strength,other,k,censored\n1,5,6,1,1\n2,6,7,2,0\n3,8,9,1,1\n2,7,9,2,0"

    def fresh():
        form._take(lambda: [File("a.csv", file)])
        form.choices.details["failed", "strength"].label = "censored"
        return controls(form)

    start = [getattr(box, "label", box.value) for box, _ in fresh()]
    for i, j in itertools.permutations(range(len(start)), 2):
        each = fresh()
        assert [getattr(box, "label", box.value) for box, _ in each] == start
        (first, one), (second, other) = each[i], each[j]
        one()
        chosen = first.value
        other()
        assert first.value == chosen, (first.description, second.description)
        assert form.choices.details["failed", "strength"].value == "censored"


def test_choices_come_back_after_another_layout_and_outlast_another_group(form):
    load(form, "zero_count.csv")
    choices = form.choices
    choices.details["count", "stress"].label = "Count"
    assert "not used for the strength" in form.preview.value
    choose(form, stress="strength", strength="stress")
    choices.layout.index = 0
    choices.layout.index = 1
    assert choices.options()["count"] == {"stress": "Count"}
    assert choices.options()["stress"] == "strength"


def test_changing_the_fixed_load_keeps_the_meaning_of_the_codes(form):
    load(form, "censor_codes.xlsx")
    fix_stress(form, 30)
    box = form.choices.details["failed", "strength"]
    box.index, form.model.label = len(box.options) - 1, "Weibull"
    form.choices.codes["1"].value, form.choices.codes["0"].value = "failed", "censored"
    form.choices.fixed["stress"].value = "32"
    assert "it is at least 0.80." in analysed(form).text


def test_each_side_of_a_long_table_has_its_own_high_ends(form):
    load(form, "long_two_highs.csv")
    choices = form.choices
    choices.layout.index, choices.value.label, choices.group.label = 1, "From", "Side"
    for side in "stress", "strength":
        choices.details["high", side].label = f"{side.capitalize()} to"
    assert [side.high[0] - side.low[0] for side in form._reading.data.values()] == [10, 10]


def test_a_row_can_be_left_out_of_one_file_or_one_side(form):
    upload(
        form, {"a.csv": b"load\n1\n2\n3\n4\n5\n6", "b.csv": (FOLDER / "slipped.csv").read_bytes()}
    )
    assert "Leave out rows" in form.column_message.value
    list(form.choices.skip_rows.values())[1].value = "6"
    assert form._reading.data["stress"].size == 6
    form.intake.paste.value = "load,strength\n1,5\n2,slipped\n3,7"
    form.choices.skip_own["strength"].value = "3"
    assert [list(side) for side in form._reading.data.values()] == [[1, 2, 3], [5, 7]]


def test_the_python_for_pasted_data_runs(form):
    form.intake.paste.value = "load\tstrength\n1,5\t5\n2\t6,5\n3\t7"
    form.model.label, form.n_loads.value = "normal", "1,000"
    exec(analysed(form).pre.text, scope := {"print": lambda *_: None})
    assert (list(scope["data"]["stress"]), scope["fit"].n_loads) == ([1.5, 2, 3], 1000)


def test_a_picture_is_named_as_the_bad_file(form):
    upload(form, {"a.csv": b"load\n1\n2", "b.png": b"\x89PNG\r\n\x1a\n\0\0"})
    assert "b.png: The file is a picture" in form.file_message.value


def test_the_row_of_means_is_not_asked_for_an_outcome(form):
    form.intake.paste.value = "id,strength,end\n1,5,failed\n2,7,run-out\n3,6,failed\nMean,6,"
    form.choices.details["failed", "strength"].label = "end"
    assert form.choices.codes == {}


def test_an_error_of_the_fit_speaks_of_the_controls(form):
    form.intake.paste.value = "load,strength\n1,5\n2,6\n3,8"
    form.model.label, form.paired.value, form.n_loads.value = "normal", True, "5"
    form.button.click()
    assert "under More options, is not offered with more than one load" in form.model_message.value


def test_a_system_reaches_the_report_and_its_python(form):
    form.intake.paste.value = "load,strength\n1,5\n2,6\n3,8"
    form.model.label, form.n_parts.value, form.n_needed.value = "normal", "5", "4"
    exec((report := analysed(form)).pre.text, scope := {"print": lambda *_: None})
    assert (scope["fit"].n_parts, scope["fit"].n_needed) == (5, 4)
    assert "4 of 5 parts" in report.text
    form.n_parts.value = "2.5"
    assert not form.result.value
    form.button.click()
    assert "hold (4) is more than Parts under one load (2.5)." in form.model_message.value
