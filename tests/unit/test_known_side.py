"""A side that is a number or a distribution, and many loads."""

import pickle
import warnings

import mpmath
import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import ssr
from ssr.families import FAMILIES
from ssr.inference.interval import Request

PARTS = np.array([291, 334, 268, 312, 355, 302, 247, 326.0])
LOADS = np.array([212, 187, 240, 198, 265, 171, 226, 204.0])
SCALED = [name for name in FAMILIES if not name.startswith("burr")]
KNOWN = [
    stats.norm(200, 30),
    stats.norm(250, 0.01),
    stats.uniform(150, 130),
    stats.triang(0.3, 150, 130),
    stats.gumbel_r(200, 20),
    stats.lognorm(1.5, scale=40),
    stats.Normal(mu=100, sigma=150),
    stats.rv_histogram(([5, 0, 3, 1], [150, 200, 220, 260, 300]), density=False),
]


def bound(fit, **options):
    return fit.confidence_interval(alternative="greater", **options).low


@pytest.mark.parametrize(
    ("stress", "model", "estimate", "low"),
    [
        (250, "weibull", 0.930506, pytest.approx(0.715, abs=0.002)),
        (250, "normal", 0.949773, pytest.approx(0.73261, abs=1e-5)),
    ],
)
def test_the_worked_examples(stress, model, estimate, low):
    fit = ssr.fit(stress=stress, strength=PARTS, model=model)
    assert (fit.reliability, bound(fit)) == (pytest.approx(estimate, abs=1e-6), low)
    assert (fit.stress, fit.params["stress"], list(fit.samples)) == (250, {}, ["strength"])


@pytest.mark.parametrize("load", [-1e5, 100, 250, 304, 400])
def test_the_normal_bound_is_the_noncentral_t(load):
    t = np.sqrt(8) * (PARTS.mean() - load) / PARTS.std(ddof=1)
    interval = ssr.fit(stress=load, strength=PARTS, model="normal").confidence_interval(0.9)
    if load < 0:
        assert interval.low == np.nextafter(1, 0)
    else:
        chances = stats.nct.sf(t, 7, np.sqrt(8) * np.array(interval.reliability_index))
        assert chances == pytest.approx([0.05, 0.95], abs=1e-5)


def test_the_exponential_bound_is_the_chi_squared():
    rate = stats.chi2.ppf(0.95, 16) / 2 / PARTS.sum()
    assert bound(ssr.fit(stress=9, strength=PARTS, model="exponential")) == pytest.approx(
        np.exp(-9 * rate)
    )
    rate = stats.chi2.ppf(0.05, 16) / 2 / LOADS.sum()
    fit = ssr.fit(stress=LOADS, strength=2000, model="exponential", n_loads=7)
    assert bound(fit) == pytest.approx((1 - np.exp(-2000 * rate)) ** 7)


@pytest.mark.parametrize("known", KNOWN)
@pytest.mark.parametrize("model", ["weibull", "normal", "gamma", "gompertz", "power"])
def test_the_estimate_agrees_with_the_separate_integral(model, known):
    # The integral over a histogram's kinks may stop a digit short, and say so.
    with warnings.catch_warnings(action="ignore", category=ssr.ReliabilityWarning):
        for n in 1, 20:
            for sides in (known, PARTS), (LOADS, known):
                fit = ssr.fit(stress=sides[0], strength=sides[1], model=model, n_loads=n)
                expected = ssr.reliability(stress=fit.stress, strength=fit.strength, n_loads=n)
                assert fit.reliability == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize("model", SCALED)
def test_swapping_the_sides_mirrors_the_interval_and_units_change_nothing(model):
    one = ssr.fit(stress=280, strength=PARTS, model=model).confidence_interval()
    other = ssr.fit(stress=PARTS * 1e9, strength=280e9, model=model).confidence_interval()
    assert one.failure_probability == pytest.approx(tuple(other), abs=1e-4)


@pytest.mark.parametrize("model", ["weibull", "gamma", "lognormal"])
def test_a_narrow_distribution_is_a_fixed_value(model):
    fixed, narrow = (
        ssr.fit(stress=stress, strength=PARTS, model=model)
        for stress in (250, stats.norm(250, 1e-3))
    )
    assert bound(narrow) == pytest.approx(bound(fixed, method="rstar"), abs=1e-4)


def test_the_profile_against_a_known_distribution():
    def deviance(beta):
        def minus_log(log_scale):
            mean = 200 + beta * np.hypot(30, np.exp(log_scale))
            return -stats.norm.logpdf(PARTS, mean, np.exp(log_scale)).sum()

        return 2 * (optimize.minimize_scalar(minus_log, (3, 4)).fun + fit.log_likelihood)

    fit = ssr.fit(stress=stats.norm(200, 30), strength=PARTS, model="normal")
    limits = fit.confidence_interval(method="profile").reliability_index
    assert list(map(deviance, limits)) == pytest.approx([stats.chi2.ppf(0.95, 1)] * 2, abs=1e-3)


def test_a_far_known_distribution_still_gives_a_bound():
    fit = ssr.fit(stress=stats.norm(200, 10), strength=PARTS / 8 + 560, model="normal")
    assert fit.reliability_index == pytest.approx((PARTS.mean() / 8 + 360) / 10.8, rel=0.01)
    assert 25 < fit.confidence_interval(alternative="greater").reliability_index[0] < 37


@pytest.mark.parametrize(("gap", "n"), [(5, 50), (5, 10**9), (20, 50), (0, 1000), (-3, 30)])
def test_many_loads_keep_their_digits_in_both_tails(gap, n):
    with mpmath.workdps(60):
        points = np.arange(-12.0, 32, 1.0).tolist()
        r = mpmath.quad(lambda y: mpmath.npdf(y, gap) * mpmath.ncdf(y) ** n, [-40, *points, 60])
        expected = float(r), float(1 - r)
    sides = {"stress": stats.norm(500, 50), "strength": stats.norm(500 + 50 * gap, 50)}
    found = ssr.reliability(**sides, n_loads=n), ssr.failure_probability(**sides, n_loads=n)
    assert found == pytest.approx(expected, rel=1e-7, abs=0)
    z = stats.zscore(np.arange(9.0))
    for common in None, "scale":
        fit = ssr.fit(stress=z, strength=z + gap, model="normal", common=common, n_loads=n)
        assert (fit.reliability, fit.failure_probability) == pytest.approx(
            expected, rel=1e-6, abs=0
        )


def test_numbers_in_reliability():
    part = stats.norm(300, 5)
    assert ssr.failure_probability(stress=200, strength=part, n_loads=9) == part.cdf(200)
    failure = ssr.failure_probability(stress=part, strength=400, n_loads=50)
    assert failure == pytest.approx(50 * part.sf(400), rel=1e-12, abs=0)
    assert [ssr.reliability(stress=x, strength=2) for x in (1, 2, np.float32(3))] == [1, 0, 0]


@pytest.mark.parametrize("model", ["exponential", "weibull", "gompertz"])
def test_with_a_common_shape_the_bound_for_many_loads_follows_from_that_for_one(model):
    x, y = np.random.default_rng(0).weibull(3, (2, 12)) * [[1], [2.5]]
    fits = (ssr.fit(stress=x, strength=y, model=model, common="shape", n_loads=n) for n in (1, 6))
    one, many = (fit.confidence_interval(0.9, "pivotal").low for fit in fits)
    rate = 1 / one - 1
    expected = integrate.quad(lambda t: rate * np.exp(-rate * t) * (-np.expm1(-t)) ** 6, 0, np.inf)
    assert many == pytest.approx(expected[0], rel=1e-6)


@pytest.mark.parametrize(
    ("model", "stress", "strength", "n_loads"),
    [
        ("weibull", 0.3, stats.weibull_min(3), 1),
        ("gumbel", stats.gumbel_r(), 8.0, 50),
        ("normal", stats.norm(), stats.norm(4.5, 0.5), 50),
        ("gamma", 1.0, stats.gamma(5), 1),
    ],
)
def test_the_bound_keeps_its_level(model, stress, strength, n_loads):
    rng, truth = np.random.default_rng(0), {"stress": stress, "strength": strength}
    data = {
        side: value if isinstance(value, float) else value.rvs((1500, 10), random_state=rng)
        for side, value in truth.items()
    }
    low = bound(ssr.fit(**data, model=model, n_loads=n_loads), n_resamples=3999)
    covered = np.mean(low <= ssr.reliability(**truth, n_loads=n_loads))
    assert covered == pytest.approx(0.95, abs=4 * np.sqrt(0.05 * 0.95 / 1500))


@pytest.mark.parametrize(("n", "failures"), [(10, 0), (10, 1), (59, 0), (200, 7), (3, 3), (1, 0)])
def test_a_proof_test_is_clopper_and_pearsons(n, failures):
    broke = np.arange(n) < failures
    # A part that broke at the load has failed, and one that held it has not.
    parts = ssr.Sample.censored(np.full(n, 250), failed=broke)
    fit = ssr.fit(stress=250, strength=parts, model="nonparametric")
    expected = stats.binomtest(n - failures, n).proportion_ci()
    assert tuple(fit.confidence_interval()) == pytest.approx(tuple(expected))
    loads = ssr.fit(stress=np.where(broke, 9, 1), strength=5, model="nonparametric", n_loads=3)
    assert tuple(loads.confidence_interval()) == pytest.approx(np.array(expected) ** 3)


def test_no_model_against_a_known_distribution_is_the_mean_chance():
    fit = ssr.fit(stress=KNOWN[0], strength=PARTS, model="nonparametric", n_loads=4)
    assert fit.reliability == pytest.approx(np.mean(KNOWN[0].cdf(PARTS) ** 4))


def test_the_reliability_index():
    z = stats.zscore(np.arange(9.0))
    for beta in -30, -1, 0, 3.8, 200:
        fit = ssr.fit(stress=-beta, strength=z, model="normal")
        assert fit.reliability_index == pytest.approx(beta, abs=1e-8)
    interval = ssr.fit(stress=[[1, 2, 3]] * 2, strength=4, model="normal").confidence_interval()
    np.testing.assert_allclose(interval.reliability_index, special.ndtri(interval))
    assert ssr.Interval(0.5, 1 - 7.2e-5).reliability_index == pytest.approx((0, 3.80), abs=0.005)


@pytest.mark.parametrize("stress", [250, stats.norm(200, 30)])
def test_a_copy_and_a_refit_keep_the_known_side(stress):
    fit = ssr.fit(stress=stress, strength=PARTS, model="weibull", n_loads=3)
    for again in pickle.loads(pickle.dumps(fit)), fit.refit(strength=PARTS):
        assert bound(again) == bound(fit)


def test_the_checks_take_a_known_side():
    fit = ssr.fit(stress=260, strength=PARTS, model="weibull")
    assert list(ssr.checks.goodness_of_fit(fit)) == ["strength"]
    assert list(ssr.checks.probability_points(fit)) == ["strength"]
    expected = fit.strength.cdf(247) / fit.strength.cdf(260)
    assert ssr.checks.extrapolation(fit) == pytest.approx(expected)
    fit = ssr.fit(stress=LOADS, strength=stats.norm(300, 30), model="gumbel", n_loads=5)
    rng = np.random.default_rng(0)
    x, y = fit.stress.rvs((5, 10**5), random_state=rng).max(0), rng.normal(300, 30, 10**5)
    assert ssr.checks.extrapolation(fit) == pytest.approx(np.mean(x[x > y] > 265), abs=0.012)
    rows = ssr.checks.compare_models(stress=250, strength=PARTS)
    assert {"Weibull", "normal"} <= {row.model for row in rows}
    assert all(0 < row.lower_bound < row.reliability for row in rows)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strength": stats.norm()}, r"both known.*ssr\.reliability"),
        ({"stress": [250] * 8}, "stress=250"),
        ({"stress": np.nan}, "finite number"),
        ({"stress": True}, "not a number"),
        ({"stress": 0}, "always positive"),
        ({"stress": stats.weibull_min}, "with its parameters"),
        ({"stress": stats.poisson(3)}, "continuous"),
        ({"common": "shape"}, "not offered when stress is known"),
        ({"model": ("normal", "weibull")}, "only that of strength"),
        ({"model": "shifted_exponential"}, "not offered with a known side"),
        *(({"n_loads": n}, "n_loads must be") for n in (0, 0.5, -1, np.inf, "5", True, 1e40)),
        ({"stress": LOADS, "model": "nonparametric", "n_loads": 2}, "not offered with n_loads"),
        ({"strength": ssr.Sample.censored([260, 270], failed=[0, 0])}, "For a proof test"),
        (
            {"strength": ssr.Sample.censored([260, 240], failed=[0, 0]), "model": "nonparametric"},
            r"strength\[1\] is 240: it is censored",
        ),
    ],
)
def test_what_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        ssr.fit(**{"stress": 250, "strength": PARTS, "model": "weibull"} | options)


def test_there_is_no_posterior():
    for stress, n_loads in (250, 1), (LOADS, 2):
        fit = ssr.fit(stress=stress, strength=PARTS, model="exponential", n_loads=n_loads)
        with pytest.raises(ValueError, match="no posterior"):
            fit.posterior()


def test_what_needs_two_samples_says_so():
    sides = {"stress": 250, "strength": stats.norm(300, 30)}
    with pytest.raises(ValueError, match="not offered for a fixed side"):
        ssr.plan(**sides, model="normal", budget=9, measuring_cost=1, ranking_cost=1)
    with pytest.raises(ValueError, match="no shape to test"):
        ssr.checks.common_shape_test(stress=250, strength=PARTS, model="weibull")


@pytest.mark.parametrize("side", [1, -1])
def test_far_from_the_data_the_normal_limits_follow_the_error_of_the_scale(side):
    fit = ssr.fit(stress=PARTS.mean() - side * 101 * PARTS.std(), strength=PARTS, model="normal")
    # R and 1 - R underflow here, so the limits are compared as logarithms.
    found = fit._estimate.limits("pivotal", Request(np.array([0.025, 0.975]), None, 0)).ravel()
    indices = 101 * np.sqrt(stats.chi2.ppf([0.025, 0.975], PARTS.size - 1) / PARTS.size)
    assert found == pytest.approx(np.sort(-side * stats.norm.logsf(indices)))


def test_the_standard_error_with_no_model_allows_for_many_loads():
    loads = np.arange(1.0, 41)
    one, many = (
        ssr.fit(stress=loads, strength=36.5, model="nonparametric", n_loads=n) for n in (1, 5)
    )
    assert one.standard_error == pytest.approx(stats.sem(loads < 36.5))
    slope = ((0.9 + 1e-6) ** 5 - 0.9**5) / 1e-6
    assert many.standard_error == pytest.approx(slope * one.standard_error, rel=1e-4)
