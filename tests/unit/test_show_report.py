"""The number that a report leads with, and what it says of it."""

import re

import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure
from scipy import stats

import ssr
from ssr.show._digits import at_least
from ssr.show._report.fit_plots import paper

RNG = np.random.default_rng(1)
LOADS, PARTS = stats.lognorm(0.35, scale=100).rvs(30, RNG), RNG.normal(300, 20, 24)
SKEWED = 300 + 20 * RNG.lognormal(0, 1, 100)


@pytest.fixture
def page(shown):
    def report(**arguments):
        ssr.show.report(**arguments)
        return shown[-1]

    return report


def lead(shown):
    return float(re.search(r"(?:least|of) (-?[\d.]*\d)", shown.b.text)[1])


def rounded(**arguments):
    bound = ssr.fit(**arguments).confidence_interval(alternative="greater")
    return at_least(bound.low, bound.failure_probability[1])


def test_printed_bounds_are_rounded_to_the_safe_side():
    for p in 10 ** np.random.default_rng(0).uniform(-12, 0, 500):
        risk = 1 - eval(at_least(1 - p, p).replace("\N{MINUS SIGN}", "-")) + 2e-16
        assert p <= risk <= 1.11 * p + 1e-15


@pytest.mark.parametrize("level", [0.9, 0.99])
def test_the_bound_is_that_of_the_f_distribution(page, level):
    data = {
        "stress": stats.expon.ppf(np.arange(0.5, 10) / 10),
        "strength": stats.expon(0, 9).ppf(np.arange(0.5, 8) / 8),
    }
    x, y = (values.mean() for values in data.values())
    low = 1 - 1 / (1 + y / x * stats.f(20, 16).ppf(1 - level))
    shown = page(**data, model="exponential", confidence_level=level)
    assert lead(shown) == np.floor(100 * low) / 100
    assert f"scale {x:.5g}" in shown.text


@pytest.mark.parametrize("unit", [1e-4, 1, 1e5])
def test_a_design_value_is_that_of_the_noncentral_t_rounded_to_the_safe_side(page, unit):
    n, values = PARTS.size, unit * PARTS
    reach = values.std(ddof=1) * stats.nct.ppf(0.95, n - 1, stats.norm.ppf(0.9) * n**0.5) / n**0.5
    for side, sign in ("strength", -1), ("stress", 1):
        found = lead(page(**{side: values}, model="normal", reliability=0.9))
        assert 0 <= sign * (found - values.mean()) - reach <= 0.1 * unit


def test_the_rule_chooses_the_number(page):
    data = {"stress": LOADS, "strength": 300}
    cautious = rounded(**data, model="cautious")
    assert lead(page(**data)) == float(cautious)
    shown = page(**data, model="lognormal")
    assert lead(shown) == float(rounded(**data, model="lognormal"))
    assert f"sign {cautious}" in shown.text


@pytest.mark.parametrize("model", ["weibull", ("cautious", "weibull")])
@pytest.mark.parametrize("batches", [False, True])
def test_a_family_that_the_data_contradict_gives_way_to_the_cautious_bound(page, model, batches):
    parts = ssr.Sample.batched(SKEWED, batch=np.arange(100) % 10) if batches else SKEWED
    model = ("normal" if isinstance(model, str) else ("cautious", "normal")) if batches else model
    data = {"stress": LOADS, "strength": parts}
    shown = page(**data, model=model)
    assert lead(shown) == float(rounded(**data, model="cautious"))
    assert "does not fit the strength" in shown.text


@pytest.mark.parametrize(("model", "common"), [("normal", "scale"), ("lognormal", "shape")])
def test_whatever_the_sides_share_is_tested(page, model, common):
    x = 10 + stats.norm.ppf(np.linspace(0.02, 0.98, 20))
    for y, outcome in (x + 0.01, "not contradicted"), (9 * x - 60, "contradicted"):
        shown = page(stress=x, strength=y, model=model, common=common)
        assert f"A common {common} is {outcome}" in shown.text


def test_pairs_have_the_cautious_bound_of_their_margins(page):
    shown = page(stress=LOADS[:24], strength=PARTS, paired=True)
    assert lead(shown) == float(rounded(stress=LOADS[:24] - PARTS, strength=0, model="cautious"))
    assert "margin" in page(stress=LOADS[:24], strength=PARTS, paired=True, model="normal").text


def test_dependence_takes_the_headline_and_a_far_value_is_named(page):
    noise = np.random.default_rng(2).normal(size=60)
    assert lead(page(stress=noise, strength=9)) > 0.9
    assert page(stress=noise.cumsum(), strength=19).b.text.startswith("Do not sign")
    assert "123.4 lies far" in page(stress=100, strength=np.append(PARTS, 123.4)).text


@pytest.mark.parametrize(
    "parts",
    [
        ssr.Sample.intervals(
            low=[0, 280, 300, 320], high=[280, 300, 320, np.inf], count=[2, 7, 8, 3]
        ),
        ssr.Sample.censored(PARTS.clip(max=300), failed=PARTS < 300),
        ssr.Sample.ranked(PARTS, rank=np.arange(24) % 3 + 1, set_size=3),
        ssr.Sample.records([240, 290, 310, 330]),
        PARTS - 295,
    ],
)
@pytest.mark.parametrize("load", [stats.norm(1, scale=100), LOADS - 100])
def test_every_kind_of_side_has_a_report(page, parts, load):
    data = {"stress": load, "strength": parts}
    assert rounded(**data, model="cautious") in page(**data).b.text


def test_a_saved_report_lists_what_the_reader_left_out(page, tmp_path):
    file = "No,<b>UTS (MPa),Lot\n" + "".join(f"{i},{y},{i % 2}\n" for i, y in enumerate(PARTS))
    data = ssr.read(file.encode(), strength="<b>UTS", skip_rows=[7], accept="Lot")
    shown = page(**data, reliability=0.5, path=tmp_path / "report.html")
    saved = BeautifulSoup((tmp_path / "report.html").read_text("utf-8"), "html.parser")
    assert saved.b.text == shown.b.text
    assert all(words in saved.text for words in ("[7]", "Accepted: Row 2 of 'Lot'", "<b>UTS"))


@pytest.mark.parametrize(
    "arguments",
    [
        {"strength": PARTS},
        {"stress": 1, "strength": PARTS, "reliability": 0.9},
        {"reliability": 0.9},
    ],
)
def test_a_question_that_is_not_clear_is_refused(arguments):
    with pytest.raises(ValueError, match="give"):
        ssr.show.report(**arguments)


@pytest.mark.parametrize("censored", [False, True])
def test_the_band_of_the_probability_plot_holds_its_points(censored):
    rng, truth, inside = np.random.default_rng(0), stats.weibull_min(3), []
    for _ in range(60):
        values, limits = rng.weibull(3, 25), rng.uniform(0.5, 2 if censored else 1e9, 25)
        sample = ssr.Sample.censored(np.minimum(values, limits), failed=values <= limits)
        ax = Figure().subplots()
        paper(ax, "strength", truth, sample)
        x, y = ax.lines[1].get_data()
        band = ax.collections[0].get_paths()[0].vertices
        edges = [band[band[:, 1] == height, 0] for height in y]
        inside += [edge.min() <= each <= edge.max() for each, edge in zip(x, edges, strict=True)]
    # On its own paper the model is a straight line.
    assert np.log(ax.lines[0].get_xdata()) == pytest.approx(y)
    assert np.mean(inside) == pytest.approx(0.95, abs=0.04)
