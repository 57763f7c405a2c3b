"""Censoring at its extremes: at zero, and of nearly every unit in a large sample."""

import numpy as np
import pytest
from scipy import stats

import ssr
from ssr.data import censoring, schemes
from ssr.data.known import adapt
from ssr.families import FAMILIES

POSITIVE = [name for name, family in FAMILIES.items() if family.logarithmic]


def censor(values, limits):
    return ssr.Sample.censored(np.minimum(values, limits), failed=values < limits)


@pytest.mark.parametrize("side", ["stress", "strength"])
@pytest.mark.parametrize("model", POSITIVE)
def test_a_unit_censored_at_zero_changes_nothing(data, model, side):
    more = ssr.Sample.censored([0, *data[side]], failed=[0] + [1] * data[side].size)
    one, two = ssr.fit(**data, model=model), ssr.fit(**data | {side: more}, model=model)
    assert (two.params, two.log_likelihood) == (one.params, one.log_likelihood)
    assert two.confidence_interval(n_resamples=99) == one.confidence_interval(n_resamples=99)


@pytest.mark.parametrize("model", POSITIVE)
def test_units_censored_at_zero_in_some_samples_of_a_batch(data, model):
    values = np.array([data["strength"]] * 3)
    values[0, 2] = values[1, -1] = 0
    batch = ssr.Sample.censored(values, failed=values > 0)
    common = "shape" if model == "weibull" else None
    fit = ssr.fit(stress=data["stress"], strength=batch, model=model, common=common)
    for i, row in enumerate(values):
        alone = fit.refit(stress=data["stress"], strength=row[row > 0])
        assert fit.reliability[i] == pytest.approx(alone.reliability)
        assert fit.log_likelihood[i] == pytest.approx(alone.log_likelihood)
        if common:
            assert fit.posterior().mean[i] == pytest.approx(alone.posterior().mean)


def test_zero_is_information_to_a_model_on_the_whole_line(data):
    sample = ssr.Sample.censored([0, -1, -2, 1], failed=[0, 1, 1, 1])
    fit = ssr.fit(stress=sample, strength=data["strength"], model="normal")
    theirs = stats.norm.fit(stats.CensoredData([-1, -2, 1], right=[0]))
    assert list(fit.params["stress"].values()) == pytest.approx(theirs, abs=1e-3)


@pytest.mark.parametrize(
    ("values", "failed", "message"),
    [
        ([0, 0, 1, 2], [0, 1, 1, 1], r"stress\[1\] is 0.*positive"),
        ([-1, 1, 2], [0, 1, 1], r"stress\[0\] is -1.*positive"),
        ([0, 0], [0, 0], "no failure"),
    ],
)
def test_what_is_still_refused(values, failed, message):
    with pytest.raises(ValueError, match=message):
        ssr.fit(stress=ssr.Sample.censored(values, failed=failed), strength=[1, 2], model="weibull")


def field(rng, lives, spread_out):
    """Return 100,000 units, of which about 30 fail."""
    limits = rng.uniform(0, lives.ppf(12e-4), 100_000) if spread_out else lives.ppf(3e-4)
    return censor(lives.rvs(100_000, random_state=rng), limits)


@pytest.mark.parametrize("spread_out", [False, True])
def test_a_few_failures_among_very_many_units_are_all_tested(data, spread_out):
    rng, pvalues = np.random.default_rng(0), []
    for _ in range(60):
        strength = field(rng, stats.weibull_min(3, scale=20), spread_out)
        fit = ssr.fit(stress=data["stress"], strength=strength, model="weibull")
        test = ssr.checks.goodness_of_fit(fit, n_resamples=99, rng=rng)["strength"]
        assert test.n == 100_000
        pvalues.append(test.pvalue)
    assert stats.kstest(pvalues, "uniform").pvalue > 1e-3
    wrong = ssr.fit(stress=data["stress"], strength=strength, model="exponential")
    assert ssr.checks.goodness_of_fit(wrong)["strength"].pvalue < 0.01
    shapes = ssr.checks.common_shape_test(stress=strength, strength=strength, model="weibull")
    assert (shapes.n, shapes.pvalue) == (200_000, 1)


def test_many_failures_are_thinned_with_their_share_of_survivors(data):
    strength = censor(np.random.default_rng(0).weibull(2, 40_000), 0.5)
    fit = ssr.fit(stress=data["stress"], strength=strength, model="weibull")
    test = ssr.checks.goodness_of_fit(fit, n_resamples=99)["strength"]
    assert test.n * strength.failed.mean() == pytest.approx(2000, abs=1)
    assert test.pvalue > 0.01


def test_grouping_the_survivors_barely_moves_the_fit(data):
    sample = field(np.random.default_rng(0), stats.weibull_min(3), spread_out=True)
    short = censoring.condensed(sample)
    one, two = (
        ssr.fit(stress=data["stress"], strength=s, model="weibull") for s in (sample, short)
    )
    assert short.values.size < 1000
    assert two.params["strength"] == pytest.approx(one.params["strength"], rel=1e-3)


def test_a_grouped_sample_is_simulated_as_the_whole_one_is():
    rng, lives = np.random.default_rng(0), stats.weibull_min(2)
    sample = censor(lives.rvs(300, random_state=rng), rng.choice([0.2, 0.5, 1.5], 300))
    whole, short = (
        schemes.draw(s, adapt("lives", lives), (2000,), rng)
        for s in (sample, censoring.condensed(sample))
    )
    assert (censoring.counts(short).sum(1) == 300).all()
    for summary in lambda s: s.failed.sum(1), lambda s: (s.values * censoring.counts(s)).sum(1):
        assert stats.ks_2samp(summary(whole), summary(short)).pvalue > 1e-3
