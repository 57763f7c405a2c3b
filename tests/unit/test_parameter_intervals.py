"""Intervals for the parameters of a fit."""

import math
import warnings

import numpy as np
import pytest
from scipy import stats

import ssr

RNG = np.random.default_rng(12)
X, Y = 200 * RNG.weibull(5, 12), 330 * RNG.weibull(8, 15)
TAILS = np.array([0.975, 0.025])


def intervals(model, **options):
    return ssr.fit(**{"stress": X, "strength": Y} | options, model=model).parameter_intervals()


def test_the_normal_has_students_interval_and_the_chi_squared():
    found, n, s = intervals("normal")["strength"], Y.size, Y.std(ddof=1)
    mean = stats.t.interval(0.95, n - 1, Y.mean(), s / math.sqrt(n))
    assert found["location"] == pytest.approx(mean, abs=0.01 * np.ptp(mean))
    assert found["scale"] == pytest.approx(
        s * np.sqrt((n - 1) / stats.chi2.ppf(TAILS, n - 1)), 0.01
    )


def test_the_exponentials_have_the_chi_squared():
    found = intervals("exponential")["stress"]["scale"]
    assert found == pytest.approx(2 * X.sum() / stats.chi2.ppf(TAILS, 2 * X.size), rel=0.01)
    found, excess = intervals("shifted_exponential")["stress"], (X - X.min()).sum()
    n = X.size
    assert found["scale"] == pytest.approx(2 * excess / stats.chi2.ppf(TAILS, 2 * n - 2), rel=0.01)
    gaps = excess / n / (n - 1) * stats.f.ppf(TAILS, 2, 2 * n - 2)
    assert X.min() - np.array(found["location"]) == pytest.approx(gaps, rel=0.05)


def test_balanced_batches_give_students_interval_on_their_means():
    lots = ssr.Sample.batched(Y, batch=np.arange(15) % 5)
    means = Y.reshape(3, 5).mean(0)
    expected = stats.t.interval(0.95, 4, means.mean(), stats.sem(means))
    found = intervals("normal", stress=200, strength=lots)["strength"]["location"]
    assert found == pytest.approx(expected, abs=0.015 * np.ptp(expected))


def test_rstar_is_close_to_the_exact_pivot():
    pairs = ("weibull", ssr.Family(stats.weibull_min, loc=0)), ("normal", ssr.Family(stats.norm))
    for own, scipys in pairs:
        exact, close = ([*intervals(model)["strength"].values()] for model in (own, scipys))
        for a, b in zip(exact, [ends for ends in close if np.ptp(ends)], strict=True):
            assert b == pytest.approx(a, abs=0.02 * np.ptp(a))


@pytest.mark.parametrize(
    ("model", "truth", "values", "design"),
    [
        ("weibull", stats.weibull_min(4, scale=3), [4, 3], ssr.Design.progressive([3, 0, 0, 0, 4])),
        ("weibull", stats.weibull_min(4, scale=3), [4, 3], ssr.Design.records(5)),
        ("gamma", stats.gamma(3, scale=2), [3, 2], ssr.Design.simple(10)),
        (
            ssr.Family(stats.genextreme),
            stats.genextreme(-0.1, 9, 2),
            [-0.1, 9, 2],
            ssr.Design.simple(40),
        ),
    ],
)
def test_the_intervals_keep_their_level(model, truth, values, design):
    size = 400
    with warnings.catch_warnings(action="ignore", category=ssr.ReliabilityWarning):
        fits = ssr.fit(stress=2, strength=design.draw(truth, size=size, rng=4), model=model)
        found = fits.parameter_intervals(0.9, n_resamples=9999)["strength"]
    for (low, high), value in zip(found.values(), values, strict=True):
        covered = np.mean((low < value) & (value < high))
        assert covered == pytest.approx(0.9, abs=3.5 * math.sqrt(0.9 * 0.1 / size))


@pytest.mark.parametrize(
    "options",
    [
        {"model": "weibull", "common": "shape"},
        {"model": "weibull", "shape": 5},
        {"model": "weibull", "method": "mml"},
        {"model": "weibull", "strength": ssr.Sample.censored(Y.clip(0, 320), failed=Y < 320)},
        {"model": "gumbel", "strength": ssr.Sample.intervals(low=Y - 9, high=Y + 9)},
        {"model": "gamma", "shape": 20},
        {"model": "gompertz"},
        {"model": "gompertz", "common": "shape"},
        {"model": "power"},
        {"model": "lognormal", "strength": Y[:12], "paired": True},
        {"model": "shifted_exponential", "common": "scale"},
        {
            "model": "weibull",
            "strength": ssr.Sample.ranked(np.sort(Y), rank=np.arange(15) // 5 + 1, set_size=3),
            "ranking": "imperfect",
        },
    ],
)
def test_the_intervals_are_nested_as_the_parameters_are_and_lie_about_them(options):
    fit = ssr.fit(**{"stress": X, "strength": Y} | options)
    wide, narrow = fit.parameter_intervals(0.99), fit.parameter_intervals(0.8)
    for side, own in fit.params.items():
        assert list(wide[side]) == list(own)
        for name, value in own.items():
            (a, d), (b, c) = wide[side][name], narrow[side][name]
            assert a <= b <= c <= d
            assert (a == d) == (name == "shape" and "shape" in options)
            # The estimate of the end of a range always lies inside the true range.
            assert a - (d - a) / 20 - 1e-9 <= value <= d + (d - a) / 20 + 1e-9


def test_a_shape_that_the_data_let_run_to_zero_has_zero_as_its_limit():
    values = stats.expon().ppf((np.arange(20) + 0.5) / 20) ** 0.9
    fit = ssr.fit(stress=1, strength=values, model="gompertz")
    assert fit.parameter_intervals()["strength"]["shape"][0] < 1e-6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "nonparametric"}, "no family"),
        ({"model": "cautious"}, "no family"),
        ({"model": "shifted_exponential", "common": "location"}, "no pivot"),
        (
            {"model": "exponential", "strength": ssr.Sample.censored([9, 9], failed=[0, 0])},
            "no unit",
        ),
    ],
)
def test_a_fit_with_no_such_intervals_says_why(options, message):
    with pytest.raises(ValueError, match=message):
        ssr.fit(**{"stress": X, "strength": Y} | options).parameter_intervals()
