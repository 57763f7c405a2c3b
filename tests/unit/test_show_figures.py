"""Figures, tables and answers."""

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

from ssr import show

MARKUP = '<i x="1">&amp;</i>'


def test_a_figure_has_alt_text_and_leaves_the_settings_alone(shown):
    before = mpl.rcParams["font.size"]
    with show.figure(MARKUP) as ax:
        ax.plot([1, 2])
    assert shown[0].img["alt"] == MARKUP
    assert shown[0].img["src"].startswith("data:image/png")
    assert mpl.rcParams["font.size"] == before


def test_an_answer_is_folded_text(shown):
    show.answer(MARKUP)
    assert shown[0].details.pre.text == MARKUP


def test_an_unknown_side_is_named():
    with pytest.raises(ValueError, match="side='top'"):
        show.line(None, [1], [1], "A", side="top")


def test_a_caption_stays_text(shown):
    with show.figure("A line.", caption=MARKUP) as ax:
        ax.plot([1, 2])
    assert shown[0].figure.img and shown[0].figcaption.text == MARKUP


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
