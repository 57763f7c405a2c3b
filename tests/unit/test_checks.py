"""Checks of a model, against SciPy, closed forms and simulation."""

import numpy as np
import pytest
from scipy import stats

import ssr
from ssr import checks
from ssr.data import censoring


def covers(interval, r):
    return np.mean((interval.low <= r) & (r <= interval.high))


def test_the_goodness_of_fit_test_agrees_with_scipy(data):
    ours = checks.goodness_of_fit(ssr.fit(**data, model="exponential"), n_resamples=9999)["stress"]
    theirs = stats.goodness_of_fit(stats.expon, data["stress"], known_params={"loc": 0}, rng=1)
    assert ours.statistic == pytest.approx(theirs.statistic)
    assert ours.pvalue == pytest.approx(theirs.pvalue, abs=4 * np.sqrt(2 * theirs.pvalue / 9999))


def censored(rng):
    x, limit = rng.weibull(2, 25), rng.uniform(0.5, 2, 25)
    return ssr.Sample.censored(np.minimum(x, limit), failed=x <= limit)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.weibull(2, 8),
        censored,
        lambda rng: ssr.Design.ranked("erss", set_size=4, cycles=2).draw(
            stats.weibull_min(2), rng=rng
        ),
        lambda rng: ssr.Design.records(8).draw(stats.weibull_min(2), rng=rng),
    ],
)
def test_p_values_are_uniform_when_the_model_is_right(draw):
    rng, fits, shapes = np.random.default_rng(0), [], []
    for _ in range(80):
        data = {"stress": draw(rng), "strength": draw(rng), "ranking": "perfect"}
        tests = checks.goodness_of_fit(ssr.fit(**data, model="weibull"), n_resamples=99, rng=rng)
        fits += [test.pvalue for test in tests.values()]
        shapes.append(
            checks.common_shape_test(**data, model="weibull", n_resamples=99, rng=rng).pvalue
        )
    assert min(stats.kstest(p, "uniform").pvalue for p in (fits, shapes)) > 1e-3


def test_the_checks_notice_a_wrong_model_in_a_large_sample():
    rng = np.random.default_rng(0)
    data = {"stress": rng.lognormal(size=5000), "strength": rng.weibull(5, 100)}
    test = checks.goodness_of_fit(ssr.fit(**data, model="weibull"), n_resamples=99)["stress"]
    assert (test.pvalue, test.n) == (0.01, 2000)
    assert checks.common_shape_test(**data, model="weibull", n_resamples=99).pvalue == 0.01


def test_probability_points_use_the_kaplan_meier_estimate(data):
    sample = censored(np.random.default_rng(0))
    fit = ssr.fit(stress=sample, strength=data["strength"], model="weibull")
    expected, measured = checks.probability_points(fit)["stress"]
    cdf = stats.ecdf(stats.CensoredData.right_censored(sample.values, ~sample.failed)).cdf
    assert fit.stress.cdf(expected) == pytest.approx(
        (cdf.evaluate(measured) + cdf.evaluate(measured - 1e-9)) / 2
    )


def test_the_extrapolated_share_matches_simulated_failures(data):
    fit = ssr.fit(**data, model="lognormal")
    x, y = fit.stress.rvs(500_000, random_state=0), fit.strength.rvs(500_000, random_state=1)
    beyond = ((x > data["stress"].max()) | (y < data["strength"].min()))[x > y]
    assert checks.extrapolation(fit) == pytest.approx(beyond.mean(), abs=4 * stats.sem(beyond))


def test_the_comparison_keeps_models_that_fail():
    models = ["weibull", "nonparametric", "normal", "exponential"]
    rows = checks.compare_models(stress=[-1, 0, 2], strength=[8, 9, 11], models=models)
    assert [row.model for row in rows[:2]] == ["normal", "nonparametric"]
    assert rows[0].aic == pytest.approx(
        8 - 4 * stats.norm(1 / 3, np.std([-1, 0, 2])).logpdf([-1, 0, 2]).sum()
    )
    assert all("positive measurements" in row.note for row in rows[2:])


def test_what_cannot_be_checked_is_refused(data):
    plain = ssr.fit(**data, model="nonparametric")
    for call, message in [
        (lambda: checks.goodness_of_fit(plain), "nothing to check"),
        (lambda: checks.extrapolation(data), "result of ssr.fit"),
        (
            lambda: checks.extrapolation(
                ssr.fit(stress=np.eye(2), strength=[1, 2], model="normal")
            ),
            "stack",
        ),
        (lambda: checks.common_shape_test(**data, model="exponential"), "no shape"),
        (lambda: plain.stress, "no fitted distribution"),
        (lambda: plain.confidence_interval(method="wald"), "Choose from 'binomial'"),
        (
            lambda: ssr.fit(
                stress=censored(np.random.default_rng(0)), strength=[1], model="nonparametric"
            ),
            "censored",
        ),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@pytest.mark.parametrize("level", [0.9, 0.99])
def test_the_comparison_gives_each_models_own_figures(data, level):
    (row,) = ssr.checks.compare_models(**data, models="exponential", confidence_level=level)
    x, y = (values.mean() for values in data.values())
    odds = y / x * stats.f(20, 16).ppf(1 - level)
    aic = 4 + 2 * (10 * np.log(x) + 8 * np.log(y) + 18)
    expected = aic, y / (x + y), x / (x + y), odds / (1 + odds), 1 / (1 + odds)
    assert row[1:6] == pytest.approx(expected)


def anderson_darling(u):
    u, i = np.sort(u), np.arange(1, len(u) + 1)
    return -len(u) - np.mean((2 * i - 1) * (np.log(u) + np.log1p(-u[::-1])))


def test_a_ranked_value_is_judged_by_its_order_statistic_and_a_record_by_its_step(data):
    x, y, rank = *data.values(), np.arange(10) // 3 + 1
    samples = {
        "stress": ssr.Sample.ranked(x, rank=rank, set_size=4),
        "strength": ssr.Sample.records(y),
    }
    fit = ssr.fit(**samples, model="weibull", ranking="perfect")
    tests = ssr.checks.goodness_of_fit(fit, n_resamples=19)
    ranked = stats.binom.sf(rank - 1, 4, fit.stress.cdf(x))
    steps = 1 - fit.strength.sf(y) / fit.strength.sf(np.append(0, y[:-1]))
    assert [test.statistic for test in tests.values()] == pytest.approx(
        [anderson_darling(ranked), anderson_darling(steps)]
    )


def test_a_survivor_tied_with_a_failure_was_still_at_risk(data):
    sample = ssr.Sample.censored([1, 2, 2, 2], failed=[1, 0, 1, 0])
    fit = ssr.fit(stress=sample, strength=data["strength"], model="exponential")
    expected, _ = ssr.checks.probability_points(fit)["stress"]
    assert fit.stress.cdf(expected) == pytest.approx([1 / 8, 3 / 8])


def test_a_failures_limit_is_drawn_from_those_that_it_did_not_reach():
    sample = ssr.Sample.censored([1, 2, 2, 3, 4, 5], failed=[0, 1, 0, 1, 0, 1])
    limits = censoring.draw_limits(sample, (20_000, 6), np.random.default_rng(0))
    assert (limits >= sample.values).all()
    # Of the limits that reach 2, a quarter end there, and half of the rest end at 4.
    shares = [np.mean(limits[:, 1] == end) for end in (2, 4, np.inf)]
    assert shares == pytest.approx([1 / 4, 3 / 8, 3 / 8], abs=4 * 0.0035)


def test_the_shape_statistic_is_twice_the_gain_in_likelihood(data):
    x, y = data.values()
    pooled = (10 * x.var() + 8 * y.var()) / 18
    expected = 18 * np.log(pooled) - 10 * np.log(x.var()) - 8 * np.log(y.var())
    assert ssr.checks.common_shape_test(**data, model="normal").statistic == pytest.approx(expected)


def test_simulated_samples_with_no_estimate_do_not_count_towards_a_p_value(data):
    rare = ssr.Sample.censored([0.5] + [1] * 9, failed=[1] + [0] * 9)
    fit = ssr.fit(stress=data["stress"], strength=rare, model="exponential")
    test = ssr.checks.goodness_of_fit(fit)["strength"]
    # A failure in the middle of the range is about as typical as a sample can be.
    assert test.n_degenerate > 300
    assert test.pvalue > 0.9


@pytest.mark.parametrize("gap", [0.3, 0.5])
def test_extrapolation_is_flagged_above_three_quarters(gap):
    x = stats.norm.ppf(np.linspace(0.05, 0.95, 10))
    data = {"stress": x, "strength": x + 4 * gap}
    share = ssr.checks.extrapolation(ssr.fit(**data, model="normal"))
    (row,) = ssr.checks.compare_models(**data, models="normal")
    assert 0.25 < share < 1
    assert bool(row.note) == (share > 0.75)
