"""The form of chapter 7, driven from Python."""

import base64

import pytest
from bs4 import BeautifulSoup

from ssr.show._workbench import Workbench

NAME = "<i>load</i>"


def parsed(widget):
    return BeautifulSoup(widget.value, "html.parser")


@pytest.fixture
def form():
    return Workbench()


def test_names_stay_text_in_the_page_and_in_the_download(form):
    form.paste.value = f"{NAME}\tcapacity\n1\t11\n2\t12\n3\t13\n4\t14\n5\t15"
    form.model.value = "exponential"
    form.button.click()
    page = parsed(form.result)
    saved = BeautifulSoup(base64.b64decode(page.a["href"].split(",")[1]), "html.parser")
    for report in page, saved:
        assert "R is estimated at 0.8125" in report.text
        assert f"Stress: {NAME}, 5 values" in report.text
        assert "rests on extrapolation" in report.text
        assert report.i is None
    form.level.value = 0.99
    assert form.result.value == ""


def test_two_pasted_columns_need_no_header(form):
    form.paste.value = "1,5\t3\n2\t1,5\n0,5\t4"
    form.model.value = "nonparametric"
    form.button.click()
    assert "R is estimated at 0.8333" in form.result.value


def test_a_long_censored_table(form):
    form.paste.value = "kind,hours,broke\na,1,1\na,3,0\na,2,1\nb,2,1\nb,5,1\nb,6,0"
    form.shape.index, form.model.value = 1, "Weibull, common shape"
    for menu in form.flags.values():
        menu.value = "broke"
    form.button.click()
    assert "Strength: b, 3 values, of which 1 are censored" in form.result.value
    assert "A common shape is" in form.result.value


def test_a_column_that_marks_the_survivors(form):
    form.paste.value = "a,b,censored\n1,2,no\n2,3,yes\n3,5,no\n2.5,4,no\n1.2,4.4,no"
    form.model.value, form.flags["strength"].value = "exponential", "censored"
    form.button.click()
    assert 'set "Yes or 1 means" to censored' in parsed(form.column_message).text
    form.yes.value = "censored"
    form.button.click()
    assert form.column_message.value == ""
    assert "5 values, of which 1 are censored" in form.result.value


def test_a_menu_shows_its_default_at_first_and_on_return(form):
    form.paste.value = "a,b\n1,2\n3,4"
    for menu, default in (form.decimal, "find it"), (form.flags["stress"], "all failed"):
        assert menu.label == default
        menu.index = 1
        menu.index = 0
        assert menu.label == default


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("", "column_message", "no data yet"),
        ("hello", "file_message", "No table"),
        (f"a,b\n1,2\n3,{NAME}", "column_message", f"Row 3 of column 'b' holds '{NAME}'"),
        ("a;b\n1,234;2\n3;4", "column_message", "in the menu Decimal mark"),
        ("a,b\n1,2\n1,3", "model_message", "stress has no spread"),
    ],
)
def test_an_error_is_a_sentence_beside_its_control(form, text, place, words):
    form.paste.value = text
    form.button.click()
    assert words in parsed(getattr(form, place)).text
    assert form.result.value == ""
