"""Defaults that could be too bold: each keeps its level, or agrees with a value found apart."""

import warnings

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import ssr

LOADS = [212, 187, 240, 198, 265, 171, 226, 204]
PARTS = [291, 334, 268, 312, 355, 302, 247, 326]


def assert_level(interval, truth, runs):
    """Check that each end of a 90% interval misses in 6% of studies at most, within the noise."""
    allowed = 0.06 + 2 * np.sqrt(0.05 * 0.95 / runs)
    assert np.isfinite(interval).all()
    assert max(np.mean(interval.low > truth), np.mean(interval.high < truth)) < allowed


def in_batches(share, size, rng):
    batch = np.arange(60) // 3
    offsets, own = rng.normal(size=(*size, 20)), rng.normal(size=(*size, 60))
    values = np.sqrt(share) * offsets[..., batch] + np.sqrt(1 - share) * own
    return ssr.Sample.batched(values, batch=batch)


def one_batch_holds(load, offset, own, parts, needed):
    def given(z):
        return stats.binom.sf(needed - 1, parts, special.ndtr((offset * z - load) / own))

    return integrate.quad(lambda z: given(z) * stats.norm.pdf(z), -9, 9, limit=200)[0]


@pytest.mark.parametrize(("parts", "needed"), [(4, 1), (5, 3)])
@pytest.mark.parametrize("share", [0.3, 0.95])
@pytest.mark.parametrize("scatter", [0, 0.4])
def test_spare_parts_are_taken_to_share_a_batch(parts, needed, share, scatter):
    sample = in_batches(share, (), np.random.default_rng(0))
    lots = sample.values.reshape(20, 3)
    own = lots.var(1, ddof=1).mean()
    offset = lots.mean(1).var(ddof=1) - own / 3
    # A normal load adds its variance to that of the offset, which all the parts share too.
    load = stats.norm(-1.5, scatter) if scatter else -1.5
    spread = np.sqrt(offset + scatter**2)
    expected = one_batch_holds(-1.5 - lots.mean(), spread, np.sqrt(own), parts, needed)
    fit = ssr.fit(stress=load, strength=sample, model="normal", n_parts=parts, n_needed=needed)
    assert fit.reliability_index == pytest.approx(special.ndtri(expected), abs=0.01)


def test_the_limits_for_spare_parts_hold_for_one_batch_and_for_many():
    sample = in_batches(0.5, (400,), np.random.default_rng(1))
    fit = ssr.fit(stress=-1.5, strength=sample, model="normal", n_parts=4, n_needed=1)
    interval = fit.confidence_interval(0.9, n_resamples=1999)
    assert_level(interval, one_batch_holds(-1.5, 0.5**0.5, 0.5**0.5, 4, 1), 400)
    assert_level(interval, 1 - special.ndtr(-1.5) ** 4, 400)


def test_a_chain_is_taken_to_come_from_many_batches():
    sample = in_batches(0.5, (), np.random.default_rng(2))
    one, chain = (ssr.fit(stress=-2, strength=sample, model="normal", n_parts=n) for n in (1, 5))
    assert chain.reliability == pytest.approx(one.reliability**5)
    assert chain.confidence_interval().low == pytest.approx(one.confidence_interval().low ** 5)


@pytest.mark.parametrize(
    ("n", "expected", "recorded"), [(20, 2, False), (20, 4, False), (20, 6, False), (200, 4, True)]
)
def test_a_few_failures_before_a_fixed_limit(n, expected, recorded):
    law = stats.weibull_min(2)
    values, limit = law.rvs((2000, n), np.random.default_rng(3)), law.ppf(expected / n)
    seen = values.clip(max=limit) if recorded else np.full_like(values, limit)
    parts = ssr.Sample.censored(seen, failed=values <= limit)
    fit = ssr.fit(stress=law.ppf(0.01), strength=parts, model="weibull", shape=2)
    assert_level(fit.confidence_interval(0.9), 0.99, 2000)


@pytest.mark.parametrize("method", ["ml", "mml"])
def test_a_pivot_that_is_not_exact_is_widened_to_rstar(method):
    fit, peak = (
        ssr.fit(stress=LOADS, strength=PARTS, model="inverse_weibull", method=m)
        for m in (method, "ml")
    )
    pivot, root = (
        fit.confidence_interval(method="pivotal"),
        peak.confidence_interval(method="rstar"),
    )
    assert fit.confidence_interval() == (min(pivot.low, root.low), max(pivot.high, root.high))
    assert root.high > pivot.high or method == "mml"


@pytest.mark.parametrize(
    ("model", "stress", "strength"),
    [
        ("inverse_weibull", stats.invweibull(3), stats.invweibull(9, scale=9)),
        ("inverse_weibull", stats.invweibull(9, scale=9), stats.invweibull(3)),
        ("gompertz", 0.01, stats.gompertz(0.1)),
    ],
)
def test_the_limit_away_from_one_half_keeps_its_level_with_five_values(model, stress, strength):
    rng, truth = np.random.default_rng(4), ssr.reliability(stress=stress, strength=strength)
    x, y = (s if np.isscalar(s) else s.rvs((2000, 5), rng) for s in (stress, strength))
    with warnings.catch_warnings(action="ignore", category=ssr.ReliabilityWarning):
        limits = ssr.fit(stress=x, strength=y, model=model).confidence_interval(
            0.9, n_resamples=999
        )
    given = np.isfinite(limits).all(0)
    assert_level(ssr.Interval(*np.array(limits)[:, given]), truth, given.sum())


@pytest.mark.parametrize(
    ("model", "laws"),
    [
        ("weibull", (stats.weibull_min(2), stats.weibull_min(2, scale=999**0.5))),
        ("gumbel", (stats.gumbel_r(), stats.gumbel_r(np.log(999)))),
        ("gompertz", (stats.gompertz(0.1), stats.gompertz(0.1 / 999))),
    ],
)
def test_the_default_credible_limits_keep_their_level(model, laws):
    rng = np.random.default_rng(5)
    x, y = (law.rvs((600, 5), rng) for law in laws)
    posterior = ssr.fit(stress=x, strength=y, model=model, common="shape").posterior()
    assert_level(posterior.credible_interval(0.9), 0.999, 600)


def test_censoring_at_a_limit_has_a_default_prior_only_if_the_shape_is_known():
    parts = ssr.Sample.censored(np.minimum(PARTS, 300), failed=np.less(PARTS, 300))
    with pytest.raises(ValueError, match="prior"):
        ssr.fit(stress=LOADS, strength=parts, model="weibull", common="shape").posterior()
    posterior = ssr.fit(stress=LOADS, strength=parts, model="exponential").posterior()
    # Three of eight failed, and the other five add their share of a half.
    odds = stats.betaprime(8, 3 + 5 / 16).ppf([0.025, 0.975]) * parts.values.sum() / sum(LOADS)
    assert posterior.credible_interval() == pytest.approx(odds / (1 + odds))


@pytest.mark.parametrize("side", ["stress", "strength"])
@pytest.mark.parametrize("n", [2, 4, 40])
@pytest.mark.parametrize(
    "options",
    [
        {"model": "weibull", "common": "shape"},
        {"model": "weibull", "shape": 5},
        {"model": "exponential"},
        {"model": "normal", "common": "scale"},
        {"model": "shifted_exponential", "common": "scale"},
        {"model": ssr.Family(stats.expon, loc=0)},
    ],
)
def test_a_fixed_value_that_is_typed_again_and_again_is_refused(options, n, side):
    data = {"stress": LOADS, "strength": PARTS}
    with pytest.raises(ValueError, match=f"{side}=250"):
        ssr.fit(**data | {side: [250] * n}, **options)
    with pytest.warns(ssr.ReliabilityWarning, match="1 of 2"):
        fit = ssr.fit(**data | {side: [[250] * n, 250 + np.arange(n)]}, **options)
    assert list(np.isnan(fit.reliability)) == [True, False]


@pytest.mark.parametrize("truth", [0.3, 0.5, 0.9])
def test_poor_ranking_does_not_spoil_the_default(truth):
    rng, design = np.random.default_rng(6), ssr.Design.ranked(set_size=5, cycles=6)
    laws = stats.weibull_min(2), stats.weibull_min(2, scale=(truth / (1 - truth)) ** 0.5)
    x, y = (design.draw(law, size=1500, ranking_correlation=0.5, rng=rng) for law in laws)
    fit = ssr.fit(stress=x, strength=y, model="weibull", common="shape")
    assert_level(fit.confidence_interval(0.9), truth, 1500)


def test_an_unbalanced_design_must_say_that_its_ranks_are_true():
    parts = ssr.Sample.ranked(PARTS, rank=[1, 3] * 4, set_size=3)
    for call in (
        lambda **ranking: ssr.fit(stress=200, strength=parts, model="weibull", **ranking),
        lambda **ranking: ssr.tolerance_bound(
            strength=parts, model="weibull", reliability=0.9, **ranking
        ),
        lambda **ranking: ssr.checks.common_shape_test(
            stress=LOADS, strength=parts, model="weibull", **ranking
        ),
    ):
        with pytest.raises(ValueError, match="ranking='perfect'"):
            call()
        call(ranking="perfect")


def test_the_default_plan_is_no_worse_than_simple_sampling_under_a_modest_ranking():
    laws = {"stress": stats.norm(500, 50), "strength": stats.norm(720, 50)}
    costs = {"budget": 600, "measuring_cost": 15, "ranking_cost": 0.5}
    best = ssr.plan(**laws, **costs, model="normal", shares=[])[0]
    rng, truth = np.random.default_rng(7), ssr.reliability(**laws)

    def squared_errors(design):
        x, y = (
            design.draw(d, size=20_000, ranking_correlation=0.7, rng=rng) for d in laws.values()
        )
        return (ssr.fit(stress=x, strength=y, model="normal").reliability - truth) ** 2

    chosen, simple = squared_errors(best.stress), squared_errors(ssr.Design.simple(20))
    assert chosen.mean() < simple.mean() + 3 * np.hypot(stats.sem(chosen), stats.sem(simple))


def test_a_generalized_gamma_bound_allows_for_both_signs_of_its_power_or_is_refused():
    law = stats.gengamma(3, 2)
    y, load = law.rvs((12, 30), np.random.default_rng(8)), law.ppf(0.001)
    with warnings.catch_warnings(action="ignore", category=ssr.ReliabilityWarning):
        fit = ssr.fit(stress=load, strength=y, model=ssr.Family(stats.gengamma, loc=0))
        risks = fit.confidence_interval(alternative="greater").failure_probability[1]
    assert 0 < np.isfinite(risks).sum() < np.isfinite(fit.reliability).sum()
    for row in np.flatnonzero(np.isfinite(risks)):
        for sign in 1, -1:

            def minus_l(p, row=row, sign=sign):
                a, c = np.exp(p[0]), sign * np.exp(p[1])
                return stats.gengamma.nnlf(
                    (a, c, 0, load / stats.gengamma.ppf(risks[row], a, c)), y[row]
                )

            best = optimize.minimize(minus_l, [1, 0.5], method="Nelder-Mead", bounds=[(-3, 6)] * 2)
            assert np.sqrt(2 * (fit.log_likelihood[row] + best.fun)) > 1.64


def test_a_family_of_three_parameters_gives_one_bound_in_every_unit():
    law = stats.burr12(4, 2)
    y, found = law.rvs((14, 30), np.random.default_rng(0)), []
    with warnings.catch_warnings(action="ignore", category=ssr.ReliabilityWarning):
        for unit in 1, 10, 1000:
            data = {"stress": unit * law.ppf(0.001), "strength": unit * y}
            fit = ssr.fit(**data, model=ssr.Family(stats.burr12, loc=0))
            found.append(fit.confidence_interval(alternative="greater").reliability_index[0])
    assert np.isfinite(found[0]).sum() > 10
    np.testing.assert_allclose(found[1:], [found[0]] * 2, atol=0.003)


def test_the_number_of_loads_need_not_be_whole():
    fit = ssr.fit(stress=LOADS, strength=300, model="gumbel", n_loads=2.7)
    one = ssr.fit(stress=LOADS, strength=300, model="gumbel")
    assert fit.reliability == pytest.approx(one.reliability**2.7)
    assert fit.confidence_interval() == pytest.approx(np.power(one.confidence_interval(), 2.7))


def test_a_low_level_gives_the_other_end_of_a_design_value():
    k = stats.nct.ppf(0.025, 7, np.sqrt(8) * stats.norm.ppf(0.9)) / np.sqrt(8)
    found = ssr.tolerance_bound(
        stress=LOADS, model="normal", reliability=0.9, confidence_level=0.025
    )
    assert found == pytest.approx(np.mean(LOADS) + k * np.std(LOADS, ddof=1))
