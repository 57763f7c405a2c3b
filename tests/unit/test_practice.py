"""Normal models, mixed families, the nonparametric estimate and the model checks."""

import numpy as np
import pytest
from scipy import stats

import ssr
from ssr import checks


def covers(interval, r):
    return np.mean((interval.low <= r) & (r <= interval.high))


def test_the_normal_estimate_and_its_exact_interval_with_a_common_scale(data):
    x, y = (values - 1 for values in data.values())
    assert ssr.fit(stress=x, strength=y, model="normal").reliability == pytest.approx(
        stats.norm.cdf((y.mean() - x.mean()) / np.hypot(x.std(), y.std()))
    )
    interval = ssr.fit(stress=x, strength=y, model="normal", common="scale").confidence_interval()
    # The two-sample t statistic is noncentral t.
    centre = stats.norm.ppf(interval) * np.sqrt(2 / (1 / 10 + 1 / 8))
    tails = stats.nct.sf(stats.ttest_ind(y, x).statistic, 16, centre)
    assert tails == pytest.approx([0.025, 0.975], abs=4 * np.sqrt(0.025 * 0.975 / 100_000))


def test_the_lognormal_is_the_normal_of_the_logarithms(data):
    logs = ssr.fit(**{side: np.log(x) for side, x in data.items()}, model="normal")
    assert ssr.fit(**data, model="lognormal").confidence_interval() == pytest.approx(
        logs.confidence_interval()
    )
    assert ssr.fit(**data, model="lognormal", shape=0.4).params["stress"]["shape"] == pytest.approx(
        0.4
    )


@pytest.mark.parametrize(
    "other", ["weibull", "lognormal", "exponential", "nakagami", "power", "gompertz"]
)
@pytest.mark.parametrize(("shift", "squeeze"), [(0, 1), (-1, 1), (3, 1), (0.8, 0.01)])
def test_a_normal_beside_a_positive_family(data, other, shift, squeeze):
    normal = shift + squeeze * data["strength"]
    fit = ssr.fit(stress=data["stress"], strength=normal, model=(other, "normal"))
    expected = ssr.failure_probability(stress=fit.stress, strength=fit.strength)
    assert fit.failure_probability == pytest.approx(expected, rel=1e-6)
    mirror = ssr.fit(stress=normal, strength=data["stress"], model=("normal", other))
    assert mirror.reliability == pytest.approx(expected, rel=1e-6)
    low, high = fit.confidence_interval(n_resamples=199)
    assert 0 <= low < high <= 1


def test_the_nonparametric_estimate_counts_ties_as_a_half():
    x, y = np.random.default_rng(0).integers(-3, 4, (2, 5, 30))
    fit = ssr.fit(stress=x, strength=y[:, :20], model="nonparametric")
    assert fit.reliability == pytest.approx(
        stats.mannwhitneyu(y[:, :20], x, axis=1).statistic / 600
    )
    wins = np.sign(y[0, :20] - x[0, :, None]) / 2
    variance = wins.mean(1).var(ddof=1) / 30 + wins.mean(0).var(ddof=1) / 20
    assert fit.standard_error[0] == pytest.approx(np.sqrt(variance))


def test_the_goodness_of_fit_test_agrees_with_scipy(data):
    ours = checks.goodness_of_fit(ssr.fit(**data, model="exponential"), n_resamples=9999)["stress"]
    theirs = stats.goodness_of_fit(stats.expon, data["stress"], known_params={"loc": 0}, rng=1)
    assert ours.statistic == pytest.approx(theirs.statistic)
    assert ours.pvalue == pytest.approx(theirs.pvalue, abs=4 * np.sqrt(2 * theirs.pvalue / 9999))


def censored(rng):
    x, limit = rng.weibull(2, 25), rng.uniform(0.5, 2, 25)
    return ssr.Sample.censored(np.minimum(x, limit), failed=x <= limit)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.weibull(2, 8),
        censored,
        lambda rng: ssr.Design.ranked("erss", set_size=4, cycles=2).draw(
            stats.weibull_min(2), rng=rng
        ),
        lambda rng: ssr.Design.records(8).draw(stats.weibull_min(2), rng=rng),
    ],
)
def test_p_values_are_uniform_when_the_model_is_right(draw):
    rng, fits, shapes = np.random.default_rng(0), [], []
    for _ in range(80):
        data = {"stress": draw(rng), "strength": draw(rng), "ranking": "perfect"}
        tests = checks.goodness_of_fit(ssr.fit(**data, model="weibull"), n_resamples=99, rng=rng)
        fits += [test.pvalue for test in tests.values()]
        shapes.append(
            checks.common_shape_test(**data, model="weibull", n_resamples=99, rng=rng).pvalue
        )
    assert min(stats.kstest(p, "uniform").pvalue for p in (fits, shapes)) > 1e-3


def test_the_checks_notice_a_wrong_model_in_a_large_sample():
    rng = np.random.default_rng(0)
    data = {"stress": rng.lognormal(size=5000), "strength": rng.weibull(5, 100)}
    test = checks.goodness_of_fit(ssr.fit(**data, model="weibull"), n_resamples=99)["stress"]
    assert (test.pvalue, test.n) == (0.01, 2000)
    assert checks.common_shape_test(**data, model="weibull", n_resamples=99).pvalue == 0.01


def test_probability_points_use_the_kaplan_meier_estimate(data):
    sample = censored(np.random.default_rng(0))
    fit = ssr.fit(stress=sample, strength=data["strength"], model="weibull")
    expected, measured = checks.probability_points(fit)["stress"]
    cdf = stats.ecdf(stats.CensoredData.right_censored(sample.values, ~sample.failed)).cdf
    assert fit.stress.cdf(expected) == pytest.approx(
        (cdf.evaluate(measured) + cdf.evaluate(measured - 1e-9)) / 2
    )


def test_the_extrapolated_share_matches_simulated_failures(data):
    fit = ssr.fit(**data, model="lognormal")
    x, y = fit.stress.rvs(500_000, random_state=0), fit.strength.rvs(500_000, random_state=1)
    beyond = ((x > data["stress"].max()) | (y < data["strength"].min()))[x > y]
    assert checks.extrapolation(fit) == pytest.approx(beyond.mean(), abs=4 * stats.sem(beyond))


def test_the_comparison_keeps_models_that_fail():
    models = ["weibull", "nonparametric", "normal", "exponential"]
    rows = checks.compare_models(stress=[-1, 0, 2], strength=[8, 9, 11], models=models)
    assert [row.model for row in rows[:2]] == ["normal", "nonparametric"]
    assert rows[0].aic == pytest.approx(
        8 - 4 * stats.norm(1 / 3, np.std([-1, 0, 2])).logpdf([-1, 0, 2]).sum()
    )
    assert all("positive measurements" in row.note for row in rows[2:])


def test_what_cannot_be_checked_is_refused(data):
    plain = ssr.fit(**data, model="nonparametric")
    for call, message in [
        (lambda: checks.goodness_of_fit(plain), "nothing to check"),
        (lambda: checks.extrapolation(data), "result of ssr.fit"),
        (
            lambda: checks.extrapolation(
                ssr.fit(stress=np.eye(2), strength=[1, 2], model="normal")
            ),
            "stack",
        ),
        (lambda: checks.common_shape_test(**data, model="exponential"), "no shape"),
        (lambda: plain.stress, "no fitted distribution"),
        (lambda: plain.confidence_interval(method="wald"), "Choose from 'binomial'"),
        (
            lambda: ssr.fit(
                stress=censored(np.random.default_rng(0)), strength=[1], model="nonparametric"
            ),
            "censored",
        ),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
