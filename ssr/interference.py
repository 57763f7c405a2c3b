"""R for two known sides.

By Chapter 1, (1), P(A > B) is the integral of A's density times B's distribution function. The axis
is cut at quantiles of both, so that no feature of either can hide inside a panel, and panels are
then halved until two Gauss rules agree on them. Panels run along the first axis, and any arrays of
parameters along the rest.
"""

import contextlib
import math
from typing import Any

import numpy as np
from scipy import special

from ssr.data.known import Distribution, as_known
from ssr.numerics import Flags, Floats, gauss, shaped
from ssr.systems import System
from ssr.warning import silenced, warn

_PROMISED, _AIM = 1e-8, 1e-10
_TAILS = special.expit(-np.arange(0.0, 75.0, 2.5))
# The limits on the panels of one integral, on those of all together, and on the integrals.
_MOST_ROUNDS, _MOST_PANELS, _MOST_IN_ALL, _MOST_PAIRS = 60, 20_000, 10**7, 20_000
_PANELS_AT_ONCE = 2**13
(_ROUGH, _ROUGH_WEIGHTS), (_FINE, _FINE_WEIGHTS) = gauss(7), gauss(12)
_NODES = np.concatenate([_ROUGH, _FINE])


def _column(values: Floats, axes: int) -> Floats:
    return values.reshape(-1, *[1] * axes)


def _landmarks(distribution: Distribution, shape: tuple[int, ...]) -> Floats:
    """Return points that follow a distribution far into both tails. They need not be accurate."""
    points = [np.broadcast_to(end, (1, *shape)) for end in (distribution.low, distribution.high)]
    for quantile in distribution.ppf, distribution.isf:
        # A numerical inverse can fail in the far tail, and should not take the rest with it.
        for part in _TAILS[:8], _TAILS[8:]:
            with contextlib.suppress(ArithmeticError, ValueError, RuntimeError):
                points.append(quantile(_column(part, len(shape))) + np.zeros(shape))
    found = np.concatenate(points)
    finite = np.where(np.isfinite(found), found, np.nan)
    least, most = np.nanmin(finite, 0), np.nanmax(finite, 0)
    beyond = (most - least) * _column(4.0 ** np.arange(-2, 4), len(shape))
    found = np.concatenate([found, least - beyond, most + beyond])
    return np.clip(found, distribution.low, distribution.high)


def _panels(a: Distribution, b: Distribution, low: Floats, high: Floats) -> Floats:
    """Return each panel's ends, its integral and its error."""
    if len(low) > 1 and low.size > _PANELS_AT_ONCE:
        parts = zip(np.array_split(low, 2), np.array_split(high, 2), strict=True)
        return np.hstack([_panels(a, b, *part) for part in parts])
    x = low + (high - low) * _column(_NODES, low.ndim)
    density = a.pdf(x) * (high - low)
    values = density * b.cdf(x)
    fine = np.tensordot(_FINE_WEIGHTS, values[_ROUGH.size :], 1)
    rough = np.tensordot(_ROUGH_WEIGHTS, values[: _ROUGH.size], 1)
    gauss_mass = np.tensordot(_FINE_WEIGHTS, density[_ROUGH.size :], 1)
    error = np.nan_to_num(np.abs(fine - rough), nan=np.inf)

    # B's distribution function rises, so its end values bracket the integral. That serves where
    # the density is infinite, or the panel is.
    ends = np.array([low, high])
    below, above, other = a.cdf(ends), a.sf(ends), b.cdf(ends)
    mass = np.where(below[1] < 0.5, below[1] - below[0], above[0] - above[1])
    # The mass is a difference, and has its own rounding error. A Gauss rule that misses it by more
    # than that has overlooked a feature, such as a jump beside an end.
    missed = np.abs(gauss_mass - mass) - 1e-15 - 1e-12 * np.minimum(below[1], above[0])
    error = np.fmax(error, missed * other[1])
    slack = mass * np.abs(other[1] - other[0]) / 2
    bracketed = (slack < error) & ((mass > 1e-3 * gauss_mass) | ~np.isfinite(error))
    found = np.where(bracketed, [mass * other.mean(0), slack], [fine, error])
    return np.vstack([ends, np.where(low < high, found, 0)])


def _halves(low: Floats, high: Floats) -> Floats:
    """Return a point inside each panel: geometric where the ends differ by orders of magnitude."""
    small, large = np.sort(np.abs([low, high]), axis=0)
    wide = (np.sign(low) * np.sign(high) >= 0) & (large > 8 * small)
    geometric = np.sign(low + high) * np.where(
        small > 0, np.sqrt(small) * np.sqrt(large), large / 1e3
    )
    return np.where(wide, geometric, low / 2 + high / 2)


def _usable(a: Distribution, b: Distribution, points: Floats) -> Flags:
    """Say which points can end a panel. SciPy gives NaN at some, such as just inside a range."""
    return ~np.isnan(a.cdf(points) + a.sf(points) + b.cdf(points))


def exceeds(a: Distribution, b: Distribution) -> tuple[Floats, Floats]:
    """Return P(A > B), and its error."""
    shape = np.broadcast_shapes(np.shape(a.low), np.shape(b.low))
    if (size := math.prod(shape)) > _MOST_PAIRS:
        raise ValueError(f"There are {size:,} distributions. Give {_MOST_PAIRS:,} at a time.")
    with np.errstate(all="ignore"), silenced():
        points = np.r_[_landmarks(a, shape), _landmarks(b, shape), np.zeros((1, *shape))]
        points = points.clip(a.low, a.high)
        edges = np.sort(np.where(_usable(a, b, points) | (points == a.high), points, a.low), 0)
        wide = (edges[:-1] < edges[1:]).reshape(-1, size).any(1)
        panels = _panels(a, b, edges[:-1][wide], edges[1:][wide])
        for _ in range(_MOST_ROUNDS):
            low, high, value, error = panels
            middle, allowed = _halves(low, high), _AIM * np.nansum(value, 0)
            split = (error > allowed / len(low)) & (low < middle) & (middle < high)
            split &= error.sum(0) > allowed
            # Every integral splits as many panels as the neediest, and its spare halves are empty.
            order, k = np.argsort(~split, 0, kind="stable"), split.sum(0).max()
            low, middle, high = np.take_along_axis(
                np.array([low, middle, high]), order[None, :k], 1
            )
            usable = np.take_along_axis(split, order[:k], 0) & _usable(a, b, middle)
            if not usable.any() or len(order) > min(_MOST_PANELS, _MOST_IN_ALL / size):
                break
            middle, kept = (
                np.where(usable, middle, high),
                np.take_along_axis(panels, order[None, k:], 1),
            )
            panels = np.hstack([kept, _panels(a, b, np.r_[low, middle], np.r_[middle, high])])
    return np.nansum(panels[2], 0), panels[3].sum(0)


def _probability(stress: Any, strength: Any, system: System, *, survival: bool) -> Any:
    """Return the chance of survival, or of failure."""
    x, y = as_known("stress", stress, several=True), as_known("strength", strength, several=True)
    if x.fixed and y.fixed:
        return float((x.given < y.given) == survival)
    lower, higher = (x, y) if survival else (y, x)
    error: Floats = np.zeros(())
    with np.errstate(all="ignore"):
        if lower.fixed:
            value = higher.distribution(system).sf(lower.given)
        elif higher.fixed:
            value = lower.distribution(system).cdf(higher.given)
        else:
            value, error = exceeds(higher.distribution(system), lower.distribution(system))
    if (rough := ~(error <= _PROMISED * value + 1e-300)).any():
        value = np.where(rough, value - error if survival else value + error, value)
        warn(
            "The probability could not be computed to 8 digits, so it was moved to the safe side "
            f"by its error, up to {error.max():.1g}. The distributions may be too sharp for "
            "floating point, or SciPy's functions for them too rough."
        )
    return shaped(np.clip(value, 0, 1), np.shape(value))


def reliability(
    *,
    stress: Any,
    strength: Any,
    n_loads: float = 1,
    n_parts: float = 1,
    n_needed: int | None = None,
) -> Any:
    r"""Return :math:`R = P(\text{stress} < \text{strength})` for two known, independent sides.

    Parameters
    ----------
    stress, strength : SciPy distribution or float
        A continuous distribution, classic or new style, or a fixed value. Its parameters may be
        arrays, such as draws from a posterior, which broadcast to at most 20,000 pairs.
    n_loads : float, default 1
        How many independent loads a part meets, keeping its strength. The largest decides. The
        limits on this and on `n_parts` are those of `fit`.
    n_parts : float, default 1
        How many like parts all meet those loads. It need not be whole if all are needed.
    n_needed : int, optional
        How many of the parts must hold. By default, all of them.

    Returns
    -------
    float or ndarray
        The reliability, with a relative error of at most 1e-8.

    Warns
    -----
    ReliabilityWarning
        If that accuracy could not be reached. The answer then errs on the safe side.

    Examples
    --------
    >>> import ssr
    >>> from scipy import stats
    >>> round(ssr.reliability(stress=stats.expon(scale=1), strength=stats.expon(scale=3)), 8)
    0.75
    >>> ssr.reliability(stress=stats.expon(), strength=stats.expon(scale=[1, 3, 9])).round(8)
    array([0.5 , 0.75, 0.9 ])
    """
    return _probability(stress, strength, System.checked(n_loads, n_parts, n_needed), survival=True)


def failure_probability(
    *,
    stress: Any,
    strength: Any,
    n_loads: float = 1,
    n_parts: float = 1,
    n_needed: int | None = None,
) -> Any:
    r"""Return :math:`P(\text{stress} > \text{strength})`.

    It is computed directly, so a tiny value keeps its digits.

    Parameters
    ----------
    stress, strength : SciPy distribution or float
        A continuous distribution, classic or new style, or a fixed value. Its parameters may be
        arrays, such as draws from a posterior, which broadcast to at most 20,000 pairs.
    n_loads : float, default 1
        How many independent loads a part meets, keeping its strength. The largest decides. The
        limits on this and on `n_parts` are those of `fit`.
    n_parts : float, default 1
        How many like parts all meet those loads. It need not be whole if all are needed.
    n_needed : int, optional
        How many of the parts must hold. By default, all of them.

    Returns
    -------
    float or ndarray
        The probability of failure, with a relative error of at most 1e-8.

    Warns
    -----
    ReliabilityWarning
        If that accuracy could not be reached. The answer then errs on the safe side.

    Examples
    --------
    >>> import ssr
    >>> from scipy import stats
    >>> p = ssr.failure_probability(stress=stats.norm(500, 10), strength=stats.norm(560, 10))
    >>> print(f"{p:.7e}")
    1.1045248e-05
    """
    return _probability(
        stress, strength, System.checked(n_loads, n_parts, n_needed), survival=False
    )
