"""The cautious model, against its rule carried out by hand, the count and simulation."""

import pickle

import numpy as np
import pytest
from scipy import stats

import ssr

RNG = np.random.default_rng(1)
LOADS, PARTS = stats.gumbel_r(100, 15).rvs(25, RNG), stats.weibull_min(9, 0, 220).rvs(20, RNG)
STRENGTHS = {
    "simple": PARTS,
    "rounded": PARTS.round(-1),
    "stopped": ssr.Sample.censored(PARTS.clip(max=210), failed=PARTS < 210),
    "withdrawn": ssr.Sample.censored(PARTS, failed=np.arange(20) % 3 > 0),
    "batched": ssr.Sample.batched(PARTS, batch=np.arange(20) % 4),
    "inspected": ssr.Sample.intervals(
        low=PARTS // 20 * 20 * (PARTS > 200), high=PARTS // 20 * 20 + 20
    ),
}


def bound(level=0.95, draws=None, model="cautious", **arguments):
    fit = ssr.fit(**arguments, model=model)
    return fit.confidence_interval(level, alternative="greater", n_resamples=draws)


def lower(*args, **arguments):
    return bound(*args, **arguments).low


def risk(*args, **arguments):
    return bound(*args, **arguments).failure_probability[1]


def by_hand(x, t, draws=100_000):
    """Draw the share beyond t, with SciPy's density and by importance sampling."""
    rng, n, k = np.random.default_rng(2), x.size, min(x.size // 2, 20)
    u, *beyond = np.sort(x)[-k - 1 :]
    excess = beyond - u
    xi, sigma = rng.uniform(-0.5, 0.5, draws), excess.mean() * np.exp(rng.uniform(-3, 3, draws))
    weights = stats.genpareto.pdf(excess[:, None], xi, scale=sigma).prod(0)
    chosen = rng.choice(draws, draws, p=weights / weights.sum())
    xi, sigma = xi[chosen], sigma[chosen]
    sigma = np.where(xi < 0, excess.sum() / rng.gamma(k, size=draws), sigma)
    tail, gaps = stats.genpareto(xi.clip(0), u, sigma), rng.dirichlet([1, k, n - k], draws).T
    return np.maximum(gaps[0] / tail.sf(x.max()), gaps[0] + gaps[1]) * tail.sf(t)


@pytest.mark.parametrize("t", [220, 300, 600])
def test_beyond_the_data_the_bound_is_the_rule_carried_out_by_hand(t):
    expected = np.quantile(by_hand(LOADS, t), 0.95)
    assert risk(0.95, 100_000, stress=LOADS, strength=t) == pytest.approx(expected, rel=0.05)


def test_the_tail_of_positive_strengths_is_that_of_their_logarithms():
    assert lower(stress=90, strength=PARTS) == pytest.approx(
        lower(stress=-np.log(PARTS), strength=-np.log(90))
    )
    shifted = PARTS - 200
    assert lower(stress=-90, strength=shifted) == pytest.approx(lower(stress=-shifted, strength=90))


@pytest.mark.parametrize("n", [8, 150, 5000])
def test_within_the_data_it_is_clopper_and_pearsons_interval(n):
    x = np.random.default_rng(n).normal(size=n)
    expected = stats.binomtest(int((x < 0.3).sum()), n).proportion_ci()
    found = ssr.fit(stress=x, strength=0.3, model="cautious").confidence_interval()
    assert tuple(found) == pytest.approx(tuple(expected))


def test_units_withdrawn_early_count_for_nothing_later():
    seen = ssr.Sample.censored([1, 10], failed=[0, 0], count=[90, 10])
    assert lower(stress=5, strength=seen) == pytest.approx(0.05 ** (1 / 10), abs=0.01)


@pytest.mark.parametrize("kind", STRENGTHS)
def test_it_falls_with_the_load_the_level_and_the_number_of_parts(kind):
    data = {"strength": STRENGTHS[kind]}
    for found in (
        [lower(**data, stress=load) for load in np.linspace(20, 280, 53)],
        [lower(level, **data, stress=110) for level in (0.5, 0.8, 0.9, 0.95, 0.99)],
        [lower(**data, stress=110, n_parts=m) for m in (1, 2.5, 100)],
        [lower(**data, stress=LOADS, n_loads=k) for k in (1, 1.5, 10, 1000)],
    ):
        assert (np.diff(found) <= 0).all()
        assert found[0] > found[-1]


@pytest.mark.parametrize("kind", ["simple", "rounded", "stopped", "inspected"])
def test_against_a_fixed_load_it_is_never_below_the_bound_with_no_model(kind):
    for load in 200, *range(20, 200 * (kind != "inspected"), 20):
        data = {"stress": load, "strength": STRENGTHS[kind]}
        assert lower(**data) >= lower(**data, model="nonparametric") - 1e-12


@pytest.mark.parametrize("loads", [LOADS + 80, stats.norm(180, 20)])
def test_nor_is_it_against_other_loads(loads):
    data = {"stress": loads, "strength": PARTS}
    assert lower(**data) >= lower(**data, model="nonparametric")


@pytest.mark.parametrize("seed", range(10))
def test_neither_the_unit_nor_the_origin_of_the_loads_matters(seed):
    rng = np.random.default_rng(seed)
    x, unit, origin = rng.gumbel(size=rng.integers(3, 400)), 10 ** rng.uniform(-9, 9), rng.normal()
    for make in np.asarray, ssr.Sample.records_of:
        moved = lower(stress=make(unit * (x + 100 * origin)), strength=unit * (9 + 100 * origin))
        assert moved == pytest.approx(lower(stress=make(x), strength=9), rel=1e-4)
    scaled = lower(stress=unit * LOADS, strength=unit * PARTS)
    assert scaled == pytest.approx(lower(stress=LOADS, strength=PARTS))


def test_an_idle_reading_among_the_loads_changes_nothing():
    idle = np.where(LOADS.min() == LOADS, 0, LOADS)
    assert lower(stress=idle, strength=300) == lower(stress=LOADS, strength=300)


@pytest.mark.parametrize("kind", STRENGTHS)
@pytest.mark.parametrize("target", [0.6, 0.9, 0.999])
def test_the_tolerance_bound_is_the_last_load_that_meets_the_target(kind, target):
    data = {"strength": STRENGTHS[kind]}
    load = ssr.tolerance_bound(**data, model="cautious", reliability=target)
    assert lower(**data, stress=load) >= target - 1e-6
    assert lower(**data, stress=load * 1.001) < target


def test_within_the_data_the_tolerance_bound_is_that_with_no_model():
    goal = {"stress": LOADS, "reliability": 0.5, "n_loads": 2}
    found = ssr.tolerance_bound(**goal, model="cautious")
    assert found == pytest.approx(ssr.tolerance_bound(**goal, model="nonparametric"), rel=1e-11)


@pytest.mark.parametrize("system", [{}, {"n_loads": 20}, {"n_parts": 4, "n_needed": 3}])
def test_a_side_with_hardly_any_spread_is_a_fixed_one(system):
    for side, value, values in ("strength", 260, LOADS), ("stress", 100, PARTS):
        data = {"stress": values, "strength": values, **system, "draws": 20_000}
        narrow = risk(**data | {side: stats.norm(value, 0.01)})
        assert narrow == pytest.approx(risk(**data | {side: value}), rel=0.08)


@pytest.mark.parametrize("model", ["cautious", ("gumbel", "cautious"), ("cautious", "weibull")])
@pytest.mark.parametrize("system", [{}, {"n_loads": 5, "n_parts": 3, "n_needed": 2}])
def test_large_samples_close_in_on_the_truth(model, system):
    sides, rng = {"stress": stats.gumbel_r(100, 15), "strength": stats.weibull_min(9, 0, 180)}, 3
    data = {side: each.rvs(20_000, rng := rng + 1) for side, each in sides.items()}
    low, high = ssr.fit(**data, model=model, **system).confidence_interval(0.99)
    assert low < ssr.reliability(**sides, **system) < high < low + 0.025


def test_a_well_measured_family_is_a_known_side():
    known = stats.lognorm(0.1, scale=300)
    many = known.ppf((np.arange(50_000) + 0.5) / 50_000)
    found = risk(stress=LOADS, strength=many, model=("cautious", "lognormal"))
    assert found == pytest.approx(risk(stress=LOADS, strength=known), rel=0.02)


def test_copies_in_batches_are_worth_one_value_each_and_spares_from_one_batch_nothing():
    copies = ssr.Sample.batched(np.repeat(PARTS, 5), batch=np.repeat(np.arange(20), 5))
    load = np.sort(PARTS)[1:3].mean()
    assert lower(stress=load, strength=copies) == pytest.approx(
        lower(stress=load, strength=PARTS), abs=0.06
    )
    spares = lower(stress=120, strength=copies, n_parts=4, n_needed=1)
    assert spares == pytest.approx(lower(stress=120, strength=copies))


def test_data_with_no_ordered_tail_take_a_family_and_say_so():
    data = {"stress": 120, "strength": STRENGTHS["inspected"]}
    fit = ssr.fit(**data, model="cautious")
    assert "weibull" in fit.name
    assert (bound(**data).model, lower(**data)) == ("weibull", lower(**data, model="weibull"))
    assert fit.refit(strength=PARTS).confidence_interval().model == "cautious"
    for loads in ssr.Sample.records_of(LOADS), ssr.Sample.censored(LOADS, failed=LOADS < 120):
        assert bound(stress=loads, strength=PARTS).model[0] == ssr.Family(stats.genextreme, c=-0.5)


def test_fine_intervals_are_rounded_values_and_one_inspection_is_a_count():
    fine = ssr.Sample.intervals(low=PARTS - 0.05, high=PARTS + 0.05)
    assert risk(stress=120, strength=fine) == pytest.approx(
        risk(stress=120, strength=PARTS), rel=0.05
    )
    once = ssr.Sample.intervals(low=[0, 300], high=[300, np.inf], count=[1, 29])
    assert lower(stress=300, strength=once) == pytest.approx(stats.beta.ppf(0.05, 29, 2))


def test_a_family_that_stands_in_can_be_checked_and_its_estimate_is_above_its_bound():
    times = np.r_[-np.inf, 90, 100, 110, 120, 160, np.inf]
    seen = np.searchsorted(times, np.tile(LOADS, 4))
    loads = ssr.Sample.intervals(low=times[seen - 1], high=times[seen])
    fit = ssr.fit(stress=loads, strength=160, model="cautious")
    assert fit.reliability > fit.confidence_interval(alternative="greater").low
    assert 0 < ssr.checks.goodness_of_fit(fit, n_resamples=19)["stress"].pvalue <= 1


def test_a_stack_and_a_pickled_fit_give_the_bounds_of_single_fits():
    stack = stats.lognorm(0.5, scale=200).rvs((2, 3, 40), random_state=3)
    stack[0, 0, 0], stack[1, 1] = -5, stack[1, 1].round(-1)
    for load in 30, LOADS:
        fit = pickle.loads(pickle.dumps(ssr.fit(stress=load, strength=stack, model="cautious")))
        alone = [lower(stress=load, strength=row) for row in stack.reshape(6, -1)]
        np.testing.assert_allclose(fit.confidence_interval(0.9).low.ravel(), alone)


@pytest.mark.parametrize(
    ("population", "rate"), [(stats.expon(), 0.06), (stats.genextreme(-0.3), 0.1)]
)
@pytest.mark.parametrize(("n", "truth"), [(8, 0.9), (40, 0.999)])
def test_it_seldom_misses(population, rate, n, truth):
    runs = 500
    found = lower(0.95, 999, stress=population.rvs((runs, n), 4), strength=population.ppf(truth))
    assert np.mean(found > truth) < rate + 2 * np.sqrt(rate * (1 - rate) / runs)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"common": "shape"}, "common"),
        ({"shape": 3}, "shape"),
        ({"model": ("cautious", "nonparametric")}, "both sides"),
        ({"stress": PARTS - 50, "paired": True}, "[Pp]aired"),
        ({"strength": [5.0] * 4}, "no spread"),
        ({"stress": 0}, "margins"),
    ],
)
def test_refusals_name_the_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        ssr.fit(**{"stress": LOADS, "strength": PARTS, "model": "cautious", **options})


def test_the_checks_of_a_cautious_fit_are_those_of_the_best_usual_family():
    data = {"stress": stats.lognorm(0.8).rvs(200, random_state=5), "strength": 20}
    one, two = (ssr.fit(**data, model=model) for model in ("cautious", "lognormal"))
    assert ssr.checks.goodness_of_fit(one) == ssr.checks.goodness_of_fit(two)


def test_the_comparison_takes_a_family_for_each_side():
    (row,) = ssr.checks.compare_models(stress=LOADS, strength=PARTS, models=[("gumbel", "normal")])
    gumbel, normal = stats.gumbel_r, stats.norm
    minus_l = gumbel.nnlf(gumbel.fit(LOADS), LOADS) + normal.nnlf(normal.fit(PARTS), PARTS)
    assert row.aic == pytest.approx(8 + 2 * minus_l)
