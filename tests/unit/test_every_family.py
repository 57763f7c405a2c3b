"""Properties that every family must have, under every scheme."""

import contextlib
import warnings

import numpy as np
import pytest
from scipy import stats

import ssr
from ssr.data.stack import Stack
from ssr.families import FAMILIES
from ssr.families.base import Parameters
from ssr.inference.likelihood import side_derivatives

SCHEMES = "simple", "Type I", "Type II", "interval", "mixed", "ranked", "records"
# A Burr family has no scale, and has an estimate only for data of about its own form.
POPULATIONS = {"burr12": stats.burr12(3, 1.5), "burr3": stats.burr(3, 2)}
SHARES = np.array([0.08, 0.2, 0.37, 0.55, 0.7, 0.86, 0.95])
# The counts lean to one side, as a weighted mean must differ from a plain one.
COUNTS = np.array([1, 2, 0, 3, 6, 5, 4])
HAZARDS = np.array([1e-12, 1e-5, 0.01, 0.3, 0.7, 1.0, 2.0, 9.0, 25.0, 35.0])


def parts(model, scheme):
    """Return a constructor, and the arguments that have an entry for each different unit."""
    v = POPULATIONS.get(model, stats.weibull_min(4)).ppf(SHARES)
    if scheme in ("Type I", "Type II"):
        limit = v[4] * (1.01 if scheme == "Type I" else 1)
        return ssr.Sample.censored, {"values": np.minimum(v, limit), "failed": v <= limit}
    if scheme in ("interval", "mixed"):
        low, high = np.append(-np.inf, v[:-1]), np.append(v[:-1], np.inf)
        if scheme == "mixed":
            low[3] = high[3]
        return ssr.Sample.intervals, {"low": low, "high": high}
    if scheme == "ranked":
        ranks = {"rank": [1, 2, 1, 3, 2, 3, 3], "set_size": 3}
        return lambda values: ssr.Sample.ranked(values, **ranks), {"values": v}
    return ssr.Sample.records if scheme == "records" else ssr.Sample, {"values": v}


def offered(model, scheme):
    return not (model == "power" and scheme in ("interval", "mixed", "records"))


CASES = [(model, scheme) for model in FAMILIES for scheme in SCHEMES if offered(model, scheme)]


def answers(model, sample, stress):
    """Return the figures of the first sample of a batch, or of the only one."""
    with warnings.catch_warnings(action="ignore", category=ssr.ReliabilityWarning):
        fit = ssr.fit(stress=stress, strength=sample, model=model, ranking="perfect")
        found = [fit.reliability, fit.log_likelihood, *fit.params["strength"].values()]
        # The power model has no interval under Type I censoring, nor burr12 a default for records.
        method = "rstar" if model == "burr12" else None
        with contextlib.suppress(ValueError) if model == "power" else contextlib.nullcontext():
            found += fit.confidence_interval(0.9, method, n_resamples=199)
    return [np.ravel(figure)[0] for figure in found]


@pytest.mark.parametrize("measured", [False, True], ids=["fixed", "measured"])
@pytest.mark.parametrize(("model", "scheme"), CASES)
def test_a_sample_agrees_with_itself_in_a_batch_and_with_its_counts_written_out(
    model, scheme, measured
):
    make, columns = parts(model, scheme)
    stress = 0.7 * parts(model, "simple")[1]["values"] if measured else 0.6
    versions = []
    if scheme not in ("ranked", "records"):
        versions.append(make(**columns, count=COUNTS))
        columns = {name: np.repeat(column, COUNTS) for name, column in columns.items()}
    stacked = {name: [v, v if name == "failed" else 1.1 * v] for name, v in columns.items()}
    versions += [make(**columns), make(**{name: np.array(v) for name, v in stacked.items()})]
    first, *others = (answers(model, sample, stress) for sample in versions)
    assert np.isfinite(first).all()
    for other in others:
        assert other == pytest.approx(first, rel=2e-4)


@pytest.mark.parametrize(("model", "expected"), [("gamma", 0.9602), ("nakagami", 0.9577)])
def test_counts_from_inspections_agree_with_scipy(model, expected):
    ends, count = np.array([-np.inf, 260, 280, 300, 320, np.inf]), [2, 3, 6, 5, 4]
    sample = ssr.Sample.intervals(low=ends[:-1], high=ends[1:], count=count)
    fit, family = ssr.fit(stress=250, strength=sample, model=model), getattr(stats, model)
    shape, scale = fit.params["strength"].values()
    data = stats.CensoredData.interval_censored(sample.low, sample.high)
    theirs = family(*family.fit(data, 1.2 * shape, floc=0, scale=0.9 * scale))
    assert [fit.reliability, theirs.sf(250)] == pytest.approx([expected] * 2, abs=1e-4)


def near_the_fit(model, scheme):
    """Return a family, a sample arranged for it, and a curve that is not at the maximum."""
    family, (make, columns) = FAMILIES[model], parts(model, scheme)
    data = Stack.from_sample(
        make(**columns), (), logarithmic=family.logarithmic, top=family.bounded
    )
    shape = 0.9 * family.first_shape([data.rough()]) + 0.05
    if family.known_shape:
        shape[:] = family.encode(family.known_shape)
    return (
        family,
        data,
        Parameters(shape, family.first_shift(shape, data.rough()) + 0.15, data.centre),
    )


@pytest.mark.parametrize(("model", "scheme"), CASES)
def test_each_derivative_of_the_likelihood_is_a_finite_difference(model, scheme):
    family, data, curve = near_the_fit(model, scheme)
    theta, step = np.array(curve[:2]), 1e-4
    _, gradient, information = side_derivatives(family, theta, data)
    for i, move in enumerate(step * np.eye(2)[..., None]):
        up, down = (side_derivatives(family, theta + sign * move, data) for sign in (1, -1))
        assert gradient[i] == pytest.approx((up[0] - down[0]) / (2 * step), rel=1e-4, abs=1e-5)
        assert information[i] == pytest.approx((down[1] - up[1]) / (2 * step), rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("part", ["density", "below", "above"])
@pytest.mark.parametrize("model", [name for name, family in FAMILIES.items() if family.scored()])
def test_each_derivative_of_a_standard_distribution_is_a_finite_difference(model, part):
    standard = FAMILIES[model].standard
    terms, z, step = getattr(standard, part), standard.from_cum_hazard(HAZARDS[1:-3]), 1e-5
    (_, slope, bend), up, down = terms(z), terms(z + step), terms(z - step)
    assert slope == pytest.approx((up[0] - down[0]) / (2 * step), rel=1e-5, abs=1e-8)
    assert bend == pytest.approx((down[1] - up[1]) / (2 * step), rel=1e-5, abs=1e-8)


@pytest.mark.parametrize("model", FAMILIES)
def test_the_density_is_the_slope_of_the_distribution_function(model):
    family, _, curve = near_the_fit(model, "simple")
    v, step = family.quantile(curve, HAZARDS[1:-3, None]), 1e-6
    up, down = (np.exp(family.log_tail(curve, v + h, upper=False)) for h in (step, -step))
    assert np.exp(family.log_density(curve, v)) == pytest.approx((up - down) / (2 * step), rel=1e-5)


@pytest.mark.parametrize("model", FAMILIES)
def test_each_quantile_goes_there_and_back(model):
    family, _, curve = near_the_fit(model, "simple")
    # Floating point cannot tell values apart so close under a ceiling.
    hazards = HAZARDS[(10 if family.bounded else np.inf) > HAZARDS, None]
    v = family.quantile(curve, hazards)
    assert -family.log_tail(curve, v, upper=True) == pytest.approx(hazards, rel=1e-6, abs=1e-15)
    below = np.log(-np.expm1(-hazards))
    assert family.log_tail(curve, v, upper=False) == pytest.approx(below, rel=1e-6, abs=1e-15)
    values = (np.exp if family.logarithmic else np.asarray)(v + curve.centre)
    assert -family.distribution(curve).logsf(values[1:-2]) == pytest.approx(hazards[1:-2], rel=1e-6)


@pytest.mark.parametrize("model", FAMILIES)
def test_a_pivot_draws_from_the_distribution_that_it_claims(model):
    family, _, curve = near_the_fit(model, "simple")
    pivot, hazards = family.pivot(curve.shape.item(), shape_known=True), HAZARDS[1:-2]
    values = pivot.from_cum_hazard(hazards)
    if family.scored():
        found = family.standard.above(values)[0]
    else:
        found = stats.gamma(pivot.shape, scale=1 / pivot.shape).logsf(values)
    assert -found == pytest.approx(hazards, rel=1e-4)


@pytest.mark.parametrize("common", [None, "shape"])
@pytest.mark.parametrize("model", [name for name in FAMILIES if name != "power"])
def test_the_default_interval_contains_its_estimate_unless_the_model_is_plainly_wrong(
    model, common
):
    x = stats.lognorm(0.2).ppf((np.arange(400) + 0.5) / 400)
    fit = ssr.fit(stress=x, strength=1.25 * x, model=model, common=common)
    try:
        low, high = fit.confidence_interval(n_resamples=499)
    except ValueError:
        assert abs(fit.reliability - np.mean(x[:, None] < 1.25 * x)) > 0.05
    else:
        assert low < fit.reliability < high
