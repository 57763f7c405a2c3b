"""The large-sample intervals of Chapter 3: Wald's, the logit, and three bootstraps.

They miss their level in small samples, and none is a default.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from ssr.data import censoring, schemes
from ssr.data.sample import Sample
from ssr.families.base import Parameters
from ssr.inference.interval import Request
from ssr.numerics import Floats, Ints
from ssr.warning import warn

if TYPE_CHECKING:
    from ssr.models.parametric import Parametric


def _moved(log_odds: Floats, change: Floats) -> Floats:
    """Return the log odds of R + change, cut to [0, 1]."""
    side = np.where(log_odds > 0, -1, 1)
    return side * special.logit(np.clip(special.expit(side * log_odds) + side * change, 0, 1))


def wald(estimate: Parametric, request: Request) -> Floats:
    """Treat the estimate of R as normal."""
    # Chapter 3: R ± z R (1 - R) s, where s is the standard error of the log odds.
    slope = special.expit(estimate.log_odds) * special.expit(-estimate.log_odds)
    change = estimate.critical_values(request.probabilities) * slope * estimate.log_odds_se
    return _moved(estimate.log_odds, change)


def logit(estimate: Parametric, request: Request) -> Floats:
    """Treat its log odds as normal."""
    z = estimate.critical_values(request.probabilities)
    return estimate.log_odds + z * estimate.log_odds_se


# Limits from resampling each side's own measurements.
#
# Resampling a test that ended at a failure would change its number of failures, and part its
# survivors from them. Such a side is drawn from its fitted distribution, by the same scheme.


# Values resampled at a time.
_RESAMPLED_AT_ONCE = 2**20
# A value for each resample, from the fits to the resamples of some rows of the stack.
Statistic = Callable[["Parametric", slice], Floats]


def obstacle(estimate: Parametric) -> str | None:
    """Return the reason why the samples cannot be resampled, or None if it can."""
    for sample in estimate.samples:
        strata = schemes.scheme_of(sample).strata()
        if strata is None:
            return f"{sample.scheme} are not exchangeable, so they cannot be resampled"
        if np.bincount(strata).min() < 2:
            where = "on each side" if sample.rank is None else "of every rank on each side"
            return f"resampling needs at least two values {where}"
    return None


def _choose(sample: Sample, count: int, rng: np.random.Generator) -> Ints:
    """Return the positions of the units in each of `count` resamples, each from its own stratum."""
    strata = np.asarray(schemes.scheme_of(sample).strata())
    sizes, order = np.bincount(strata), np.argsort(strata, kind="stable")
    offsets = (rng.random((count, strata.size)) * sizes[strata]).astype(np.int64)
    return order[(sizes.cumsum() - sizes)[strata] + offsets]


def _drawn(
    estimate: Parametric, side: int, rows: slice, count: int, rng: np.random.Generator
) -> Sample:
    """Return `count` resamples of one side, for some rows of the stack."""
    sample, family = estimate.samples[side], estimate.pair.families[side]
    if not (withdrawals := estimate.withdrawals[side]):
        return sample._rows(estimate.stack, rows, _choose(sample, count, rng))
    params = Parameters(*(part[rows, None, None] for part in estimate.side_params[side]))

    def from_cum_hazard(cum_hazard: Floats) -> Floats:
        # A sample with no estimate gets equal values, which have none either.
        v = np.nan_to_num(family.quantile(params, cum_hazard)) + params.centre
        return np.exp(v) if family.logarithmic else v

    return censoring.draw_type_two(withdrawals, from_cum_hazard, (count,), rng)


def _resample(
    estimate: Parametric, statistic: Statistic, rows: slice, count: int, seed: int
) -> Floats:
    """Return the statistic of each resample, with shape (rows, resamples)."""
    # Every sample of a stack gets the resamples that it would get alone.
    generators = np.random.default_rng(seed).spawn(len(estimate.samples))
    step, parts = max(_RESAMPLED_AT_ONCE // estimate.units, 1), []
    for start in range(0, count, step):
        drawn = tuple(
            _drawn(estimate, side, rows, min(step, count - start), rng)
            for side, rng in enumerate(generators)
        )
        again = type(estimate)(estimate.options, estimate.pair, drawn, drawn[0].values.shape[:2])
        parts.append(statistic(again, rows))
    return np.hstack(parts)


def _quantiles(
    estimate: Parametric, request: Request, statistic: Statistic, wanted: Floats
) -> Floats:
    """Return quantiles of a statistic, among the resamples that have an estimate."""
    count, seed = request.draws(9999), int(np.random.default_rng(request.rng).integers(2**63))
    size, step = estimate.likelihood.size, max(_RESAMPLED_AT_ONCE // (estimate.units * count), 1)
    quantiles, lost = np.full((wanted.size, size), np.nan), np.zeros(size, dtype=np.int64)
    for start in range(0, size, step):
        rows = slice(start, start + step)
        values = _resample(estimate, statistic, rows, count, seed)
        lost[rows] = np.isnan(values).sum(1)
        usable = np.flatnonzero(lost[rows] < count)
        if usable.size:
            quantiles[:, start + usable] = np.nanquantile(values[usable], wanted, axis=1)
    if lost.any():
        warn(
            f"{lost.sum():,} of {count * size:,} resamples had no finite estimate and were left "
            "out. If that is more than a few in a hundred, prefer a method that does not resample."
        )
    return quantiles


def _log_odds(again: Parametric, rows: slice) -> Floats:
    # A resample with no failure has no finite estimate, and is left out as any other such is.
    return np.where(again.unfailed.any(0), np.nan, again.log_odds).reshape(again.stack)


def percentile(estimate: Parametric, request: Request) -> Floats:
    """Take quantiles of the resamples' estimates."""
    return _quantiles(estimate, request, _log_odds, request.probabilities)


def basic(estimate: Parametric, request: Request) -> Floats:
    """Reflect those quantiles in the estimate of R."""
    quantiles = _quantiles(estimate, request, _log_odds, 1 - request.probabilities)
    side = np.where(estimate.log_odds > 0, -1, 1)
    change = special.expit(side * estimate.log_odds) - special.expit(side * quantiles)
    return _moved(estimate.log_odds, side * change)


def studentized(estimate: Parametric, request: Request) -> Floats:
    """Take quantiles of the t statistic of the log odds."""

    def t(again: Parametric, rows: slice) -> Floats:
        error = _log_odds(again, rows) - estimate.log_odds[rows, None]
        return error / again.log_odds_se.reshape(again.stack)

    quantiles = _quantiles(estimate, request, t, 1 - request.probabilities)
    return estimate.log_odds - quantiles * estimate.log_odds_se


BOOTSTRAPS = {"percentile": percentile, "basic": basic, "studentized": studentized}
