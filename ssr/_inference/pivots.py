"""Simulating pivots, and turning them into candidates for the true distributions.

The fitted score of a location-scale family is a straight line in the true score,
``fitted = slope * true - shift``. The law of the slope and the shift involves no parameter, so it
can be simulated once, by fitting standard samples of the same design.

The Nakagami family has no such pivots. But the ratio of its fitted to its true shape, and the error
of its log scale times the root of the shape, depend on the shape only weakly. They are simulated at
a reference shape near the fitted one.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from ssr._checks import Floats
from ssr._inference.solution import Solution
from ssr._models import laws
from ssr._models.family import Curve, Family
from ssr._models.location_scale import LocationScale
from ssr._models.nakagami import NAKAGAMI
from ssr._models.pair import Likelihood, Pair
from ssr._models.power import Power
from ssr._sample import Sample

# Values simulated at a time.
_CHUNK = 2**20


@lru_cache
def standard(law: str) -> Family:
    """Return the family that is fitted to standard samples of a law."""
    if law == NAKAGAMI.name:
        return NAKAGAMI
    if law == laws.BOUNDED.name:
        return Power(law, logarithmic=False)
    return LocationScale(law, laws.BY_NAME[law], logarithmic=False)


class Side(NamedTuple):
    """All that the law of one side's pivots depends on. Sides have an order."""

    law: str
    reference: float
    shape_known: bool
    scheme: str
    n: int
    ranks: tuple[tuple[int, int], ...]

    @staticmethod
    def of(solution: Solution, i: int) -> "Side":
        """Describe stress (0) or strength (1)."""
        sample, family, ranks = solution.samples[i], solution.pair.families[i], []
        if sample.rank is not None and sample.set_size is not None:
            ranks = sorted(zip(sample.set_size.tolist(), sample.rank.tolist(), strict=True))
        law = family.name if family is NAKAGAMI else solution.pair.scored(i).law.name
        known = solution.pair.shapes[i] is not None
        return Side(law, 1.0, known, sample.scheme, sample.values.shape[-1], tuple(ranks))

    def near(self, curve: Curve) -> "Side":
        """Return this side with the reference shape that suits one fitted distribution."""
        if self.law != NAKAGAMI.name:
            return self
        return self._replace(
            reference=3.0 ** min(max(round(float(curve.shape) / np.log(3)), -1), 2)
        )

    def draw(self, size: int, rng: np.random.Generator) -> Sample:
        """Return a batch of standard samples."""
        sample = Sample([0.0])._with(scheme=self.scheme)
        if self.ranks:
            set_size, rank = np.array(self.ranks).T
            sample = sample._with(rank=rank, set_size=set_size)
            hazard = -np.log(rng.beta(set_size - rank + 1, rank, (size, self.n)))
        else:
            hazard = rng.standard_exponential((size, self.n))
            hazard = hazard.cumsum(1) if self.scheme == "records" else hazard
        if self.law == NAKAGAMI.name:
            square = special.gammainccinv(self.reference, np.exp(-hazard)) / self.reference
            return sample._with(values=np.sqrt(square))
        return sample._with(values=laws.BY_NAME[self.law].from_hazard(hazard))

    def pivots(self, fitted: Curve) -> list[Floats]:
        """Return the slope and the shift from fits to standard samples."""
        if self.law == NAKAGAMI.name:
            error = (fitted.shift + 2 * fitted.centre) * np.sqrt(self.reference)
            return [np.exp(fitted.shape) / self.reference, error]
        return [fitted.shape, fitted.shift + fitted.shape * fitted.centre]

    def candidates(self, fitted: Curve, slope: Floats, shift: Floats) -> Curve:
        """Return the true distributions under which these pivots would give this fit."""
        centre = np.broadcast_to(fitted.centre, slope.shape)
        if self.law == NAKAGAMI.name:
            shape = fitted.shape - np.log(slope)
            return Curve(shape, fitted.shift - shift * np.exp(-shape / 2), centre)
        return Curve(fitted.shape / slope, (fitted.shift - shift) / slope, centre)


@lru_cache(maxsize=16)
def simulate(x: Side, y: Side, common: bool, method: str, count: int, seed: int) -> Floats:
    """Return the slope and shift of stress, then of strength, from about `count` standard fits.

    Exchanging the sides exchanges the pivots, so that it mirrors the interval exactly.
    """
    if y < x:
        return simulate(y, x, common, method, count, seed)[[2, 3, 0, 1]]
    shapes = (side.reference if side.shape_known else None for side in (x, y))
    pair = Pair((standard(x.law), standard(y.law)), (next(shapes), next(shapes)), common, method)
    rng, parts = np.random.default_rng(seed), []
    needed, step = -(-count // 2) if x == y else count, max(_CHUNK // (x.n + y.n), 1)
    for start in range(0, needed, step):
        size = min(step, needed - start)
        likelihood = Likelihood.of(pair, (x.draw(size, rng), y.draw(size, rng)), (size,))
        one, two = likelihood.curves(likelihood.maximize())
        parts.append([*x.pivots(one), *y.pivots(two)])
    pivots = np.concatenate(parts, axis=1)
    pivots = pivots[:, np.isfinite(pivots).all(0)]
    return np.hstack([pivots, pivots[[2, 3, 0, 1]]]) if x == y else pivots
