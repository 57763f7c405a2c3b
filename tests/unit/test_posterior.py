"""Posteriors of the exponential forms, against brute-force integration."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import ssr

PAPER = ssr.GammaPrior(stress=(3, 1.5), strength=(2, 1), shape=(1, 0.5))
# g and the absolute value of its derivative
FORMS = {
    "weibull": (lambda x, c: x**c, lambda x, c: c * x ** (c - 1)),
    "inverse_weibull": (lambda x, c: x**-c, lambda x, c: c * x ** (-c - 1)),
    "gompertz": (lambda x, c: np.expm1(c * x) / c, lambda x, c: np.exp(c * x)),
}


def brute_force(model, samples, prior):
    """Return the cdf of R, by adaptive quadrature over c of the paper's marginal posterior."""
    g, slope = FORMS[model]

    def parts(c):
        log, gammas = (prior.shape[0] - 1) * np.log(c) - prior.shape[1] * c, []
        for sample, (a, b) in zip(samples, (prior.stress, prior.strength), strict=True):
            x = sample.values
            failed = x if sample.failed is None else x[sample.failed]
            rate = b + g(x[-1:] if sample.scheme == "records" else x, c).sum()
            log += np.log(slope(failed, c)).sum() - (failed.size + a) * np.log(rate)
            gammas.append((failed.size + a, rate))
        return log, *gammas[:: -1 if model == "inverse_weibull" else 1]

    grid = np.geomspace(1e-6, 40, 60)
    top = max(parts(c)[0] for c in grid)

    def integrand(c, t):
        log, (a, p), (b, q) = parts(c)
        return np.exp(log - top) * special.betainc(a, b, t * p / (t * p + (1 - t) * q))

    def area(t):
        return integrate.quad(integrand, 0, 40, args=(t,), points=grid[:-1], limit=300)[0]

    return lambda t: area(t) / area(1)


@pytest.mark.parametrize("prior", [PAPER, ssr.GammaPrior(shape=(1, 0))])
@pytest.mark.parametrize(
    ("model", "unit", "make"),
    [
        ("weibull", 1, ssr.Sample),
        ("weibull", 1000, ssr.Sample),
        ("weibull", 0.001, ssr.Sample),
        ("weibull", 1, lambda x: ssr.Sample.censored(x, failed=x < 0.9)),
        ("weibull", 1, lambda x: ssr.Sample.records(x[:3])),
        ("inverse_weibull", 1, ssr.Sample),
        ("gompertz", 1, ssr.Sample),
    ],
)
def test_credible_limits_cut_off_the_right_mass(data, model, unit, make, prior):
    x, y = (make(unit * values) for values in data.values())
    post = ssr.fit(stress=x, strength=y, model=model, common="shape").posterior(prior)
    cdf = brute_force(model, (x, y), prior)
    assert list(map(cdf, post.credible_interval())) == pytest.approx([0.025, 0.975], abs=1e-6)
    assert post.cdf(0.7) == pytest.approx(cdf(0.7), abs=1e-6)
    assert post.mean == pytest.approx(integrate.quad(lambda t: 1 - post.cdf(t), 0, 1)[0], abs=1e-6)


def test_samples_far_apart():
    x, y = ssr.Sample([1, 1.2, 1.5, 1.9]), ssr.Sample([110, 120, 150, 200])
    post = ssr.fit(stress=y, strength=x, model="weibull", common="shape").posterior()
    cdf = brute_force("weibull", (y, x), ssr.GammaPrior(shape=(-2, 0)))
    assert list(map(cdf, post.credible_interval())) == pytest.approx([0.025, 0.975], abs=1e-6)


@pytest.mark.parametrize(
    "model", ["weibull", "inverse_weibull", "gompertz", "generalized_exponential"]
)
def test_the_default_prior_is_free_of_the_unit(data, model):
    units = np.array([[1e-9], [1], [1e9]])
    post = ssr.fit(
        **{s: units * x for s, x in data.items()}, model=model, common="shape"
    ).posterior()
    for values in (post.mean, *post.credible_interval(), post.cdf(0.8)):
        assert np.ptp(values) < 1e-7


@pytest.mark.parametrize("options", [{"model": "exponential"}, {"model": "burr3", "shape": 2}])
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_with_a_known_shape_the_default_posterior_gives_the_exact_interval(
    data, options, alternative
):
    fit = ssr.fit(**data, **options)
    expected = fit.confidence_interval(alternative=alternative)
    assert fit.posterior().credible_interval(alternative=alternative) == pytest.approx(expected)


def test_one_value_a_side():
    post = ssr.fit(stress=[1], strength=[3], model="exponential").posterior()
    assert post.mean == pytest.approx(stats.uniform.expect(lambda b: 3 * b / (1 + 2 * b)), abs=1e-7)
    assert list(post.cdf([-1, 0, 1, 2])) == [0, 0, 1, 1]


def test_what_is_not_offered_is_refused(data):
    with pytest.raises(ValueError, match="common='shape' or a known shape"):
        ssr.fit(**data, model="weibull").posterior()
    with pytest.raises(ValueError, match="not a prior"):
        ssr.fit(**data, model="exponential").posterior((1, 1))
    with pytest.raises(ValueError, match="improper"):
        ssr.fit(**data, model="gompertz", common="shape").posterior(ssr.GammaPrior(shape=(0, 0)))


@pytest.mark.parametrize(
    "options",
    [
        {"model": "exponential"},
        {"model": "weibull", "common": "shape"},
        {"model": "shifted_exponential"},
        {"model": "shifted_exponential", "common": "location"},
    ],
)
def test_draws_follow_the_distribution_function(options):
    rng = np.random.default_rng(9)
    data = {"stress": 1 + rng.exponential(size=(2, 4)), "strength": 1 + rng.exponential(3, (2, 5))}
    post = ssr.fit(**data, **options).posterior()
    draws, shares = post.sample(200_000, rng=1), np.array([0.001, 0.05, 0.3, 0.6, 0.95, 0.999])
    assert draws.shape == (2, 200_000)
    for share in shares:
        error = np.sqrt(share * (1 - share) / 200_000)
        assert post.cdf(np.quantile(draws, share, axis=1)) == pytest.approx(share, abs=4 * error)
    assert draws.mean(1) == pytest.approx(post.mean, abs=4 * draws.std() / np.sqrt(200_000))
