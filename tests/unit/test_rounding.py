"""Rounded values under the bound with no model."""

import numpy as np
import pytest
from scipy import stats

import ssr
from ssr._numerics.warning import collected

EXACT = stats.norm(300, 30).ppf((np.arange(200) + 0.5) / 200)
ROUNDED = 30 * np.round(EXACT / 30)
BASIS = {"model": "nonparametric", "reliability": 0.9}


def doubts(alternative="greater", **sides):
    with collected() as found:
        ssr.fit(**sides, model="nonparametric").confidence_interval(alternative=alternative)
    return " ".join(found)


@pytest.mark.parametrize(
    ("side", "sign", "move"), [("strength", -1, "lower"), ("stress", 1, "raise")]
)
def test_a_tied_tolerance_bound_warns_and_both_remedies_agree(side, sign, move):
    with pytest.warns(ssr.ReliabilityWarning, match=f"are tied.*{move} it.*half a step"):
        tied = ssr.tolerance_bound(**{side: ROUNDED}, **BASIS)
    ends = ssr.Sample.intervals(low=ROUNDED - 15, high=ROUNDED + 15)
    assert ssr.tolerance_bound(**{side: ends}, **BASIS) == tied + 15 * sign


def test_survivors_of_one_proof_load_are_not_taken_for_rounded():
    held = ssr.Sample.censored([250], failed=[False], count=[29])
    assert ssr.tolerance_bound(strength=held, **BASIS) == 250
    assert not doubts(stress=249, strength=held)


@pytest.mark.parametrize("step", [0.1, 0.5, 1])
@pytest.mark.parametrize("n", [29, 100])
def test_a_bound_that_is_too_high_in_silence_is_as_rare_as_its_level_says(n, step):
    rng, truth, misses = np.random.default_rng(0), stats.norm.ppf(0.1), np.zeros(2)
    for values in rng.normal(size=(1000, n)):
        # The origin moves, so that the truth falls everywhere between the steps.
        origin = rng.uniform(10, 11)
        rounded = step * np.round((origin + values) / step)
        with collected() as warned:
            misses[0] += (
                ssr.tolerance_bound(strength=rounded, **BASIS) > origin + truth and not warned
            )
        with collected() as warned:
            fit = ssr.fit(stress=origin + truth, strength=rounded, model="nonparametric")
            misses[1] += fit.confidence_interval(alternative="greater").low > 0.9 and not warned
    assert misses.max() / 1000 < 0.05 + 2 * np.sqrt(0.05 * 0.95 / 1000)


def test_a_proof_test_warns_only_of_the_limit_that_is_in_doubt():
    assert "tied at 270" in doubts(stress=262, strength=ROUNDED)
    assert "giving strength=330" in doubts(stress=ROUNDED, strength=338)
    assert "tied at 270" in doubts(stress=262, strength=[270] * 29)
    assert not doubts("less", stress=262, strength=ROUNDED)
    assert "tied at 270" in doubts("less", stress=278, strength=ROUNDED)
    assert "tied at 270" in doubts("two-sided", stress=278, strength=ROUNDED)
    for load in 250, 255, 270, 278:
        assert not doubts(stress=load, strength=ROUNDED)
    assert not doubts(stress=262, strength=EXACT)


def test_a_load_that_scatters_less_than_the_rounding_is_a_threshold_too():
    steady, wide = stats.norm(262, 2), stats.norm(262, 30)
    for loads in steady, steady.rvs(50, 0):
        assert "tied at 270" in doubts(stress=loads, strength=ROUNDED)
    # One load lies far from any tied value, but the largest of very many comes close.
    assert not doubts(stress=stats.norm(255, 2), strength=ROUNDED)
    assert "tied at 270" in doubts(stress=stats.norm(255, 2), strength=ROUNDED, n_loads=10_000)
    for loads in wide, wide.rvs(50, 0):
        assert not doubts(stress=loads, strength=ROUNDED)


def test_a_batch_counts_its_rounded_samples():
    assert "For 1 of 2 samples" in doubts(stress=262, strength=[EXACT, ROUNDED])


@pytest.mark.parametrize("unit", [1, 4.4482216152605, 1 / 9.81])
def test_the_remedy_that_a_proof_test_names_works_in_any_unit(unit):
    load = float(doubts(stress=262 * unit, strength=ROUNDED * unit).split("stress=")[1].rstrip("."))
    assert not doubts(stress=load, strength=ROUNDED * unit)
    fit = ssr.fit(stress=load, strength=ROUNDED * unit, model="nonparametric")
    assert fit.reliability == pytest.approx(np.mean(ROUNDED > 270))
