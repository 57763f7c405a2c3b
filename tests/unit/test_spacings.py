"""The generalized interval for any general form, against its candidates drawn one by one."""

import numpy as np
import pytest
from scipy import stats

import ssr

G = {
    "burr12": lambda x, c: np.log1p(x**c),
    "gompertz": lambda x, c: np.expm1(c * x) / c,
    "burr3": lambda x, c: np.log1p(x**-c),
    "generalized_exponential": lambda x, c: -np.log(-np.expm1(-c * x)),
}
FALLING = "burr3", "generalized_exponential"


def candidates(g, samples, shapes, count=100_000):
    """Return candidates for the share of the stress's rate. W must rise along `shapes`."""
    rng, statistic, totals = np.random.default_rng(0), 0, []
    for values in samples:
        ordered = np.sort(g(values, shapes[:, None]))
        t = ordered.cumsum(1) + np.arange(values.size)[::-1] * ordered
        statistic += 2 * np.log(t[:, -1:] / t).sum(1)
        totals.append(t[:, -1])
    chi = rng.chisquare(2 * sum(map(len, samples)) - 4, count)
    x, y = (
        rng.gamma(len(values), size=count) / np.interp(chi, statistic, total)
        for values, total in zip(samples, totals, strict=True)
    )
    return x / (x + y), np.mean(chi < statistic[0])


def assert_quantiles(drawn, interval):
    shares = [np.mean(drawn < limit) for limit in interval]
    assert interval.method == "pivotal"
    assert shares == pytest.approx([0.025, 0.975], abs=4 * np.sqrt(0.025 * 0.975 / drawn.size))


@pytest.mark.parametrize("model", G)
def test_the_limits_are_quantiles_of_the_candidates(data, model):
    drawn, _ = candidates(G[model], list(data.values()), np.geomspace(1e-4, 12, 3000))
    interval = ssr.fit(**data, model=model, common="shape").confidence_interval(method="pivotal")
    assert_quantiles(1 - drawn if model in FALLING else drawn, interval)


def test_a_value_that_no_shape_reaches_goes_to_the_nearest():
    x = -np.log(np.linspace(0.05, 0.95, 10))
    drawn, unreached = candidates(G["gompertz"], [x, 4 * x[1:]], np.geomspace(1e-6, 9, 3000))
    assert unreached > 0.1
    fit = ssr.fit(stress=x, strength=4 * x[1:], model="gompertz", common="shape")
    assert_quantiles(drawn, fit.confidence_interval(method="pivotal"))


def test_a_shape_that_runs_the_other_way_gives_the_same_interval(data):
    form = ssr.ExponentialForm(lambda x, c: np.log1p(x ** (1 / c)))
    one, two = (
        ssr.fit(**data, model=m, common="shape").confidence_interval(method="pivotal")
        for m in (form, "burr12")
    )
    assert one == pytest.approx(two, abs=1e-5)


def test_a_g_that_overflows_for_large_shapes():
    chen = ssr.ExponentialForm(lambda x, c: np.expm1(x**c))
    samples = [values[:5] for values in ssr.datasets.jute().values()]
    drawn, _ = candidates(chen.g, samples, np.linspace(0.01, 0.7, 20_000))
    fit = ssr.fit(stress=samples[0], strength=samples[1], model=chen, common="shape")
    assert_quantiles(drawn, fit.confidence_interval(method="pivotal"))


def test_a_pivot_that_turns_back_is_refused(data):
    folded = ssr.ExponentialForm(lambda x, c: x ** (2.8 * np.exp(-(np.log(c) ** 2))))
    with pytest.raises(ValueError, match="could not be computed"):
        ssr.fit(**data, model=folded, common="shape").confidence_interval(method="pivotal")


def test_units_swapping_and_batches_change_nothing(data):
    x, y = data.values()
    options = {"model": "gompertz", "common": "shape"}
    plain = ssr.fit(**data, **options).confidence_interval(method="pivotal")
    mirror = ssr.fit(stress=y, strength=x, **options).confidence_interval(method="pivotal")
    assert mirror.failure_probability == pytest.approx(plain)
    units = np.array([[1e-9], [1], [1e9]])
    batch = ssr.fit(stress=units * x, strength=units * y, **options).confidence_interval(
        method="pivotal"
    )
    assert np.transpose(batch) == pytest.approx(np.array([plain] * 3))


def test_under_a_poor_fit_the_pivot_strays_and_the_default_keeps_to_its_estimate():
    x = stats.lognorm(0.2).ppf((np.arange(400) + 0.5) / 400)
    fit = ssr.fit(stress=x, strength=1.25 * x, model="gompertz", common="shape")
    assert fit.confidence_interval(method="pivotal").low > fit.reliability
    default = fit.confidence_interval()
    assert default.method == "rstar"
    assert default == pytest.approx(fit.confidence_interval(method="logit"), abs=0.003)
