"""Rounded values under the bound with no model."""

import numpy as np
import pytest
from scipy import stats

import ssr

EXACT = stats.norm(300, 30).ppf((np.arange(200) + 0.5) / 200)
ROUNDED = 30 * np.round(EXACT / 30)
BASIS = {"model": "nonparametric", "reliability": 0.9}


def limits(**sides):
    return tuple(ssr.fit(**sides, model="nonparametric").confidence_interval())


@pytest.mark.parametrize(("side", "sign"), [("strength", -1), ("stress", 1)])
def test_a_tolerance_bound_moves_half_a_step_to_the_safe_side(side, sign):
    exact, rounded = (ssr.tolerance_bound(**{side: v}, **BASIS) for v in (EXACT, ROUNDED))
    assert exact in EXACT
    assert rounded == 30 * round(exact / 30) + 15 * sign


def test_survivors_of_one_proof_load_are_not_taken_for_rounded():
    held = ssr.Sample.censored([250], failed=[False], count=[29])
    assert ssr.tolerance_bound(strength=held, **BASIS) == 250
    assert limits(stress=250, strength=held)[0] == pytest.approx(0.025 ** (1 / 29))


@pytest.mark.parametrize("step", [0.25, 0.5, 1])
@pytest.mark.parametrize("n", [29, 300])
def test_rounded_values_keep_the_level_wherever_the_steps_fall(n, step):
    rng, truth, misses = np.random.default_rng(0), stats.norm.ppf(0.1), np.zeros(2)
    for values in rng.normal(size=(500, n)):
        origin = rng.uniform(10, 11)
        rounded = step * np.round((origin + values) / step)
        misses[0] += ssr.tolerance_bound(strength=rounded, **BASIS) > origin + truth
        fit = ssr.fit(stress=origin + truth, strength=rounded, model="nonparametric")
        misses[1] += fit.confidence_interval(alternative="greater").low > 0.9
    assert misses.max() / 500 < 0.05 + 2 * np.sqrt(0.05 * 0.95 / 500)


@pytest.mark.parametrize("unit", [1, 4.4482216152605, 1 / 9.81])
@pytest.mark.parametrize(
    ("load", "sure", "maybe"), [(262, 300, 270), (278, 300, 270), (255, 270, 270)]
)
def test_each_limit_counts_only_what_is_sure_in_any_unit(load, sure, maybe, unit):
    worst, best = (stats.binomtest(sum(least <= ROUNDED), 200) for least in (sure, maybe))
    expected = worst.proportion_ci().low, best.proportion_ci().high
    assert limits(stress=load * unit, strength=ROUNDED * unit) == pytest.approx(expected)


@pytest.mark.parametrize("loads", [stats.norm(262, 2), stats.norm(262, 2).rvs(50, 0), ROUNDED - 60])
def test_the_interval_holds_that_of_the_exact_values_against_any_load(loads):
    low, high = limits(stress=loads, strength=ROUNDED)
    inner = limits(stress=loads, strength=EXACT)
    assert low <= inner[0] < inner[1] <= high


def test_only_the_rounded_samples_of_a_stack_are_moved():
    alone = [limits(stress=262, strength=values) for values in (EXACT, ROUNDED)]
    assert np.transpose(limits(stress=262, strength=[EXACT, ROUNDED])) == pytest.approx(
        np.array(alone)
    )


@pytest.mark.parametrize("odd", [269, 271])
def test_one_finer_reading_does_not_hide_the_step(odd):
    sure = np.sum(ROUNDED > 270) + (odd > 262)
    low = limits(stress=262, strength=[*ROUNDED, odd])[0]
    assert low == pytest.approx(stats.binomtest(sure, 201).proportion_ci().low)


def test_significant_figures_have_steps_of_two_sizes():
    law = stats.lognorm(0.5, scale=100)
    loads = law.rvs((1000, 1000), np.random.default_rng(1))
    loads = np.where(loads < 100, loads.round(), loads.round(-1))
    fit = ssr.fit(stress=loads, strength=141, model="nonparametric")
    assert np.mean(fit.confidence_interval(alternative="greater").low > law.cdf(141)) < 0.05


def test_the_stopping_rule_allows_for_rounding():
    rng, rule = np.random.default_rng(2), ssr.sequential.Nonparametric(half_width=0.05)
    truth = stats.norm.cdf(7 / np.hypot(1, 8))
    for _ in range(20):
        x, y = rng.normal(203, 1, 500).round(-1), rng.normal(210, 8, 500).round(-1)
        low, high = rule.run(stress=x, strength=y).interval
        assert low < truth < high
