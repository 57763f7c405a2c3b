"""Systems of like parts, of which some must hold, and the size effect."""

import math

import mpmath
import numpy as np
import pytest
from scipy import integrate, special, stats

import ssr
from ssr.systems import Order

RNG = np.random.default_rng(24)
X, Y = 200 * RNG.weibull(6, 20), 330 * RNG.weibull(8, 25)
SYSTEMS = [(5, 3), (4, 1), (6, 6), (37.5, None), (0.5, None)]


def holds(survival, k, s):
    return survival**k if s is None else stats.binom.sf(s - 1, k, survival)


def by_quadrature(x, y, k, s, n_loads=1):
    def integrand(u):
        return holds(y.sf(x.ppf(u ** (1 / n_loads))), k, s)

    return integrate.quad(integrand, 0, 1, epsabs=1e-12, limit=200)[0]


def bhattacharyya_johnson(k, s, ratio):
    """Exponential sides, where `ratio` is the rate of the stress over that of a strength."""
    return 1 - math.prod(j / (j + ratio) for j in range(s, k + 1))


@pytest.mark.parametrize(("k", "s"), [(1, 1), (3, 1), (4, 2), (5, 5), (30, 27)])
def test_exponentials_follow_the_formula_of_bhattacharyya_and_johnson(k, s):
    system = {"n_parts": k, "n_needed": s}
    known = ssr.reliability(stress=stats.expon(), strength=stats.expon(scale=4), **system)
    assert known == pytest.approx(bhattacharyya_johnson(k, s, 4), rel=1e-8)
    fit = ssr.fit(stress=X, strength=Y, model="exponential", **system)
    assert fit.reliability == pytest.approx(bhattacharyya_johnson(k, s, Y.mean() / X.mean()))
    # The ratio of the means is F, and R rises with it.
    ratio = Y.mean() / X.mean() / stats.f.ppf(0.95, 2 * Y.size, 2 * X.size)
    bound = fit.confidence_interval(alternative="greater").low
    assert bound == pytest.approx(bhattacharyya_johnson(k, s, ratio))


@pytest.mark.parametrize(("k", "s"), SYSTEMS)
@pytest.mark.parametrize(
    "model", ["weibull", "normal", "gamma", "power", "gompertz", ("gumbel", "lognormal")]
)
def test_the_estimate_agrees_with_quadrature(model, k, s):
    fit = ssr.fit(stress=X, strength=Y, model=model, n_loads=3, n_parts=k, n_needed=s)
    expected = by_quadrature(fit.stress, fit.strength, k, s, 3)
    assert fit.reliability == pytest.approx(expected, abs=1e-7)
    known = {"stress": fit.stress, "strength": fit.strength, "n_loads": 3}
    assert ssr.reliability(**known, n_parts=k, n_needed=s) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(("a", "b"), [(3, 3), (1, 37.5), (2000, 1), (2, 400)])
@pytest.mark.parametrize("z", [-35, -6, 0.3, 6, 35])
def test_both_tails_of_an_order_statistic_keep_their_digits(a, b, z):
    found = Order(a, b).log_tails(special.log_ndtr(z), special.log_ndtr(-z))
    with mpmath.workdps(400):
        for log, first, second, share in zip(found, (a, b), (b, a), (z, -z), strict=True):
            exact = mpmath.betainc(first, second, 0, mpmath.ncdf(share), regularized=True)
            assert log == pytest.approx(float(mpmath.log(exact)), rel=1e-5, abs=1e-14)


@pytest.mark.parametrize(("k", "s"), SYSTEMS)
@pytest.mark.parametrize("model", ["weibull", "gamma", "nonparametric", "cautious"])
def test_against_a_fixed_load_the_bound_is_that_of_one_part_carried_over(model, k, s):
    one = ssr.fit(stress=240, strength=Y, model=model)
    system = ssr.fit(stress=240, strength=Y, model=model, n_parts=k, n_needed=s)
    assert system.reliability == pytest.approx(holds(one.reliability, k, s))
    expected = holds(np.array(one.confidence_interval()), k, s)
    assert system.confidence_interval() == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize(("k", "s"), [(5, 3), (37.5, None)])
@pytest.mark.parametrize("model", ["weibull", "nonparametric"])
def test_a_tolerance_bound_is_that_of_one_part_at_the_matching_share(model, k, s):
    parts = 330 * np.random.default_rng(1).weibull(8, 80)
    options = {"strength": parts, "model": model}
    found = ssr.tolerance_bound(**options, reliability=holds(0.95, k, s), n_parts=k, n_needed=s)
    assert found == pytest.approx(ssr.tolerance_bound(**options, reliability=0.95), rel=1e-5)


@pytest.mark.parametrize("method", ["pivotal", "rstar"])
def test_a_bound_on_a_system_keeps_its_level(method):
    rng, x, y = np.random.default_rng(3), stats.weibull_min(4), stats.weibull_min(4, scale=2.2)
    system, size = {"n_parts": 5, "n_needed": 4}, 1000
    data = {"stress": x.rvs((size, 15), rng), "strength": y.rvs((size, 15), rng)}
    fits = ssr.fit(**data, model="weibull", common="shape", **system)
    bounds = fits.confidence_interval(method=method, alternative="greater").low
    covered = np.mean(bounds <= by_quadrature(x, y, 5, 4))
    assert covered == pytest.approx(0.95, abs=3.5 * math.sqrt(0.95 * 0.05 / size))


def test_the_size_effect_of_a_weibull_part_is_a_change_of_scale():
    one = ssr.fit(stress=X, strength=Y, model="weibull")
    shape, scale = one.params["strength"].values()
    large = stats.weibull_min(shape, scale=scale * 37.5 ** (-1 / shape))
    system = ssr.fit(stress=X, strength=Y, model="weibull", n_parts=37.5)
    assert system.reliability == pytest.approx(ssr.reliability(stress=one.stress, strength=large))
    assert system.refit(stress=X * 1).name == "weibull, all of 37.5 parts"
    assert (system.n_parts, system.n_needed) == (37.5, 37.5)


def test_a_known_strength_serves_with_no_model():
    y = stats.norm(260, 30)
    fit = ssr.fit(stress=X, strength=y, model="nonparametric", n_parts=5, n_needed=3)
    assert fit.reliability == pytest.approx(holds(y.sf(X), 5, 3).mean())


def test_a_proof_test_for_a_system_is_planned_for_the_matching_share():
    design = {"stress": 200, "strength": stats.norm(300, 30), "model": "nonparametric"}
    size = ssr.sample_size(**design, reliability=holds(0.99, 5, 4), n_parts=5, n_needed=4)
    assert size == ssr.sample_size(**design, reliability=0.99)


def test_the_checks_and_the_report_speak_of_the_system(capsys):
    data = {"stress": X, "strength": Y, "n_parts": 5, "n_needed": 4}
    fit = ssr.fit(**data, model="weibull")
    assert ssr.checks.compare_models(**data, models=["weibull"])[0].reliability == fit.reliability
    rng = np.random.default_rng(0)
    x = fit.stress.rvs(400_000, rng)
    y = np.sort(fit.strength.rvs((400_000, 5), rng))[:, 1]
    beyond = ((x > X.max()) | (y < Y.min()))[x > y]
    error = beyond.std() / math.sqrt(beyond.size)
    assert ssr.checks.extrapolation(fit) == pytest.approx(beyond.mean(), abs=4 * error)
    ssr.show.report(**data, model="weibull")
    page = capsys.readouterr().out
    assert "chance that 4 of 5 parts hold" in page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_parts": 0}, "n_parts must be"),
        ({"n_parts": 3, "n_needed": 4}, "more than n_parts=3"),
        ({"n_needed": 2}, "more than n_parts=1"),
        ({"n_parts": 4.5, "n_needed": 2}, "every part is needed"),
        ({"n_parts": 4, "n_needed": 1.5}, "n_needed must be a whole number"),
        ({"n_parts": 4, "model": "nonparametric"}, "not offered with n_parts"),
        ({"n_parts": 4, "model": "shifted_exponential"}, "n_parts"),
        ({"n_parts": 4, "model": "normal", "paired": True}, "not offered with n_parts"),
    ],
)
def test_a_system_that_cannot_be_served_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        ssr.fit(**{"stress": X, "strength": Y[:20], "model": "weibull"} | options)
