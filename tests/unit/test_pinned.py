"""Details that a test of coverage is too blunt to see, each against an independent value."""

import itertools

import numpy as np
import pytest
from scipy import special, stats

import ssr
from ssr._families.gamma_nakagami import Gamma
from ssr._intervals import pivotal


def test_the_bootstrap_resamples_each_unit_with_its_flag():
    x, y, failed = np.array([1.0, 2.0]), np.array([1.0, 2, 4, 8, 30]), np.array([1, 1, 1, 1, 0])
    fit = ssr.fit(stress=x, strength=ssr.Sample.censored(y, failed=failed), model="exponential")
    # Every resample there is. The mean strength is the total time over the number of failures.
    units = np.array(list(itertools.product(range(5), repeat=5)))[:-1]
    means = y[units].sum(1) / failed[units].sum(1)
    every = (means / (means + np.array([[1], [1.5], [1.5], [2]]))).ravel()
    with pytest.warns(ssr.ReliabilityWarning, match="no finite estimate"):
        limits = fit.confidence_interval(0.8, "percentile", n_resamples=40_000)
    error = 4 * np.sqrt(0.1 * 0.9 / 40_000)
    for limit, p in zip(limits, (0.1, 0.9), strict=True):
        assert np.mean(every < limit - 1e-9) - error < p < np.mean(every < limit + 1e-9) + error


@pytest.mark.parametrize("shape", [0.3, 9])
def test_the_nakagami_pivot_with_a_known_shape_is_an_f_interval(data, shape):
    x, y = data.values()
    limits = ssr.fit(**data, model="nakagami", shape=shape).confidence_interval(n_resamples=40_000)
    # R gives the true ratio of the mean squares, and the fitted ratio is that times an F variable.
    ratios = stats.f(2 * shape, 2 * shape).ppf(limits)
    shares = stats.f(20 * shape, 16 * shape).cdf(ratios * np.mean(x**2) / np.mean(y**2))
    assert shares == pytest.approx([0.025, 0.975], abs=4 * np.sqrt(0.025 * 0.975 / 40_000))


def test_the_nakagami_pivot_with_a_large_shape_is_the_normal_one():
    x, y = np.random.default_rng(0).normal([[1000], [1002]], 1, (2, 10))
    one, two = (
        ssr.fit(stress=x, strength=y, model=model).confidence_interval(n_resamples=40_000)
        for model in ("nakagami", "normal")
    )
    assert one == pytest.approx(two, abs=0.01)


@pytest.mark.parametrize("common", ["shape", None])
def test_with_few_pivots_the_limit_is_the_right_one_of_them(data, common, monkeypatch):
    # With no error in the shapes, the candidates are 39 known shifts of the strength.
    shifts = np.random.default_rng(0).permutation(np.linspace(-1, 1, 39))
    errors = np.array([np.ones(39), np.zeros(39), np.ones(39), shifts])
    monkeypatch.setattr(pivotal, "simulate_errors", lambda *_: errors.reshape(2, 2, -1))
    fit = ssr.fit(**data, model="weibull", common=common)
    c, scale = fit.params["strength"].values()

    def candidate(shift):
        strength = stats.weibull_min(c, scale=scale * np.exp(shift / c))
        return ssr.reliability(stress=fit.stress, strength=strength)

    # The truth is equally likely to lie in each of 40 gaps, so 5% of them lie below the second.
    expected = [candidate(shift) for shift in np.sort(shifts)[[1, -2]]]
    assert fit.confidence_interval(0.9, "pivotal", n_resamples=39) == pytest.approx(expected)


@pytest.mark.parametrize("level", [0.9, 0.99])
def test_the_comparison_gives_each_models_own_figures(data, level):
    (row,) = ssr.checks.compare_models(**data, models="exponential", confidence_level=level)
    x, y = (values.mean() for values in data.values())
    odds = y / x * stats.f(20, 16).ppf(1 - level)
    aic = 4 + 2 * (10 * np.log(x) + 8 * np.log(y) + 18)
    expected = aic, y / (x + y), x / (x + y), odds / (1 + odds), 1 / (1 + odds)
    assert row[1:6] == pytest.approx(expected)


def test_a_unit_is_resampled_only_among_sets_of_its_own_size():
    sample = ssr.Sample.ranked([1, 1, 5, 5], rank=[1] * 4, set_size=[3, 3, 2, 2])
    fit = ssr.fit(stress=sample, strength=2, model="exponential", ranking="perfect")
    assert fit.confidence_interval(method="percentile").low == pytest.approx(fit.reliability)


@pytest.mark.parametrize("shape", [0.15, 1.1, 8])
def test_gamma_pivots_are_simulated_near_the_fitted_shape(shape):
    assert shape / 1.8 < Gamma().pivot(np.log(shape), shape_known=False).shape < 1.8 * shape


def test_the_ceiling_leaves_the_largest_value_as_soon_as_the_likelihood_rises_there():
    design = ssr.Design.ranked(set_size=3, cycles=3)
    y = design.draw(stats.powerlaw(2), size=300, rng=0)
    fit = ssr.fit(stress=[0.1, 0.2], strength=y, model=("exponential", "power"), ranking="perfect")
    shape, scale = (value[:, None] for value in fit.params["strength"].values())

    def likelihood(scale):
        law, k = stats.powerlaw(shape, scale=scale), design.ranks
        tail = special.xlogy(3 - k, law.sf(y.values))
        return (law.logpdf(y.values) + (k - 1) * law.logcdf(y.values) + tail).sum(1)

    assert (likelihood(scale * (1 + 1e-4)) < likelihood(scale * (1 + 1e-12))).all()


def test_a_lower_limit_never_rounds_up_to_certainty():
    fit = ssr.fit(stress=[1, 2, 3], strength=[1e21, 2e21], model="exponential")
    assert fit.confidence_interval().low < 1 == fit.reliability
