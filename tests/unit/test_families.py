"""The Gumbel, the gamma, a family added by the documented recipe, and fitted distributions."""

import re
import sys
import types

import numpy as np
import pytest
from scipy import special, stats

import ssr
from ssr.families import FAMILIES
from tools.contents import ROOT

LOADS = np.array([212, 187, 240, 198, 265, 171, 226, 204])
PARTS = np.array([291, 334, 268, 312, 355, 302, 247, 326])
DESIGNS = {
    "simple": ssr.Design.simple(8),
    "ranked": ssr.Design.ranked("erss", set_size=3, cycles=2),
    "records": ssr.Design.records(7),
}


@pytest.fixture(autouse=True)
def logistic(monkeypatch):
    """Add the logistic family just as docs/models.md says."""
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/models.md").read_text("utf-8"), re.S)
    module = sys.modules.get("recipe") or types.ModuleType("recipe")
    if not hasattr(module, "Logistic"):
        exec(code, vars(module))
    monkeypatch.setitem(sys.modules, "recipe", module)
    monkeypatch.setitem(FAMILIES, "logistic", module.Logistic())


@pytest.mark.parametrize(
    ("model", "theirs", "expected"),
    [
        ("gumbel", stats.gumbel_r, {"location": 199.37391, "scale": 23.92756}),
        ("gamma", stats.gamma, {"shape": 58.14401, "scale": 3.661168}),
    ],
)
def test_the_estimates_agree_with_scipy(model, theirs, expected):
    fit = ssr.fit(stress=LOADS, strength=PARTS, model=model)
    assert fit.params["stress"] == pytest.approx(expected, rel=2e-7)
    again = theirs(*theirs.fit(PARTS, **({"floc": 0} if model == "gamma" else {})))
    assert fit.strength.dist.name == theirs.name
    assert fit.strength.ppf([0.01, 0.9]) == pytest.approx(again.ppf([0.01, 0.9]))


@pytest.mark.parametrize("common", [None, "scale"])
def test_the_logistic_of_the_recipe(common):
    fit = ssr.fit(stress=LOADS, strength=PARTS, model="logistic", common=common)
    assert fit.stress.dist.name == "logistic"
    assert fit.log_likelihood == pytest.approx(
        fit.stress.logpdf(LOADS).sum() + fit.strength.logpdf(PARTS).sum()
    )
    assert fit.failure_probability == pytest.approx(fit.stress.expect(fit.strength.cdf), rel=1e-6)
    assert min(test.pvalue for test in ssr.checks.goodness_of_fit(fit).values()) > 0.05
    with pytest.raises(ValueError, match="no posterior"):
        fit.posterior()


def test_the_logistic_of_the_recipe_with_censoring():
    seen, failed = np.minimum(PARTS, 330), PARTS < 330
    fit = ssr.fit(stress=LOADS, strength=ssr.Sample.censored(seen, failed=failed), model="logistic")
    theirs = stats.logistic.fit(stats.CensoredData.right_censored(seen, ~failed))
    assert list(fit.params["strength"].values()) == pytest.approx(theirs, rel=1e-5)
    assert 0.5 < fit.confidence_interval().low < fit.reliability


@pytest.mark.parametrize("other", [name for name in FAMILIES if "burr" not in name])
@pytest.mark.parametrize("model", ["gumbel", "gamma", "logistic"])
@pytest.mark.parametrize("apart", [0.5, 1, 3])
def test_beside_every_other_family_r_is_the_integral(data, model, other, apart):
    for models in (model, other), (other, model):
        fit = ssr.fit(stress=data["stress"], strength=apart * data["strength"], model=models)
        expected = ssr.failure_probability(stress=fit.stress, strength=fit.strength)
        assert fit.failure_probability == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("apart", [1.5, 4, 100, 1e9])
def test_two_gammas_keep_their_digits_beyond_the_beta_function(apart):
    fit = ssr.fit(stress=LOADS, strength=apart * LOADS, model="gamma")
    a = fit.params["stress"]["shape"]
    assert fit.failure_probability == pytest.approx(
        special.betainc(a, a, 1 / (1 + apart)), rel=1e-9, abs=0
    )
    assert fit.confidence_interval(method="logit").high <= 1


@pytest.mark.parametrize("common", [None, "shape"])
@pytest.mark.parametrize(
    ("model", "change", "twin"),
    [("gumbel", np.exp, "inverse_weibull"), ("gamma", np.sqrt, "nakagami")],
)
def test_a_rising_change_of_axis_gives_the_twin_family(data, model, change, twin, common):
    one = ssr.fit(**data, model=model, common=common)
    two = ssr.fit(**{side: change(x) for side, x in data.items()}, model=twin, common=common)
    for method in "pivotal", "profile", "logit":
        assert one.confidence_interval(method=method) == pytest.approx(
            two.confidence_interval(method=method), abs=1e-5
        )
    if model == "gumbel" and common:
        assert one.posterior().mean == pytest.approx(two.posterior().mean)


@pytest.mark.parametrize("scheme", DESIGNS)
@pytest.mark.parametrize(
    ("options", "stress", "strength"),
    [
        ({"model": "gumbel", "common": "scale"}, stats.gumbel_r(-9, 2), stats.gumbel_r(-4, 2)),
        ({"model": "logistic", "common": "scale"}, stats.logistic(0, 2), stats.logistic(7, 2)),
        ({"model": "gamma", "shape": 0.7}, stats.gamma(0.7), stats.gamma(0.7, scale=20)),
    ],
)
def test_the_new_pivots_are_exact(options, stress, strength, scheme):
    rng, r = np.random.default_rng(0), ssr.reliability(stress=stress, strength=strength)
    x, y = (DESIGNS[scheme].draw(law, size=1500, rng=rng) for law in (stress, strength))
    low, high = ssr.fit(stress=x, strength=y, **options, ranking="perfect").confidence_interval(
        0.8, n_resamples=1500
    )
    # The samples and the pivots are equally many, and each bring this error.
    error = np.sqrt(2 * 0.1 * 0.9 / 1500)
    assert [np.mean(low > r), np.mean(high < r)] == pytest.approx([0.1, 0.1], abs=4 * error)


@pytest.mark.parametrize("shape", [0.2, 2, 60])
@pytest.mark.parametrize("common", [None, "shape"])
def test_the_gamma_pivot_covers_with_an_unknown_shape(shape, common):
    stress, strength = stats.gamma(shape), stats.gamma(shape, scale=np.exp(2 / np.sqrt(shape)))
    rng, r = np.random.default_rng(0), ssr.reliability(stress=stress, strength=strength)
    x, y = stress.rvs((1000, 8), rng), strength.rvs((1000, 12), rng)
    fit = ssr.fit(stress=x, strength=y, model="gamma", common=common)
    low = fit.confidence_interval(alternative="greater", n_resamples=1999).low
    assert np.mean(low <= r) == pytest.approx(
        0.955, abs=0.005 + 3 * np.sqrt(0.05 * 0.95 * 1.5 / 1000)
    )


@pytest.mark.parametrize("model", ["gompertz", "generalized_exponential", "burr3"])
@pytest.mark.parametrize("middle", [20, 60, 1000])
def test_values_far_from_zero_for_their_spread(model, middle):
    x, y = np.random.default_rng(0).normal([[middle], [middle + 3]], 1, (2, 20))
    if middle < 1000:
        fit = ssr.fit(stress=x, strength=y, model=model)
    else:
        with pytest.warns(ssr.ReliabilityWarning, match="rate of .* floating point"):
            fit = ssr.fit(stress=x, strength=y, model=model)
    assert fit.stress.median() == pytest.approx(np.median(x), abs=0.5)
    assert (fit.stress.mean(), fit.stress.std()) == pytest.approx((x.mean(), x.std()), abs=0.5)
    assert fit.failure_probability == pytest.approx(
        ssr.failure_probability(stress=fit.stress, strength=fit.strength), rel=1e-6
    )


@pytest.mark.parametrize(
    ("form", "model"),
    [
        (ssr.ExponentialForm(lambda x, c: x**c), "weibull"),
        (ssr.InverseExponentialForm(lambda x, c: x**-c), "inverse_weibull"),
    ],
)
def test_a_users_form_has_the_distribution_and_the_test_of_its_twin(data, form, model):
    theirs, ours = (ssr.fit(**data, model=m) for m in (form, model))
    for name in "ppf", "isf":
        chances = [1e-12, 0.3, 0.9]
        assert getattr(theirs.stress, name)(chances) == pytest.approx(
            getattr(ours.stress, name)(chances), rel=1e-4
        )
    assert theirs.stress.mean() == pytest.approx(ours.stress.mean(), rel=1e-5)
    one, two = (ssr.checks.goodness_of_fit(fit, n_resamples=199) for fit in (theirs, ours))
    assert one["stress"] == pytest.approx(two["stress"], abs=1e-5)


def test_a_users_form_with_a_bounded_range_has_nothing_outside_it(data):
    kumaraswamy = ssr.ExponentialForm(lambda x, c: -np.log1p(-(x**c)))
    fit = ssr.fit(**{side: x / 2 for side, x in data.items()}, model=kumaraswamy)
    c, rate = fit.params["strength"].values()
    assert (fit.strength.cdf(1.5), fit.strength.pdf(1.5)) == (1, 0)
    assert fit.strength.isf(0.01) == pytest.approx((1 - 0.01 ** (1 / rate)) ** (1 / c))
    assert fit.strength.mean() == pytest.approx(rate * special.beta(1 + 1 / c, rate))


def test_a_moment_that_does_not_exist_is_infinite(data):
    form = ssr.InverseExponentialForm(lambda x, c: x**-c)
    assert ssr.fit(**data, model=form, shape=0.9).stress.mean() == np.inf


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
