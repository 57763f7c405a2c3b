"""The cases in which a default bound is known to miss its level, as `make coverage` shows."""

from collections.abc import Iterator

import numpy as np

from ssr._estimates.batched import Batched
from ssr._estimates.estimate import Estimate
from ssr._estimates.nonparametric import Nonparametric
from ssr._estimates.parametric import Parametric
from ssr._intervals import pivotal, rounding
from ssr._numerics.arrays import Flags

# r* needs this many failures on a side. Any method but an exact one needs more, if they end the
# side's test and alone show its shape.
FEWEST, _FEWEST_ENDING = 3, 5
# Beyond these log odds, the rounding error of a tail that is found by subtraction shows in r*.
_ROUGH = 23.0


def _ended_early(side: str) -> str:
    return (
        f"may be too narrow, because the test of {side} ended at a failure before the "
        f"{_FEWEST_ENDING}th"
    )


def _of_rstar(estimate: Parametric) -> Iterator[tuple[Flags | bool, str]]:
    pair, names = estimate.pair, estimate.options.measured
    for i, (side, data) in enumerate(zip(names, estimate.likelihood.sides, strict=True)):
        own_shape = pair.shapes[i] is None and not pair.common
        few = (np.minimum(*data.bracketed) < FEWEST) & ~estimate.unfailed.any(0)
        if pair.families[i].rough_tail:
            yield (
                np.abs(estimate.log_odds) > _ROUGH,
                f"may have few correct digits, because {pair.families[i].name} finds 1 - F by "
                "subtraction, and the failure probability is tiny. Give the distribution an _sf",
            )
        if pair.families[i].moving_range:
            yield (
                np.abs(estimate.log_odds) >= 1e300,
                f"rests wholly on the form of the tail of {side}, because the fitted range ends "
                "short of the other side. That is also why R is estimated at exactly 0 or 1",
            )
        if data.cells is not None:
            seen = f"fewer than {FEWEST} units of {side} were seen to fail, or to pass"
            yield few, f"may be too narrow, because {seen}"
            continue
        yield few, f"may be too narrow, because {side} has fewer than {FEWEST} uncensored values"
        if own_shape and data.e is not None:
            early = data.ends_at_failures() & (data.failures < _FEWEST_ENDING)
            yield early & ~few, _ended_early(side)
        if own_shape and (reason := pair.families[i].uninformed.get(estimate.samples[i].scheme)):
            yield True, f"is likely to be much too wide, because {reason}"


def _of_pivots(estimate: Parametric) -> Iterator[tuple[Flags | bool, str]]:
    pair = estimate.pair
    if estimate.irregular and (family := estimate.weak_pivot):
        yield True, f"may be too narrow, because the pivot of {family.name} is rough for such data"
    for i, side in enumerate(estimate.options.measured):
        if not (failures := len(estimate.withdrawals[i])):
            continue
        if pair.shapes[i] is None and not pair.tied and failures < _FEWEST_ENDING:
            yield True, _ended_early(side)
        # A test that ran to a fixed limit looks like Type II if failures are recorded at the limit.
        data = estimate.likelihood.sides[i]
        at_end = data.over_failures(1.0 * (data.v == data.v.max(0)))
        yield (
            ((at_end > 1) | (failures == 1)) & (estimate.withdrawals[i][-1] > 0),
            f"takes the test of {side} to have been stopped by its last failure (Type II "
            "censoring). If it ran to a limit that was fixed beforehand, and those units failed "
            "somewhere below that limit, the interval is too narrow. Then give their two ends to "
            "ssr.Sample.intervals",
        )


def _of_parts_in_batches(estimate: Batched) -> Iterator[tuple[Flags | bool, str]]:
    # Parts from one batch fail together. That helps a chain, and takes away a spare part's worth.
    a, b = estimate.options.system.order("strength")
    last = estimate.options.measured[-1], estimate.samples[-1].scheme
    if last == ("strength", "batched") and (a > 1 or b < 1):
        yield (
            True,
            "takes each part of the system to come from a batch of its own. If they come from one "
            "batch, they tend to fail together, and a lower bound is too high",
        )


def of(estimate: Estimate, method: str, alternative: str) -> Iterator[tuple[Flags | bool, str]]:
    """Yield which samples of a stack have a doubtful interval, and what to say of it."""
    if estimate.ranks_ignored and estimate.n_parameters:
        yield True, "is wider than it need be, because this model takes no credit for the ranks"
    if isinstance(estimate, Nonparametric):
        yield from rounding.doubts(estimate, alternative)
    elif isinstance(estimate, Parametric) and method == "rstar":
        yield from _of_rstar(estimate)
    elif isinstance(estimate, Parametric) and method == "pivotal":
        yield from _of_pivots(estimate)
    elif isinstance(estimate, Batched):
        yield from _of_parts_in_batches(estimate)
        for side in estimate.sides:
            if isinstance(side, Parametric):
                yield from (_of_rstar if pivotal.obstacle(side) else _of_pivots)(side)
