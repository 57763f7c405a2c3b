"""Intervals for R. Every method works in log odds, which keep their digits near 0 and 1."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ssr import arguments
from ssr.numerics import Flags, Floats, shaped

#: A larger reliability index means a failure probability that floating point cannot hold.
LARGEST_INDEX = 40.0
_TAILS = {"two-sided": (0.5, 0.5), "greater": (1, 0), "less": (0, 1)}


class _Limits(NamedTuple):
    low: Any
    high: Any


class Interval(_Limits):
    """An interval for R. It unpacks as ``(low, high)``.

    Attributes
    ----------
    low, high : float or ndarray
        The limits, inside [0, 1]. They are arrays for a stack.
    method : str
        The method that set the limits. A default that takes the wider of two may name both.
    confidence_level : float
        The level.
    model : str, Family, tuple or None
        For the cautious model, what it took, as `fit` would take it: ``"cautious"``, or a family
        for a side that has no ordered tail.

    Examples
    --------
    >>> import ssr
    >>> fit = ssr.fit(stress=[1, 2, 3, 4, 5], strength=[11, 12, 13, 14, 15], model="exponential")
    >>> fit.confidence_interval()
    Interval(low=0.5383, high=0.9415, method='pivotal', confidence_level=0.95)
    """

    # An interval that a user makes from two limits has no more to tell.
    method: str | None = None
    confidence_level: float | None = None
    model: Any = None

    @cached_property
    def failure_probability(self) -> tuple[Any, Any]:
        """The same interval for :math:`1 - R`, which keeps its digits when R rounds to 1."""
        return 1 - self.high, 1 - self.low

    @property
    def reliability_index(self) -> tuple[Any, Any]:
        r"""The same interval for the reliability index, the normal score :math:`\Phi^{-1}(R)`."""
        least, most = self.failure_probability
        with np.errstate(divide="ignore"):
            low, high = (
                shaped(index(np.log(r) - np.log(q)), np.shape(r))
                for r, q in ((self.low, most), (self.high, least))
            )
        return low, high

    def __repr__(self) -> str:
        model = f", model={self.model!r}" if self.model else ""
        return (
            f"Interval(low={describe(self.low)}, high={describe(self.high)}, "
            f"method={self.method!r}, confidence_level={self.confidence_level}{model})"
        )


def index(log_odds: Floats) -> Floats:
    """Return the reliability index, from the smaller tail so that it keeps its digits."""
    size = np.where(np.abs(log_odds) >= 1e300, np.inf, np.abs(log_odds))
    return -np.sign(log_odds) * special.ndtri_exp(special.log_expit(-size))


def describe(probability: Any) -> str:
    """Write a probability with enough digits to tell it from 0 and from 1."""
    if np.ndim(probability):
        return f"<array of shape {np.shape(probability)}>"
    if 0.999 < probability < 1:
        return f"{probability:.{min(1 - int(np.floor(np.log10(1 - probability))), 16)}f}"
    return f"{probability:.4g}"


def _probabilities(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    # Rounding outwards: a finite limit must not claim that R is exactly 0 or 1.
    return (
        np.minimum(special.expit(low), np.where(low < np.inf, np.nextafter(1, 0), 1)),
        np.maximum(special.expit(high), np.where(high > -np.inf, np.finfo(float).tiny, 0)),
    )


def tails(confidence_level: float, alternative: str) -> Floats:
    """Return the chance with which each limit of an interval should lie above the truth."""
    level = arguments.level(confidence_level)
    if not isinstance(alternative, str) or alternative not in _TAILS:
        raise ValueError(
            f"alternative={alternative!r} is not known. Use 'two-sided', 'greater' for a lower "
            "bound on R, or 'less' for an upper bound."
        )
    below, above = (1 - level) * np.array(_TAILS[alternative])
    return np.array([below, 1 - above])[[below > 0, above > 0]]


def interval(
    found: Floats, level: float, alternative: str, method: str, stack: tuple[int, ...]
) -> Interval:
    """Make an interval from its limits in log odds, which have shape (probabilities, stack)."""
    below, above = _TAILS[alternative]
    open_end = np.where(np.isnan(found[0]), np.nan, np.inf)
    low, high = found[0] if below else -open_end, found[-1] if above else open_end
    result = Interval(*(shaped(end, stack) for end in _probabilities(low, high)))
    least, most = (shaped(end, stack) for end in _probabilities(-high, -low))
    result.failure_probability = least, most
    result.method, result.confidence_level = method, float(level)
    return result


class Refusal(NamedTuple):
    """Which samples of a stack cannot be given a limit, and why the first of them cannot."""

    rows: Any
    reason: str


class Request(NamedTuple):
    """Each limit should lie above the truth with its probability."""

    probabilities: Floats
    #: How many draws to make, if the method simulates and the user has said.
    n_resamples: int | None
    rng: int | np.random.Generator

    @property
    def lower(self) -> Flags:
        """Which limits are lower ones, and so are safer the lower they are."""
        return self.probabilities <= 0.5

    def widest(self, one: Floats, other: Floats) -> Floats:
        """Return the safer of each two limits. NaN spreads."""
        return np.where(self.lower[:, None], np.minimum(one, other), np.maximum(one, other))

    def tightened(self, share: float) -> "Request":
        """Return a request for limits that miss only this share as often."""
        p = self.probabilities
        return self._replace(probabilities=np.where(self.lower, share * p, 1 - share * (1 - p)))

    def seed(self) -> int:
        """Return a seed, by which simulated pivots can be kept and used again."""
        return (
            int(self.rng.integers(2**63)) if isinstance(self.rng, np.random.Generator) else self.rng
        )

    def draws(self, usual: int) -> int:
        """Return the number of draws, if it can place each limit with one of them beyond it."""
        count = usual if self.n_resamples is None else self.n_resamples
        tail = np.minimum(self.probabilities, 1 - self.probabilities).min()
        if tail * (count + 1) < 1 - 1e-7:
            raise ValueError(
                f"n_resamples={count} is too few for this confidence level. Use {10 / tail:.0f} or "
                "more, or a method that does not simulate."
            )
        return count
