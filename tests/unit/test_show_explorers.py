"""Explorers, as a kernel and as the site's build produce them."""

import json

import ipywidgets
import numpy as np
import pytest
from bs4 import BeautifulSoup

from ssr import show
from ssr.show import _explorer
from ssr.warning import warn
from tools.site import explorers

MARKUP = '<i x="1">&amp;</i>'


@pytest.fixture
def site(monkeypatch, tmp_path):
    monkeypatch.setenv("SSR_SITE", str(tmp_path))
    monkeypatch.setattr(_explorer, "for_the_site", explorers.static)
    (tmp_path / "notebooks").mkdir()
    return tmp_path / "notebooks"


@pytest.fixture
def live(monkeypatch, shown):
    """Declare an explorer, and return its widgets."""
    made, real = [], _explorer.Live

    def record(*arguments, **options):
        made.append(real(*arguments, **options))
        return made[-1]

    def declare(draw, **options):
        show.explore(draw, "A line.", **options)
        return made[-1]

    monkeypatch.setattr(_explorer, "Live", record)
    return declare


def draw(ax, slope, name):
    ax.plot([0, 1], [0, 1 / slope])
    ax.set(title=name, ylim=(0, 1))
    return f"{slope} {name}"


def echo(ax, **values):
    return " ".join(map(repr, values.values()))


def controls(slopes=(1, 2, 3)):
    return {
        "slope": show.Slider(MARKUP, slopes, value=2),
        "name": show.Choice("Name", {"plain": "a", MARKUP: MARKUP}),
    }


def sentences(widgets):
    return [p.text for p in BeautifulSoup(widgets.picture.value, "html.parser")("p")]


def test_the_site_gets_a_file_for_every_setting(shown, site):
    show.explore(draw, MARKUP, caption=MARKUP, **controls())
    (page,) = shown
    frames = json.loads(page.div["data-frames"])
    assert frames["2,1"][1] == f"3 {MARKUP}"
    assert len({(site / address).read_bytes() for address, _ in frames.values()}) == 6
    assert [page.img["src"], page.p.text] == frames["1,0"]
    assert [button.text for button in page.select(".ssr-toggle button")] == ["plain", MARKUP]
    assert len(page.select(".ssr-ticks i")) == 3
    assert page.figcaption.text == MARKUP
    assert not page.select("[x]")


def test_the_site_draws_only_the_stops_and_says_what_is_fixed(shown, site):
    show.explore(
        echo,
        "Nothing.",
        n=show.Slider("Size", [1, 2, 3], live=range(1000)),
        runs=show.Slider("Runs", [400], live=range(100, 900, 100)),
        seed=show.Seed(7),
    )
    frames = json.loads(shown[0].div["data-frames"])
    assert [sentence for _, sentence in frames.values()] == ["1 400 7", "2 400 7", "3 400 7"]
    note = shown[0].select_one(".ssr-note").text
    assert "when the book was built" in note and "Runs: 400" in note


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda ax: ax.set_ylim(0, 2), "axes move"),
        (lambda ax: ax.plot([0, 0.5, 1], [0, 1.5, 0]), "runs off the top"),
        (lambda ax: ax.bar([0.5], [1.5]), "runs off the top"),
        (lambda ax: ax.scatter([0.5], [-0.5]), "runs off the top"),
        (lambda ax: ax.vlines([0.5], -1, 0.5), "runs off the top"),
        (lambda ax: ax.text(0.95, 0.5, "a long label"), "'a long label' is cut off"),
        (lambda ax: ax.set_title("long " * 30), "is cut off"),
        (lambda ax: [show.line(ax, [0, 1], 0.5, name) for name in "ab"], "'a' and 'b' overlap"),
    ],
)
def test_the_build_hears_of_a_fault_in_any_frame(shown, site, fault, message):
    def spoil(ax, k):
        ax.set(xlim=(0, 1), ylim=(0, 1))
        if k == 3:
            fault(ax)
        return "A sentence."

    with pytest.warns(UserWarning, match=f"{message}.*'k': '3'"):
        show.explore(spoil, "Nothing.", k=show.Slider("k", [1, 2, 3]))


def test_live_widgets_redraw(live):
    widgets = live(draw, **controls())
    slider, toggle = widgets.inputs.values()
    assert isinstance(slider, ipywidgets.SelectionSlider)
    assert isinstance(toggle, ipywidgets.ToggleButtons)
    slider.index, toggle.index = 2, 1
    assert sentences(widgets) == [f"3 {MARKUP}"]
    assert widgets.buttons == []


def test_a_live_slider_offers_its_stops_among_the_fine_values_in_order(live):
    control = show.Slider("R", {"1/3": 1 / 3, "half": 0.5}, live=np.arange(0.1, 0.65, 0.1))
    widgets = live(echo, R=control)
    assert widgets.inputs["R"].options == ("0.1", "0.2", "0.3", "1/3", "0.4", "half", "0.6")
    widgets.inputs["R"].value = "0.3"
    assert sentences(widgets) == ["0.3"]


def test_a_live_menu_offers_the_further_options(live):
    widgets = live(echo, k=show.Choice("k", ["b"], live=["a", "b", "c"]))
    assert widgets.inputs["k"].options == ("b", "a", "c")


def test_draw_again_changes_the_seed_and_a_move_keeps_it(live):
    widgets = live(echo, n=show.Slider("n", [1, 2, 3]), seed=show.Seed(5))
    assert sentences(widgets) == ["1 5"]
    widgets.again.click()
    assert sentences(widgets) == ["1 6"]
    widgets.inputs["n"].value = "3"
    assert sentences(widgets) == ["3 6"]


def test_a_slow_explorer_waits_for_run_and_shows_its_progress(live):
    seen = []

    def study(ax, n):
        for _ in show.progress(range(n)):
            if n > 1:
                seen.append((widgets.bar.value, widgets.bar.layout.display, widgets.run.disabled))
        return f"{n} runs"

    widgets = live(study, slow=True, n=show.Slider("n", [1, 2, 3]))
    widgets.inputs["n"].value = "3"
    assert seen == [] and "earlier settings" in widgets.status.value
    widgets.run.click()
    assert seen == [(0, None, True), (1, None, True), (2, None, True)]
    assert sentences(widgets) == ["3 runs"] and "opacity" not in widgets.picture.value
    assert (widgets.status.value, widgets.bar.layout.display) == ("", "none")


@pytest.mark.parametrize(
    ("error", "message"), [(ValueError(MARKUP), MARKUP), (KeyboardInterrupt(), "stopped")]
)
def test_a_live_error_replaces_the_stale_figure(live, error, message):
    def fail(ax, n, seed):
        if n == 2:
            raise error
        return "Fine."

    widgets = live(fail, n=show.Slider("n", [1, 2, 3]), seed=show.Seed())
    widgets.inputs["n"].value = "2"
    widgets.again.click()
    assert message in sentences(widgets)[0] and "<img" not in widgets.picture.value
    assert not widgets.again.disabled
    widgets.inputs["n"].value = "3"
    assert "<img" in widgets.picture.value


def test_a_live_warning_stands_under_its_figure(live):
    def doubt(ax, n):
        if n == 2:
            warn("Too few.")
        return "A number."

    widgets = live(doubt, n=show.Slider("n", [1, 2, 3]))
    widgets.inputs["n"].value = "2"
    assert sentences(widgets) == ["A number.", "Warning: Too few."]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: show.Slider("A", [1]), "two or more"),
        (lambda: show.Slider("A", [], live=[1, 2]), "two or more"),
        (lambda: show.Slider("A", [1, 1]), "all different"),
        (lambda: show.Slider(" ", [1, 2]), "label is empty"),
        (lambda: show.Slider("A", ["low", "high"], live=[1]), "must be numbers"),
        (lambda: show.Choice("A", [1, 2], value=3), "value=3"),
        (lambda: show.Seed(-1), "first"),
        (lambda: show.explore(draw, "", **controls()), "alt is"),
        (lambda: show.explore(draw, "A", slope=[1, 2]), "Slider or Choice"),
        (lambda: show.explore(draw, "A", **controls(range(1, 102))), "202 combinations"),
        (lambda: show.explore(lambda ax, **_: None, "A", **controls()), "Return a sentence"),
    ],
)
def test_bad_declarations_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


NOTEBOOK = """
from functools import lru_cache

z, shifts = 2, {"up": lambda: z}

@lru_cache
def scaled(n):
    return n * z if n < 3 else scaled(n - 1)

def draw(ax, n):
    return f"{[z + 0 for _ in range(1)]} {scaled(n)} {shifts['up']()} {len('a')}"
"""


def test_an_explorer_keeps_the_variables_that_it_was_made_with(live):
    names = {}
    exec(NOTEBOOK, names)
    widgets = live(names["draw"], n=show.Slider("n", [1, 2, 3]))
    names.update(z=100, scaled=None, len=5)
    widgets.inputs["n"].value = "3"
    assert sentences(widgets) == ["[2] 4 2 1"]


@pytest.mark.parametrize(
    ("typed", "taken"),
    [(text, "37") for text in ("37", "36.8", "36,8", "3700%", "75/2")]
    + [("1e9", "50"), ("1,000", "50"), ("x", "5")],
)
def test_a_value_that_is_typed_beside_a_slider_moves_it_to_the_nearest(live, typed, taken):
    widgets = live(echo, n=show.Slider("n", [5], live=range(2, 51)))
    slider, box, note = widgets.box.children[0].children
    box.value = typed
    assert bool(note.value) == (typed == "x")
    assert (slider.value, box.value, sentences(widgets)) == (taken, taken, [taken])
