"""Ranked samples whose ranks are not trusted, and the test of a ranking."""

import copy

import numpy as np
import pytest
from scipy import special, stats

import ssr

RANKS = np.array([1, 2, 3] * 4)
VALUES = {
    "stress": np.array([171, 204, 240, 187, 226, 212, 198, 193, 265, 165, 219, 251]),
    "strength": np.array([247, 302, 334, 291, 268, 355, 275, 312, 326, 259, 318, 297]),
}
RANKED = {side: ssr.Sample.ranked(v, rank=RANKS, set_size=3) for side, v in VALUES.items()}
WEIBULL = {"model": "weibull", "common": "shape"}


def test_the_limits_are_those_of_simple_samples_at_the_level_that_the_design_effect_gives():
    plain, robust = ssr.fit(**VALUES, **WEIBULL), ssr.fit(**RANKED, **WEIBULL, ranking="imperfect")
    assert robust.params == plain.params

    # A unit's influence is the effect of one more copy of it, among very many copies of the sample.
    def influence(side, value):
        many = {name: np.tile(values, 3000) for name, values in VALUES.items()}
        again = ssr.fit(**many | {side: np.append(many[side], value)}, **WEIBULL)
        return special.logit(again.reliability) - special.logit(plain.reliability)

    w = np.array([[influence(side, value) for value in values] for side, values in VALUES.items()])
    effect = w.reshape(2, 4, 3).var(1, ddof=1).mean() / w.var(1, ddof=1).mean()
    assert robust.standard_error == pytest.approx(plain.standard_error * effect**0.5, rel=1e-3)
    parts = np.maximum(w.reshape(2, 4, 3).var(1, ddof=1).mean(1), w.var(1, ddof=1) / 2)
    freedom = parts.sum() ** 2 / (parts**2 / 9).sum()
    level = 2 * stats.norm.cdf(stats.t.ppf(0.975, freedom) * effect**0.5) - 1
    for method in "profile", "logit", "wald":
        assert robust.confidence_interval(method=method) == pytest.approx(
            plain.confidence_interval(level, method), abs=1e-4
        )
    # Each limit of r* is corrected only if that moves it outwards.
    lows, highs = np.transpose([plain.confidence_interval(level, m) for m in ("rstar", "profile")])
    assert (lows.argmin(), highs.argmax()) == (0, 1)
    assert robust.confidence_interval() == pytest.approx((lows.min(), highs.max()), abs=1e-4)
    assert copy.deepcopy(robust).confidence_interval().method == "rstar"
    assert robust.refit(**RANKED).confidence_interval() == robust.confidence_interval()


@pytest.mark.parametrize("rho", [0, 0.7, 1])
@pytest.mark.parametrize("loads", [ssr.Design.ranked(set_size=5, cycles=10), ssr.Design.simple(15)])
def test_both_limits_keep_their_level_however_good_the_ranking(rho, loads):
    rng, parts = np.random.default_rng(0), ssr.Design.ranked(set_size=5, cycles=10)
    x, y = (
        design.draw(stats.expon(scale=scale), size=2000, ranking_correlation=rho, rng=rng)
        for design, scale in ((loads, 1), (parts, 9))
    )
    low, high = ssr.fit(stress=x, strength=y, **WEIBULL, ranking="imperfect").confidence_interval(
        0.9
    )
    errors = [np.mean(low > 0.9), np.mean(high < 0.9)]
    assert errors == pytest.approx([0.05, 0.05], abs=0.01 + 2 * np.sqrt(0.05 * 0.95 / 2000))


@pytest.mark.parametrize("r", [0.01, 0.99])
def test_both_limits_keep_their_level_with_two_cycles(r):
    rng, design = np.random.default_rng(0), ssr.Design.ranked(set_size=5, cycles=2)
    x, y = (design.draw(stats.expon(scale=scale), size=3000, rng=rng) for scale in (1 - r, r))
    fit = ssr.fit(stress=x, strength=y, **WEIBULL, ranking="imperfect")
    low, high = fit.confidence_interval(0.9)
    assert max(np.mean(low > r), np.mean(high < r)) < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 3000)


def test_the_interval_keeps_its_level_when_one_side_brings_all_the_variance():
    rng, design = np.random.default_rng(0), ssr.Design.ranked(set_size=5, cycles=2)
    x, y = (design.draw(stats.norm(0, sd), size=3000, rng=rng) for sd in (0.05, 1))
    low, high = ssr.fit(
        stress=x, strength=y, model="normal", ranking="imperfect"
    ).confidence_interval()
    assert np.mean((low < 0.5) & (high > 0.5)) > 0.95 - 3 * np.sqrt(0.05 * 0.95 / 3000)


def test_the_order_of_the_rows_and_the_unit_change_nothing():
    order = np.random.default_rng(0).permutation(12)
    mixed = {
        side: ssr.Sample.ranked(1e9 * values[order], rank=RANKS[order], set_size=3)
        for side, values in VALUES.items()
    }
    one, two = (ssr.fit(**data, model="normal", ranking="imperfect") for data in (RANKED, mixed))
    assert one.confidence_interval() == pytest.approx(two.confidence_interval())


def test_one_cycle_gets_no_credit_and_sets_may_differ_in_size():
    once = ssr.Sample.ranked(VALUES["stress"][:5], rank=[1, 2, 1, 2, 3], set_size=[2, 2, 3, 3, 3])
    robust = ssr.fit(stress=once, strength=VALUES["strength"], **WEIBULL, ranking="imperfect")
    plain = ssr.fit(stress=once.values, strength=VALUES["strength"], **WEIBULL)
    assert robust.standard_error == pytest.approx(plain.standard_error)


def test_models_with_no_regular_likelihood_take_the_values_as_simple():
    def intervals(model):
        robust = ssr.fit(**RANKED, model=model, ranking="imperfect")
        return robust.confidence_interval(), ssr.fit(**VALUES, model=model).confidence_interval()

    one, two = intervals("nonparametric")
    assert one == two
    one, two = intervals("power")
    assert one == two


def test_with_no_ranks_the_option_changes_nothing():
    one, two = (ssr.fit(**VALUES, **WEIBULL, ranking=r) for r in ("perfect", "imperfect"))
    assert one.confidence_interval() == two.confidence_interval()


def test_what_is_not_offered_is_refused():
    robust = ssr.fit(**RANKED, **WEIBULL, ranking="imperfect")
    extremes = ssr.Sample.ranked(VALUES["stress"], rank=[1, 3] * 6, set_size=3)
    for call, message in [
        (
            lambda: robust.refit(**RANKED | {"stress": extremes}),
            "stress is unbalanced",
        ),
        (lambda: ssr.fit(**RANKED, **WEIBULL, ranking=0.7), "Use 'perfect' or 'imperfect'"),
        (lambda: robust.confidence_interval(method="pivotal"), "ranking='perfect'"),
        (lambda: robust.confidence_interval(method="basic"), "ranking='perfect'"),
        (robust.posterior, "no posterior"),
        (lambda: ssr.checks.ranking_test(**VALUES), "Neither side is ranked"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_the_test_of_a_ranking_agrees_with_sets_that_are_really_sorted():
    sets = np.sort(np.random.default_rng(0).random((20_000, 12, 3)))
    null = stats.rankdata(sets[:, np.arange(12), RANKS - 1], axis=1) @ RANKS
    tests = ssr.checks.ranking_test(**RANKED, n_resamples=19_999)
    for side, test in tests.items():
        assert test.statistic == stats.rankdata(VALUES[side]) @ RANKS
        assert test.pvalue == pytest.approx(np.mean(null <= test.statistic), abs=4 * 0.005)


@pytest.mark.parametrize("digits", [0, 9])
def test_the_test_rejects_poor_ranking_and_not_coarse_rounding(digits):
    def pvalue(rho):
        drawn = ssr.Design.ranked(set_size=5, cycles=100).draw(
            stats.norm(0, 0.6), ranking_correlation=rho, rng=0
        )
        sample = ssr.Sample.ranked(drawn.values.round(digits), rank=drawn.rank, set_size=5)
        return ssr.checks.ranking_test(stress=sample, strength=[1])["stress"].pvalue

    assert pvalue(0.6) < 0.01 < pvalue(1)


def test_ranks_that_explain_nothing_do_not_widen_the_interval():
    # Each rank has the same values, so the variance within ranks is above that of them all.
    values = np.repeat([1.0, 2, 4], 3)
    ranked = ssr.Sample.ranked(values, rank=[1, 2, 3] * 3, set_size=3)
    robust = ssr.fit(stress=0.5, strength=ranked, model="weibull", ranking="imperfect")
    plain = ssr.fit(stress=0.5, strength=values, model="weibull")
    assert robust.standard_error == pytest.approx(plain.standard_error)


@pytest.mark.parametrize("m", [2, 3])
def test_values_that_tie_within_ranks_get_no_more_credit_than_perfect_ranking_can_earn(m):
    values = np.tile([280, 300, 320][:m], 2)
    ranked = ssr.Sample.ranked(values, rank=np.tile(np.arange(m) + 1, 2), set_size=m)
    robust = ssr.fit(stress=250, strength=ranked, model="normal", ranking="imperfect")
    plain = robust.refit(strength=values)
    # Ranking does best for the mean of a uniform distribution.
    within = np.mean([stats.beta(k, m + 1 - k).var() for k in range(1, m + 1)])
    assert (robust.standard_error / plain.standard_error) ** 2 == pytest.approx(12 * within)


def test_one_cycle_has_the_lower_bound_of_a_simple_sample():
    ranked = ssr.Sample.ranked([280, 300, 320], rank=[1, 2, 3], set_size=3)
    robust = ssr.fit(stress=250, strength=ranked, model="normal", ranking="imperfect")
    plain = robust.refit(strength=ranked.values).confidence_interval(method="rstar")
    assert robust.confidence_interval().low == pytest.approx(plain.low, abs=1e-4)
