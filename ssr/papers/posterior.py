"""The Bayesian inference of Chapters 3 and 5: the prior, and what every posterior of R can do."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate, special

from ssr import arguments, numerics
from ssr.data.sample import SIDES
from ssr.inference.interval import Interval, describe, interval, tails
from ssr.numerics import Floats, Ints, Seed, shaped


@dataclass(frozen=True, kw_only=True)
class GammaPrior:
    r"""Independent gamma priors, each given as ``(a, b)``.

    The density of a parameter :math:`t` is proportional to :math:`t^{a-1} e^{-bt}`. The default is
    flat in the logarithm of each rate, and gives the same answer in every unit of measurement.
    For a test that stopped at fixed limits it adds up to half a failure, as Jeffreys' does, and
    needs a known shape. Any :math:`b` above zero on a rate ties the prior to a unit.

    Parameters
    ----------
    stress, strength : tuple of float
        The prior on each side's rate :math:`\lambda`: the multiplier of :math:`g(x; c)`. With shape
        :math:`c`, scale :math:`\theta` and location :math:`\mu`, it is :math:`\theta^{-c}` for the
        Weibull, :math:`\theta^c` for the inverse Weibull, and :math:`e^{\mu/\theta}` for the
        Gumbel. For the exponential models it is :math:`1/\theta`, so the prior on the scale is
        inverse gamma. If they share a scale, give the same pair for both sides. Their locations
        always have a flat prior.
    shape : tuple of float, optional
        The prior on an unknown common shape :math:`c`, or on the Gumbel's common scale. ``(1, 0)``
        is flat in :math:`c`, and ``(0, 0)`` in its logarithm. Here :math:`a` may be negative. The
        default makes a credible limit keep its level as a confidence limit. For the Weibull that is
        :math:`c^{-3}`, or ``(-2, 0)``. In general it is :math:`dt/t^3`, where :math:`t` is the
        range of :math:`\log g` within the samples.

    Examples
    --------
    The gamma priors of Mokhlis, Ibrahim and Gharieb (2017):

    >>> import ssr
    >>> ssr.GammaPrior(stress=(3, 1.5), strength=(2, 1), shape=(1, 0.5))
    GammaPrior(stress=(3.0, 1.5), strength=(2.0, 1.0), shape=(1.0, 0.5))
    """

    stress: tuple[float, float] = (0.0, 0.0)
    strength: tuple[float, float] = (0.0, 0.0)
    shape: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name in SIDES if self.shape is None else (*SIDES, "shape"):
            values = arguments.numeric(name, getattr(self, name))
            least = -np.inf if name == "shape" else 0, 0
            if values.shape != (2,) or not (np.isfinite(values) & (values >= least)).all():
                raise ValueError(
                    f"{name}={getattr(self, name)!r} is not a gamma prior. Give (a, b), two finite "
                    "numbers that are zero or more."
                )
            object.__setattr__(self, name, tuple(values.tolist()))


# The normal scores of the quantiles that draws are interpolated between.
_SCORES = np.linspace(-4.8, 4.8, 49)


class Posterior(ABC):
    """The posterior distribution of R, computed by quadrature. `Fit.posterior` makes one.

    For a stack, every result is an array.

    Examples
    --------
    >>> import ssr
    >>> post = ssr.fit(**ssr.datasets.jute(), model="weibull", common="shape").posterior()
    >>> post
    Posterior(mean=0.4834)
    """

    _stack: tuple[int, ...]

    @abstractmethod
    def _cdf(self, log_odds: Floats, rows: Ints) -> Floats:
        """Return the distribution function of the listed samples, each at its own point."""

    @abstractmethod
    def _mean(self) -> Floats:
        """Return the mean of R."""

    @abstractmethod
    def _middle(self) -> tuple[Floats, Floats]:
        """Return a rough centre and spread of the log odds, which are NaN for a failed fit."""

    def __repr__(self) -> str:
        return f"Posterior(mean={describe(self.mean)})"

    @cached_property
    def _kept_mean(self) -> Floats:
        return self._mean()

    @property
    def mean(self) -> Any:
        """The posterior mean of R, which is the Bayes estimate under squared error."""
        return shaped(self._kept_mean, self._stack)

    def cdf(self, t: ArrayLike) -> Any:
        """Return the posterior probability that R is at most t.

        Parameters
        ----------
        t : float or array_like
            Values of R. They broadcast with the stack.

        Returns
        -------
        float or ndarray
            The probabilities.

        Examples
        --------
        >>> import ssr
        >>> post = ssr.fit(**ssr.datasets.jute(), model="exponential").posterior()
        >>> post.cdf([0.4, 0.5]).round(3)
        array([0.099, 0.608])
        """
        points = arguments.numeric("t", t)
        arguments.refuse("t", points, np.isnan(points), "it must be a number.")
        rows = np.arange(int(np.prod(self._stack))).reshape(self._stack)
        log_odds, rows = np.broadcast_arrays(special.logit(np.clip(points, 0, 1)), rows)
        return shaped(np.clip(self._cdf(log_odds.ravel(), rows.ravel()), 0, 1), rows.shape)

    def credible_interval(
        self, confidence_level: float = 0.95, *, alternative: str = "two-sided"
    ) -> Interval:
        """Return an interval that holds R with the given posterior probability.

        Parameters
        ----------
        confidence_level : float, default 0.95
            The probability.
        alternative : {"two-sided", "greater", "less"}
            Equal tails, a lower bound, or an upper bound.

        Returns
        -------
        Interval
            The limits.

        Examples
        --------
        >>> import ssr
        >>> post = ssr.fit(**ssr.datasets.jute(), model="exponential").posterior()
        >>> post.credible_interval()
        Interval(low=0.3585, high=0.6083, method='bayes', confidence_level=0.95)
        """
        limits = self._quantiles(tails(confidence_level, alternative))
        return interval(limits, confidence_level, alternative, "bayes", self._stack)

    def sample(self, size: int, rng: Seed = None) -> Floats:
        """Draw independent values of R from the posterior.

        Any summary is then a line of NumPy, such as the estimate under a loss of your own.

        Parameters
        ----------
        size : int
            The number of draws, up to twenty million for a whole stack.
        rng : int or numpy.random.Generator, optional
            A seed or a generator.

        Returns
        -------
        ndarray
            The draws. For a stack they run along the last axis.

        Examples
        --------
        The Bayes estimate under the LINEX loss with constant 5, which fears an overestimate:

        >>> import numpy as np, ssr
        >>> post = ssr.fit(**ssr.datasets.jute(), model="exponential").posterior()
        >>> draws = post.sample(100_000, rng=1)
        >>> round(float(-np.log(np.exp(-5 * draws).mean()) / 5), 2)
        0.47
        """
        count = arguments.whole("size", size, 1, arguments.MOST_VALUES // math.prod(self._stack))
        # A quantile of the log odds is a smooth function of its normal score, so a few will do.
        quantiles = self._quantiles(special.ndtr(_SCORES)).T
        scores = np.random.default_rng(rng).standard_normal((len(quantiles), count))
        draws = np.full_like(scores, np.nan)
        for row in np.flatnonzero(np.isfinite(quantiles).all(1)):
            spline = interpolate.PchipInterpolator(_SCORES, quantiles[row])
            draws[row] = spline(scores[row].clip(_SCORES[0], _SCORES[-1]))
        return special.expit(draws).reshape(*self._stack, count)

    def _quantiles(self, probabilities: Floats) -> Floats:
        return np.array([self._quantile(p) for p in probabilities])

    def _quantile(self, probability: float) -> Floats:
        centre, spread = self._middle()
        z, rows = special.ndtri(probability), np.flatnonzero(np.isfinite(centre))

        # On normal scores the equation is nearly linear, and few steps solve it.
        def excess(score: Floats, rows: Ints) -> Floats:
            flat = np.broadcast_to(rows, score.shape).ravel()
            cdf = self._cdf(centre[flat] + spread[flat] * score.ravel(), flat)
            return special.ndtri(np.clip(cdf, 1e-300, 1 - 1e-16)).reshape(score.shape) - z

        scores = np.full_like(centre, np.nan)
        scores[rows] = numerics.root(excess, np.full(rows.size, z), rows, fatol=1e-8)
        return centre + spread * scores


# Posteriors in which the two rates are independent gammas, given one further parameter.


_FEWEST_NODES, _MOST_NODES = 41, 8001


class BetaMixture(Posterior):
    """The log odds of R are those of a Beta(a, b) variable, plus one of several shifts."""

    _weights: Floats
    _shifts: Floats

    def __init__(self, a: Floats, b: Floats, stack: tuple[int, ...]) -> None:
        self._a, self._b, self._stack = a, b, stack
        self._noise = np.sqrt(special.zeta(2, a) + special.zeta(2, b))

    def _integrate(
        self, given: Callable[[Ints, Floats], tuple[Floats, Floats]], low: Floats, high: Floats
    ) -> bool:
        """Lay nodes over the further parameter, and say whether its posterior dies away.

        `given` returns its log posterior density, and the shift, at points between low and high.
        """
        low, high = numerics.locate(lambda rows, points: given(rows, points)[0], low, high)
        count, rows = _FEWEST_NODES, np.arange(low.size)
        while True:
            with np.errstate(all="ignore"):
                logs, shifts = given(rows, np.linspace(low, high, count))
                usable = np.isfinite(logs + shifts)
                logs, shifts = np.where(usable, logs, -np.inf), np.where(usable, shifts, 0)
                weights = np.exp(logs - numerics.log_sum(logs))
            # Between nodes that matter, the shift must move by little against the beta's spread.
            matters = np.minimum(weights[1:], weights[:-1]) > 1e-9
            coarse = np.max(np.abs(np.diff(shifts, axis=0)) * matters / self._noise, initial=0.0)
            # And every other node must nearly do, since halving the step squares the error.
            rough = (np.abs(2 * weights[::2].sum(0) - 1) > 3e-4).any()
            if (coarse <= 1.2 and not rough) or count == _MOST_NODES:
                break
            count = min(int(count * max(coarse, 1.5)), _MOST_NODES)
        self._weights, self._shifts = weights, shifts
        edge = ~np.pad(usable, ((1, 1), (0, 0)))
        return not (weights[edge[:-2] | edge[2:]] > 1e-8).any()

    def _cdf(self, log_odds: Floats, rows: Ints) -> Floats:
        # Chapter 3, (8): P(R <= r | data) is the average of P(R <= r | c, data) over c.
        share = special.expit(log_odds - self._shifts[:, rows])
        below = special.betainc(self._a[rows], self._b[rows], share)
        return (self._weights[:, rows] * below).sum(0)

    def _middle(self) -> tuple[Floats, Floats]:
        shift = (self._weights * self._shifts).sum(0)
        variance = (self._weights * (self._shifts - shift) ** 2).sum(0) + self._noise**2
        return shift + special.digamma(self._a) - special.digamma(self._b), np.sqrt(variance)

    def _mean(self) -> Floats:
        scores = np.linspace(-3.2, 3.2, 65)[:, None]
        noise = np.log(self._a / self._b) + 2 * self._noise * np.sinh(scores)
        logs = (
            self._a * noise - (self._a + self._b) * np.logaddexp(0, noise) + np.log(np.cosh(scores))
        )
        weights = np.exp(logs - numerics.log_sum(logs))
        # This is expit(shifts + node), with the exponential of the large array taken only once.
        with np.errstate(over="ignore"):
            against = np.exp(-self._shifts)
            terms = [
                weight * (self._weights / (1 + against * np.exp(-node))).sum(0)
                for node, weight in zip(noise.clip(-700, 700), weights, strict=True)
            ]
        return np.sum(terms, axis=0)
