"""The cautious model, against its rule carried out by hand."""

import itertools
import pickle

import numpy as np
import pytest
from scipy import stats

import ssr

RNG = np.random.default_rng(1)
LOADS, PARTS = stats.gumbel_r(100, 15).rvs(25, RNG), stats.weibull_min(9, 0, 220).rvs(20, RNG)
FOR_STRENGTH = {
    "weibull": stats.weibull_min,
    "normal": stats.norm,
    "lognormal": stats.lognorm,
    "loglogistic": stats.fisk,
}
FOR_STRESS = {"gumbel": stats.gumbel_r, "inverse_weibull": stats.invweibull, **FOR_STRENGTH}


def lower(draws=None, **arguments):
    return ssr.fit(**arguments).confidence_interval(alternative="greater", n_resamples=draws)


def kept_by_scipy(values, families):
    aic = {}
    for name, family in families.items():
        found = family.fit(values, **({"floc": 0} if family.shapes else {}))
        aic[name] = 4 + 2 * family.nnlf(found, values)
    always = next(iter(families))
    return {k: v for k, v in aic.items() if v <= min(aic.values()) + 6 or k == always}


@pytest.mark.parametrize("population", [stats.lognorm(0.6), stats.weibull_min(12), stats.fisk(4)])
@pytest.mark.parametrize("side", ["stress", "strength"])
def test_the_families_kept_are_those_of_the_rule(population, side):
    values = population.rvs(150, random_state=2)
    fit = ssr.fit(**{"stress": 1.0, "strength": 1.0, side: values}, model="cautious")
    expected = kept_by_scipy(values, FOR_STRESS if side == "stress" else FOR_STRENGTH)
    assert fit.plausible[side] == pytest.approx(expected, abs=1e-3)
    assert list(fit.plausible[side]) == sorted(expected, key=expected.get)


def test_the_bound_is_the_lowest_of_all_pairs_and_the_estimate_that_of_the_best():
    data = {"stress": LOADS, "strength": PARTS}
    fit = ssr.fit(**data, model="cautious")
    pairs = list(itertools.product(*fit.plausible.values()))
    each = {pair: lower(2000, **data, model=pair).low for pair in pairs}
    bound = lower(2000, **data, model="cautious")
    assert len(pairs) > 8
    assert bound.low == pytest.approx(min(each.values()), rel=1e-12)
    assert bound.model == min(each, key=each.get)
    assert fit.reliability == pytest.approx(ssr.fit(**data, model=pairs[0]).reliability)


@pytest.mark.parametrize(
    "data",
    [
        {"stress": 150, "strength": ssr.Sample.censored(PARTS.clip(max=220), failed=PARTS < 220)},
        {"stress": stats.norm(120, 10), "strength": PARTS},
        {"stress": LOADS, "strength": 250, "n_loads": 50},
    ],
)
@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
def test_the_limits_are_the_widest_against_a_known_side(data, alternative):
    fit = ssr.fit(**data, model="cautious")
    (kept,) = fit.plausible.values()
    each = [ssr.fit(**data, model=m).confidence_interval(alternative=alternative) for m in kept]
    widest = min(one.low for one in each), max(one.high for one in each)
    assert tuple(fit.confidence_interval(alternative=alternative)) == pytest.approx(widest)


def test_each_sample_of_a_stack_gets_its_own_families_and_bound():
    stack = stats.lognorm(0.5, scale=100).rvs((6, 40), random_state=3)
    stack[2, 0] = -5
    with pytest.warns(ssr.ReliabilityWarning, match="not positive"):
        together = lower(stress=stack, strength=400, model="cautious")
    with pytest.warns(ssr.ReliabilityWarning, match="heaviest tails could not be tried"):
        alone = [lower(stress=row, strength=400, model="cautious") for row in stack]
    with pytest.warns(ssr.ReliabilityWarning, match="heaviest tails could not be tried"):
        ssr.tolerance_bound(stress=stack[2], model="cautious", reliability=0.99)
    np.testing.assert_allclose(together.low, [one.low for one in alone])
    assert list(together.model) == [one.model for one in alone]
    assert len(set(together.model)) > 1


def test_a_family_that_cannot_take_the_data_drops_out():
    fit = ssr.fit(stress=LOADS - 100, strength=PARTS - 200, model="cautious")
    assert set(fit.plausible["stress"]) <= {"gumbel", "normal"}
    assert set(fit.plausible["strength"]) == {"normal"}


def test_one_side_may_have_a_named_family():
    fit = ssr.fit(stress=LOADS, strength=PARTS, model=("cautious", "normal"))
    assert list(fit.plausible["strength"]) == ["normal"]
    assert len(fit.plausible["stress"]) > 1


def test_units_and_pickling_change_nothing():
    fit = ssr.fit(stress=LOADS, strength=200, model="cautious")
    scaled = ssr.fit(stress=LOADS * 1e6, strength=2e8, model="cautious")
    for other in scaled, pickle.loads(pickle.dumps(fit)):
        assert tuple(other.confidence_interval()) == pytest.approx(tuple(fit.confidence_interval()))


@pytest.mark.parametrize(("side", "values"), [("stress", LOADS), ("strength", PARTS)])
def test_at_the_tolerance_bound_the_cautious_bound_meets_the_target(side, values):
    value = ssr.tolerance_bound(**{side: values}, model="cautious", reliability=0.99)
    data = {"stress": value, "strength": value, side: values}
    assert lower(**data, model="cautious").low == pytest.approx(0.99, abs=1e-6)


def test_it_keeps_its_level_where_the_weibull_does_not():
    population, runs = stats.lognorm(0.35), 500
    data = {"stress": population.rvs((runs, 30), random_state=4), "strength": population.ppf(0.999)}
    error = np.sqrt(0.05 * 0.95 / runs)
    assert np.mean(lower(1999, **data, model="cautious").low > 0.999) < 0.05 + 3 * error
    assert np.mean(lower(1999, **data, model="weibull").low > 0.999) > 0.5


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"common": "shape"}, "its own family and shape"),
        ({"shape": 3}, "its own family and shape"),
        ({"model": ("cautious", "nonparametric")}, "must serve both sides"),
        ({"stress": PARTS - 50, "paired": True}, "[Pp]aired"),
        ({"strength": [5.0] * 4}, "strength has no spread"),
    ],
)
def test_refusals_name_the_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        ssr.fit(**{"stress": LOADS, "strength": PARTS, "model": "cautious", **options})


def test_the_comparison_takes_a_family_for_each_side():
    (row,) = ssr.checks.compare_models(stress=LOADS, strength=PARTS, models=[("gumbel", "normal")])
    gumbel, normal = stats.gumbel_r, stats.norm
    minus_l = gumbel.nnlf(gumbel.fit(LOADS), LOADS) + normal.nnlf(normal.fit(PARTS), PARTS)
    assert row.aic == pytest.approx(8 + 2 * minus_l)
