"""The three stopping rules for exponential data."""

import bisect
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ssr import arguments
from ssr.data.sample import Sample
from ssr.inference.pair import Options
from ssr.models.base import repeated
from ssr.models.nonparametric import Counts, contradicted
from ssr.numerics import Floats, Ints, Seed
from ssr.sequential import _two_stage
from ssr.sequential._fixed_size import Boundary, checked_half_width, normal_quantile
from ssr.sequential._purely import SequentialLaw, calibrate
from ssr.sequential._results import Characteristics, Decision, Runs, decide, measurements

# The most pairs that an exact law or a simulation follows a rule for.
_LIMIT = 50_000
# Below this, sizes no longer fit the integers that count them.
_SMALLEST_HALF_WIDTH = 1e-8


def _checked_reliability(value: float) -> float:
    return arguments.between("reliability", value, 0, 1, "For 90%, write 0.9.")


@dataclass(frozen=True, kw_only=True)
class _Rule(ABC):
    """What the rules share. They differ in their boundary and in when they look at it."""

    half_width: float
    pilot: int
    confidence_level: float = 0.95

    def __post_init__(self) -> None:
        object.__setattr__(self, "half_width", checked_half_width(self.half_width))
        object.__setattr__(self, "pilot", arguments.whole("pilot", self.pilot, 2))
        object.__setattr__(self, "confidence_level", arguments.level(self.confidence_level))
        # Made now, so that a rule that cannot be calibrated is refused before it is used.
        boundary = self._boundary
        if self.half_width < _SMALLEST_HALF_WIDTH:
            boundary.refuse_beyond(_LIMIT, "compute exactly")

    @cached_property
    def _boundary(self) -> Boundary:
        return Boundary(self.half_width, self.pilot, normal_quantile(self.confidence_level))

    @abstractmethod
    def _evaluate(self, reliability: float) -> tuple[Floats, Floats]:
        """Return the pmf of N from the pilot size on, and the coverage, bias and MSE."""

    @abstractmethod
    def _size(self, log_odds: Floats) -> tuple[int, bool]:
        """Return the final size for a path that covers the pilot, and whether it is a forecast."""

    @abstractmethod
    def _draw(self, totals: Floats, means: Floats, rng: np.random.Generator) -> Ints:
        """Add to the pilots' totals of stress and strength until each run stops; return N."""

    def run(self, *, stress: Sample | ArrayLike, strength: Sample | ArrayLike) -> Decision:
        """Apply the rule to the measurements so far.

        The rule goes through the pairs in order and stops at the first size that satisfies it.

        Parameters
        ----------
        stress, strength : array_like or simple Sample
            Positive measurements in one unit, in the order in which they were taken. They may be
            empty, and may differ in length.

        Returns
        -------
        Decision
            Either a stop with the interval, or how many more to take.

        Raises
        ------
        ValueError
            If a value is missing, infinite, zero, negative or not a number, or eight or more are
            in sorted order. At a stop, also if a side is one value repeated, or the pairs, counted
            with no model, contradict the interval.

        Examples
        --------
        >>> import ssr
        >>> rule = ssr.sequential.PurelySequential(half_width=0.15, pilot=5)
        >>> print(rule.run(**ssr.datasets.jute()))
        Stop at 22 pairs. The estimate is 0.5104, and the interval is (0.3604, 0.6604).
        >>> print(rule.run(stress=[310, 120], strength=[450, 95, 610]))
        Take 3 more of stress and 2 more of strength. So far, 2 pairs give the estimate 0.5590.
        """
        x = measurements("stress", stress, positive=True)
        y = measurements("strength", strength, positive=True)
        pairs = min(x.size, y.size)
        # Sums of logarithms cannot overflow, whatever the unit.
        log_x, log_y = (np.logaddexp.accumulate(np.log(side[:pairs])) for side in (x, y))
        log_odds = log_y - log_x
        size, forecast = self._size(log_odds) if pairs >= self.pilot else (self.pilot, False)
        n = min(size, pairs)
        estimate = float(special.expit(log_odds[n - 1])) if n else None
        decision = decide(size, estimate, (x.size, y.size), self.half_width, forecast=forecast)
        if decision.interval:
            counts = Counts(Options("exponential"), (Sample(x), Sample(y)), ())
            if (alike := repeated(counts.samples, ())).reason:
                raise ValueError(alike.reason)
            for limit, lower in zip(special.logit(decision.interval), (True, False), strict=True):
                if (wrong := contradicted(counts, np.array([limit]), lower=lower)).rows.any():
                    raise ValueError(f"{wrong.reason} Use ssr.sequential.Nonparametric.")
        return decision

    def characteristics(self, reliability: float) -> Characteristics:
        """Compute the rule's long-run behaviour by numerical integration, without simulation.

        The results allow for the dependence between the estimate and the sample size. Coverage
        and the mean estimate are good to 1e-6.

        Parameters
        ----------
        reliability : float
            The true R, strictly between 0 and 1.

        Returns
        -------
        Characteristics
            The law of the sample size, and the mean, MSE and coverage of the estimate.

        Raises
        ------
        ValueError
            If the rule could take more than 50,000 pairs. At level 0.95 a half-width of 0.0031
            or more is within that limit for every R.

        Examples
        --------
        >>> from ssr.sequential import PurelySequential
        >>> exact = PurelySequential(half_width=0.05, pilot=5).characteristics(0.89)
        >>> round(exact.coverage, 3)
        0.846
        """
        reliability = _checked_reliability(reliability)
        self._refuse_long_runs(reliability, "compute exactly")
        pmf, totals = self._evaluate(reliability)
        coverage, bias, mse = totals.tolist()
        n, pmf = self.pilot + np.arange(pmf.size), np.maximum(pmf, 0)
        pmf /= pmf.sum()
        coverage = min(max(coverage, 0.0), 1.0)
        return Characteristics(float(n @ pmf), reliability + bias, mse, coverage, n, pmf)

    def simulate(self, reliability: float, *, size: int = 10_000, rng: Seed = None) -> Runs:
        """Run the rule many times on simulated exponential measurements.

        Parameters
        ----------
        reliability : float
            The true R, strictly between 0 and 1.
        size : int, default 10_000
            The number of runs, up to ten million.
        rng : int or numpy.random.Generator, optional
            A seed or a generator, for results that repeat.

        Returns
        -------
        Runs
            Each run's sample size and estimate, and whether its interval covered R.

        Raises
        ------
        ValueError
            If a run could take more than 50,000 pairs.

        Examples
        --------
        >>> from ssr.sequential import PurelySequential
        >>> runs = PurelySequential(half_width=0.05, pilot=5).simulate(0.89, rng=1)
        >>> print(f"{runs.covered.mean():.2f}")
        0.85
        """
        reliability, size = _checked_reliability(reliability), arguments.whole("size", size, 1)
        self._refuse_long_runs(reliability, "simulate")
        generator = np.random.default_rng(rng)
        means = np.array([[1 - reliability], [reliability]])
        totals = means * generator.standard_gamma(self.pilot, (2, size))
        n = self._draw(totals, means, generator)
        estimate = totals[1] / totals.sum(0)
        return Runs(n, estimate, np.abs(estimate - reliability) <= self.half_width)

    def boundary(self, n: ArrayLike) -> Floats:
        """Return the estimate at and above which n pairs are enough.

        They are also enough at and below one minus this value.

        Parameters
        ----------
        n : int or array_like
            Numbers of pairs.

        Returns
        -------
        float or ndarray
            A value from 0.5 to 1: 1 while no data can stop the rule, and 0.5 once any data do.

        Examples
        --------
        >>> from ssr.sequential import PurelySequential
        >>> PurelySequential(half_width=0.05, pilot=5).boundary([4, 5, 100, 193]).round(3)
        array([1.   , 0.958, 0.764, 0.5  ])
        """
        n = arguments.counts("n", n)
        return np.where(n < self.pilot, 1.0, special.expit(self._boundary.edge(n)))[()]

    def _refuse_long_runs(self, reliability: float, task: str) -> None:
        self._boundary.refuse_beyond(_LIMIT, task)


class TwoStage(_Rule):
    r"""Estimate from a pilot how many pairs are needed, then take the rest in one batch.

    With :math:`\hat R_m` for the estimate from a pilot of :math:`m` pairs, and :math:`n^*` for
    `optimal_size`, the size is

    .. math:: N = \max(m, \lceil n^*(\hat R_m) \rceil).

    With a small pilot the true coverage is well below `confidence_level`, even for a narrow
    interval; `smallest_pilot` finds a pilot that is large enough.

    Parameters
    ----------
    half_width : float
        Half the width of the interval, strictly between 0 and 0.5.
    pilot : int
        The number of pairs in the first stage, at least 2.
    confidence_level : float, default 0.95
        The nominal level.

    Examples
    --------
    >>> import ssr
    >>> rule = ssr.sequential.TwoStage(half_width=0.15, pilot=5)
    >>> print(rule.run(**ssr.datasets.jute()))
    Stop at 20 pairs. The estimate is 0.5097, and the interval is (0.3597, 0.6597).
    """

    def _evaluate(self, reliability: float) -> tuple[Floats, Floats]:
        return _two_stage.evaluate(self._boundary, reliability)

    def _planned(self, log_odds: ArrayLike) -> Ints:
        wanted = np.ceil(self._boundary.wanted(self.pilot, log_odds))
        return np.asarray(np.maximum(wanted, self.pilot), dtype=np.int64)

    def _size(self, log_odds: Floats) -> tuple[int, bool]:
        return int(self._planned(log_odds[self.pilot - 1])), False

    def _draw(self, totals: Floats, means: Floats, rng: np.random.Generator) -> Ints:
        n = self._planned(np.log(totals[1]) - np.log(totals[0]))
        totals += means * rng.standard_gamma(n - self.pilot, totals.shape)
        return n


class _OneAtATime(_Rule):
    """A rule that looks at its boundary after every pair."""

    @cached_property
    def _law(self) -> SequentialLaw:
        return SequentialLaw(self._boundary)

    def _refuse_long_runs(self, reliability: float, task: str) -> None:
        # Far from R = 1/2 the rule ends long before its largest size.
        if self.pilot > _LIMIT or self._law.goes_past(_LIMIT, reliability):
            super()._refuse_long_runs(reliability, task)

    def _evaluate(self, reliability: float) -> tuple[Floats, Floats]:
        return self._law.evaluate(reliability, _LIMIT)

    def _size(self, log_odds: Floats) -> tuple[int, bool]:
        n = np.arange(self.pilot, log_odds.size + 1)
        enough = n >= self._boundary.wanted(n, log_odds[self.pilot - 1 :])
        if enough.any():
            return int(n[enough][0]), False
        ahead = range(log_odds.size + 1, self._boundary.largest + 1)
        first = bisect.bisect(
            ahead, False, key=lambda k: bool(k >= self._boundary.wanted(k, log_odds[-1]))
        )
        return ahead.start + first, True

    def _ratios(self) -> Iterator[float]:
        """Yield, from the pilot on, the ratio of the smaller total to the larger that stops."""
        for start in itertools.count(self.pilot, 1000):
            yield from np.exp(-self._boundary.edge(np.arange(start, start + 1000))).tolist()

    def _draw(self, totals: Floats, means: Floats, rng: np.random.Generator) -> Ints:
        n = np.zeros(totals.shape[1], dtype=np.int64)
        going, sums = np.arange(n.size), totals.copy()
        for size, ratio in enumerate(self._ratios(), start=self.pilot):
            stop = np.minimum(sums[0], sums[1]) <= ratio * np.maximum(sums[0], sums[1])
            if stop.any():
                n[going[stop]], totals[:, going[stop]] = size, sums[:, stop]
                going, sums = going[~stop], sums.compress(~stop, axis=1)
            if not going.size:
                break
            new = rng.standard_exponential(sums.shape)
            sums += np.multiply(new, means, out=new)
        return n


class PurelySequential(_OneAtATime):
    r"""Take one pair at a time, and stop at the first n that the current estimate finds enough.

    The rule stops at the first ``n >= pilot`` with :math:`n \ge n^*(\hat R_n)`, where :math:`n^*`
    is `optimal_size` and :math:`\hat R_n` is the estimate. A lucky start can stop it too soon, so
    its true coverage can be well below `confidence_level`; `Calibrated` mends that.

    Parameters
    ----------
    half_width : float
        Half the width of the interval, strictly between 0 and 0.5.
    pilot : int
        The number of pairs before the first look, at least 2.
    confidence_level : float, default 0.95
        The nominal level.

    Examples
    --------
    >>> import ssr
    >>> rule = ssr.sequential.PurelySequential(half_width=0.1, pilot=5)
    >>> print(rule.run(**ssr.datasets.jute()))
    Take about 18 more pairs, and ask again as you go. So far, 30 pairs give the estimate 0.4823.
    """


class Calibrated(_OneAtATime):
    r"""A purely sequential rule whose coverage is at least `confidence_level` at every R.

    With :math:`d` for the half-width, it stops at the first ``n >= pilot`` with

    .. math:: n \ge 2 (z' \tilde R_n (1 - \tilde R_n) / d)^2,

    where :math:`\tilde R_n` is the estimate :math:`\hat R_n` pulled towards one half:

    .. math:: \tilde R_n = \frac{n \hat R_n + \kappa}{n + 2 \kappa}.

    The `shrinkage` is :math:`\kappa = z^2/2`, where :math:`z` is the normal quantile. The
    `critical_value` :math:`z'` starts at that quantile and is raised until the exact coverage,
    minimised numerically over R, reaches the level. The interval is centred on the plain estimate.
    The promise holds for exponential data only: for any other, use `Nonparametric`.

    Calibration happens when the rule is made. It takes longer for a narrower interval.

    Parameters
    ----------
    half_width : float
        Half the width of the interval, below 0.5. At level 0.95 it must be at least 0.0098.
    pilot : int
        The number of pairs before the first look, at least 2.
    confidence_level : float, default 0.95
        The level that is guaranteed, at most 0.9999.

    Examples
    --------
    >>> from ssr.sequential import Calibrated
    >>> rule = Calibrated(half_width=0.05, pilot=5)
    >>> rule.critical_value, round(rule.shrinkage, 2)
    (1.995, 1.92)
    >>> rule.characteristics(0.89).coverage >= 0.95
    True
    """

    @cached_property
    def _boundary(self) -> Boundary:
        return calibrate(self.half_width, self.pilot, self.confidence_level)

    @property
    def critical_value(self) -> float:
        """The number that takes the place of the normal quantile in the stopping rule."""
        return self._boundary.z

    @property
    def shrinkage(self) -> float:
        """The weight, in pairs on each side, that pulls the rule's estimate towards one half."""
        return self._boundary.shrinkage


def smallest_pilot(reliability: float, *, half_width: float, confidence_level: float = 0.95) -> int:
    """Return the smallest pilot at which the two-stage rule truly covers R as often as it claims.

    Coverage need not rise with the pilot. The search tries every pilot up to 10, then grows by a
    tenth at a time and bisects the step in which coverage first reaches the level.

    Parameters
    ----------
    reliability : float
        The true R, strictly between 0 and 1. The answer holds for this R alone.
    half_width : float
        Half the width of the interval, strictly between 0 and 0.5.
    confidence_level : float, default 0.95
        The nominal level of the rule, and the coverage to reach.

    Returns
    -------
    int
        The number of pairs in the pilot.

    Examples
    --------
    >>> from ssr.sequential import smallest_pilot
    >>> smallest_pilot(2 / 3, half_width=0.1377)
    15
    """

    def covers(pilot: int) -> bool:
        rule = TwoStage(half_width=half_width, pilot=pilot, confidence_level=confidence_level)
        return rule.characteristics(reliability).coverage >= rule.confidence_level

    short, enough = 1, 2
    while not covers(enough):
        short, enough = enough, enough + math.ceil(enough / 10)
    return short + 1 + bisect.bisect(range(short + 1, enough), False, key=covers)
