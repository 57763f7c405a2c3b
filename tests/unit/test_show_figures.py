"""Figures and explorers, as a kernel and as the site's build produce them."""

import json

import ipywidgets
import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from ssr import show
from ssr.show import _explorer, _text

MARKUP = '<i x="1">&amp;</i>'


@pytest.fixture
def shown(monkeypatch):
    """The HTML of everything displayed, parsed."""
    pages = []

    def display(bundle, raw):
        pages.append(BeautifulSoup(bundle["text/html"], "html.parser"))

    monkeypatch.setattr(_text, "display", display)
    return pages


@pytest.fixture
def site(monkeypatch, tmp_path):
    monkeypatch.setenv("SSR_SITE", str(tmp_path))
    (tmp_path / "notebooks").mkdir()
    return tmp_path / "notebooks"


def draw(ax, slope, name):
    ax.plot([0, 1], [0, 1 / slope])
    ax.set_title(name)
    return f"{slope} {name}"


def controls(slopes=(1, 2, 3)):
    return {
        "slope": show.Slider(MARKUP, slopes, value=2),
        "name": show.Choice("Name", {"plain": "a", MARKUP: MARKUP}),
    }


def test_a_figure_has_alt_text_and_leaves_the_settings_alone(shown):
    before = mpl.rcParams["font.size"]
    with show.figure(MARKUP) as ax:
        ax.plot([1, 2])
    assert shown[0].img["alt"] == MARKUP
    assert shown[0].img["src"].startswith("data:image/png")
    assert mpl.rcParams["font.size"] == before


def test_the_site_gets_a_file_for_every_setting(shown, site):
    show.explore(draw, MARKUP, **controls())
    (page,) = shown
    frames = json.loads(page.div["data-frames"])
    assert frames["2,1"][1] == f"3 {MARKUP}"
    assert len({(site / address).read_bytes() for address, _ in frames.values()}) == 6
    assert [page.img["src"], page.p.text] == frames["1,0"]
    assert page.i is None


def live(slopes):
    explorer = _explorer.Explorer(draw, "A line.", 1, controls(slopes))
    return _explorer.live(explorer, explorer.frame(explorer.start)).children


def test_live_widgets_redraw():
    slider, menu, picture = live([1, 2, 3])
    assert isinstance(slider, ipywidgets.SelectionSlider)
    slider.index, menu.index = 2, 1
    assert BeautifulSoup(picture.value, "html.parser").p.text == f"3 {MARKUP}"


def test_a_live_error_replaces_the_stale_figure():
    slider, _, picture = live([0, 2])
    slider.index = 0
    assert "ZeroDivisionError" in picture.value
    assert "<img" not in picture.value
    slider.index = 1
    assert "<img" in picture.value


def test_an_answer_is_folded_text(shown):
    show.answer(MARKUP)
    assert shown[0].details.pre.text == MARKUP


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: show.Slider("A", [1]), "two or more"),
        (lambda: show.Slider("A", [1, 1]), "all different"),
        (lambda: show.Slider(" ", [1, 2]), "label is empty"),
        (lambda: show.Choice("A", [1, 2], value=3), "value=3"),
        (lambda: show.explore(draw, "", **controls()), "alt is"),
        (lambda: show.explore(draw, "A", slope=[1, 2]), "Slider or Choice"),
        (lambda: show.explore(draw, "A", **controls(range(1, 102))), "202 combinations"),
        (lambda: show.explore(lambda ax, **_: None, "A", **controls()), "Return a sentence"),
        (lambda: show.line(None, [1], [1], "A", side="top"), "side='top'"),
    ],
)
def test_bad_declarations_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_table_keeps_its_text_as_text_and_every_row(shown):
    frame = pd.DataFrame({MARKUP: MARKUP, "x": np.arange(100) / 3}).rename_axis("n")
    show.table(MARKUP, frame, digits=1)
    assert [cell.text for cell in shown[0].select("tr")[-1]] == ["99", MARKUP, "33.0"]
    assert not shown[0].details.has_attr("open")
    assert shown[0].i is None


def test_names_of_lines_that_end_together_are_moved_apart(shown):
    with show.figure("Three lines that meet.") as ax:
        show.lines(ax, pd.DataFrame({"a": [0, 1], "b": [1, 1], "c": [2, 1]}))
    heights = [text.get_position()[1] * ax.bbox.height / ax.figure.dpi * 72 for text in ax.texts]
    assert np.diff(heights).min() > ax.texts[0].get_fontsize()
