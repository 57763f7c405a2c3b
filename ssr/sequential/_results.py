"""What the rules take from a user, and what they return."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ssr import arguments
from ssr.data.sample import Sample, check_scheme
from ssr.numerics import Floats, Ints


@dataclass(frozen=True, eq=False)
class Characteristics:
    """How a rule behaves in the long run at one value of R.

    Attributes
    ----------
    mean_n : float
        The expected number of pairs.
    mean_estimate : float
        The expected value of the final estimate.
    mse : float
        The mean squared error of the final estimate.
    coverage : float
        The chance that the final interval contains R.
    n, pmf : ndarray
        The sizes from the pilot upwards, and the chance of stopping at each. Larger sizes than
        these have a total chance below 1e-12.

    Examples
    --------
    >>> from ssr.sequential import TwoStage
    >>> TwoStage(half_width=0.1, pilot=10).characteristics(0.75)
    Characteristics(mean_n=27.91, mean_estimate=0.7603, mse=0.00326, coverage=0.9092)
    """

    mean_n: float
    mean_estimate: float
    mse: float
    coverage: float
    n: Ints
    pmf: Floats

    def __repr__(self) -> str:
        return (
            f"Characteristics(mean_n={self.mean_n:.2f}, mean_estimate={self.mean_estimate:.4f}, "
            f"mse={self.mse:.3g}, coverage={self.coverage:.4f})"
        )


class Runs(NamedTuple):
    """Simulated runs of a rule, with one element for each run.

    Attributes
    ----------
    n : ndarray of int
        The number of pairs at which the run stopped.
    estimate : ndarray of float
        Its final estimate of R.
    covered : ndarray of bool
        Whether its interval contained R.

    Examples
    --------
    >>> from ssr.sequential import TwoStage
    >>> TwoStage(half_width=0.1, pilot=10).simulate(0.75, size=1000, rng=1).n.shape
    (1000,)
    """

    n: Ints
    estimate: Floats
    covered: NDArray[np.bool_]


@dataclass(frozen=True)
class Decision:
    """A rule's answer to the measurements so far. Printing it gives a sentence.

    Attributes
    ----------
    stopped : bool
        Whether the rule has enough.
    n : int
        The number of pairs behind `estimate`. After a stop, later measurements are not used.
    estimate : float or None
        The estimate of R, or None if there is no pair yet.
    interval : tuple of float or None
        The estimate plus or minus the half-width, cut to [0, 1]. `Nonparametric` widens it for
        rounding. None until the rule stops.
    more : int
        How many pairs beyond `n` to take, and 0 after a stop.
    more_stress, more_strength : int
        The same for each side, less any measurements that are already waiting for a partner.
    forecast : bool
        True if `more` assumes that the estimate stays where it is, so that the rule may stop
        sooner or later. False if the rule needs all of `more` whatever the new values are.

    Examples
    --------
    >>> import ssr
    >>> rule = ssr.sequential.TwoStage(half_width=0.1, pilot=5)
    >>> decision = rule.run(**ssr.datasets.jute())
    >>> decision.stopped, decision.more
    (False, 15)
    >>> print(decision)
    Take 15 more pairs. So far, 30 pairs give the estimate 0.4823.
    """

    stopped: bool
    n: int
    estimate: float | None
    interval: tuple[float, float] | None
    more: int
    more_stress: int
    more_strength: int
    forecast: bool

    def __str__(self) -> str:
        if self.interval is not None:
            low, high = self.interval
            places = max(4, 2 - math.floor(math.log10(max(high - low, 1e-15))))
            return (
                f"Stop at {self.n} pairs. The estimate is {self.estimate:.{places}f}, "
                f"and the interval is ({low:.{places}f}, {high:.{places}f})."
            )
        amount = "1 more pair" if self.more == 1 else f"{self.more:,} more pairs"
        if self.more_stress != self.more_strength:
            sides = (self.more_stress, "stress"), (self.more_strength, "strength")
            amount = " and ".join(f"{count:,} more of {side}" for count, side in sides if count)
        advice = f"about {amount}, and ask again as you go" if self.forecast else amount
        if self.estimate is None:
            return f"Take {advice}."
        pairs = "1 pair gives" if self.n == 1 else f"{self.n} pairs give"
        return f"Take {advice}. So far, {pairs} the estimate {self.estimate:.4f}."

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


# What every rule does with a user's measurements, before and after its own work.


def measurements(name: str, values: Sample | ArrayLike, *, positive: bool = False) -> Floats:
    """Return one side's values, in the order in which they were taken."""
    if isinstance(values, Sample):
        check_scheme(name, values, ("simple",), "A sequential rule", "Use ssr.fit.")
        values = values.values
    series = arguments.series(name, values)
    if positive:
        arguments.positive(name, series, "this model")
    arguments.refuse_sorted(name, series)
    return series


def decide(
    size: int, estimate: float | None, taken: tuple[int, int], half_width: float, *, forecast: bool
) -> Decision:
    """Return the answer of a rule that wants `size` pairs, when each side has `taken` values."""
    n, interval = min(size, *taken), None
    if estimate is not None and n == size:
        interval = max(estimate - half_width, 0.0), min(estimate + half_width, 1.0)
    return Decision(
        stopped=n == size,
        n=n,
        estimate=estimate,
        interval=interval,
        more=size - n,
        more_stress=max(size - taken[0], 0),
        more_strength=max(size - taken[1], 0),
        forecast=forecast,
    )
