"""Bounds from units that all survived, when the shape is known (Weibayes)."""

import numpy as np
import pytest
from scipy import optimize, stats

import ssr

TEN = ssr.Sample.censored([300], failed=[False], count=[10])
HELD = np.array([180, 240, 300, 300, 410.0])
UNEQUAL = ssr.Sample.censored(HELD, failed=[False] * 5)
WEIBULL = {"model": "weibull", "shape": 2}
# Each model, with its distribution as a function of the one parameter that is unknown.
MODELS = [
    (WEIBULL, lambda t: stats.weibull_min(2, scale=t)),
    ({"model": "exponential"}, lambda t: stats.expon(scale=t)),
    ({"model": "lognormal", "shape": 0.6}, lambda t: stats.lognorm(0.6, scale=t)),
    ({"model": "inverse_weibull", "shape": 1.5}, lambda t: stats.invweibull(1.5, scale=t)),
    ({"model": "gamma", "shape": 3}, lambda t: stats.gamma(3, scale=t)),
    ({"model": "nakagami", "shape": 0.8}, lambda t: stats.nakagami(0.8, scale=t)),
    ({"model": "gompertz", "shape": 0.01}, lambda t: stats.gompertz(1 / t, scale=100)),
    ({"model": "burr3", "shape": 1}, lambda t: stats.burr(1, t)),
]


def test_ten_survivors():
    fit = ssr.fit(stress=100, strength=TEN, **WEIBULL)
    assert (fit.reliability, fit.params["strength"]) == (1, {"shape": 2, "scale": np.inf})
    bound = fit.confidence_interval(alternative="greater")
    assert (bound.method, bound.low) == ("weibayes", pytest.approx(0.05 ** (1 / 90)))
    assert fit.confidence_interval() == pytest.approx((0.025 ** (1 / 90), 1))
    assert fit.confidence_interval(alternative="less") == (0, 1)


@pytest.mark.parametrize(("options", "distribution"), MODELS)
def test_at_the_bound_every_unit_survives_in_one_test_of_ten(options, distribution):
    t = optimize.brentq(lambda t: distribution(t).sf(HELD).prod() - 0.1, 1, 1e4)
    for loads in {"stress": 150}, {"stress": stats.gamma(30, scale=4), "n_loads": 5}:
        fit = ssr.fit(strength=UNEQUAL, **loads, **options)
        most = fit.confidence_interval(0.9, alternative="greater").failure_probability[1]
        assert most == pytest.approx(ssr.failure_probability(strength=distribution(t), **loads))
    load = ssr.tolerance_bound(strength=UNEQUAL, reliability=0.95, confidence_level=0.9, **options)
    assert load == pytest.approx(distribution(t).isf(0.95), rel=1e-5)


@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_against_measured_loads_it_is_the_f_bound_for_one_failure(unit):
    loads = np.array([80, 100, 120, 95.0])
    parts = ssr.Sample.censored(unit * HELD, failed=[False] * 5)
    fit = ssr.fit(stress=unit * loads, strength=parts, **WEIBULL)
    assert fit.stress.moment(2) == pytest.approx(np.mean((unit * loads) ** 2))
    odds = np.sum(HELD**2) / np.mean(loads**2) * stats.f.ppf(0.025, 8, 2)
    assert fit.confidence_interval() == pytest.approx((odds / (1 + odds), 1))
    mirror = fit.refit(stress=parts, strength=unit * loads)
    assert mirror.reliability == 0
    assert mirror.confidence_interval() == pytest.approx((0, 1 / (1 + odds)))


@pytest.mark.parametrize("stress", [100, [80, 100, 120.0]])
def test_in_a_batch_each_sample_gets_its_own_bound(stress):
    values, failed = [[300] * 4, [100, 200, 250, 300]], [[0] * 4, [1, 1, 1, 0]]
    fit = ssr.fit(stress=stress, strength=ssr.Sample.censored(values, failed=failed), **WEIBULL)
    for row, limits in enumerate(np.transpose(fit.confidence_interval())):
        alone = fit.refit(strength=ssr.Sample.censored(values[row], failed=failed[row]))
        assert fit.reliability[row] == pytest.approx(alone.reliability)
        assert limits == pytest.approx(alone.confidence_interval())


def test_what_needs_a_failure_says_so():
    fit = ssr.fit(stress=[80, 100], strength=TEN, model="exponential")
    for call in (
        lambda: fit.strength,
        lambda: fit.standard_error,
        lambda: fit.log_likelihood,
        lambda: fit.confidence_interval(method="rstar"),
        lambda: fit.confidence_interval(method="percentile"),
        lambda: ssr.checks.goodness_of_fit(fit),
        fit.posterior,
    ):
        with pytest.raises(ValueError, match=r"o unit of one side failed"):
            call()


@pytest.mark.parametrize(
    ("stress", "strength", "options", "message"),
    [
        (100, TEN, {"model": "weibull"}, "with shape= gives a bound"),
        ([80, 100], TEN, {"model": "lognormal", "shape": 1}, "other side to be known"),
        (ssr.Sample.ranked([80, 100], rank=[1, 2], set_size=2), TEN, WEIBULL, "unranked failures"),
        (TEN, TEN, WEIBULL, "has no failure"),
        (100, ssr.Sample.censored([0, 0], failed=[0, 0]), WEIBULL, "has no failure"),
    ],
)
def test_what_has_no_bound_is_refused(stress, strength, options, message):
    with pytest.raises(ValueError, match=message):
        ssr.fit(stress=stress, strength=strength, **options, ranking="perfect")


def test_the_report_gives_the_bound_and_says_that_it_is_unchecked(shown):
    ssr.show.report(stress=100, strength=TEN, model="exponential")
    assert "at least 0.904" in shown[0].text
    assert "could not be tested" in shown[0].text
