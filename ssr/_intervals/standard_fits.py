"""Simulating pivots, by fitting samples of the real design from known distributions."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ssr._data import schemes
from ssr._data.sample import Sample
from ssr._families.family import Pivot
from ssr._likelihood.likelihood import Likelihood
from ssr._likelihood.pair import Pair
from ssr._numerics.arrays import Floats

# Values simulated at a time.
_CHUNK = 2**20


class Layout(NamedTuple):
    """A sample without its values."""

    scheme: str
    n: int
    #: Each unit's set size and rank, sorted.
    ranks: tuple[tuple[int, int], ...]

    @staticmethod
    def of(sample: Sample) -> "Layout":
        """Describe a sample."""
        ranks = []
        if sample.rank is not None and sample.set_size is not None:
            ranks = sorted(zip(sample.set_size.tolist(), sample.rank.tolist(), strict=True))
        return Layout(sample.scheme, sample.values.shape[-1], tuple(ranks))

    def pattern(self) -> Sample:
        """Return a sample that has this layout."""
        set_size, rank = np.array(self.ranks).T if self.ranks else (None, None)
        return Sample(np.zeros(self.n))._with(scheme=self.scheme, rank=rank, set_size=set_size)


class Side(NamedTuple):
    """All that the distribution of one side's pivots depends on."""

    pivot: Pivot
    shape_known: bool
    layout: Layout

    def order(self) -> tuple[str, float, bool, Layout]:
        """Return a key by which sides can be sorted."""
        return self.pivot.family.name, self.pivot.shape, self.shape_known, self.layout


@lru_cache(maxsize=16)
def simulate(x: Side, y: Side, common: bool, method: str, count: int, seed: int) -> Floats:
    """Return the two errors of stress, then of strength, from about `count` fits.

    Exchanging the sides exchanges the errors, so that it mirrors the interval exactly.
    """
    if y.order() < x.order():
        return simulate(y, x, common, method, count, seed)[[2, 3, 0, 1]]
    one, two = (side.pivot.shape if side.shape_known else None for side in (x, y))
    pair = Pair((x.pivot.family, y.pivot.family), (one, two), common, method)
    rng, parts = np.random.default_rng(seed), []
    # Alike sides can change places, so half as many fits will do.
    needed = (count + 1) // 2 if x == y else count
    step = max(_CHUNK // (x.layout.n + y.layout.n), 1)
    for start in range(0, needed, step):
        batch = (min(step, needed - start),)
        a, b = (schemes.draw(side.layout.pattern(), side.pivot, batch, rng) for side in (x, y))
        likelihood = Likelihood.of(pair, (a, b), batch)
        stress, strength = likelihood.curves(likelihood.maximize())
        parts.append([*x.pivot.errors(stress), *y.pivot.errors(strength)])
    errors = np.concatenate(parts, axis=1)
    errors = errors[:, np.isfinite(errors).all(0)]
    return np.hstack([errors, errors[[2, 3, 0, 1]]]) if x == y else errors
