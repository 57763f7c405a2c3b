"""A stress and a strength that are measured on one unit."""

import pickle

import numpy as np
import pytest
from scipy import stats

import ssr

X = np.array([212, 187, 240, 198, 265, 171, 226, 204.0])
Y = np.array([251, 232, 262, 247, 301, 199, 270, 226.0])


def fitted(x=X, y=Y, model="normal", **options):
    return ssr.fit(stress=x, strength=y, model=model, paired=True, **options)


def test_the_worked_example():
    fit = pickle.loads(pickle.dumps(fitted()))
    assert fit.reliability == pytest.approx(0.999849, abs=1e-6)
    assert fit.confidence_interval(alternative="greater").low == pytest.approx(0.96067, abs=1e-5)
    assert (fit.stress.mean(), fit.margin.strength.mean()) == pytest.approx(
        (X.mean(), np.mean(Y - X))
    )
    assert fit.refit(stress=Y, strength=X).reliability == pytest.approx(fit.failure_probability)


def test_the_lognormal_is_the_normal_of_the_logarithms():
    one, other = fitted(X * 1e-9, Y * 1e-9, "lognormal"), fitted(np.log(X), np.log(Y))
    assert tuple(one.confidence_interval()) == pytest.approx(tuple(other.confidence_interval()))


def test_the_likelihood_is_the_bivariate_one():
    for model, axis, jacobian in (
        ("normal", np.array, 0),
        ("lognormal", np.log, np.log(X * Y).sum()),
    ):
        both = axis([X, Y])
        joint = stats.multivariate_normal(both.mean(1), np.cov(both, ddof=0))
        expected = joint.logpdf(both.T).sum() - jacobian
        assert fitted(model=model).log_likelihood == pytest.approx(expected)


def test_no_model_counts_the_units_that_survive():
    fit = fitted([1, 2, 3, 4, 5], [2, 2, 4, 3, 9], "nonparametric")
    # The values look rounded, so the tie may have gone either way.
    worst, best = (stats.binomtest(k, 5).proportion_ci() for k in (3, 4))
    assert tuple(fit.confidence_interval()) == pytest.approx((worst.low, best.high))


def test_a_batch_keeps_its_level():
    x, noise = np.random.default_rng(0).standard_normal((2, 2000, 6))
    low = fitted(5 * x, 5 * x + 2 + noise).confidence_interval(alternative="greater").low
    assert np.mean(low <= stats.norm.cdf(2)) == pytest.approx(0.95, abs=0.02)


def test_the_checks_are_of_the_margin():
    assert list(ssr.checks.goodness_of_fit(fitted())) == ["margin"]
    assert list(ssr.checks.probability_points(fitted())["margin"][1]) == sorted(Y - X)
    rows = ssr.checks.compare_models(stress=X, strength=Y, paired=True)
    assert {row.model for row in rows if row.lower_bound} == {
        "normal",
        "lognormal",
        "nonparametric",
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"y": Y[:5]}, "stress has 8 values and strength has 5"),
        ({"x": 250}, "measurements on both sides"),
        ({"model": "weibull"}, "not offered for model='weibull'"),
        ({"common": "scale"}, "not offered with common"),
        ({"n_loads": 3}, "not offered with n_loads"),
        ({"y": ssr.Sample.censored(Y, failed=Y < 300)}, "not offered for censored"),
        ({"x": X / 7, "y": X / 7 + 0.1}, "margin is the same"),
        ({"x": X - 200, "model": "lognormal"}, r"stress\[1\] is -13"),
    ],
)
def test_what_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fitted(**options)
