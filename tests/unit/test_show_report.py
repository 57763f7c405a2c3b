"""What the report says, and what it is careful not to."""

import re

import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.figure import Figure
from scipy import stats

import ssr
from ssr._likelihood.likelihood import Likelihood
from ssr.show._digits import at_least, at_most
from ssr.show._report.fit_plots import paper
from ssr.show._report.report import compose


def report(stress, strength):
    data = {"stress": stress, "strength": strength}
    return compose(data, {"model": "normal", "common": None}, 0.95, ("", ""))[0]


def test_printed_bounds_are_rounded_to_the_safe_side():
    for p in 10 ** np.random.default_rng(0).uniform(-12, 0, 500):
        assert p <= float(at_most(p)) <= 1.11 * p
        assert (
            p
            <= 1 - eval(at_least(1 - p, p).replace("\N{MINUS SIGN}", "-")) + 2e-16
            <= 1.11 * p + 1e-15
        )
    assert float(at_most(0)) > 0


def test_a_tiny_censored_sample_gives_no_reassurance():
    text = report([1, 2, 4], ssr.Sample.censored([3, 5, 6, 6], failed=[1, 1, 0, 0]))
    assert re.findall(r"too few uncensored values to check the model \((\d)\)", text) == ["3", "2"]
    assert "The bound is approximate" in text


def test_models_that_cannot_take_a_negative_value_are_named_without_blaming_it():
    text = report([-1, 1, 2, 3], [3, 4, 5, 6])
    (names,) = re.findall(r"Left out: (.*?)\. Such a model needs positive measurements", text)
    assert len(names.split("; ")) == 5
    rows = set(re.findall(r"<tr><td>(.*?)</td>", text))
    assert {"normal", "nonparametric"} <= rows
    assert rows.isdisjoint(names.split("; "))
    assert "Check the entry" not in text


@pytest.mark.parametrize("digits", [0, 6])
def test_coarse_rounding_is_named_as_a_cause_of_misfit(digits):
    x, y = np.random.default_rng(0).normal([[10], [13]], 1, (2, 100)).round(digits)
    assert ("Many values are tied" in report(x, y)) == (digits == 0)


def page(data, level=0.95, **options):
    return BeautifulSoup(compose(data, options, level, ("", ""))[0], "html.parser")


@pytest.mark.parametrize("level", [0.9, 0.99])
def test_the_figures_are_those_of_the_f_distribution(data, level):
    x, y = (values.mean() for values in data.values())
    failure = 1 / (1 + y / x * stats.f(20, 16).ppf(1 - level))
    low, high = f"{np.floor(100 * (1 - failure)) / 100:.2f}", f"{np.ceil(100 * failure) / 100:.2f}"
    r, p = f"{y / (x + y):.2f}", f"{x / (x + y):.2f}"
    shown = page(data, level, model="exponential")
    assert f"estimated at {r}, and with {level:.0%} confidence it is at least {low}." in shown.text
    assert f"estimated at {p}, and is at most {high}. Stress: 10 values from" in shown.text
    row = shown.find("td", string="exponential").parent
    assert [cell.text for cell in row.select("td")[2:6]] == [r, low, p, high]


@pytest.mark.parametrize(
    ("model", "common", "name"),
    [
        ("normal", "scale", "scale"),
        ("normal", "shape", "scale"),
        ("gumbel", "scale", "scale"),
        ("shifted_exponential", "scale", "scale"),
        ("shifted_exponential", "location", "location"),
        ("lognormal", "shape", "shape"),
    ],
)
def test_whatever_the_sides_share_is_tested(model, common, name):
    x = 10 + stats.expon.ppf(np.linspace(0.02, 0.98, 20))
    for y, outcome in (x + 0.01, "not contradicted"), (9 * x - 75, "rejected"):
        text = page({"stress": x, "strength": y}, model=model, common=common).text
        assert f"A common {name} is {outcome}" in text


def test_the_exponential_has_no_shape_to_test(data):
    assert "common" not in page(data, model="exponential", common="shape").ul.text


def test_the_chosen_model_is_fitted_once_and_each_is_bounded_once(data, monkeypatch):
    fitted, bounded, maximize, bound = [], [], Likelihood.maximize, ssr.Fit.confidence_interval

    chosen = ssr.fit(**data, model="weibull", common="shape").name

    def counting_fits(likelihood, *starts):
        fitted.extend([likelihood.pair.name] if likelihood.size == 1 else [])
        return maximize(likelihood, *starts)

    def counting_bounds(fit, *args, **options):
        bounded.append(fit.name)
        return bound(fit, *args, **options)

    monkeypatch.setattr(Likelihood, "maximize", counting_fits)
    monkeypatch.setattr(ssr.Fit, "confidence_interval", counting_bounds)
    page(data, model="weibull", common="shape")
    assert fitted.count(chosen) == 1
    assert len(bounded) == len(set(bounded)) >= 7


def test_a_few_failures_among_very_many_units(data):
    lives = 20 * np.random.default_rng(0).weibull(3, 100_000)
    strength = ssr.Sample.censored(np.minimum(lives, 1.34), failed=lives < 1.34)
    text = page(data | {"strength": strength}, model="weibull").text
    assert "not contradicted by the strength" in text
    assert "no failure" not in text


def test_a_doubt_about_the_fit_is_in_the_report():
    x, y = np.random.default_rng(0).normal([[1000], [1003]], 1, (2, 12))
    assert "floating point" in page({"stress": x, "strength": y}, model="gompertz").ul.text


def test_the_limits_of_the_checks_are_stated(data):
    assert "much below 1 in 8." in page(data, model="nonparametric").text
    many = {"stress": np.random.default_rng(0).exponential(size=2500)}
    text = page(data | many, model="exponential").text
    assert text.count("on a random") == text.count("on a random 2,000 values") == 1


@pytest.mark.parametrize(
    ("kind", "ranking"), [("rss", "imperfect"), ("erss", "perfect"), ("mrss", "perfect")]
)
def test_ranks_are_trusted_only_if_the_user_says_so(kind, ranking):
    design, rng = ssr.Design.ranked(kind, set_size=5, cycles=8), np.random.default_rng(0)
    data = {
        side: design.draw(stats.weibull_min(2, scale=scale), ranking_correlation=0.3, rng=rng)
        for side, scale in (("stress", 1), ("strength", 3))
    }
    options = {"model": "weibull", "common": "shape"}
    if ranking == "perfect":
        with pytest.raises(ValueError, match="unbalanced"):
            page(data, **options)
        options["ranking"] = ranking
    shown, fit = page(data, **options), ssr.fit(**data, **options)
    bound = fit.confidence_interval(alternative="greater")
    low = at_least(bound.low, bound.failure_probability[1])
    assert f"at least {low}." in shown.text
    assert shown.find("td", string="Weibull, common shape").parent.select("td")[3].text == low
    assert ("allows for imperfect ranking" in shown.text) == (kind == "rss")
    assert ("assumes perfect ranking" in shown.text) == (kind != "rss")
    assert ("cannot be tested" if kind == "mrss" else "of the stress is rejected") in shown.text


@pytest.mark.parametrize(
    ("sides", "options", "words"),
    [
        ({"stress": 0.5}, {}, "Stress: fixed at 0.5."),
        ({"stress": stats.norm(0.5, scale=0.1)}, {"n_loads": 20}, "The 20 loads are taken"),
        ({"strength": 9}, {}, "needs a stress above any"),
        ({"strength": stats.CensoredData([2, 3], left=[1], right=[4])}, {}, "2 are censored"),
        ({"stress": [1, 2, 4], "strength": [2, 5, 6]}, {"paired": True}, "a margin below"),
    ],
)
def test_other_kinds_of_side_and_the_python_that_repeats_them(data, sides, options, words):
    shown, scope = page(data | sides, model="normal", **options), {"print": lambda *_: None}
    assert words in shown.text
    exec(shown.pre.text, scope)
    expected = ssr.fit(**data | sides, model="normal", **options)
    assert scope["fit"].reliability == expected.reliability


def test_no_column_is_empty_and_no_digit_is_idle():
    shown = page(ssr.datasets.jute(), model="weibull")
    assert "note" not in [cell.text for cell in shown.select("th")]
    apart = page({"stress": [1, 1.1, 1.2], "strength": [90, 90.1, 90.3]}, model="normal")
    assert not re.search(r"0\.9{13}|\de-([2-9]\d|1\d\d)", apart.get_text(" "))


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


@pytest.mark.parametrize(("strength", "differ"), [(110, False), (300, True)])
def test_two_bounds_stand_side_by_side_with_an_alarm_only_if_it_matters(strength, differ):
    data = {"stress": stats.lognorm(0.35, scale=100).rvs(30, random_state=1), "strength": strength}
    shown, expected = page(data, model="weibull"), []
    for model in ("weibull", "cautious"):
        bound = ssr.fit(**data, model=model).confidence_interval(alternative="greater")
        expected.append(at_least(bound.low, bound.failure_probability[1]))
    row = shown.find("td", string="R at least").parent
    assert [cell.text for cell in row.select("td")[1:]] == expected
    assert ("The two differ" in shown.text) == differ
    assert ("Rests on extrapolation" in shown.text) == differ


def test_the_order_of_the_values_is_tested_unless_they_are_sorted():
    noise = np.random.default_rng(2).normal(size=60)
    for values, words in (
        (noise, "no more alike than independent"),
        (noise.cumsum(), "they are not independent"),
        (np.sort(noise), "sorted, so their independence cannot be tested"),
    ):
        assert words in page({"stress": values, "strength": 9}, model="normal").text


def test_a_report_on_batches_and_the_python_that_repeats_it():
    parts = ssr.Sample.batched([99, 103, 111, 108, 96, 94, 104], batch=list("AABBCCC"))
    shown = page({"stress": 70, "strength": parts}, model="cautious")
    assert "comes in 3 batches" in shown.text
    exec(shown.pre.text, scope := {"print": lambda *_: None})
    assert scope["fit"].name == ssr.fit(stress=70, strength=parts, model="cautious").name
