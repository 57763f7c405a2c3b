"""Limits from resampling each side's own measurements."""

import warnings

import numpy as np
from scipy import special

from ssr._checks import Floats, Ints, ReliabilityWarning, Seed
from ssr._inference.limits import check_count, moved
from ssr._inference.solution import Solution
from ssr._sample import Sample

# Values resampled at a time.
_CHUNK = 2**20


def _strata(sample: Sample) -> Ints:
    """Return a label for each unit. A unit is replaced only by one with the same rank and set."""
    if sample.rank is None:
        return np.zeros(sample.values.shape[-1], dtype=np.int64)
    return np.unique([sample.set_size, sample.rank], axis=1, return_inverse=True)[1].ravel()


def obstacle(solution: Solution) -> str | None:
    """Return the reason why a fit cannot be resampled, or None if it can."""
    for sample in solution.samples:
        if sample.scheme == "records":
            return "records are not exchangeable, so they cannot be resampled"
        if np.bincount(_strata(sample)).min() < 2:
            where = "of every rank " * (sample.scheme == "ranked")
            return f"resampling needs at least two values {where}on each side"
    return None


def _choose(sample: Sample, count: int, rng: np.random.Generator) -> Ints:
    """Return the positions of the units in each of `count` resamples."""
    strata = _strata(sample)
    sizes, order = np.bincount(strata), np.argsort(strata, kind="stable")
    offsets = (rng.random((count, strata.size)) * sizes[strata]).astype(np.int64)
    return order[(sizes.cumsum() - sizes)[strata] + offsets]


def _resampled(sample: Sample, batch: tuple[int, ...], rows: slice, chosen: Ints) -> Sample:
    """Return resamples of some samples of the batch, with shape (rows, resamples, units)."""
    shape = (*batch, chosen.shape[1])
    fields = {"values": sample.values, "failed": sample.failed}
    return sample._with(
        **{
            name: np.broadcast_to(array, shape).reshape(-1, shape[-1])[rows][:, chosen]
            for name, array in fields.items()
            if array is not None
        }
    )


def _statistics(solution: Solution, rows: slice, count: int, seed: int, studentize: bool) -> Floats:
    """Return the log odds of each resample, or their t statistic, with shape (rows, resamples)."""
    # Every sample of a batch gets the resamples that it would get alone.
    generators = np.random.default_rng(seed).spawn(2)
    step, parts = max(_CHUNK // solution.units, 1), []
    for start in range(0, count, step):
        x, y = (
            _resampled(sample, solution.batch, rows, _choose(sample, min(step, count - start), rng))
            for sample, rng in zip(solution.samples, generators, strict=True)
        )
        again = Solution.of(solution.pair, (x, y), x.values.shape[:2])
        values = again.log_odds.reshape(again.batch)
        if studentize:
            values = (values - solution.log_odds[rows, None]) / again.log_odds_se.reshape(
                again.batch
            )
        parts.append(values)
    return np.hstack(parts)


def bootstrap(
    method: str, solution: Solution, probabilities: Floats, count: int | None, rng: Seed
) -> tuple[Floats, Ints]:
    """Return the limits, and how many resamples of each sample had no estimate."""
    count = 9999 if count is None else count
    check_count(count, probabilities)
    seed = int(np.random.default_rng(rng).integers(2**63))
    size, step = solution.likelihood.size, max(_CHUNK // (solution.units * count), 1)
    wanted = probabilities if method == "percentile" else 1 - probabilities
    quantiles, lost = np.full((wanted.size, size), np.nan), np.zeros(size, dtype=np.int64)
    for start in range(0, size, step):
        rows = slice(start, start + step)
        values = _statistics(solution, rows, count, seed, method == "studentized")
        lost[rows] = np.isnan(values).sum(1)
        usable = np.flatnonzero(lost[rows] < count)
        if usable.size:
            quantiles[:, start + usable] = np.nanquantile(values[usable], wanted, axis=1)
    if lost.any():
        warnings.warn(
            f"{lost.sum():,} of {count * size:,} resamples had no finite estimate and were left "
            "out. If that is more than a few in a hundred, prefer a method that does not resample.",
            ReliabilityWarning,
            stacklevel=5,
        )
    if method == "studentized":
        return solution.log_odds - quantiles * solution.log_odds_se, lost
    if method == "basic":
        side = np.where(solution.log_odds > 0, -1, 1)
        change = special.expit(side * solution.log_odds) - special.expit(side * quantiles)
        return moved(solution.log_odds, side * change), lost
    return quantiles, lost
