"""Details of the checks that a simulated p-value would absorb, against independent values."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import ssr
from ssr._data import censoring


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


def test_a_probability_plot_has_the_measurements_on_its_upright_axis(data):
    ax = Figure().subplots()
    ssr.show.probability_plot(ax, ssr.fit(**data, model="exponential"))
    assert ax.lines[0].get_ydata() == pytest.approx(data["stress"])
