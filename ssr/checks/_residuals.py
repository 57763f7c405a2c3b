"""Turning a sample of any scheme into values that are uniform if the model is right."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ssr._checks import Floats
from ssr._inference.estimate import SIDES
from ssr._inference.result import Fit
from ssr._sample import Sample


def single(fit: Fit) -> Fit:
    """Return a fit that is of one pair of samples and has distributions."""
    if not isinstance(fit, Fit):
        raise ValueError(f"fit is {repr(fit)[:80]}. Give the result of ssr.fit.")
    if fit._estimate.batch:
        raise ValueError("fit is a batch. Check one pair of samples at a time.")
    if not fit._estimate.parametric:
        raise ValueError("The nonparametric model assumes nothing, so there is nothing to check.")
    return fit


def residuals(law: Any, sample: Sample) -> tuple[Floats, NDArray[np.bool_], Floats]:
    """Return sorted uniform residuals, which of them failed, and their Kaplan-Meier survival."""
    # SciPy broadcasts a batch's parameters along the last axis.
    values = sample.values.T
    if sample.scheme == "records":
        u = -np.expm1(np.diff(law.logsf(values).T, prepend=0))
    else:
        u = law.cdf(values).T
    if sample.rank is not None and sample.set_size is not None:
        u = special.betainc(sample.rank, sample.set_size - sample.rank + 1, u)
    failed = np.broadcast_to(True if sample.failed is None else sample.failed, u.shape)
    # At a tie, failures come before survivors.
    order = np.lexsort((~failed, u))
    u, failed = np.take_along_axis(u, order, -1), np.take_along_axis(failed, order, -1)
    return u, failed, np.cumprod(1 - failed / np.arange(u.shape[-1], 0, -1), axis=-1)


def anderson_darling(law: Any, sample: Sample) -> Floats:
    """Return n times the integral of (empirical - u)^2 / (u (1 - u)), as far as the data reach."""
    u, failed, survival = residuals(law, sample)
    u = np.clip(u, 1e-15, 1 - 1e-15)
    start, end = 0 * u[..., :1] + 1e-300, np.where(failed[..., -1:], 1 - 1e-16, u[..., -1:])
    edges = np.concatenate([start, u, end], axis=-1)
    level = np.concatenate([0 * start, 1 - survival], axis=-1)
    pieces = level**2 * np.diff(np.log(edges)) - (1 - level) ** 2 * np.diff(np.log1p(-edges))
    return u.shape[-1] * (pieces - np.diff(edges)).sum(-1)


def probability_points(fit: Fit) -> dict[str, tuple[Floats, Floats]]:
    """Return the points of a probability plot, which lie near the diagonal if the model fits.

    Censored units have no point, but they move the others, through the Kaplan-Meier estimate. A
    ranked value or a record is replaced by the plain value that would be equally surprising.

    Parameters
    ----------
    fit : Fit
        A parametric fit to one pair of samples.

    Returns
    -------
    dict
        For ``"stress"`` and ``"strength"``, the fitted quantiles and the measured values.

    Examples
    --------
    >>> import ssr
    >>> fit = ssr.fit(**ssr.datasets.jute(), model="weibull")
    >>> expected, measured = ssr.checks.probability_points(fit)["stress"]
    >>> measured[:2].round(2)
    array([43.93, 50.16])
    """
    points = {}
    for side, sample in zip(SIDES, single(fit)._samples, strict=True):
        law = getattr(fit, side)
        u, failed, survival = residuals(law, sample)
        positions = 1 - (np.append(1, survival[:-1]) + survival)[failed] / 2
        plain = sample.scheme in ("simple", "censored")
        points[side] = law.ppf(positions), np.sort(sample._uncensored()) if plain else law.ppf(u)
    return points
