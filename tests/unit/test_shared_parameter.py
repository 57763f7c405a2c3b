"""r* for a `Family` whose sides share a parameter, against a separate implementation."""

import numpy as np
import pytest
from rstar_formula import modified_root, slopes
from scipy import optimize, special, stats

import ssr
from benchmarks.coverage.populations import exponentiated, half_logistic, power_lindley

# The trapezoidal rule in the log odds of a probability, for expectations.
T = np.linspace(-28, 28, 449)
SHARES, WEIGHTS = special.expit(T), special.expit(T) * special.expit(-T) * (T[1] - T[0])


def quantiles(law, parameters):
    low, high = np.full(T.size, -60.0), np.full(T.size, 6.0)
    for _ in range(50):
        below = law.cdf(np.exp((low + high) / 2), *parameters) < SHARES
        low, high = np.where(below, [(low + high) / 2, high], [low, (low + high) / 2])
    return np.exp(high)


def skovgaard(law, shared, samples, start, limit):
    """Return r* at R = limit. The parameters are logarithms, with the shared one first."""

    def own(p, side):
        return np.exp([p[0], p[1 + side]][:: -1 if shared else 1])

    def log_density(p, side, values):
        return law.logpdf(values, *own(p, side))

    def total(p):
        return sum(log_density(p, side, values).sum() for side, values in enumerate(samples))

    def log_odds(p):
        return special.logit(WEIGHTS @ law.cdf(quantiles(law, own(p, 1)), *own(p, 0)))

    best = optimize.minimize(lambda p: -total(p), start, tol=1e-9).x
    tied = {"type": "eq", "fun": lambda p: log_odds(p) - special.logit(limit)}
    held = optimize.minimize(lambda p: -total(p), best, constraints=tied, tol=1e-11).x
    nodes = [quantiles(law, own(best, side)) for side in (0, 1)]
    scores = [slopes(lambda p, i=i: log_density(p, i, nodes[i]), best, 1e-3) for i in (0, 1)]

    def phi(p):
        return sum(
            samples[i].size * scores[i] @ (WEIGHTS * log_density(p, i, nodes[i])) for i in (0, 1)
        )

    return modified_root(total, phi, log_odds, best, held, step=1e-3)


@pytest.mark.parametrize(
    ("law", "shared", "stress", "strength"),
    [
        (exponentiated, 0, (1.5, 3), (1.5, 1)),
        (exponentiated, 1, (1.5, 1), (6, 1)),
        (half_logistic, 0, (1.5, 3), (1.5, 1)),
        (half_logistic, 1, (1.5, 1), (6, 1)),
        (power_lindley, 0, (2, 2), (2, 0.5)),
        (power_lindley, 1, (2.5, 0.1), (1.5, 0.1)),
    ],
)
def test_the_limits_are_where_skovgaards_root_is_a_normal_quantile(law, shared, stress, strength):
    rng = np.random.default_rng(0)
    x, y = (
        law.rvs(*stress, size=10, random_state=rng),
        law.rvs(*strength, size=10, random_state=rng),
    )
    model, common = ssr.Family(law, loc=0, scale=1), law.shapes.split(", ")[shared]
    interval = ssr.fit(stress=x, strength=y, model=model, common=common).confidence_interval(0.9)
    start = np.log([stress[shared], stress[1 - shared], strength[1 - shared]])
    with np.errstate(all="ignore"):
        found = [skovgaard(law, shared, (x, y), start, limit) for limit in interval]
    assert found == pytest.approx(stats.norm.ppf([0.95, 0.05]), abs=0.005)


@pytest.mark.parametrize(("law", "model"), [(stats.norm, "normal"), (stats.gumbel_r, "gumbel")])
def test_a_shared_scale_is_that_of_the_named_family(data, law, model):
    theirs, ours = (ssr.fit(**data, model=m, common="scale") for m in (ssr.Family(law), model))
    assert theirs.reliability == pytest.approx(ours.reliability, abs=1e-6)
    expected = ours.confidence_interval(method="rstar")
    assert theirs.confidence_interval() == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("law", "fixed", "common", "stress", "strength"),
    [
        (stats.gamma, {"loc": 0}, "scale", (3, 0, 20), (9, 0, 20)),
        (stats.gumbel_r, {}, "loc", (50, 1), (50, 3)),
        (stats.genextreme, {}, "scale", (0.1, 50, 4), (-0.1, 60, 4)),
    ],
)
def test_a_shared_location_or_scale_maximises_the_joint_likelihood(
    law, fixed, common, stress, strength
):
    rng, model = np.random.default_rng(1), ssr.Family(law, **fixed)
    data = {"stress": law(*stress).rvs(40, rng), "strength": law(*strength).rvs(40, rng)}
    fit = ssr.fit(**data, model=model, common=common)
    value = fit.params["stress"][common]
    assert fit.params["strength"][common] == pytest.approx(value)

    def profile(shared):
        held = {f"f{name}": each for name, each in (fixed | {common: shared}).items()}
        return sum(-law.nnlf(law.fit(v, *stress[:-2], **held), v) for v in data.values())

    assert profile(value) == pytest.approx(fit.log_likelihood, abs=1e-3)
    assert max(profile(value - 0.3), profile(value + 0.3)) < fit.log_likelihood


def test_a_threshold_cannot_be_shared(data):
    with pytest.raises(ValueError, match="threshold"):
        ssr.fit(**data, model=ssr.Family(stats.weibull_min), common="loc")


@pytest.mark.parametrize(
    ("model", "common"),
    [(ssr.Family(stats.logistic), "loc"), (ssr.Family(stats.lognorm, loc=0), "scale")],
)
def test_a_parameter_that_would_make_r_one_half_cannot_be_shared(data, model, common):
    with pytest.raises(ValueError, match="median"):
        ssr.fit(**data, model=model, common=common)
