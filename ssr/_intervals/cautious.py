"""The limits of the cautious model: the widest that any plausible pair of families gives."""

from typing import Any

import numpy as np

from ssr._estimates.cautious import Cautious, as_argument
from ssr._interval import Limits, Request
from ssr._intervals import methods
from ssr._numerics.arrays import Floats
from ssr._numerics.warning import collected, warn

# A pair is passed over if, in this many draws, even its limit for a tail this much smaller is
# inside the widest so far. If it was really outside, that happens less than once in 10,000 times.
_TAIL_SHARE, _DRAWS_IN_TAIL = 0.25, 6
_FEW_FAMILIES = (
    "The cautious interval may be too narrow, because {} has values that are not positive, and so "
    "the families with the heaviest tails could not be tried. If such values are idle readings or "
    "codes, leave them out."
)


class Widest:
    """Finds the limits, and remembers which models set them."""

    def __init__(self, estimate: Cautious, method: str | None, alternative: str) -> None:
        self._estimate, self._method, self._alternative = estimate, method, alternative
        size = estimate.log_odds.size
        #: For each sample, the `model` that gave its first limit.
        self.models = np.full(size, None, dtype=object)
        self.method = method or ""
        for side, rows in zip(estimate.options.measured, estimate.not_positive, strict=True):
            if rows.any():
                warn(_FEW_FAMILIES.format(side))

    def _reach(self, member: Any, request: Request, outwards: Floats) -> Floats:
        """Return limits, signed to grow outwards, that the member's own are sure to be within."""
        worst = np.full((len(outwards), member.log_odds.size), np.inf)
        tails = _TAIL_SHARE * np.minimum(request.probabilities, 1 - request.probabilities)
        count = int(_DRAWS_IN_TAIL / tails.min())
        chosen = methods.choose(member, self._method)
        if chosen.name != "pivotal" or member.pair.tied or 4 * count > request.draws(10_000):
            return worst
        wider = np.where(request.probabilities < 0.5, tails, 1 - tails)
        with collected():
            found, _ = chosen.limits(member, Request(wider, count, request.rng, tables=False))
        return outwards * found

    def limits(self, request: Request) -> Limits:
        """Return the lowest lower limit and the highest upper one."""
        estimate, request = self._estimate, request._replace(rng=request.seed())
        lower = np.arange(request.lower.size) == 0 if self._alternative != "less" else [False]
        outwards = np.where(lower, -1.0, 1.0)[:, None]
        widest = np.where(np.isnan(estimate.log_odds), np.nan, -np.inf * np.abs(outwards))
        pairs = []
        for models, rows in estimate.pairs():
            member = estimate.member(models, rows)
            pairs.append((models, rows, self._reach(member, request, outwards)))
        degenerate = np.zeros(widest.shape[1], dtype=int)
        for models, rows, reach in sorted(pairs, key=lambda pair: -np.median(pair[2][0])):
            if not (rows := rows[~(reach < widest[:, rows]).all(0)]).size:
                continue
            member = estimate.member(models, rows)
            chosen = methods.choose(member, self._method)
            found, failed = chosen.limits(member, request)
            for row in rows[outwards[0] * found[0] > widest[0, rows]]:
                self.models[row], self.method = as_argument(models), chosen.name
            # A limit that could not be computed might have been the widest, so NaN spreads.
            widest[:, rows] = np.maximum(widest[:, rows], outwards * found)
            degenerate[rows] = np.maximum(degenerate[rows], failed)
        return outwards * widest, degenerate
