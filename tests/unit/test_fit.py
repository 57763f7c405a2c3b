"""Estimates, against SciPy's densities and optimisers and against high-precision arithmetic."""

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, optimize, stats

import ssr

FAMILIES = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "inverse_weibull": lambda shape, scale: stats.invweibull(shape, scale=scale),
    "burr12": lambda shape, rate: stats.burr12(shape, rate),
    "burr3": lambda shape, rate: stats.burr(shape, rate),
    "gompertz": lambda shape, rate: stats.gompertz(rate / shape, scale=1 / shape),
    "generalized_exponential": lambda shape, rate: stats.exponweib(rate, 1, scale=1 / shape),
    "normal": stats.norm,
    "gumbel": stats.gumbel_r,
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "lognormal": lambda shape, scale: stats.lognorm(shape, scale=scale),
    "nakagami": lambda shape, scale: stats.nakagami(shape, scale=scale),
}
SCALE_FAMILIES = [
    "exponential",
    "weibull",
    "inverse_weibull",
    "gompertz",
    "generalized_exponential",
    "nakagami",
    "normal",
    "lognormal",
    "gumbel",
    "gamma",
]
both_ways = pytest.mark.parametrize("common", ["shape", None])


def log_likelihood(distribution, sample):
    """The likelihood of each scheme, written from its own definition."""
    x = sample.values
    if sample.scheme == "censored":
        return (
            distribution.logpdf(x[sample.failed]).sum()
            + distribution.logsf(x[~sample.failed]).sum()
        )
    total = distribution.logpdf(x).sum()
    if sample.scheme == "ranked":
        total += (sample.rank - 1) @ distribution.logcdf(x)
        total += (sample.set_size - sample.rank) @ distribution.logsf(x)
    return total - (distribution.logsf(x[:-1]).sum() if sample.scheme == "records" else 0)


SCHEMES = {
    "simple": ssr.Sample,
    "censored": lambda x: ssr.Sample.censored(x, failed=np.arange(x.size) % 3 != 1),
    "ranked": lambda x: ssr.Sample.ranked(x, rank=1 + np.arange(x.size) // 4, set_size=4),
    "records": lambda x: ssr.Sample.records(x[::2]),
}


@both_ways
@pytest.mark.parametrize(
    ("model", "scheme"),
    [(model, "simple") for model in FAMILIES]
    + [
        (model, scheme)
        for model in (
            "weibull",
            "inverse_weibull",
            "burr12",
            "nakagami",
            "normal",
            "gumbel",
            "gamma",
        )
        for scheme in list(SCHEMES)[1:]
    ],
)
def test_the_estimate_maximises_the_likelihood(data, model, common, scheme):
    samples = {side: SCHEMES[scheme](values) for side, values in data.items()}
    fit = ssr.fit(**samples, model=model, common=common, ranking="perfect")

    def total(logs):
        p = np.exp(logs)
        shared = (p[2], p[1]) if model in ("normal", "gumbel") else (p[0], p[3])
        second = shared if common else p[2:]
        laws = FAMILIES[model](*p[:2]), FAMILIES[model](*second)
        return sum(map(log_likelihood, laws, samples.values()))

    found = np.log([value for side in fit.params.values() for value in side.values()])
    assert fit.log_likelihood == pytest.approx(total(found), abs=1e-9)
    # A maximum is level, and higher than its neighbours.
    steps = np.random.default_rng(0).normal(size=(8, 4))
    for step in steps:
        assert total(found + 1e-5 * step) == pytest.approx(total(found - 1e-5 * step), abs=1e-9)
        assert total(found + 0.01 * step) < fit.log_likelihood
    area = integrate.quad(
        lambda x: fit.stress.pdf(x) * fit.strength.sf(x), -9, 200, points=[0, 0.5, 1, 2, 9]
    )
    assert fit.reliability == pytest.approx(area[0], abs=1e-6)


def exact_weibull(values):
    with mp.workdps(50):
        logs = [mp.log(mp.mpf(float(v))) for v in values]
        mean = sum(logs) / len(logs)
        v = [u - mean for u in logs]

        def equation(log_c):
            w = [mp.exp(mp.exp(log_c) * u) for u in v]
            return mp.exp(log_c) * mp.fdot(w, v) / sum(w) - 1

        c = mp.exp(optimize.brentq(lambda t: float(equation(t)), -12, 25, xtol=1e-14))
        return float(c), float(mp.exp(mean) * (sum(mp.exp(c * u) for u in v) / len(v)) ** (1 / c))


@pytest.mark.parametrize(
    ("values", "shape"),
    [
        *[
            (unit * np.array([310, 335, 342, 360, 371, 388]), "15.911351")
            for unit in (1e-9, 1, 1e9)
        ],
        (1e6 * np.array([1000, 1002, 1003, 1005, 1006]), "545.596"),
        ([0.1, 0.4, 1, 2.5, 6, 15], "0.692161"),
    ],
)
def test_samples_that_break_other_packages(values, shape):
    params = ssr.fit(stress=values, strength=values, model="weibull").params["stress"]
    assert f"{params['shape']:.{len(shape.split('.')[1])}f}" == shape
    assert list(params.values()) == pytest.approx(exact_weibull(values), rel=1e-9)


def test_any_shape_in_any_unit():
    rng = np.random.default_rng(0)
    for _ in range(60):
        shape, unit = 10 ** rng.uniform(-1.3, 5), 10 ** rng.uniform(-200, 200)
        values = unit * rng.weibull(shape, rng.integers(2, 12))
        params = ssr.fit(stress=values, strength=[1, 2], model="weibull").params["stress"]
        assert list(params.values()) == pytest.approx(exact_weibull(values), rel=1e-6)


@pytest.mark.parametrize("outlier", [1e-200, 1e-9, 1e9, 1e200])
def test_one_wild_value_among_many_close_ones(outlier):
    values = np.append(1 + np.arange(300) * 1e-6, outlier)
    params = ssr.fit(stress=values, strength=[1, 2], model="weibull").params["stress"]
    assert list(params.values()) == pytest.approx(exact_weibull(values), rel=1e-8)


def test_heavy_censoring():
    sample = ssr.Sample.censored([2, 3, 5] + [6] * 200, failed=[1] * 3 + [0] * 200)
    params = ssr.fit(stress=[1, 2], strength=sample, model="weibull").params["strength"]
    assert list(params.values()) == pytest.approx([1.526425, 94.37815], rel=1e-6)


@pytest.mark.parametrize("ratio", [0.02, 0.5, 1.3, 40])
@pytest.mark.parametrize("apart", [-30, -2, 0, 3, 30])
def test_small_probabilities_keep_their_digits_with_separate_shapes(data, ratio, apart):
    strength = (data["strength"] * np.exp(apart)) ** (1 / ratio / 5)
    fit = ssr.fit(stress=data["stress"] ** 0.2, strength=strength, model="weibull")
    (a, s), (b, t) = (side.values() for side in fit.params.values())
    # P(Y < X) = E[1 - exp(-k E^(b / a))], with E standard exponential, summed on a fine grid.
    z = np.sinh(np.linspace(-8, 2.6, 1_000_000))
    hazard = np.exp(np.minimum(b * np.log(s / t) + b / a * z, 700))
    density = np.exp(z - np.exp(z))
    small = min(np.trapezoid(density * part, z) for part in (-np.expm1(-hazard), np.exp(-hazard)))
    assert min(fit.reliability, fit.failure_probability) == pytest.approx(
        small, rel=1e-5, abs=1e-290
    )


@both_ways
@pytest.mark.parametrize("model", ["exponential", *FAMILIES])
def test_swapping_the_samples_gives_the_complement(data, model, common):
    one = ssr.fit(**data, model=model, common=common)
    other = ssr.fit(stress=data["strength"], strength=data["stress"], model=model, common=common)
    assert one.reliability == pytest.approx(other.failure_probability, abs=1e-8)


@both_ways
@pytest.mark.parametrize("model", SCALE_FAMILIES)
@pytest.mark.parametrize("unit", [1e-100, 1e-9, 1e9, 1e100])
def test_units_change_nothing(data, model, common, unit):
    plain = ssr.fit(**data, model=model, common=common)
    scaled = ssr.fit(**{side: unit * x for side, x in data.items()}, model=model, common=common)
    assert scaled.reliability == pytest.approx(plain.reliability, abs=1e-8)
    assert scaled.standard_error == pytest.approx(plain.standard_error, abs=1e-6)


@both_ways
@pytest.mark.parametrize("model", ["weibull", "generalized_exponential"])
def test_a_batch_gives_what_its_samples_give_alone(model, common):
    x = ssr.Sample(np.random.default_rng(0).weibull(2, (2, 20, 7)))
    y = ssr.Design.simple(9).draw(stats.weibull_min(3, scale=2), size=20, rng=1)
    batch = ssr.fit(stress=x, strength=y, model=model, common=common)
    for i, j in [(0, 0), (1, 7), (1, 19)]:
        alone = ssr.fit(stress=x.values[i, j], strength=y.values[j], model=model, common=common)
        assert batch.reliability[i, j] == pytest.approx(alone.reliability, abs=1e-9)
        assert batch.standard_error[i, j] == pytest.approx(alone.standard_error, abs=1e-7)
        assert batch.stress.median()[i, j] == pytest.approx(alone.stress.median())


def test_a_batch_of_many_chunks():
    x, y = np.random.default_rng(0).weibull(2, (2, 9000, 30))
    whole = ssr.fit(stress=x, strength=y, model="weibull").reliability
    assert whole[-5:] == pytest.approx(
        ssr.fit(stress=x[-5:], strength=y[-5:], model="weibull").reliability
    )


def test_a_family_for_each_side(data):
    fit = ssr.fit(**data, model=("exponential", "inverse_weibull"))
    assert fit.params["stress"] == pytest.approx({"scale": data["stress"].mean()})
    assert fit.reliability == pytest.approx(fit.strength.expect(fit.stress.cdf))


@both_ways
@pytest.mark.parametrize(
    ("form", "model"),
    [
        (ssr.ExponentialForm(lambda x, c: x**c), "weibull"),
        (ssr.ExponentialForm(lambda x, c: np.expm1(c * x) / c), "gompertz"),
        (ssr.InverseExponentialForm(lambda x, c: x**-c), "inverse_weibull"),
        (ssr.InverseExponentialForm(lambda x, c: np.log1p(x**-c)), "burr3"),
    ],
)
def test_a_users_form_matches_the_built_in_one(data, form, model, common):
    theirs, ours = (ssr.fit(**data, model=m, common=common) for m in (form, model))
    for name in ("reliability", "standard_error", "log_likelihood"):
        assert getattr(theirs, name) == pytest.approx(getattr(ours, name), abs=1e-5)
    for name in ("pdf", "cdf", "sf", "ppf"):
        assert getattr(theirs.stress, name)(0.6) == pytest.approx(
            getattr(ours.stress, name)(0.6), rel=1e-5
        )


def test_a_known_shape_makes_g_exponential(data):
    fit = ssr.fit(**data, model="burr12", shape=3)
    plain = ssr.fit(**{side: np.log1p(x**3) for side, x in data.items()}, model="exponential")
    assert fit.reliability == pytest.approx(plain.reliability)
    assert fit.confidence_interval() == pytest.approx(plain.confidence_interval())


def test_a_form_on_a_bounded_range(data):
    kumaraswamy = ssr.ExponentialForm(lambda x, c: -np.log1p(-(x**c)))
    fit = ssr.fit(**{side: x / 2 for side, x in data.items()}, model=kumaraswamy)
    area = integrate.quad(lambda x: fit.stress.pdf(x) * fit.strength.sf(x), 0, 1)[0]
    assert fit.reliability == pytest.approx(area, abs=1e-6)
