"""Estimates and intervals from ranked set samples."""

import numpy as np
import pytest
from scipy import optimize, stats

import ssr

WEIBULL = {"model": "weibull", "common": "shape", "ranking": "perfect"}
BOTH = {"model": ("nakagami", "power"), "ranking": "perfect"}


def draw(design, laws, size=None, seed=0):
    rng = np.random.default_rng(seed)
    x, y = (design.draw(law, size=size, rng=rng) for law in laws)
    return {"stress": x, "strength": y}


def covers(interval, r):
    return np.mean((interval.low <= r) & (r <= interval.high))


@pytest.mark.parametrize("options", [WEIBULL, WEIBULL | {"method": "mml"}, BOTH])
def test_unbalanced_field_data_in_any_order_and_unit(data, options):
    rank, size = np.array([1, 1, 2, 1, 3, 2, 3, 4]), np.array([3, 4, 4, 2, 4, 3, 3, 4])

    def result(order, unit):
        x, y = (
            ssr.Sample.ranked(unit * v[order], rank=rank[order], set_size=size[order])
            for v in data.values()
        )
        fit = ssr.fit(stress=x, strength=y, **options)
        return fit.reliability, *fit.confidence_interval(method="pivotal", n_resamples=999)

    shuffled = np.random.default_rng(0).permutation(8)
    assert result(shuffled, 1e9) == pytest.approx(result(np.arange(8), 1), abs=1e-7)


@pytest.mark.parametrize(
    "design", [ssr.Design.ranked("prss", set_size=4, cycles=2), ssr.Design.simple(7)]
)
def test_the_modified_estimate_solves_the_papers_linearised_equations(design):
    data = draw(design, [stats.weibull_min(2), stats.weibull_min(2, scale=2)])
    k, m, simple = design.ranks, design.set_size, design.kind == "srs"
    share = np.arange(1, 8) / 8 if simple else k / (m + 1)
    # The coefficients of the paper's equation (34).
    t = np.log(-np.log1p(-share))
    w, f = np.exp(t), stats.gumbel_l.pdf(t)
    beta3 = ((w - 1) * f * share + f**2) / share**2
    slope = w + (m - k) * w + (k - 1) * beta3
    height = 1 - w + t * w - (m - k) * (w - t * w) + (k - 1) * (f / share + beta3 * t)
    fit = ssr.fit(**data, **WEIBULL, method="mml")
    total = 0
    for side, sample in data.items():
        shape, scale = fit.params[side].values()
        z = shape * np.log((np.sort(sample.values) if simple else sample.values) / scale)
        assert np.sum(height - slope * z) == pytest.approx(0, abs=1e-10)
        total += np.sum(1 + z * (height - slope * z))
    assert total == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("method", ["ml", "mml"])
@pytest.mark.parametrize(
    ("kind", "other"), [("rss", "erss"), ("erss", "mrss"), ("mrss", "prss"), ("prss", "rss")]
)
def test_the_pivot_is_exact_under_every_design(kind, other, method):
    rng = np.random.default_rng(0)
    x = ssr.Design.ranked(kind, set_size=5).draw(stats.weibull_min(2), size=10_000, rng=rng)
    y = ssr.Design.ranked(other, set_size=4, cycles=2).draw(
        stats.weibull_min(2, scale=3), size=10_000, rng=rng
    )
    interval = ssr.fit(stress=x, strength=y, **WEIBULL, method=method).confidence_interval()
    assert 0.94 < covers(interval, 0.9) < 0.96


def test_the_bootstrap_resamples_within_ranks():
    # Values that are equal within each rank give the same resample every time.
    x, y = (ssr.Sample.ranked([a, 2 * a] * 3, rank=[1, 2] * 3, set_size=2) for a in (1, 1.5))
    fit = ssr.fit(stress=x, strength=y, **WEIBULL)
    low = fit.confidence_interval(method="percentile", n_resamples=99).low
    assert low == pytest.approx(fit.reliability)


def power_log_likelihood(sample, shape, scale):
    law = stats.powerlaw(shape, scale=scale)
    if sample.scheme == "censored":
        return np.where(sample.failed, law.logpdf(sample.values), law.logsf(sample.values)).sum()
    k, m = (sample.rank, sample.set_size) if sample.scheme == "ranked" else (1, 1)
    return np.sum(
        stats.beta.logpdf(law.cdf(sample.values), k, m - k + 1) + law.logpdf(sample.values)
    )


def test_the_power_estimate_is_the_maximum_on_or_off_the_boundary(data):
    rng, cases = np.random.default_rng(0), set()
    for i in range(60):
        design = ssr.Design.simple(5) if i < 3 else ssr.Design.ranked(set_size=3, cycles=2)
        sample = design.draw(stats.powerlaw(1.5), rng=rng)
        if 3 <= i < 9:
            sample = ssr.Sample.censored(sample.values, failed=[1, 1, 0, 1, 1, 1])
        shape, scale = (
            ssr.fit(stress=data["stress"], strength=sample, **BOTH).params["strength"].values()
        )
        top = sample.values.max()
        assert scale >= top
        best = optimize.minimize(
            lambda p, s=sample: -power_log_likelihood(s, np.exp(p[0]), p[1]),
            [np.log(shape) + 0.01, scale * 1.01],
            bounds=[(None, None), (top, None)],
            method="Nelder-Mead",
            options={"maxfev": 40},
        )
        assert power_log_likelihood(sample, shape, scale) >= -best.fun - 1e-9
        if sample.scheme == "ranked":
            cases.add((sample.rank[sample.values.argmax()] == 3, scale == top))
    assert cases == {(True, True), (True, False), (False, False)}


@pytest.mark.parametrize("factor", [1e-3, 0.5, 1, 30])
@pytest.mark.parametrize(
    "model",
    [
        ("nakagami", "power"),
        ("power", "nakagami"),
        ("power", "weibull"),
        ("exponential", "power"),
        "power",
    ],
)
def test_reliability_with_a_bounded_side(data, model, factor):
    fit = ssr.fit(stress=data["stress"], strength=factor * data["strength"], model=model)
    laws = {"stress": fit.stress, "strength": fit.strength}
    assert fit.reliability == pytest.approx(ssr.reliability(**laws), rel=1e-7, abs=1e-200)
    assert fit.failure_probability == pytest.approx(
        ssr.failure_probability(**laws), rel=1e-7, abs=1e-200
    )
    low, high = fit.confidence_interval(method="pivotal", n_resamples=399)
    assert 0 <= low < high <= 1


@pytest.mark.parametrize("design", [ssr.Design.simple(15), ssr.Design.ranked(set_size=3, cycles=5)])
def test_the_nakagami_and_power_interval_covers(design):
    laws = stats.nakagami(1.5, scale=0.7), stats.powerlaw(1.5, scale=2.23)
    interval = ssr.fit(**draw(design, laws, 1000), **BOTH).confidence_interval(n_resamples=2000)
    r = ssr.reliability(stress=laws[0], strength=laws[1])
    assert abs(covers(interval, r) - 0.95) < 4 * np.sqrt(0.95 * 0.05 * (1 / 1000 + 1 / 2000))


@pytest.mark.parametrize("spread", [1e-5, 1e-2, 30])
def test_a_nakagami_shape_of_any_size(spread):
    x = np.exp(spread * np.linspace(-1, 1, 7))
    shape = ssr.fit(stress=x, strength=[1, 2], model="nakagami").params["stress"]["shape"]
    assert shape == pytest.approx(stats.gamma.fit(x**2, floc=0)[0], rel=1e-4)


def test_what_is_not_offered_is_refused(data):
    for options in (BOTH, WEIBULL | {"method": "mml"}):
        fit = ssr.fit(**data, **options)
        with pytest.raises(ValueError, match=r"Choose from 'pivotal'\.$"):
            fit.confidence_interval(method="wald")
        with pytest.raises(ValueError, match="no standard error"):
            _ = fit.standard_error
    records = ssr.Sample.records([1, 2, 3])
    for options, message in [
        ({"model": "power", "common": "shape"}, "shape of its own"),
        ({"model": "nakagami", "method": "mml"}, "location-scale"),
        ({"model": "weibull", "method": "mle"}, "Use 'ml' or 'mml'"),
        ({"model": "power", "strength": records}, "not offered for records"),
        ({"model": "weibull", "method": "mml", "strength": records}, "not offered for records"),
        ({"model": "power", "strength": [2, 2]}, "no spread"),
    ]:
        with pytest.raises(ValueError, match=message):
            ssr.fit(**data | options)
    one_cycle = draw(ssr.Design.ranked(set_size=3), [stats.expon()] * 2)
    with pytest.raises(ValueError, match="two values of every rank"):
        ssr.fit(**one_cycle, **WEIBULL).confidence_interval(method="percentile")
