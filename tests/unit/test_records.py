"""Records and the shifted exponential model, against the likelihood and against sampling."""

import itertools

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import ssr

every_model = pytest.mark.parametrize("common", [None, "location", "scale"])
both_schemes = pytest.mark.parametrize("make", [ssr.Sample.records, ssr.Sample])
X, Y = np.array([0.3179, 0.35, 0.41, 0.6, 0.9]), np.array([0.6065, 0.9, 1.5, 2.4101])


def shifted(x, y, common):
    return ssr.fit(stress=x, strength=y, model="shifted_exponential", common=common)


def test_extraction_keeps_the_values_that_beat_all_before_them():
    series = np.random.default_rng(0).integers(-50, 50, 40)
    expected = [v for i, v in enumerate(series) if (v > series[:i]).all()]
    assert list(ssr.Sample.records_of(series).values) == expected
    with pytest.raises(ValueError, match=r"values\[1\].*Sample\.records_of"):
        ssr.Sample.records([2, 2, 3])
    with pytest.raises(ValueError, match="series is sorted"):
        ssr.Sample.records_of(np.sort(series))


def test_drawn_records_match_those_of_long_series():
    law = stats.weibull_min(2)
    series = law.rvs((1000, 3000), random_state=0)
    second = [r[1] for r in (ssr.Sample.records_of(row).values for row in series) if r.size > 1]
    drawn = ssr.Design.records(3).draw(law, size=5000, rng=1)
    assert stats.ks_2samp(drawn.values[:, 1], second).pvalue > 1e-4
    with pytest.raises(ValueError, match="Ask for fewer"):
        ssr.Design.records(80).draw(stats.uniform(), rng=0)


@every_model
@both_schemes
def test_the_estimate_maximises_the_likelihood(common, make):
    fit = shifted(make(X), make(Y), common)

    def total(p):
        laws = (
            stats.expon(*p[:2]),
            stats.expon(p[0 if common == "location" else 2], p[1 if common == "scale" else 3]),
        )
        lost = make == ssr.Sample.records
        return sum(
            law.logpdf(v).sum() - lost * law.logsf(v[:-1]).sum()
            for law, v in zip(laws, (X, Y), strict=True)
        )

    found = np.array([value for side in fit.params.values() for value in side.values()])
    assert fit.log_likelihood == pytest.approx(total(found))
    steps = 0.01 * np.random.default_rng(0).normal(size=(60, 4))
    assert max(total(found + step) for step in steps) < fit.log_likelihood
    assert fit.reliability == pytest.approx(
        ssr.reliability(stress=fit.stress, strength=fit.strength)
    )


def sampled_posterior(x, y, weights, common, prior, size=400_000):
    """Draw R from the joint posterior, by the paper's route: locations first, then rates."""
    rng, (a, b) = np.random.default_rng(0), np.array([prior.stress, prior.strength]).T[..., None]
    count, w = np.array([[x.size], [y.size]]), np.array(weights)[:, None]
    least = np.array([[x.min()], [y.min()]])
    total = (
        np.array(
            [[v[-1] if weight == 1 else v.sum()] for v, weight in zip((x, y), weights, strict=True)]
        )
        + b
    )
    if common == "location":
        depth = np.geomspace(1e-9, 1e4, 200_000)
        density = depth * np.prod((total - w * (least.min() - depth)) ** -(count + a), axis=0)
        mu = least.min() - np.tile(rng.choice(depth, size, p=density / density.sum()), (2, 1))
        rate = rng.gamma(count + a, size=(2, size)) / (total - w * mu)
    elif common == "scale":
        one = rng.gamma(count.sum() - 2 + a[0], size=size) / (np.sum(total - w * least) - b[0])
        rate = np.array([one, one])
        mu = least - rng.exponential(size=(2, size)) / (w * rate)
    else:
        mu = least - (total / w - least) * rng.pareto(count - 1 + a, (2, size))
        rate = rng.gamma(count + a, size=(2, size)) / (total - w * mu)
    gap, share = mu[1] - mu[0], rate[0] / rate.sum(0)
    return np.where(
        gap > 0, 1 - (1 - share) * np.exp(-abs(gap) * rate[0]), share * np.exp(-abs(gap) * rate[1])
    )


@every_model
@pytest.mark.parametrize("records", [(True, True), (False, False), (True, False)])
@pytest.mark.parametrize("informed", [False, True])
@pytest.mark.parametrize(("x", "y"), [(X, Y), (Y, X)])
def test_the_posterior_matches_sampling(common, records, informed, x, y):
    prior = (
        ssr.GammaPrior(stress=(2, 1), strength=(2, 1) if common == "scale" else (3, 0.5))
        if informed
        else ssr.GammaPrior()
    )
    samples = [
        ssr.Sample.records(v) if flag else v for v, flag in zip((x, y), records, strict=True)
    ]
    post = shifted(*samples, common).posterior(prior)
    draws = sampled_posterior(
        x,
        y,
        [1 if flag else v.size for v, flag in zip((x, y), records, strict=True)],
        common,
        prior,
    )
    assert post.mean == pytest.approx(draws.mean(), abs=4 * stats.sem(draws))
    shares = [np.mean(draws < limit) for limit in post.credible_interval(0.8)]
    assert shares == pytest.approx([0.1, 0.9], abs=4 * np.sqrt(0.09 / draws.size))


@every_model
@both_schemes
@pytest.mark.parametrize(
    ("x", "y"),
    [
        (X, Y),
        ([0, 1], [0, 3]),
        ([0, 1e-3], [-40, 70]),
        (np.arange(1, 400), np.arange(1, 300) * 2.0),
    ],
)
def test_the_mean_and_the_distribution_function_agree_to_six_digits(common, make, x, y):
    # They are computed by different routes, except with a common location.
    post = shifted(make(x), make(y), common).posterior()
    cuts = special.expit([-25, -15, -8, -4, -2, -1, 0, 1, 2, 4, 8, 15, 25])
    cuts = np.unique([*cuts, *post.credible_interval(0.999), *post.credible_interval(0.6)])
    area = sum(
        integrate.fixed_quad(lambda t: 1 - post.cdf(t), a, b, n=40)[0]
        for a, b in itertools.pairwise(cuts)
    )
    assert post.mean == pytest.approx(area, abs=1e-6)
    assert list(post.cdf([0, 1])) == pytest.approx([0, 1], abs=1e-7)


@pytest.mark.parametrize(("x", "y"), [(X, Y), ([0, 1], [0.5]), ([0, 1e-3], [2, 70])])
def test_a_common_location_matches_adaptive_quadrature(x, y):
    def area(t):
        def integrand(log_depth):
            a, b = x[-1] - x[0] + np.exp(log_depth), y[-1] - x[0] + np.exp(log_depth)
            share = special.betainc(len(x), len(y), t * a / (t * a + (1 - t) * b))
            return np.exp(log_depth) * a ** -len(x) * b ** -len(y) * share

        return integrate.quad(integrand, -40, 30, points=[-8, -3, 0, 4], epsabs=0)[0]

    interval = shifted(
        ssr.Sample.records(x), ssr.Sample.records(y), "location"
    ).confidence_interval()
    expected = [optimize.brentq(lambda t, p=p: area(t) / area(1) - p, 0, 1) for p in (0.025, 0.975)]
    assert interval == pytest.approx(expected, abs=1e-6)


@every_model
def test_units_origins_swapping_and_batches(common):
    def results(x, y):
        fit = shifted(ssr.Sample.records(x), ssr.Sample.records(y), common)
        return np.array([fit.reliability, fit.posterior().mean, *fit.confidence_interval()])

    plain, units = results(X, Y), np.array([[1e-9], [1], [1e9]])
    assert results(units * (X - 7), units * (Y - 7)) == pytest.approx(
        np.tile(plain[:, None], 3), abs=1e-7
    )
    assert 1 - results(Y, X)[[0, 1, 3, 2]] == pytest.approx(plain, abs=1e-7)


@every_model
def test_samples_far_apart(common):
    low, high = shifted([1, 2, 3], [1001, 1002, 1004], common).confidence_interval()
    assert 0.5 < low < high <= 1


def test_a_common_scale_gives_an_exact_interval():
    rng, design = np.random.default_rng(0), ssr.Design.records(3)
    x, y = (design.draw(stats.expon(start), size=20_000, rng=rng) for start in (0, np.log(5)))
    assert stats.kstest(shifted(x, y, "scale").posterior().cdf(0.9), "uniform").pvalue > 1e-4


@pytest.mark.parametrize(
    ("model", "common", "x", "y", "message"),
    [
        ("shifted_exponential", None, [1, 2], [3], "2 records on each side.* only 1 in strength"),
        (
            "shifted_exponential",
            "location",
            [1],
            [3, 4],
            "2 records on the side .*only 1 in stress",
        ),
        ("shifted_exponential", "scale", [1], [3], "3 in all"),
        ("weibull", None, [1], [3, 4], "2 records on each side.* only 1 in stress"),
        ("weibull", "shape", [1], [3], "3 in all"),
    ],
)
def test_too_few_records(model, common, x, y, message):
    with pytest.raises(ValueError, match=message):
        ssr.fit(
            stress=ssr.Sample.records(x), strength=ssr.Sample.records(y), model=model, common=common
        )


@every_model
def test_a_bad_sample_in_a_batch_spares_the_rest(common):
    with pytest.warns(ssr.ReliabilityWarning, match="1 of 2 samples"):
        fit = shifted([[1, 2], [1, 1]], [[2, 5], [3, 3]], common)
    for values in (
        fit.reliability,
        fit.posterior().mean,
        fit.posterior().cdf(0.5),
        *fit.confidence_interval(),
    ):
        assert list(np.isnan(values)) == [False, True]


def test_what_is_not_offered_is_refused():
    for call, message in [
        (lambda: shifted(X, Y, "shape"), "Use 'location', 'scale' or None"),
        (
            lambda: shifted(X, ssr.Sample.censored([1, 2], failed=[1, 0]), None),
            "not offered for censored",
        ),
        (lambda: shifted(X, Y, None).confidence_interval(method="wald"), "Choose from 'pivotal'"),
        (lambda: shifted(X, Y, "scale").posterior(ssr.GammaPrior(stress=(1, 1))), "must be equal"),
        (
            lambda: ssr.fit(stress=X, strength=Y, model=("weibull", "shifted_exponential")),
            "both sides",
        ),
        (lambda: ssr.Design.records(2).draw_from([1, 2, 3]), "records_of"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
