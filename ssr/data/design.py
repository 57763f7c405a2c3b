"""Sampling designs, which draw samples for simulations."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ssr import arguments
from ssr.data import censoring, schemes
from ssr.data.known import adapt
from ssr.data.sample import Sample
from ssr.numerics import Floats, Ints, Seed

RANKED = ("rss", "erss", "mrss", "prss")
# Units drawn from a finite population at a time, and the most that a ranked design measures.
_UNITS_AT_ONCE, _MOST_RANKED = 2**20, 10**6


@dataclass(frozen=True, repr=False)
class Design:
    """A plan for sampling one side. Make one with `simple`, `ranked`, `records` or `progressive`.

    A design measures up to ten million units, or a million in ranked sets of up to 1,000. A stack
    that is drawn from it can hold twenty million values.

    Attributes
    ----------
    kind : str
        ``"srs"``, ``"records"``, ``"progressive"``, or one of the kinds of `ranked`.
    set_size : int
        The number of units that are ranked together, which is 1 for a simple sample.
    cycles : int
        The number of cycles. Each measures `set_size` units.
    percentile : float or None
        The lower percentile of ``"prss"``.
    withdrawals : tuple of int
        For a progressive test, the number of units that are withdrawn at each failure.

    Examples
    --------
    >>> import ssr
    >>> from scipy import stats
    >>> design = ssr.Design.ranked("mrss", set_size=5, cycles=4)
    >>> design.draw(stats.weibull_min(2), size=1000, rng=1)
    Sample(ranked, 20 values, stack of 1000)
    """

    kind: str
    set_size: int
    cycles: int
    percentile: float | None = None
    withdrawals: tuple[int, ...] = ()

    def __repr__(self) -> str:
        return f"Design({self})"

    def __str__(self) -> str:
        if self.withdrawals:
            return f"PROGRESSIVE {len(self.withdrawals)} of {self.n}"
        if self.kind not in RANKED:
            return f"{self.kind.upper()} {self.n}"
        return f"{self.kind.upper()} {self.set_size} × {self.cycles}"

    @classmethod
    def simple(cls, n: int) -> "Design":
        """Plan a simple random sample of n units.

        Examples
        --------
        >>> import ssr
        >>> ssr.Design.simple(10)
        Design(SRS 10)
        """
        return cls("srs", 1, arguments.whole("n", n, 1))

    @classmethod
    def ranked(
        cls, kind: str = "rss", *, set_size: int, cycles: int = 1, percentile: float | None = None
    ) -> "Design":
        """Plan a ranked set sample.

        A cycle ranks :math:`m` sets of :math:`m` units, and measures one from each.

        Parameters
        ----------
        kind : {"rss", "erss", "mrss", "prss"}
            Which ranks a cycle measures. ``"rss"`` takes each rank once. The others take a low rank
            from half of the sets and a high rank from the other half, with the median of the odd
            set if :math:`m` is odd. The two ranks are the extremes for ``"erss"``, the middle ones
            for ``"mrss"``, and for ``"prss"`` the nearest to :math:`p(m + 1)` and
            :math:`(1 - p)(m + 1)`, with halves rounded up.
        set_size : int
            :math:`m`, the number of units in a set.
        cycles : int, default 1
            The number of cycles.
        percentile : float, optional
            :math:`p`, for ``"prss"`` only. The default is 0.3.

        Returns
        -------
        Design
            The plan.

        Examples
        --------
        >>> import ssr
        >>> ssr.Design.ranked("erss", set_size=5).ranks
        array([1, 1, 3, 5, 5])
        """
        if not isinstance(kind, str) or kind.lower() not in RANKED:
            raise ValueError(
                f"kind={kind!r} is not known. Choose from {arguments.listed(RANKED)}, or use "
                "Design.simple."
            )
        kind = kind.lower()
        if kind == "prss":
            given = 0.3 if percentile is None else percentile
            percentile = arguments.between("percentile", given, 0, 0.5, "For the 30th, write 0.3.")
        elif percentile is not None:
            raise ValueError(f"percentile is for 'prss' only, not {kind!r}. Leave it out.")
        m = arguments.whole("set_size", set_size, 1, arguments.LARGEST_SET)
        r = arguments.whole("cycles", cycles, 1, _MOST_RANKED // m)
        return cls(kind, m, r, percentile)

    @classmethod
    def records(cls, count: int) -> "Design":
        """Plan to watch a series until it has set `count` upper records, its first value included.

        Examples
        --------
        >>> import ssr
        >>> from scipy import stats
        >>> ssr.Design.records(6).draw(stats.expon(), size=100, rng=1)
        Sample(records, 6 values, stack of 100)
        """
        return cls("records", 1, arguments.whole("count", count, 1))

    @classmethod
    def progressive(cls, withdrawals: ArrayLike) -> "Design":
        """Plan a test that withdraws some survivors, chosen at random, at each failure.

        This is progressive Type II censoring. Plain Type II censoring withdraws all the survivors
        at the last failure. `fit` recognises either scheme in a censored sample, because every
        survivor has the value of a failure.

        Parameters
        ----------
        withdrawals : array_like of int
            The number of units that are withdrawn at each failure, in order.

        Returns
        -------
        Design
            The plan. Its `n` counts the units that fail and those that are withdrawn.

        Examples
        --------
        >>> import ssr
        >>> from scipy import stats
        >>> design = ssr.Design.progressive([0, 0, 3, 0, 5])
        >>> design
        Design(PROGRESSIVE 5 of 13)
        >>> int(design.draw(stats.expon(), rng=1).failed.sum())
        5
        """
        given = arguments.series("withdrawals", withdrawals)
        counts = tuple(arguments.whole("Each of withdrawals", count, 0) for count in given)
        if not counts:
            raise ValueError("withdrawals is empty. Give a number, such as 0, for each failure.")
        n = arguments.whole("The number of units on test", len(counts) + sum(counts), 1)
        return cls("progressive", 1, n, withdrawals=counts)

    @property
    def n(self) -> int:
        """The number of units that are measured, or put on test."""
        return self.set_size * self.cycles

    @property
    def ranks(self) -> Ints:
        """The rank of each measured unit, cycle by cycle, and rising within a cycle."""
        m = self.set_size
        if self.kind not in RANKED[1:]:
            return np.tile(np.arange(1, m + 1), self.cycles)
        pair = [1, m] if self.kind == "erss" else [(m + 1) // 2, m // 2 + 1]
        if (p := self.percentile) is not None:
            pair = [min(max(math.floor(q * (m + 1) + 0.5 + 1e-9), 1), m) for q in (p, 1 - p)]
        cycle = np.repeat([pair[0], (m + 1) // 2, pair[1]], [m // 2, m % 2, m // 2])
        return np.tile(cycle, self.cycles)

    def _shape(self, size: int | None) -> tuple[int, ...]:
        most = arguments.MOST_VALUES // self.n
        return (self.n,) if size is None else (arguments.whole("size", size, 1, most), self.n)

    def _sample(self, values: Floats) -> Sample:
        if self.kind == "records":
            return Sample.records(values)
        return Sample.ranked(values, rank=self.ranks, set_size=self.set_size)

    def draw(
        self,
        distribution: Any,
        *,
        size: int | None = None,
        ranking_correlation: float = 1.0,
        rng: Seed = None,
    ) -> Sample:
        """Draw one sample, or a stack of them, from a distribution.

        Parameters
        ----------
        distribution : SciPy distribution
            The population.
        size : int, optional
            The number of samples in the stack. By default, one sample and no stack axis.
        ranking_correlation : float, default 1
            The quality of the ranking, from 0 for guessing to 1 for perfect. Units are ranked by
            a normal variable that has this correlation with their normal scores, which is the model
            of Dell and Clutter (1972).
        rng : int or numpy.random.Generator, optional
            A seed or a generator. Share one generator between the two sides: equal seeds would
            make stress and strength dependent.

        Returns
        -------
        Sample
            What `fit` takes.

        Examples
        --------
        >>> import ssr
        >>> from scipy import stats
        >>> design = ssr.Design.ranked("rss", set_size=3, cycles=2)
        >>> design.draw(stats.expon(), ranking_correlation=0.8, rng=1).rank
        array([1, 2, 3, 1, 2, 3])
        """
        population, shape = adapt("distribution", distribution), self._shape(size)
        rho = arguments.within("ranking_correlation", ranking_correlation, 0, 1)
        generator = np.random.default_rng(rng)
        if self.withdrawals:
            test = censoring.draw_type_two(
                self.withdrawals, population.from_cum_hazard, shape[:-1], generator
            )
            return censoring.spelled_out(test)
        pattern = self._sample(np.arange(self.n, dtype=float))
        drawn = schemes.draw(pattern, population, shape[:-1], generator, ranking_correlation=rho)
        try:
            return self._sample(drawn.values)
        except ValueError:
            raise ValueError(
                f"The design {self} reaches too far into the tail of this distribution for "
                "floating point to hold its values and tell them apart. Ask for fewer."
            ) from None

    def draw_from(
        self,
        population: ArrayLike,
        *,
        ranked_by: ArrayLike | None = None,
        size: int | None = None,
        rng: Seed = None,
    ) -> Sample:
        """Draw one sample, or a stack of them, from a finite population, with replacement.

        Parameters
        ----------
        population : array_like
            The value that measuring each unit would give.
        ranked_by : array_like, optional
            For each unit, a cheap variable that rises with its value. Ties are broken at random.
            By default the ranking is perfect.
        size : int, optional
            The number of samples in the stack. By default, one sample and no stack axis.
        rng : int or numpy.random.Generator, optional
            A seed or a generator.

        Returns
        -------
        Sample
            What `fit` takes.

        Examples
        --------
        >>> import ssr
        >>> height, girth = [12, 15, 14, 20, 18, 9], [30, 41, 33, 52, 55, 21]
        >>> ssr.Design.ranked(set_size=2).draw_from(height, ranked_by=girth, rng=1)
        Sample(ranked, 2 values)
        """
        if self.kind == "records":
            raise ValueError(
                "A finite population runs out of records. Use Sample.records_of on it."
            )
        if self.withdrawals:
            raise ValueError("A progressive test is drawn from a distribution. Use draw.")
        values = arguments.series("population", population)
        order = values if ranked_by is None else arguments.series("ranked_by", ranked_by)
        needed = arguments.whole("The number of units that are ranked", self.n * self.set_size, 1)
        if order.size != values.size:
            raise ValueError(
                f"ranked_by has {order.size} values and population has {values.size}. "
                "Give one for each unit."
            )
        arguments.check_order({"population": population, "ranked_by": ranked_by})
        if not values.size:
            raise ValueError("population is empty. Give the value of each unit.")
        generator, shape, parts = np.random.default_rng(rng), self._shape(size), []
        count, step = math.prod(shape[:-1]), max(_UNITS_AT_ONCE // needed, 1)
        for start in range(0, count, step):
            size = min(step, count - start)
            sets = generator.integers(values.size, size=(size, self.n, self.set_size))
            # A set comes in random order, so a stable sort breaks its ties at random.
            sets = np.take_along_axis(sets, order[sets].argsort(kind="stable"), axis=2)
            parts.append(values[sets[:, np.arange(self.n), self.ranks - 1]])
        return self._sample(np.concatenate(parts).reshape(shape))
