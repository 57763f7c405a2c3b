"""Verdicts, and the tables that show them."""

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from ssr import show


def one(printed, ours, **options):
    return show.compare("T", {"row": [1]}, printed=[printed], ours=[ours], **options).cells.iloc[0]


@pytest.mark.parametrize(
    ("printed", "ours", "agrees"),
    [
        ("0.9500", 0.94995, True),
        ("0.9500", 0.94994, False),
        ("0.9500", 0.95009, True),
        ("0.9500", 0.9501, False),
        ("0.95", 0.954, True),
        ("-0.12", -0.129, True),
        ("−0.12", -0.114, False),
        ("7.04E-04", 7.036e-4, True),
        ("7.04E-04", 7.06e-4, False),
        ("17", 17, True),
        ("17", 18, False),
    ],
)
def test_a_cell_agrees_if_ours_rounds_or_truncates_to_it(printed, ours, agrees):
    assert one(printed, ours).verdict == ("agrees" if agrees else "unexplained")


def test_standard_errors_combine_in_quadrature():
    assert one("0.500", 0.649, se=0.03, printed_se=0.04).verdict == "agrees"
    assert one("0.500", 0.652, se=0.03, printed_se=0.04).verdict == "unexplained"
    # Rounding and noise add, and a figure may have been truncated.
    found = [one("0.50", ours, se=0.002).verdict for ours in (0.488, 0.49, 0.515, 0.517)]
    assert found == ["unexplained", "agrees", "agrees", "unexplained"]


def test_a_reason_is_given_only_where_it_fits():
    reasons = {"no": [0.7], "absent": [np.nan], "denied": [False], "yes": [0.5], "later": [True]}
    assert one("0.5", 0.9, explanations=reasons).reason == "yes"
    assert one("0.3", 0.9, explanations=reasons).reason == "later"
    assert one("0.3", 0.9, explanations={"no": [0.7]}).verdict == "unexplained"
    assert one("0.9", 0.9, explanations=reasons).verdict == "agrees"


def test_a_lost_cell_is_counted_apart():
    table = show.compare("T", {"n": [1, 2]}, printed=["1.0", None], ours=[1, 2])
    assert repr(table) == "T: 1 of 1 cells agree; 1 more is lost in our copy."
    assert "not printed" in table._repr_html_()


def test_a_long_table_is_folded_and_keeps_every_row():
    values = np.arange(500)
    labels = pd.DataFrame({"n": values}, index=values[::-1])
    table = show.compare("T", labels, printed=pd.Series(values).astype(str), ours=values)
    page = BeautifulSoup(table._repr_html_(), "html.parser")
    assert not page.details.has_attr("open")
    assert [row.td.text for row in page.select("tbody tr")] == list(map(str, values))
    assert set(table.cells.verdict) == {"agrees"}


def test_text_stays_text():
    text = '<i x="1">&amp;</i>'
    table = show.compare(
        text,
        {text: [text]},
        printed=["1"],
        ours=[2],
        explanations={text: [1]},
        beside={text * 2: 3},
    )
    page = BeautifulSoup(table._repr_html_(), "html.parser")
    assert page.i is None
    assert page.th.text == page.td.text == page.select_one("[role]")["aria-label"] == text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"printed": [0.95]}, "as text"),
        ({"printed": ["n/a"]}, "as text"),
        ({"printed": ["1", "2"]}, "printed 2"),
        ({"ours": [np.nan]}, r"ours\[0\]"),
        ({"se": [1, 2]}, "se has shape"),
        ({"beside": {"ours": [1]}}, "not all different"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        show.compare("T", {"n": [1]}, **{"printed": ["1"], "ours": [1], **options})


def test_an_explanation_shows_what_it_predicts():
    options = {"explanations": {"Doubled": [0.1, 0.8012]}, "beside": {"predicted": [1, 2]}}
    result = show.compare(
        ["A", "B"], {"n": [1, 2]}, printed=["0.3", "0.80"], ours=[0.3, 0.4], **options
    )
    assert result._repr_html_().count("differs (note 1, which gives 0.801)") == 1


def test_a_table_has_one_notation_and_keeps_the_printed_digits():
    result = show.compare(
        "T", {"id": ["12E3"], "d": [1e-5]}, printed=["6.400E-03"], ours=[0.0064], se=4.6e-5
    )
    cells = [cell.text for cell in BeautifulSoup(result._repr_html_(), "html.parser")("td")]
    assert cells == ["12E3", "0.00001", "0.006400", "0.0064000", "0.000046", "agrees"]
    assert result.cells["printed"][0] == "6.400E-03"
