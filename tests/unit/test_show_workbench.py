"""The form of chapter 8, driven from Python."""

import base64
import datetime
import re

import pytest
from bs4 import BeautifulSoup
from layouts import FOLDER

import ssr
from ssr.show._report.form import Workbench


@pytest.fixture
def form():
    return Workbench()


def parsed(widget):
    return BeautifulSoup(widget.value, "html.parser")


def upload(form, *names, **made):
    files = {name: (FOLDER / name).read_bytes() for name in names} | made
    when = datetime.datetime.now(datetime.UTC)
    form.intake.upload.value = [
        {"name": name, "type": "", "size": len(data), "content": data, "last_modified": when}
        for name, data in files.items()
    ]


def choose(form, choices):
    for name, value in choices.items():
        form.controls[name].value = value


def headline(form):
    form.button.click()
    assert form.message.value == form.stop.value == ""
    return parsed(form.result).b.text


def number(form):
    return float(re.search(r"(?:least|of) ([\d.]*\d)", headline(form))[1])


def test_coupons_in_lots_get_their_allowable_by_the_control_beside_the_stop(form):
    upload(form, "coupons.csv")
    choose(form, {"strength": "Strength (MPa)", "reliability": "0,9"})
    assert form.remedies.children == (form.controls["batch (strength)"], form.accept)
    form.button.click()
    assert form.result.value == ""
    choose(form, {"batch (strength)": "Lot"})
    data = ssr.read(FOLDER / "coupons.csv", batch="Lot")
    expected = ssr.tolerance_bound(**data, model="cautious", reliability=0.9)
    assert expected - 0.1 < number(form) <= expected
    assert "MPa" in headline(form)


@pytest.mark.parametrize("name", ["yield.csv", "cyc.csv", "f_id.csv"])
def test_only_an_exact_name_is_preselected(form, name):
    upload(form, name)
    assert form.controls.sides == []
    upload(form, "title_has_both.csv")
    assert form.controls.sides == ["stress", "strength"]


def test_codes_are_asked_about_and_the_answers_outlast_other_choices_but_not_the_file(form):
    upload(form, "pf.csv")
    choose(
        form, {"stress": "a fixed value", "fixed stress": "350", "failed (strength)": "Pass/Fail"}
    )
    assert [menu.value for menu in form.outcomes.children] == [None, None]
    assert form.stop.value
    form.outcomes.children[0].value = "censored"
    form.outcomes.children[1].value = "failed"
    choose(form, {"model": "weibull", "strength": None})
    choose(form, {"strength": "Strength"})
    data = ssr.read(FOLDER / "pf.csv", censored="Pass/Fail")
    low = ssr.fit(**data, stress=350, model="weibull").confidence_interval(0.9).low
    assert low - 0.01 < number(form) <= low
    assert "5 survived" in parsed(form.preview).text
    upload(form, "cnsr.csv")
    assert (form.controls["model"].value, form.outcomes.children) == ("cautious", ())


def test_the_report_records_what_was_done_and_its_python_repeats_it(form, shown, monkeypatch):
    upload(form, "ksi.csv")
    choose(
        form, {"stress": "Stress (ksi)", "strength": "Strength (MPa)", "skip_rows (stress)": "3-4"}
    )
    form.accept.click()
    choose(form, {"n_loads": "1.5e3", "n_parts": "1,000", "confidence_level": "90%"})
    first, page = headline(form), parsed(form.result)
    for words in "[3, 4]", "Accepted", "ksi", "1,500 loads", "1,000 parts", "90%":
        assert words in page.text.replace(page.pre.text, "")
    assert first in base64.b64decode(page.a["href"].split(",")[1]).decode()
    monkeypatch.chdir(FOLDER)
    exec(page.pre.text, {})
    assert shown[0].b.text == first


def test_pasted_text_stays_text(form, shown):
    name = "<i>load</i> '\\ {{7*7}}"
    form.intake.paste.value = f"{name}\tstrength\n1\t11\n2\t12\n4\t13"
    choose(form, {"stress": name})
    first = headline(form)
    assert name in parsed(form.preview).text
    assert name in parsed(form.result).text
    exec(parsed(form.result).pre.text, {})
    assert shown[0].b.text == first


def test_a_long_table_two_sheets_and_two_files(form):
    upload(form, "zero_count.csv")
    choose(form, {"value": "Value", "group": "Side"})
    choose(form, {"count (stress)": "Count", "count (strength)": "Count"})
    assert headline(form) and "41 values" in parsed(form.result).text
    for files in {"two_sheets.xlsx": None}, {"a": b"Load\n1\n2\n4", "b": b"Capacity\n7\n9\n8"}:
        upload(form, *(n for n in files if not files[n]), **{n: d for n, d in files.items() if d})
        form.controls["sheet (strength)"].index = 1
        choose(form, {"stress": "Load", "strength": "Capacity"})
        assert number(form) > 0.3


@pytest.mark.parametrize("fault", ["too large", "cannot be read", "empty.csv", "failed"])
def test_a_failed_upload_says_so_and_clears_the_old_data(form, fault):
    upload(form, "title_has_both.csv")
    headline(form)
    if fault == "too large":
        form.intake.refused.value = "1 big.csv"
    elif fault == "failed":
        form.intake.upload.error = "unreadable"
    else:
        upload(form, "pf.csv", **{"empty.csv": b""} if "." in fault else {"a": b"PK\x03\x04"})
    assert fault in form.file_message.value
    assert not parsed(form.preview).text.strip() + form.result.value
    upload(form, "title_has_both.csv")
    assert number(form) > 0.5


def test_the_preview_gives_a_reason_for_each_row_that_is_left_out_and_shows_survivors(shown):
    middle = "".join(f"{i},{300 + i % 7}{'+' * (i == 40)}\n" for i in range(4, 80))
    file = f"No,Strength\n,MPa\n-----\n1,291\n# again\n2,n/a\n{middle}Mean,303\nEnd of report"
    ssr.show.preview(file.encode(), skip_gaps=True)
    notes = {row.th.text: row.i.text for row in shown[0].select("tr:has(th)")}
    assert {row for row, note in notes.items() if note} == {"2", "3", "5", "6", "43", "83", "84"}
