"""The form of chapter 8, driven from Python."""

import base64
import datetime
import json
import re
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

import ssr
from ssr._reading import text
from ssr.show._workbench import Workbench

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
    form.choices.skip_rows.value = "6, 7"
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
        ("hello", "file_message", "No table"),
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
