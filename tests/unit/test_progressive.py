"""Progressive Type II censoring: drawing it, and repeating it in pivots and bootstraps."""

import numpy as np
import pytest
from scipy import special, stats

import ssr

WITHDRAWALS = [3, 0, 2, 0, 0, 4]
DESIGN = ssr.Design.progressive(WITHDRAWALS)


def run_the_test(truth, rng):
    """Put the units on test, and take some off at random at each failure."""
    alive, failures = list(truth.rvs(DESIGN.n, rng)), []
    for count in WITHDRAWALS:
        failures.append(min(alive))
        alive.remove(failures[-1])
        alive = list(rng.permutation(alive))[count:]
    return failures


def test_the_draws_are_those_of_a_test_that_is_run_unit_by_unit():
    truth, rng = stats.weibull_min(2, scale=5), np.random.default_rng(1)
    direct = np.array([run_the_test(truth, rng) for _ in range(2000)])
    drawn = DESIGN.draw(truth, size=2000, rng=rng)
    failures = drawn.values[np.broadcast_to(drawn.failed, drawn.values.shape)].reshape(2000, 6)
    assert stats.ks_2samp(direct, failures).pvalue.min() > 0.001 / 6
    one = DESIGN.draw(truth, rng=rng)
    assert [np.sum(one.values == t) - 1 for t in one.values[one.failed]] == WITHDRAWALS


def test_the_pivot_and_the_bootstrap_repeat_the_scheme():
    rng = np.random.default_rng(2)
    x, y = DESIGN.draw(stats.expon(), rng=rng), DESIGN.draw(stats.expon(scale=4), rng=rng)
    fit = ssr.fit(stress=x, strength=y, model="exponential")
    # With 6 failures a side, the fitted odds over the true ones are F(12, 12).
    log_odds = np.log(y.values.sum() / x.values.sum() * stats.f.ppf([0.025, 0.975], 12, 12))
    assert fit.confidence_interval() == pytest.approx(special.expit(log_odds))
    for method in "percentile", "studentized":
        found = special.logit(fit.confidence_interval(method=method))
        assert found == pytest.approx(log_odds, abs=0.06)


def test_the_bootstrap_of_a_stack_is_that_of_each_sample_alone():
    y = DESIGN.draw(stats.gamma(4), size=3, rng=3)
    fits, options = ssr.fit(stress=1.5, strength=y, model="gamma"), {"n_resamples": 199}
    stack = fits.confidence_interval(method="percentile", **options).low
    failed = np.broadcast_to(y.failed, y.values.shape)[1]
    alone = fits.refit(strength=ssr.Sample.censored(y.values[1], failed=failed))
    assert stack[1] == pytest.approx(alone.confidence_interval(method="percentile", **options).low)


def test_the_test_of_fit_keeps_its_level():
    design, rng = ssr.Design.progressive([20, *[0] * 10, 5]), np.random.default_rng(4)
    pvalues = []
    for _ in range(150):
        fit = ssr.fit(stress=1, strength=design.draw(stats.expon(), rng=rng), model="weibull")
        pvalues.append(ssr.checks.goodness_of_fit(fit, n_resamples=199, rng=rng)["strength"].pvalue)
    assert stats.kstest(pvalues, "uniform").pvalue > 0.001


@pytest.mark.parametrize("withdrawals", [[], [1, -1], [0.5], [[1, 2], [3, 4]]])
def test_withdrawals_must_be_counts(withdrawals):
    with pytest.raises(ValueError, match="withdrawals"):
        ssr.Design.progressive(withdrawals)
