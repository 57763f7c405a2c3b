"""Tests of a model, of independence, and of a ranking."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ssr import arguments, fitting
from ssr.checks._residuals import anderson_darling, checked, single
from ssr.data import censoring, schemes
from ssr.data.known import Distribution, adapt, as_side, is_known, scipy_stats
from ssr.data.sample import Sample, uncensored
from ssr.data.stack import Stack
from ssr.inference.pair import Model
from ssr.numerics import Floats, Seed
from ssr.result import Fit
from ssr.warning import collected

# A sample with more failures is tested on a random part. With so many, any real misfit shows.
MOST = 2000


class TestResult(NamedTuple):
    """The outcome of a test.

    Attributes
    ----------
    statistic : float
        How far the data are from the model.
    pvalue : float
        How often data from the model itself are that far. A small value counts against the model.
    n : int
        How many units were used. Of a side with more than 2,000 uncensored values, that is a random
        part with about 2,000 of them.
    n_degenerate : int
        How many simulated samples had no estimate, and were left out.

    Examples
    --------
    >>> import ssr
    >>> ssr.checks.common_shape_test(**ssr.datasets.jute(), model="weibull").n
    60
    """

    statistic: float
    pvalue: float
    n: int
    n_degenerate: int


def _independent(fit: Fit) -> dict[str, Sample]:
    """Return the samples that can be drawn again from their fitted distribution."""
    return {side: sample for side, sample in fit.samples.items() if sample.scheme != "batched"}


def _thinned(sample: Sample, most: int, rng: np.random.Generator) -> Sample:
    """Return a random part of a single sample that has about `most` failures, or all if fewer.

    Survivors do not count towards that number, since they can be held in groups.
    """
    size, failures = sample.values.size, uncensored(sample).size
    if size <= most or schemes.scheme_of(sample).strata() is None:
        return sample
    if failures > most:
        sample = sample._subset(rng.choice(size, most * size // failures, replace=False))
    return sample if sample.failed is None else censoring.condensed(sample)


def _draw(sample: Sample, population: Distribution, size: int, rng: np.random.Generator) -> Sample:
    """Draw a stack by the scheme of a sample. Withdrawals at its failures are repeated."""
    counted = censoring.counts(sample).max() > 1
    data = Stack.from_sample(sample, (), logarithmic=False, top=False)
    if not counted and (withdrawals := data.withdrawals()):
        return censoring.draw_type_two(withdrawals, population.from_cum_hazard, (size,), rng)
    return schemes.draw(sample, population, (size,), rng)


def _checked_size(n_resamples: int, units: int) -> int:
    """Return a number of simulated samples that is enough for a test, and fits in memory."""
    return arguments.whole("n_resamples", n_resamples, 19, arguments.MOST_VALUES // 2 // units)


def _simulate(fit: Fit, n_resamples: int, rng: Seed) -> tuple[Fit, Fit]:
    """Return the fit, to samples that can be simulated, and its fits to simulated data."""
    generator, samples = np.random.default_rng(0 if rng is None else rng), {}
    for side, sample in _independent(fit).items():
        placed = censoring.completed(sample, adapt(side, getattr(fit, side)), generator)
        samples[side] = _thinned(placed, MOST, generator)
    size = _checked_size(n_resamples, sum(sample.values.size for sample in samples.values()))
    # Simulated samples with no estimate are counted in the result.
    with collected():
        if samples != _independent(fit):
            fit = fit.refit(**samples)
        drawn = {
            side: _draw(sample, adapt(side, getattr(fit, side)), size, generator)
            for side, sample in samples.items()
        }
        return fit, fit.refit(**drawn)


def _units(sample: Sample) -> int:
    return int(censoring.counts(sample).sum())


def _result(observed: Any, simulated: Floats, n: int) -> TestResult:
    usable = simulated[~np.isnan(simulated)]
    pvalue = (1 + np.sum(usable >= observed - 1e-9)) / (1 + usable.size)
    return TestResult(float(observed), float(pvalue), n, simulated.size - usable.size)


def goodness_of_fit(fit: Fit, *, n_resamples: int = 999, rng: Seed = None) -> dict[str, TestResult]:
    """Test each side against its fitted distribution, by the Anderson-Darling statistic.

    The p-value allows for the parameters having been fitted, and for the sampling scheme. A large
    one does not prove the model: a small sample says almost nothing about the tails. A failure
    that is known only to lie in an interval is first placed there at random, by the fitted
    distribution, so the test is weaker the wider the intervals are.

    Parameters
    ----------
    fit : Fit
        A parametric fit to one pair of samples. The cautious model has no family, so for it the
        best of the Weibull, lognormal, normal and Gumbel is tested.
    n_resamples : int, default 999
        The number of simulated samples, up to ten million values in all.
    rng : int or numpy.random.Generator, optional
        By default a fixed seed.

    Returns
    -------
    dict of TestResult
        For each measured side that has no batches, or for the ``"margin"`` of a paired fit.

    Examples
    --------
    >>> import ssr
    >>> fit = ssr.fit(**ssr.datasets.jute(), model="exponential")
    >>> ssr.checks.goodness_of_fit(fit)["stress"].pvalue < 0.05
    True
    """
    fit, names = checked(fit)
    if not _independent(fit):
        raise ValueError(
            "The test is not offered for batched data, because it takes the values as independent. "
            "Look at ssr.checks.probability_points, or use model='cautious'."
        )
    fit, again = _simulate(fit, n_resamples, rng)
    with np.errstate(all="ignore"):
        return {
            names[side]: _result(
                anderson_darling(getattr(fit, side), real),
                anderson_darling(getattr(again, side), again.samples[side]),
                _units(real),
            )
            for side, real in _independent(fit).items()
        }


def common_shape_test(
    *,
    stress: Sample | ArrayLike,
    strength: Sample | ArrayLike,
    model: Model,
    common: str = "shape",
    ranking: str = "imperfect",
    n_resamples: int = 999,
    rng: Seed = None,
) -> TestResult:
    """Test whether the two sides share a shape, by the likelihood ratio.

    The p-value is simulated, since the usual chi-squared one is too small in small samples.

    Parameters
    ----------
    stress, strength, model, ranking
        As for `fit`. For the normal and the Gumbel, the test is of a common scale.
    common : str, default "shape"
        For a `Family` with several shapes, the name of the one to test.
    n_resamples : int, default 999
        The number of simulated samples, up to ten million values in all.
    rng : int or numpy.random.Generator, optional
        By default a fixed seed.

    Returns
    -------
    TestResult
        A small p-value says that the shapes differ.

    Examples
    --------
    >>> import ssr
    >>> ssr.checks.common_shape_test(**ssr.datasets.jute(), model="weibull").pvalue > 0.05
    True
    """
    if is_known(stress) or is_known(strength):
        raise ValueError("A known side has no shape to test. Give measurements for both sides.")
    fitted = partial(fitting.fit, stress=stress, strength=strength, model=model, ranking=ranking)
    shared, separate = single(fitted(common=common)), fitted()
    if separate.n_parameters == shared.n_parameters:
        raise ValueError(f"The {shared.name} model has no shape to test. Use model='weibull'.")
    return likelihood_ratio_test(shared, separate, n_resamples, rng)


def likelihood_ratio_test(shared: Fit, separate: Fit, n_resamples: int, rng: Seed) -> TestResult:
    """Test a fit whose sides share a parameter against one to the same data whose sides do not."""
    tested, again = _simulate(shared, n_resamples, rng)
    with collected():
        if tested is not shared:
            separate = separate.refit(**tested.samples)
        simulated = 2 * (separate.refit(**again.samples).log_likelihood - again.log_likelihood)
    observed = 2 * (separate.log_likelihood - tested.log_likelihood)
    return _result(observed, simulated, sum(map(_units, tested.samples.values())))


FEWEST = 8


def independence_test(values: ArrayLike) -> TestResult:
    r"""Test whether each value is independent of the one before it.

    The statistic :math:`r_1` is the correlation of each value's rank with the next one's. For
    independent values, :math:`(r_1 + 1/n) \sqrt n` is about standard normal, and the p-value is
    two-sided. A trend, a drift and batches that are listed one after another all make :math:`r_1`
    positive, and then a bound that takes the values as independent is too high.

    Parameters
    ----------
    values : array_like
        At least eight measurements, in the order in which they were taken.

    Returns
    -------
    TestResult
        A small p-value counts against independence. A large one does not prove it.

    Raises
    ------
    ValueError
        If the values are too few, or are sorted, so that their order says nothing.

    Examples
    --------
    >>> import ssr
    >>> drifting = [201, 204, 203, 209, 212, 211, 218, 216, 223, 221, 227, 230]
    >>> test = ssr.checks.independence_test(drifting)
    >>> round(test.statistic, 2), test.pvalue < 0.05
    (0.65, True)
    """
    series = arguments.series("values", values)
    n, steps = series.size, np.diff(series)
    if n < FEWEST:
        raise ValueError(f"The test needs at least {FEWEST} values, and there are {n}.")
    if not steps.any():
        raise ValueError("The values are all the same, so there is no order to test.")
    if (steps >= 0).all() or (steps <= 0).all():
        raise ValueError(
            "The values are sorted, so their order says nothing about how they were taken. Give "
            "them in the order of measurement. If they already are, they have a strong trend."
        )
    ranks = scipy_stats().rankdata(series) - (n + 1) / 2
    r = float(ranks[1:] @ ranks[:-1] / (ranks @ ranks))
    return TestResult(r, float(2 * special.ndtr(-abs(r + 1 / n) * np.sqrt(n))), n, 0)


def _agreement(sample: Sample) -> Floats:
    """Return the sum of stated rank times overall rank. Small sets are scaled to the largest."""
    sizes = np.asarray(sample.set_size)
    stated = np.asarray(sample.rank) * (sizes.max() + 1) / (sizes + 1)
    return scipy_stats().rankdata(sample.values, axis=-1) @ stated


def _test(sample: Sample, n_resamples: int, rng: np.random.Generator) -> TestResult:
    sample = _thinned(sample, MOST, rng)
    size = _checked_size(n_resamples, sample.values.size)
    drawn = schemes.draw(sample, adapt("uniform", scipy_stats().uniform()), (size,), rng)
    # Ties weaken the agreement, so the simulated samples are given the real one's values.
    places = drawn.values.argsort().argsort()
    simulated = _agreement(drawn._with(values=np.sort(sample.values)[places]))
    observed = float(_agreement(sample))
    pvalue = (1 + np.sum(simulated <= observed * (1 + 1e-12))) / (1 + size)
    return TestResult(observed, float(pvalue), sample.values.size, 0)


def ranking_test(
    *,
    stress: Any,
    strength: Any,
    n_resamples: int = 999,
    rng: Seed = None,
) -> dict[str, TestResult]:
    """Test whether each ranked sample was ranked perfectly. No model is assumed.

    The statistic is the sum over the units of the stated rank times the rank among all the
    measured values, and a small one counts against the ranking. The test is too weak to show that
    ranking was perfect, so passing it is no reason to give ``ranking="perfect"`` to `fit`. If
    every unit has the same rank, the test can show nothing, and the p-value is 1.

    Parameters
    ----------
    stress, strength
        As for `fit`, with no stack, and at least one of them ranked.
    n_resamples : int, default 999
        The number of simulated samples, up to ten million values in all.
    rng : int or numpy.random.Generator, optional
        By default a fixed seed.

    Returns
    -------
    dict of TestResult
        For each side that is ranked.

    Examples
    --------
    >>> import ssr
    >>> values = [171, 204, 240, 187, 226, 212, 198, 193, 265]
    >>> backwards = ssr.Sample.ranked(values, rank=[3, 2, 1] * 3, set_size=3)
    >>> ssr.checks.ranking_test(stress=backwards, strength=[291, 334])["stress"].pvalue < 0.01
    True
    """
    generator = np.random.default_rng(0 if rng is None else rng)
    sides = {"stress": as_side("stress", stress), "strength": as_side("strength", strength)}
    ranked = {name: s for name, s in sides.items() if isinstance(s, Sample) and s.rank is not None}
    if not ranked:
        raise ValueError("Neither side is ranked. Give the ranks with ssr.Sample.ranked.")
    if any(sample.values.ndim > 1 for sample in ranked.values()):
        raise ValueError("stress or strength is a stack. Give one pair of samples at a time.")
    return {side: _test(sample, n_resamples, generator) for side, sample in ranked.items()}
