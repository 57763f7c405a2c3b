"""R for two known sides.

By Chapter 1, (1), P(A > B) is the integral of A's density times B's distribution function. The axis
is cut at quantiles of both, so that no feature of either can hide inside a panel, and panels are
then halved until two Gauss rules agree on them.
"""

import contextlib
from typing import Any

import numpy as np
from scipy import special

from ssr._data.known import Distribution, as_known
from ssr._numerics.arrays import Flags, Floats
from ssr._numerics.order import System
from ssr._numerics.quadrature import gauss
from ssr._numerics.warning import silenced, warn

_PROMISED, _AIM = 1e-8, 1e-10
_TAILS = special.expit(-np.arange(0.0, 75.0, 2.5))
_MOST_ROUNDS, _MOST_PANELS = 60, 20_000
(_ROUGH, _ROUGH_WEIGHTS), (_FINE, _FINE_WEIGHTS) = gauss(7), gauss(12)
_NODES = np.concatenate([_ROUGH, _FINE])


def _landmarks(distribution: Distribution) -> Floats:
    """Return points that follow a distribution far into both tails. They need not be accurate."""
    points = [np.array([distribution.low, distribution.high])]
    for quantile in distribution.ppf, distribution.isf:
        # A numerical inverse can fail in the far tail, and should not take the rest with it.
        for part in _TAILS[:8], _TAILS[8:]:
            with contextlib.suppress(ArithmeticError, ValueError, RuntimeError):
                points.append(quantile(part))
    found = np.concatenate(points)
    found = found[np.isfinite(found)]
    beyond = np.ptp(found) * 4.0 ** np.arange(-2, 4)
    found = np.concatenate([found, found.min() - beyond, found.max() + beyond])
    return np.clip(found[np.isfinite(found)], distribution.low, distribution.high)


def _panels(a: Distribution, b: Distribution, low: Floats, high: Floats) -> Floats:
    """Return each panel's integral and its error."""
    width = high - low
    x = low[:, None] + width[:, None] * _NODES
    density = a.pdf(x) * width[:, None]
    values = density * b.cdf(x)
    fine = values[:, _ROUGH.size :] @ _FINE_WEIGHTS
    rough = values[:, : _ROUGH.size] @ _ROUGH_WEIGHTS
    gauss_mass = density[:, _ROUGH.size :] @ _FINE_WEIGHTS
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
    return np.where(bracketed, [mass * other.mean(0), slack], [fine, error])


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


def exceeds(a: Distribution, b: Distribution) -> tuple[float, float]:
    """Return P(A > B), and its error."""
    with np.errstate(all="ignore"), silenced():
        points = np.concatenate([_landmarks(a), _landmarks(b), [a.low, a.high, 0]])
        edges = np.unique(np.clip(points, a.low, a.high))
        edges = edges[_usable(a, b, edges) | (edges == a.low) | (edges == a.high)]
        low, high = edges[:-1], edges[1:]
        found = _panels(a, b, low, high)
        for _ in range(_MOST_ROUNDS):
            middle = _halves(low, high)
            allowed = _AIM * np.nansum(found[0])
            split = (found[1] > allowed / low.size) & (low < middle) & (middle < high)
            split[split] = _usable(a, b, middle[split])
            if found[1].sum() <= allowed or not split.any() or low.size > _MOST_PANELS:
                break
            starts = np.append(low[split], middle[split])
            ends = np.append(middle[split], high[split])
            low, high = np.append(low[~split], starts), np.append(high[~split], ends)
            found = np.hstack([found[:, ~split], _panels(a, b, starts, ends)])
    return float(np.nansum(found[0])), float(found[1].sum())


def _probability(stress: Any, strength: Any, system: System, *, survival: bool) -> float:
    """Return the chance of survival, or of failure."""
    x, y = as_known("stress", stress), as_known("strength", strength)
    if x.fixed and y.fixed:
        return float((x.given < y.given) == survival)
    lower, higher = (x, y) if survival else (y, x)
    with np.errstate(all="ignore"):
        if lower.fixed:
            return float(higher.distribution(system).sf(lower.given))
        if higher.fixed:
            return float(lower.distribution(system).cdf(higher.given))
    value, error = exceeds(higher.distribution(system), lower.distribution(system))
    if not error <= _PROMISED * value + 1e-300:
        value = value - error if survival else value + error
        warn(
            "The probability could not be computed to 8 digits, so it was moved to the safe side "
            f"by its error, about {error:.1g}. The distributions may be too sharp for floating "
            "point, or SciPy's functions for them too rough."
        )
    return min(max(value, 0.0), 1.0)


def reliability(
    *,
    stress: Any,
    strength: Any,
    n_loads: float = 1,
    n_parts: float = 1,
    n_needed: int | None = None,
) -> float:
    r"""Return :math:`R = P(\text{stress} < \text{strength})` for two known, independent sides.

    Parameters
    ----------
    stress, strength : SciPy distribution or float
        A continuous distribution, classic or new style, or a fixed value.
    n_loads : float, default 1
        How many independent loads a part meets, keeping its strength. The largest decides. The
        limits on this and on `n_parts` are those of `fit`.
    n_parts : float, default 1
        How many like parts all meet those loads. It need not be whole if all are needed.
    n_needed : int, optional
        How many of the parts must hold. By default, all of them.

    Returns
    -------
    float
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
    """
    return _probability(stress, strength, System.checked(n_loads, n_parts, n_needed), survival=True)


def failure_probability(
    *,
    stress: Any,
    strength: Any,
    n_loads: float = 1,
    n_parts: float = 1,
    n_needed: int | None = None,
) -> float:
    r"""Return :math:`P(\text{stress} > \text{strength})`.

    It is computed directly, so a tiny value keeps its digits.

    Parameters
    ----------
    stress, strength : SciPy distribution or float
        A continuous distribution, classic or new style, or a fixed value.
    n_loads : float, default 1
        How many independent loads a part meets, keeping its strength. The largest decides. The
        limits on this and on `n_parts` are those of `fit`.
    n_parts : float, default 1
        How many like parts all meet those loads. It need not be whole if all are needed.
    n_needed : int, optional
        How many of the parts must hold. By default, all of them.

    Returns
    -------
    float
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
