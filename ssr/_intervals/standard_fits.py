"""Simulating pivots, by fitting samples of the real design from known distributions."""

import math
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ssr._data import censoring, schemes
from ssr._data.sample import Sample
from ssr._families.family import Pivot
from ssr._likelihood.likelihood import Likelihood
from ssr._likelihood.pair import Pair
from ssr._numerics.arrays import Floats

# Values simulated at a time.
_CHUNK = 2**20
# The errors of a larger sample are found by scaling down those of one this large.
_LARGEST = 200


class Layout(NamedTuple):
    """A sample without its values."""

    scheme: str
    #: The number of values that were observed exactly.
    n: int
    #: Each unit's set size and rank, sorted.
    ranks: tuple[tuple[int, int], ...]
    #: Under Type II censoring, the number of units withdrawn at each failure.
    withdrawals: tuple[int, ...] = ()

    @staticmethod
    def of(sample: Sample, withdrawals: tuple[int, ...]) -> "Layout":
        """Describe a sample."""
        if withdrawals:
            return Layout(sample.scheme, len(withdrawals), (), withdrawals)
        ranks = []
        if sample.rank is not None and sample.set_size is not None:
            ranks = sorted(zip(sample.set_size.tolist(), sample.rank.tolist(), strict=True))
        return Layout(sample.scheme, sample.values.shape[-1], tuple(ranks))

    def cut(self, most: int) -> "Layout":
        """Return a layout like this one with about `most` units, if it has more and can be cut."""
        if self.n <= most or self.withdrawals or schemes.of(self.pattern()).strata() is None:
            return self
        tally = Counter(self.ranks)
        ranks = [kind for kind, n in tally.items() for _ in range(math.ceil(n * most / self.n))]
        return Layout(self.scheme, len(ranks) or most, tuple(ranks))

    def pattern(self) -> Sample:
        """Return a sample that has this layout."""
        set_size, rank = np.array(self.ranks).T if self.ranks else (None, None)
        return Sample(np.zeros(self.n))._with(scheme=self.scheme, rank=rank, set_size=set_size)

    def draw(self, pivot: Pivot, stack: tuple[int, ...], rng: np.random.Generator) -> Sample:
        """Draw a stack of samples that have this layout."""
        if self.withdrawals:
            return censoring.draw_type_two(self.withdrawals, pivot.from_hazard, stack, rng)
        return schemes.draw(self.pattern(), pivot, stack, rng)


class Side(NamedTuple):
    """All that the distribution of one side's pivots depends on."""

    pivot: Pivot
    shape_known: bool
    layout: Layout

    def order(self) -> tuple[str, float, bool, Layout]:
        """Return a key by which sides can be sorted."""
        return self.pivot.family.name, self.pivot.shape, self.shape_known, self.layout


@lru_cache(maxsize=16)
def _fitted_errors(
    sides: tuple[Side, ...], common: bool, method: str, count: int, seed: int
) -> Floats:
    """Return the two errors of each side, from about `count` fits, with shape (sides, 2, fits).

    Exchanging the sides exchanges the errors, so that it mirrors the interval exactly.
    """
    if sides[-1].order() < sides[0].order():
        return _fitted_errors(sides[::-1], common, method, count, seed)[::-1]
    shapes = tuple(side.pivot.shape if side.shape_known else None for side in sides)
    pair = Pair(tuple(side.pivot.family for side in sides), shapes, common, method)
    rng, parts = np.random.default_rng(seed), []
    # Alike sides can change places, so half as many fits will do.
    alike = len(sides) == 2 and sides[0] == sides[1]
    needed = (count + 1) // 2 if alike else count
    step = max(_CHUNK // sum(side.layout.n for side in sides), 1)
    for start in range(0, needed, step):
        stack = (min(step, needed - start),)
        drawn = tuple(side.layout.draw(side.pivot, stack, rng) for side in sides)
        likelihood = Likelihood.of(pair, drawn, stack)
        fitted = zip(sides, likelihood.curves(likelihood.maximize()), strict=True)
        parts.append([side.pivot.errors(curve) for side, curve in fitted])
    errors = np.concatenate(parts, axis=2)
    errors = errors[..., np.isfinite(errors).all((0, 1))]
    return np.concatenate([errors, errors[::-1]], axis=2) if alike else errors


def _shrunk(errors: Floats, ratio: float) -> Floats:
    """Scale errors to a larger sample. Bias falls as 1 / n, and noise as the root of that."""
    return ratio * errors.mean() + np.sqrt(ratio) * (errors - errors.mean())


def simulate(sides: tuple[Side, ...], common: bool, method: str, count: int, seed: int) -> Floats:
    """Return the errors for samples of any size, at no more than the cost of small ones."""
    # A common shape ties one side's errors to the other's size, and mml's bias does not fade.
    if common or method != "ml" or max(side.layout.n for side in sides) <= _LARGEST:
        return _fitted_errors(sides, common, method, count, seed)
    small = tuple(side._replace(layout=side.layout.cut(_LARGEST)) for side in sides)
    errors = _fitted_errors(small, common, method, count, seed).copy()
    for side, short, (slope, shift) in zip(sides, small, errors, strict=True):
        ratio, ranks = short.layout.n / side.layout.n, side.layout.ranks
        slope[:] = np.exp(_shrunk(np.log(slope), ratio))
        # The largest value closes in on a ceiling as 1 / n, if any unit is the top of its set.
        tops = not ranks or any(m == k for m, k in ranks)
        shift[:] = ratio * shift if side.pivot.family.bounded and tops else _shrunk(shift, ratio)
    return errors
