"""Tests of a model, whose p-values come from fitting it again to data simulated from it."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ssr import _checks
from ssr._checks import Floats, ReliabilityWarning, Seed
from ssr._inference.estimate import SIDES
from ssr._inference.fit import fit as fit_model
from ssr._inference.result import Fit
from ssr._models.catalogue import Model
from ssr._sample import Sample
from ssr.checks._residuals import anderson_darling, single

# A larger sample is tested on a random part of it. With so many values any real misfit shows.
_MOST = 2000


class TestResult(NamedTuple):
    """The outcome of a test.

    Attributes
    ----------
    statistic : float
        How far the data are from the model.
    pvalue : float
        How often data from the model itself are that far. A small value counts against the model.
    n : int
        How many values were used. At most 2,000 a side are, chosen at random.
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


def _thinned(sample: Sample, rng: np.random.Generator) -> Sample:
    if sample.values.size <= _MOST or sample.scheme == "records":
        return sample
    kept = rng.choice(sample.values.size, _MOST, replace=False)
    fields = {name: getattr(sample, name) for name in ("values", "failed", "rank", "set_size")}
    return sample._with(**{name: v[kept] for name, v in fields.items() if v is not None})


def _censoring_limits(values: Floats, failed: Any, size: int, rng: np.random.Generator) -> Floats:
    """Draw the value at which each unit's test would have ended, as in Davison and Hinkley (1997).

    A survivor's limit is known. A failure's is drawn from the Kaplan-Meier law of the limits, given
    that it was not reached.
    """
    order = np.lexsort((~failed, values))
    beyond = np.cumprod(1 - ~failed[order] / np.arange(values.size, 0, -1))
    drawn = beyond[np.argsort(order)] * rng.random((size, values.size))
    limits = np.append(values[order], np.inf)[np.searchsorted(-beyond, -drawn)]
    return np.where(failed, limits, values)


def _like(sample: Sample, law: Any, size: int, rng: np.random.Generator) -> Sample:
    """Draw a batch from a distribution, by the scheme that produced a sample."""
    # Sharing a sampler with `Design.draw` or the pivots would change every seeded result.
    shape = size, sample.values.size
    if sample.rank is not None and sample.set_size is not None:
        above = rng.beta(sample.set_size - sample.rank + 1, sample.rank, shape)
    else:
        above = rng.random(shape)
        above = above.cumprod(1) if sample.scheme == "records" else above
    values = law.isf(above)
    if sample.failed is None:
        return sample._with(values=values)
    limits = _censoring_limits(sample.values, sample.failed, size, rng)
    return sample._with(values=np.minimum(values, limits), failed=values <= limits)


def _simulate(fit: Fit, n_resamples: int, rng: Seed) -> tuple[Fit, Fit]:
    """Return the fit, to thinned samples if they are large, and its fits to simulated data."""
    size, generator = _checks.whole("n_resamples", n_resamples, 19), np.random.default_rng(rng or 0)
    samples = {side: _thinned(s, generator) for side, s in zip(SIDES, fit._samples, strict=True)}
    fit = fit._refit(**samples)
    drawn = {side: _like(s, getattr(fit, side), size, generator) for side, s in samples.items()}
    # Failures are counted in the result.
    with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
        return fit, fit._refit(**drawn)


def _result(observed: Any, simulated: Floats, n: int) -> TestResult:
    usable = simulated[~np.isnan(simulated)]
    pvalue = (1 + np.sum(usable >= observed - 1e-9)) / (1 + usable.size)
    return TestResult(float(observed), float(pvalue), n, simulated.size - usable.size)


def goodness_of_fit(fit: Fit, *, n_resamples: int = 999, rng: Seed = None) -> dict[str, TestResult]:
    """Test each side against its fitted distribution, by the Anderson-Darling statistic.

    The p-value allows for the parameters having been fitted, and for the sampling scheme. A large
    one does not prove the model: a small sample says almost nothing about the tails.

    Parameters
    ----------
    fit : Fit
        A parametric fit to one pair of samples.
    n_resamples : int, default 999
        The number of simulated samples.
    rng : int or numpy.random.Generator, optional
        By default a fixed seed.

    Returns
    -------
    dict of TestResult
        For ``"stress"`` and ``"strength"``.

    Examples
    --------
    >>> import ssr
    >>> fit = ssr.fit(**ssr.datasets.jute(), model="exponential")
    >>> ssr.checks.goodness_of_fit(fit)["stress"].pvalue < 0.05
    True
    """
    fit, again = _simulate(single(fit), n_resamples, rng)
    with np.errstate(all="ignore"):
        return {
            side: _result(
                anderson_darling(getattr(fit, side), real),
                anderson_darling(getattr(again, side), drawn),
                real.values.size,
            )
            for side, real, drawn in zip(SIDES, fit._samples, again._samples, strict=True)
        }


def common_shape_test(
    *,
    stress: Sample | ArrayLike,
    strength: Sample | ArrayLike,
    model: Model,
    n_resamples: int = 999,
    rng: Seed = None,
) -> TestResult:
    """Test whether the two sides share a shape, by the likelihood ratio.

    The p-value is simulated, since the usual chi-squared one is too small in small samples.

    Parameters
    ----------
    stress, strength, model
        As for `fit`. For the normal model, the test is of a common standard deviation.
    n_resamples : int, default 999
        The number of simulated samples.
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
    if model == "exponential":
        raise ValueError("The exponential model has no shape to test. Use model='weibull'.")

    def ratio(shared: Fit) -> Any:
        x, y = shared._samples
        return 2 * (
            fit_model(stress=x, strength=y, model=model).log_likelihood - shared.log_likelihood
        )

    shared = fit_model(stress=stress, strength=strength, model=model, common="shape")
    shared, again = _simulate(single(shared), n_resamples, rng)
    with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
        simulated = ratio(again)
    return _result(ratio(shared), simulated, sum(sample.values.size for sample in shared._samples))
