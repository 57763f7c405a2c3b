"""Turning a sample of any scheme into values that are uniform if the model is right."""

import contextlib
from typing import Any, NamedTuple

import numpy as np

from ssr.data import censoring, schemes
from ssr.data.known import functions
from ssr.data.sample import Sample, ends, has_failure, uncensored
from ssr.models import cautious
from ssr.numerics import Flags, Floats
from ssr.result import Fit


def is_checkable(fit: Fit) -> bool:
    """Say whether a fit has a distribution for each measured side."""
    return bool(fit.n_parameters) and all(map(has_failure, fit.samples.values()))


def single(fit: Fit) -> Fit:
    """Return a fit that is of one pair of samples and has distributions."""
    if not isinstance(fit, Fit):
        raise ValueError(f"fit is {repr(fit)[:80]}. Give the result of ssr.fit.")
    if np.ndim(fit.reliability):
        raise ValueError("fit is a stack. Check one pair of samples at a time.")
    if not fit.n_parameters:
        raise ValueError(f"The {fit.name} model has no family, so there is nothing to check.")
    if not is_checkable(fit):
        raise ValueError("No unit of one side failed, so the data cannot check the model.")
    return fit


def unwrapped(fit: Fit) -> tuple[Fit, dict[str, str]]:
    """Return the fit that decides R, and what to call each of its measured sides."""
    if margin := fit.margin:
        return margin, {"strength": "margin"}
    return fit, {side: side for side in fit.samples}


def checked(fit: Fit) -> tuple[Fit, dict[str, str]]:
    """Unwrap a fit, after refusing one that has no single model to check."""
    if isinstance(fit, Fit) and (taken := fit._estimate.taken) and not fit._estimate.stack:
        fits, sides = {}, taken if isinstance(taken, tuple) else (taken,)
        for family in "weibull", "lognormal", "normal", "gumbel":
            models = tuple(family if model == cautious.NAME else model for model in sides)
            with contextlib.suppress(ValueError):
                other = fit._refit(model=models if models[1:] else models[0])
                fits[other] = other.log_likelihood
        fit = max(fits, key=fits.__getitem__, default=fit)
    return unwrapped(single(fit))


def residuals(distribution: Any, sample: Sample) -> tuple[Floats, Flags, Floats]:
    """Return sorted uniform residuals, which of them failed, and their Kaplan-Meier survival."""
    # SciPy broadcasts a stack's parameters along the last axis.
    u = schemes.scheme_of(sample).uniforms(-functions(distribution).logsf(sample.values.T).T)
    failed = np.broadcast_to(True if sample.failed is None else sample.failed, u.shape)
    count = np.broadcast_to(censoring.counts(sample), u.shape)
    # At a tie, failures come before survivors.
    order = np.lexsort((~failed, u))
    u, failed, count = (np.take_along_axis(part, order, -1) for part in (u, failed, count))
    return u, failed, censoring.kaplan_meier(failed, count)


def anderson_darling(distribution: Any, sample: Sample) -> Floats:
    """Return n times the integral of (empirical - u)^2 / (u (1 - u)), as far as the data reach."""
    u, failed, survival = residuals(distribution, sample)
    u = np.clip(u, 1e-15, 1 - 1e-15)
    start, end = (
        np.full_like(u[..., :1], 1e-300),
        np.where(failed[..., -1:], 1 - 1e-16, u[..., -1:]),
    )
    edges = np.concatenate([start, u, end], axis=-1)
    level = np.concatenate([np.zeros_like(start), 1 - survival], axis=-1)
    pieces = level**2 * np.diff(np.log(edges)) - (1 - level) ** 2 * np.diff(np.log1p(-edges))
    return censoring.counts(sample).sum(-1) * (pieces - np.diff(edges)).sum(-1)


class Points(NamedTuple):
    """A sample's own estimate of its distribution function."""

    measured: Floats
    #: The share at or below each value, and the size of a simple sample that would give it as well.
    share: Floats
    size: Floats


def _inspected_points(sample: Sample) -> Points:
    measured, share = censoring.turnbull(sample)
    low, high = (np.sort(end) for end in ends(sample))
    if np.isfinite(np.subtract(*ends(sample))).any():
        # Units whose outcome is known at that value.
        size = np.searchsorted(high, measured, "right") + low.size - np.searchsorted(low, measured)
    else:
        # With one inspection each, the error of the estimate falls only as the cube root of n.
        seen = np.sort(sample.values)
        size = np.searchsorted(seen, measured, "right") - np.searchsorted(seen, measured)
        size = np.maximum(size, low.size ** (2 / 3))
    return Points(measured, share, size.astype(float))


def points(distribution: Any, sample: Sample) -> Points:
    """Return the points of a probability plot of a single sample."""
    if sample.scheme == "interval":
        return _inspected_points(sample)
    u, failed, survival = residuals(distribution, sample)
    beyond = (np.append(1, survival[:-1]) + survival)[failed] / 2
    plain = sample.scheme in ("simple", "censored", "batched")
    measured = np.sort(uncensored(sample)) if plain else distribution.ppf(u)
    # Peto's effective size: those still under test, over the share that they stand for.
    return Points(measured, 1 - beyond, (np.arange(u.size, 0, -1)[failed] - 0.5) / beyond)


def probability_points(fit: Fit) -> dict[str, tuple[Floats, Floats]]:
    """Return the points of a probability plot, which lie near the diagonal if the model fits.

    Censored units have no point, but they move the others, through the Kaplan-Meier estimate. A
    ranked value or a record is replaced by the plain value that would be equally surprising.
    Intervals give a point at each inspection, through Turnbull's estimate.

    Parameters
    ----------
    fit : Fit
        A parametric fit to one pair of samples.

    Returns
    -------
    dict
        For each measured side, or for the ``"margin"`` of a paired fit, the fitted quantiles and
        the measured values.

    Examples
    --------
    >>> import ssr
    >>> fit = ssr.fit(**ssr.datasets.jute(), model="weibull")
    >>> expected, measured = ssr.checks.probability_points(fit)["stress"]
    >>> measured[:2].round(2)
    array([43.93, 50.16])
    """
    (fit, names), found = checked(fit), {}
    for side, sample in fit.samples.items():
        measured, share, _ = points(getattr(fit, side), sample)
        found[names[side]] = getattr(fit, side).ppf(share), measured
    return found
