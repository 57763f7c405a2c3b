"""Confidence intervals, against their definitions and against simulated coverage."""

import itertools

import numpy as np
import pytest
from scipy import optimize, special, stats

import ssr
from ssr.families.gamma import Gamma
from ssr.inference import pivots

METHODS = ["pivotal", "wald", "logit", "profile", "rstar", "percentile", "basic", "studentized"]
every_method = pytest.mark.parametrize("method", METHODS)
both_ways = pytest.mark.parametrize("common", ["shape", None])


def test_the_exponential_interval_is_an_f_interval():
    fit = ssr.fit(stress=[1, 2, 3, 4, 5], strength=[11, 12, 13, 14, 15], model="exponential")
    assert (fit.reliability, *fit.confidence_interval()) == pytest.approx(
        (0.8125, 0.538294, 0.941541), abs=1e-6
    )
    odds = 4 * stats.f(6, 4).ppf([0.05, 0.95])
    fit = ssr.fit(stress=[1, 2, 3], strength=[7, 9], model="exponential")
    assert fit.confidence_interval(0.9) == pytest.approx(odds / (1 + odds))


def test_wald_and_logit_use_the_observed_information(data):
    fit = ssr.fit(**data, model="weibull", common="shape")
    c, r = fit.params["stress"]["shape"], fit.reliability
    means = [np.average(np.log(x), weights=x**c) for x in data.values()]
    spreads = [x.size * np.cov(np.log(x), aweights=x**c, ddof=0) for x in data.values()]
    se = np.sqrt(1 / 10 + 1 / 8 + (means[1] - means[0]) ** 2 / (18 / c**2 + sum(spreads)))
    z = stats.norm.ppf([0.1, 0.9])
    assert fit.confidence_interval(0.8, "wald") == pytest.approx(r + z * r * (1 - r) * se)
    assert fit.confidence_interval(0.8, "logit") == pytest.approx(
        special.expit(special.logit(r) + z * se)
    )


@both_ways
@pytest.mark.parametrize("censor", [np.inf, 1.0])
def test_profile_limits_are_where_the_likelihood_ratio_test_begins_to_reject(data, common, censor):
    x, y = data["stress"], np.minimum(data["strength"], censor)
    strength = ssr.Sample.censored(y, failed=y < censor)
    fit = ssr.fit(stress=x, strength=strength, model="weibull", common=common)
    z = np.arange(-40, 4, 0.02)

    def laws(p):
        a, s, b, t = np.exp(p)
        return (a, 0, s), (a if common else b, 0, t)

    def drop(p):
        one, two = laws(p)
        parts = np.where(
            y < censor, stats.weibull_min.logpdf(y, *two), stats.weibull_min.logsf(y, *two)
        )
        return fit.log_likelihood - stats.weibull_min.logpdf(x, *one).sum() - parts.sum()

    def reliability(p):
        (a, _, s), two = laws(p)
        return 0.02 * np.exp(z - np.exp(z)) @ stats.weibull_min.sf(s * np.exp(z / a), *two)

    start = np.log([value for side in fit.params.values() for value in side.values()])
    for limit in fit.confidence_interval(method="profile"):
        constraint = {"type": "eq", "fun": lambda p, limit=limit: reliability(p) - limit}
        best = optimize.minimize(drop, start, constraints=constraint, tol=1e-10)
        assert 2 * best.fun == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-4)


@pytest.mark.parametrize("method", ["percentile", "basic"])
def test_bootstraps_agree_with_scipy(data, method):
    def statistic(x, y, axis):
        return y.mean(axis) / (x.mean(axis) + y.mean(axis))

    theirs = stats.bootstrap(
        tuple(data.values()), statistic, method=method, n_resamples=100_000, rng=1
    )
    ours = ssr.fit(**data, model="exponential").confidence_interval(
        method=method, n_resamples=100_000
    )
    # A 2.5% quantile of 100,000 values has a standard error of 0.0085 standard deviations.
    assert ours == pytest.approx(theirs.confidence_interval, abs=4 * 0.012 * theirs.standard_error)


@pytest.mark.parametrize("skewed", [False, True])
def test_the_studentized_bootstrap_refits_the_standard_error(data, skewed):
    if skewed:
        # The t statistic is then lopsided, so that its two tails cannot stand in for each other.
        data = {"stress": data["stress"] / 3, "strength": data["strength"] ** 2}

    def log_odds(fit):
        r = fit.reliability
        return special.logit(r), fit.standard_error / (r * (1 - r))

    rng, options = np.random.default_rng(1), {"model": "weibull", "common": "shape"}
    fit = ssr.fit(**data, **options)
    resamples = {side: rng.choice(x, (40_000, x.size)) for side, x in data.items()}
    (estimate, se), (again, again_se) = log_odds(fit), log_odds(ssr.fit(**resamples, **options))
    limits = special.logit(fit.confidence_interval(method="studentized", n_resamples=40_000))
    shares = [np.mean(estimate - se * (again - estimate) / again_se < limit) for limit in limits]
    assert shares == pytest.approx([0.025, 0.975], abs=4 * np.sqrt(2 * 0.025 * 0.975 / 40_000))


def test_separate_shapes_match_the_generalized_pivot_written_out(data):
    fit = ssr.fit(**data, model="weibull")
    rng, candidates = np.random.default_rng(1), []
    standard = {side: rng.exponential(size=(20_000, x.size)) for side, x in data.items()}
    for side, pivot in ssr.fit(**standard, model="weibull").params.items():
        shape = fit.params[side]["shape"] / pivot["shape"]
        candidates.append(
            stats.weibull_min(
                shape, scale=fit.params[side]["scale"] / pivot["scale"] ** (1 / shape)
            )
        )
    r = candidates[1].sf(candidates[0].ppf((np.arange(300)[:, None] + 0.5) / 300)).mean(0)
    shares = [np.mean(r < limit) for limit in fit.confidence_interval(n_resamples=20_000)]
    assert shares == pytest.approx([0.025, 0.975], abs=4 * np.sqrt(2 * 0.025 * 0.975 / 20_000))


def covers(interval, r):
    return np.mean((interval.low <= r) & (r <= interval.high))


@pytest.mark.parametrize("r", [0.5, 0.9, 0.99, 0.999])
def test_the_default_is_exact_for_a_common_shape(r):
    x, y = np.random.default_rng(0).weibull(2, (2, 20_000, 10))
    fit = ssr.fit(stress=x, strength=y * np.sqrt(r / (1 - r)), model="weibull", common="shape")
    assert 0.94 < covers(fit.confidence_interval(), r) < 0.96
    assert 0.94 < covers(fit.confidence_interval(alternative="greater"), r) < 0.96


@pytest.mark.parametrize("options", [{"common": "shape"}, {"shape": 1}])
@pytest.mark.parametrize("model", ["weibull", "inverse_weibull"])
@pytest.mark.parametrize("scheme", ["simple", "ranked", "records"])
def test_the_pivot_is_exact_under_every_scheme(model, scheme, options):
    rng, sides = np.random.default_rng(0), []
    family = stats.weibull_min if model == "weibull" else stats.invweibull
    for n, scale in (3, 1), (6, 9):
        law, rank = family(1, scale=scale), np.arange(n) % 2 + 2
        if scheme == "ranked":
            sets = np.sort(law.rvs((10_000, n, 4), random_state=rng))
            sides.append(ssr.Sample.ranked(sets[:, np.arange(n), rank - 1], rank=rank, set_size=4))
        elif scheme == "records":
            sides.append(ssr.Sample.records(law.isf(rng.random((10_000, n)).cumprod(1))))
        else:
            sides.append(law.rvs((10_000, n), random_state=rng))
    fit = ssr.fit(stress=sides[0], strength=sides[1], model=model, **options, ranking="perfect")
    for alternative in ("greater", "less"):
        assert (
            0.94
            < covers(fit.confidence_interval(alternative=alternative, n_resamples=40_000), 0.9)
            < 0.96
        )


@pytest.mark.parametrize(("shape", "scale"), [(2, 3.0), (6, 2.5)])
def test_the_default_covers_with_separate_shapes(shape, scale):
    rng, strength = np.random.default_rng(0), stats.weibull_min(shape, scale=scale)
    x, y = rng.weibull(2, (2000, 10)), strength.rvs((2000, 10), random_state=rng)
    interval = ssr.fit(stress=x, strength=y, model="weibull").confidence_interval()
    assert covers(interval, stats.weibull_min(2).expect(strength.sf)) >= 0.93


@both_ways
@every_method
def test_a_bound_is_one_end_of_a_wider_interval(data, method, common):
    fit = ssr.fit(**data, model="weibull", common=common)
    options = {"method": method, "n_resamples": 999}
    low, high = fit.confidence_interval(0.9, **options)
    assert 0 <= low < fit.reliability < high <= 1
    assert fit.confidence_interval(0.95, alternative="greater", **options) == pytest.approx(
        (low, 1)
    )
    assert fit.confidence_interval(0.95, alternative="less", **options) == pytest.approx((0, high))


@both_ways
@every_method
def test_units_and_batches_change_nothing(data, method, common):
    options = {"method": method, "n_resamples": 499}
    plain = ssr.fit(**data, model="weibull", common=common).confidence_interval(**options)
    units = np.array([[1e-9], [1], [1e9]])
    batch = ssr.fit(**{side: units * x for side, x in data.items()}, model="weibull", common=common)
    for ends, end in zip(batch.confidence_interval(**options), plain, strict=True):
        assert ends == pytest.approx([end] * 3, abs=1e-7)


def test_a_large_batch_gets_exactly_the_pivotal_limits_of_its_samples():
    x, y = np.random.default_rng(0).weibull(2, (2, 500, 5))
    low = (
        ssr.fit(stress=x, strength=2 * y, model="weibull", common="shape").confidence_interval().low
    )
    for i in range(0, 500, 25):
        alone = ssr.fit(stress=x[i], strength=2 * y[i], model="weibull", common="shape")
        assert low[i] == pytest.approx(alone.confidence_interval().low, abs=1e-12)


@both_ways
@pytest.mark.parametrize("n", [8, 10])
@pytest.mark.parametrize("method", METHODS[:5])
def test_swapping_the_samples_mirrors_the_interval(data, method, common, n):
    x, y = data["stress"][:n], data["strength"]
    one = ssr.fit(stress=x, strength=y, model="weibull", common=common).confidence_interval(
        method=method
    )
    other = ssr.fit(stress=y, strength=x, model="weibull", common=common).confidence_interval(
        method=method
    )
    assert one == pytest.approx(other.failure_probability, abs=1e-7)


@both_ways
@pytest.mark.parametrize(
    "model", ["exponential", "weibull", "inverse_weibull", "gompertz", "generalized_exponential"]
)
@pytest.mark.parametrize(
    ("x", "y"),
    [
        ([1, 2, 3, 4, 5], [11, 12, 13, 14, 15]),
        ([11, 12, 13, 14, 15], [1, 2, 3, 4, 5]),
        ([100, 101, 103], [200, 201, 204]),
        ([200, 201, 204], [100, 101, 103]),
    ],
)
def test_samples_that_do_not_overlap(model, common, x, y):
    fit = ssr.fit(stress=x, strength=y, model=model, common=common)
    low, high = fit.confidence_interval()
    assert 0 <= low < high <= 1
    assert (fit.reliability > 0.5) == (y[0] > x[0])


def test_the_default_is_named_and_repeats(data):
    fit = ssr.fit(**data, model="weibull", common="shape")
    assert fit.confidence_interval() == fit.confidence_interval(method="pivotal")
    assert fit.confidence_interval(rng=1) != fit.confidence_interval(rng=np.random.default_rng(2))
    assert ssr.fit(**data, model="burr12").confidence_interval().method == "rstar"
    large = {side: np.tile(x, 100) for side, x in data.items()}
    assert ssr.fit(**large, model="weibull").confidence_interval().method == "pivotal"
    assert fit.refit(**large).confidence_interval().method == "rstar"


@pytest.mark.parametrize("method", METHODS[5:])
def test_degenerate_resamples_are_counted(data, method):
    fit = ssr.fit(stress=[1, 2, 3], strength=data["stress"], model="weibull")
    with pytest.warns(
        ssr.ReliabilityWarning, match="of 2,000 resamples had no finite estimate"
    ) as seen:
        interval = fit.confidence_interval(method=method, n_resamples=2000)
    # Three values are all the same in one resample in nine.
    lost = int(str(seen[0].message).split()[0])
    assert stats.binomtest(lost, 2000, 1 / 9).pvalue > 1e-4
    assert seen[0].filename == __file__
    assert interval.low < interval.high


@pytest.mark.parametrize(
    ("stress", "options", "message"),
    [
        ([1, 2], {"method": "bca"}, "Choose from 'pivotal', 'rstar'"),
        ([1, 2], {"alternative": "lower"}, "'greater' for a lower bound"),
        ([1, 2], {"confidence_level": 95}, r"write 0\.95"),
        ([1, 2], {"n_resamples": 10}, "too few"),
        ([1, 2], {"n_resamples": 10, "method": "basic"}, "too few"),
        ([1], {"method": "percentile"}, "at least two values"),
        (ssr.Sample.records([1, 2]), {"method": "basic"}, "records .* cannot be resampled"),
        (
            ssr.Sample.censored([1, 2], failed=[1, 0]),
            {"method": "pivotal"},
            "only if the survivors were withdrawn at a failure.*Choose from 'rstar'",
        ),
    ],
)
def test_what_is_not_offered_is_refused(data, stress, options, message):
    fit = ssr.fit(stress=stress, strength=data["strength"], model="weibull", common="shape")
    with pytest.raises(ValueError, match=message):
        fit.confidence_interval(**options)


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
    monkeypatch.setattr(pivots, "simulate_errors", lambda *_: errors.reshape(2, 2, -1))
    fit = ssr.fit(**data, model="weibull", common=common)
    c, scale = fit.params["strength"].values()

    def candidate(shift):
        strength = stats.weibull_min(c, scale=scale * np.exp(shift / c))
        return ssr.reliability(stress=fit.stress, strength=strength)

    # The truth is equally likely to lie in each of 40 gaps, so 5% of them lie below the second.
    expected = [candidate(shift) for shift in np.sort(shifts)[[1, -2]]]
    assert fit.confidence_interval(0.9, "pivotal", n_resamples=39) == pytest.approx(expected)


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
