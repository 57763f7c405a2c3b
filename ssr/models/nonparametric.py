"""No model: the share of the units, or of the pairs, that survive, and limits from that count."""

from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np
from scipy import special

from ssr import arguments
from ssr.data.censoring import possible_ends
from ssr.data.known import Known
from ssr.data.sample import Sample, check_scheme, ends
from ssr.data.schemes import is_fair
from ssr.inference.interval import Refusal, Request, describe
from ssr.inference.pair import Options
from ssr.models.base import Estimate
from ssr.numerics import Floats
from ssr.systems import Order, System
from ssr.warning import silenced

NAME = "nonparametric"
_REMEDY = "Use a parametric model, such as 'weibull'."
_NEEDS_A_MODEL = {
    "stress": "n_loads, unless the stress is known or the strength is fixed: a sample says too "
    "little of the largest of many loads",
    "strength": "n_parts, unless the strength is known or the stress is fixed: a sample says too "
    "little of the part that decides",
}


def of_survivors(system: System, measured: str) -> Order:
    """Return the order that turns the share of a side's units that survive into R."""
    order = system.order(measured)
    return order if measured == "stress" else order.mirrored


def can_count(options: Options, side: str) -> bool:
    """Say whether a count of a measured side's units tells of the load or the part that decides."""
    return not options.system.label(side) or bool(options.known and options.known.fixed)


def inside(low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """Move the ends of each interval a little inwards, so that one that only touches is no tie."""
    inset = 1e-6 * np.nan_to_num(high - low, posinf=0)
    return np.nextafter(low + inset, high), np.nextafter(high - inset, low)


def _placements(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the share of x at or below each y, and of y below each x, both in rising order."""
    m, n = x.shape[1], y.shape[1]
    is_y = np.argsort(np.hstack([x, y]), kind="stable") >= m
    return (~is_y).cumsum(1)[is_y].reshape(-1, n) / m, is_y.cumsum(1)[~is_y].reshape(-1, m) / n


class Tally(NamedTuple):
    """Each unit's chance to survive the other side, and to fail, with a row for each sample.

    If both sides are measured, the first is for the strengths and the second for the stresses.
    """

    wins: Floats
    losses: Floats

    @property
    def log_odds(self) -> Floats:
        """The log odds of surviving one load."""
        with np.errstate(divide="ignore"):
            return np.log(self.wins.mean(1)) - np.log(self.losses.mean(1))

    def variance(self, sides: int) -> Floats:
        """Return the variance of that share, by DeLong, DeLong and Clarke-Pearson (1988)."""
        return np.sum([each.var(1, ddof=1) / each.shape[1] for each in self[-sides:]], axis=0)


class Counts:
    """Samples of any model, as they are counted with none."""

    def __init__(
        self, options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> None:
        self.options, self.samples, self.stack = options, samples, stack
        self.sizes = [sample.values.shape[-1] for sample in samples]
        #: R is I(share; a, b), with the a and b of this order.
        self.order = of_survivors(options.system, options.measured[0])

    def tally(self, read: Callable[[Sample], tuple[Floats, Floats]], *, worst: bool) -> Tally:
        """Count each unit at the worst of the two ends that are read for it, or at the best.

        A tie between two samples goes the same way. A tie with a fixed value fails.
        """
        values, known = [], self.options.known
        for name, sample, n in zip(self.options.measured, self.samples, self.sizes, strict=True):
            end = inside(*read(sample))[worst == (name == "stress")]
            values.append(np.broadcast_to(end, (*self.stack, n)).reshape(-1, n))
        if known is None:
            return Tally(*(_placements(*values[::-1])[::-1] if worst else _placements(*values)))
        if known.fixed:
            wins = values[0] > known.given if known.name == "stress" else values[0] < known.given
            return Tally(wins.astype(float), (~wins).astype(float))
        other = known.distribution(self.options.system)
        with np.errstate(all="ignore"), silenced():
            below, above = other.cdf(values[0]), other.sf(values[0])
        return Tally(below, above) if known.name == "stress" else Tally(above, below)

    def over_life(self, share: Floats) -> Floats:
        """Turn log odds that one part survives one load into those of R."""
        if self.order == Order():
            return share
        survival, failure = self.order.log_tails(*special.log_expit([share, -share]))
        return survival - failure


# The limits are Clopper and Pearson's, at an effective sample size. The idea is Korn and Graubard's
# (1998). The size is that of a binomial sample whose share would have DeLong's variance, after a
# little is added to both so that no overlap does not mean no doubt. It is never below the size of
# the smaller sample, where the limits are the plain binomial ones. Against a fixed side they always
# are.


# A limit is contradicted if it lies beyond the opposite limit with no model, at this rate of error.
_PLAINLY = 0.001


def _limit(
    counts: Counts, tally: Tally, tail: float, *, lower: bool, sharp: bool = False
) -> Floats:
    """Return the log odds of a lower or an upper limit that errs with the chance `tail`.

    What is added to the variance allows for rare events that were not seen. A `sharp` limit adds
    nothing where the question is whether a rare event that was seen is real, since with a few parts
    under many loads that would hide every failure. Student's t allows for the variance's error.
    """
    # An upper limit on R is a lower one on 1 - R.
    sign, k = 1 if lower else -1, min(counts.sizes)
    r, q = special.expit(sign * tally.log_odds), special.expit(-sign * tally.log_odds)
    size = np.ones_like(r)
    if k > 1:
        variance = tally.variance(len(counts.sizes))
        size = (r * q + 1 / k) / (variance + 1 / k**2)
        if sharp:
            student = (special.ndtri(tail) / special.stdtrit(k - 1, tail)) ** 2
            plain = student * r * q / np.where(variance > 1e-24, variance, np.inf)
            size = np.where(r < 0.5, plain, size)
    size = np.maximum(size, k)
    found = np.where(r > 0, special.betaincinv(size * r, size * q + 1, tail), 0)
    return counts.over_life(sign * special.logit(found))


def binomial(counts: Counts, request: Request) -> Floats:
    """Return limits that assume nothing of either side's shape, and allow for its rounding."""
    limits = []
    for p, lower in zip(request.probabilities, request.lower.tolist(), strict=True):
        tally = counts.tally(possible_ends, worst=lower)
        limits.append(_limit(counts, tally, min(p, 1 - p), lower=lower))
    return np.array(limits)


def at_least_the_count(estimate: Estimate, request: Request, found: Floats) -> Floats:
    """Raise lower limits to those with no model, if the samples have them."""
    options, samples = estimate.options, estimate.samples
    sides = zip(options.measured, samples, strict=True)
    if not all(can_count(options, n) and is_fair(s) and s.batch is None for n, s in sides):
        return found
    counted = binomial(Counts(options, samples, estimate.stack), request)
    return np.where(request.lower[:, None], np.maximum(found, counted), found)


def _seen(counts: Counts, share: float) -> str:
    """Say how often one part survived one load."""
    known, n = counts.options.known, counts.sizes[0]
    if not (known and known.fixed):
        return f"by a count of the values, strength exceeds stress with chance {describe(share)}"
    values = f"the {n:,} values of {counts.options.measured[0]}"
    return f"{n * (1 - share):,.0f} of {values} fail against a {known.name} of {known.given:.4g}"


def contradicted(counts: Counts, claims: Floats, *, lower: bool) -> Refusal:
    """Say which lower limits, or upper ones, the values plainly contradict.

    Censoring and rounding are read in the claim's favour.
    """
    tally = counts.tally(possible_ends, worst=not lower)
    limit = _limit(counts, tally, _PLAINLY, lower=not lower, sharp=True)
    if not (rows := claims > limit if lower else claims < limit).any():
        return Refusal(rows, "")
    claim, share, most = special.expit([claims, tally.log_odds, limit])[:, rows.argmax()]
    claimed, allowed = ("least", "most") if lower else ("most", "least")
    return Refusal(
        rows,
        f"The data contradict the model. It puts R at {describe(claim)} at {claimed}, but "
        f"{_seen(counts, share)}, so R is {describe(most)} at {allowed}.",
    )


class NoModel(Counts, Estimate):
    """The share of the units, or of all pairs, that survive. Between samples, a tie is a half."""

    name, n_parameters = NAME, 0
    methods: ClassVar = {"binomial": binomial}
    is_quick = True

    def __init__(
        self, options: Options, samples: tuple[Sample, ...], stack: tuple[int, ...]
    ) -> None:
        super().__init__(options, samples, stack)
        options.refuse_shape_and_method()
        if options.common is not None:
            raise ValueError(f"{NAME} has no parameter to share. Leave out common.")
        for name, sample in zip(options.measured, samples, strict=True):
            if not can_count(options, name):
                raise ValueError(f"{NAME} is not offered with {_NEEDS_A_MODEL[name]}. {_REMEDY}")
            _check_outcomes(name, sample, options.known)
        both = zip(self.tally(ends, worst=True), self.tally(ends, worst=False), strict=True)
        self._tally = Tally(*((worst + best) / 2 for worst, best in both))

    @property
    def log_odds(self) -> Floats:
        return self.over_life(self._tally.log_odds)

    def standard_error(self) -> Floats:
        if min(self.sizes) < 2:
            raise ValueError("A standard error needs at least two values on each side.")
        share = self._tally.log_odds
        slope = np.exp(self.order.log_weight(*special.log_expit([share, -share])))
        return slope * np.sqrt(self._tally.variance(len(self.samples)))


def _check_outcomes(name: str, sample: Sample, known: Known | None) -> None:
    """Raise an error unless it is known how each unit of a sample fares against the other side."""
    if not (known and known.fixed):
        method = f"{NAME} against a known distribution" if known else NAME
        check_scheme(name, sample, ("simple",), method, _REMEDY)
        return
    check_scheme(name, sample, ("simple", "censored", "interval"), NAME, _REMEDY)
    (low, high), value = ends(sample), known.given
    problem = (
        f"it is censored, so it may lie on either side of the fixed {known.name}, {value:g}. "
        f"With no model, that must be known of every unit. {_REMEDY}"
    )
    arguments.refuse(name, sample.values, (low < value) & (value < high), problem)
