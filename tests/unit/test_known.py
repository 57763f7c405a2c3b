"""R for known distributions, against closed forms and mpmath."""

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

import ssr

weibull = stats.weibull_min


def both_ways(stress, strength, expected):
    assert ssr.failure_probability(stress=stress, strength=strength) == pytest.approx(
        expected, rel=1e-8, abs=0
    )
    assert ssr.reliability(stress=stress, strength=strength) == pytest.approx(
        1 - expected, rel=1e-8
    )


@pytest.mark.parametrize("p", [0.5, 1 / 11, 1e-5, 1e-12, 1e-15])
def test_closed_forms_far_into_the_tail(p):
    odds, z = 1 / p - 1, -special.ndtri(p)
    for shape in (0.1, 0.5, 0.8, 3, 50):
        both_ways(weibull(shape), weibull(shape, scale=odds ** (1 / shape)), p)
    for sd in (1e-3, 1, 1e3):
        both_ways(stats.norm(500, 1), stats.norm(500 + z * np.hypot(1, sd), sd), p)
    both_ways(stats.Normal(mu=0, sigma=3), stats.Normal(mu=5 * z, sigma=4), p)
    both_ways(stats.lognorm(3), stats.lognorm(4, scale=np.exp(5 * z)), p)
    both_ways(stats.cauchy(), stats.cauchy(2 / np.tan(np.pi * p)), p)
    both_ways(stats.pareto(0.5), stats.pareto(0.5, scale=(2 * p) ** -2), p)
    both_ways(stats.uniform(-1, 1), stats.Uniform(a=-np.sqrt(2 * p), b=1 - np.sqrt(2 * p)), p)


def test_a_heavy_tail_against_a_light_one():
    def integrand(z):
        return mp.npdf(z) * -mp.expm1(-((mp.exp(3 * z) / 2) ** 3))

    both_ways(
        stats.lognorm(3), weibull(3, scale=2), float(mp.quad(integrand, mp.linspace(-12, 12, 97)))
    )


@pytest.mark.parametrize(
    "law",
    [
        stats.beta(0.5, 0.5),
        stats.triang(0.3),
        stats.laplace(3),
        stats.t(1.5),
        stats.gamma(0.1),
        stats.truncnorm(-1, 2),
        stats.gumbel_r(1e6),
        stats.rv_histogram(([1, 0, 3, 2], [0, 1, 2.1, 3, 7]), density=False),
        stats.Mixture([stats.Normal(mu=0, sigma=1), stats.Normal(mu=90, sigma=0.1)]),
    ],
)
def test_a_distribution_against_itself_gives_one_half(law):
    both_ways(law, law, 0.5)


@pytest.mark.parametrize(("low", "high"), [(150, np.inf), (-np.inf, 150), (120, 170)])
@pytest.mark.parametrize("mean", [100, 200])
def test_a_truncated_distribution_gets_no_false_warning(low, high, mean):
    def mass(weight):
        ends = mp.linspace(max(low, 0), min(high, 320), 33)
        return mp.quad(lambda x: mp.npdf(x, 160, 15) * weight(x), ends)

    expected = mass(lambda x: mp.ncdf(mean - x, 0, 10)) / mass(lambda x: 1)
    truncated = stats.truncate(stats.Normal(mu=160, sigma=15), lb=low, ub=high)
    both_ways(stats.norm(mean, 10), truncated, float(expected))


def test_ranges_that_do_not_overlap():
    both_ways(stats.uniform(), stats.uniform(2), 0)


def test_a_result_that_floating_point_cannot_give_gets_a_warning():
    with pytest.warns(ssr.ReliabilityWarning, match="8 digits"):
        ssr.reliability(stress=stats.beta(1, 0.05), strength=stats.beta(1, 0.07))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([1, 2], "For measurements, use ssr.fit"),
        (stats.poisson(3), "continuous"),
        (stats.Binomial(n=3, p=0.5), "continuous"),
        (weibull, "with its parameters"),
        (stats.Normal, "with its parameters"),
        (stats.norm(0, -1), "SciPy rejects"),
    ],
)
def test_what_is_not_one_continuous_distribution(given, message):
    with pytest.raises(ValueError, match=f"^strength .*{message}"):
        ssr.reliability(stress=stats.norm(), strength=given)


@pytest.mark.parametrize("normal", [stats.norm, lambda mu, sigma: stats.Normal(mu=mu, sigma=sigma)])
def test_arrays_of_parameters_broadcast(normal):
    means, spreads = np.linspace(450, 900, 7)[:, None], np.array([5.0, 20, 60])
    found = ssr.failure_probability(stress=normal(500, spreads), strength=normal(means, 30))
    expected = stats.norm.sf((means - 500) / np.hypot(30, spreads))
    assert found == pytest.approx(expected, rel=1e-8, abs=0)
    assert ssr.reliability(stress=500, strength=normal(means, 30)) == pytest.approx(
        stats.norm.cdf((means - 500) / 30)
    )


@pytest.mark.parametrize("system", [{}, {"n_loads": 12.5}, {"n_parts": 4, "n_needed": 3}])
def test_each_of_many_distributions_gets_what_it_would_alone(system):
    shapes, scales = np.exp(np.random.default_rng(0).normal(size=(2, 12)))
    loads = stats.uniform(0.1, 0.7)
    found = ssr.reliability(
        stress=loads, strength=stats.weibull_min(shapes, scale=scales), **system
    )
    alone = [
        ssr.reliability(stress=loads, strength=stats.weibull_min(c, scale=scale), **system)
        for c, scale in zip(shapes, scales, strict=True)
    ]
    assert found == pytest.approx(alone, rel=1e-8)


def test_too_many_distributions_are_refused_and_a_fit_takes_only_one():
    with pytest.raises(ValueError, match="20,000"):
        ssr.reliability(stress=stats.norm(np.zeros((1000, 1))), strength=stats.norm(np.ones(1000)))
    with pytest.raises(ValueError, match="arrays"):
        ssr.fit(stress=stats.norm([1, 2]), strength=[3, 4, 6], model="normal")
