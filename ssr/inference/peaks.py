"""Searching a likelihood that may have several peaks, or none.

Nothing is known of the likelihood of a family from SciPy. With a free threshold it usually rises
without limit as the threshold nears the data, so the estimate is its highest smooth peak (Smith,
1985). Searches from several starts find that peak, and show whether anything else rivals it.
"""

from typing import NamedTuple

import numpy as np

from ssr import numerics
from ssr.data.stack import Stack
from ssr.families.base import Parameters
from ssr.families.from_scipy import FromScipy
from ssr.inference.interval import Refusal
from ssr.inference.likelihood import Likelihood, side_derivatives
from ssr.numerics import Derivatives, Flags, Floats, Ints, Objective

# Each search starts from the best of its own seeds.
_SEARCHES, _SEEDS, _MOST_STEPS = 4, 8, 60
# About how far the correction for small samples may move a root.
_CORRECTION = 0.35
# An end of the range has run to the data if it is within this many standard deviations of a value.
_TOUCHING = 0.05
# A peak is tested for smoothness by steps of this many standard errors.
_PROBE = 0.2
# No peak is believed at which a shape has a larger standard error than this.
_RUNAWAY = 30.0
# Beyond the first of these logarithms, a shape that acts as a scale may stall a search. Beyond the
# second, the differences that r* needs are wrong by a percent or so, and no peak is believed.
_STALLING, _INEXACT = 50.0, 100.0
_FIX = "Fix a parameter, such as a shape or a threshold (loc=0), or choose another model."


class Peaks(NamedTuple):
    """What the searches of one side found, for each sample of a stack."""

    family: FromScipy
    data: Stack
    #: The highest smooth peak, or NaN if there is none.
    theta: Floats
    #: The highest point that a search ended at away from that peak, and how much lower it is.
    other: Floats
    drop: Floats

    def _touching(self) -> Flags:
        """Say where the range ends at a value, under the `other` parameters."""
        params, v = Parameters(*self.other, self.data.centre), self.data.v
        with np.errstate(all="ignore"):
            gaps = [np.abs(v - end).min(0) for end in self.family.ends(params)]
        return np.array(gaps)[list(self.family.moving_ends)].min(0, initial=np.inf) < (
            _TOUCHING * v.std(0)
        )

    def cause(self, row: int) -> str | None:
        """Say why a sample has no peak, or return None if it has one."""
        if not np.isnan(self.theta[0, row]):
            return None
        if np.isnan(self.other[0, row]):
            return (
                "no parameters were found under which every value is possible. Check the fixed "
                "parameters against the range of the data. If the distribution has no free scale, "
                "try a unit in which the values lie around 1."
            )
        if self._touching()[row]:
            return f"it keeps rising as the end of the range runs to the data. {_FIX}"
        with np.errstate(all="ignore"):
            found = self.family.named(Parameters(*self.other, self.data.centre).take(row))
        where = ", ".join(f"{name}={found[name]:.3g}" for name in self.family.names)
        if self.family.log_sizes(self.other)[:, row].max() > _STALLING:
            return (
                f"the search ended near {where}. With no free scale, so extreme a parameter may "
                "come from the unit of the data. Restate them in a unit in which they lie near 1, "
                "or choose another model."
            )
        return (
            f"the search ended near {where}, on a slope, a ridge or a corner. The data may be "
            "fitted best by a simpler distribution that this one only tends to, or may be too few "
            "to tell its parameters apart. And a density with a corner or a jump at a free "
            f"parameter never has such a peak. {_FIX}"
        )

    def rivalled(self, side: str, root: float) -> Refusal:
        """Say where a limit that lies this root of the likelihood ratio away may miss a rival."""
        return Refusal(
            self.drop < (root + _CORRECTION) ** 2 / 2,
            f"The likelihood of {side} under {self.family.name} has a rival to its peak: it is "
            f"about as high, or higher, at quite different parameters. {_FIX}",
        )


def _start(family: FromScipy, data: Stack, search: int) -> Floats:
    """Return the likeliest of one search's seeds. The searches differ in their first shape."""
    turns = range(search * _SEEDS, (search + 1) * _SEEDS)
    # Multiples of irrational numbers spread the other shapes, and the width, evenly.
    steps = [1 / (_SEARCHES * _SEEDS), *np.sqrt([2, 3, 7, 5])]
    rough = data.rough()
    seeds = np.stack([family.seed(rough, (i + 0.5) * np.array(steps) % 1, i) for i in turns], 1)
    values = np.vstack([family.log_likelihood(seeds[:, [i]], rough) for i in range(_SEEDS)])
    values, rows = np.where(np.isfinite(values), values, -np.inf), np.arange(data.centre.size)
    return np.where(values.max(0) > -np.inf, seeds[:, values.argmax(0), rows], np.nan)


def _height(family: FromScipy, theta: Floats, data: Stack) -> Floats:
    """Return the log-likelihood alone, which is far quicker than with its derivatives."""
    if data.intervals is not None:
        return side_derivatives(family, theta, data)[0]
    return family.log_likelihood(theta[:, None], data)[0]


def _is_smooth(family: FromScipy, data: Stack, theta: Floats) -> Flags:
    """Say where the likelihood falls away as its curvature says, as it does not at a corner."""
    value, _, information = side_derivatives(family, theta, data)
    smooth = np.isfinite(value) & (family.log_sizes(theta).max(0) < _INEXACT)
    for i, unit in enumerate(np.eye(family.size)):
        along = numerics.solve(information, np.broadcast_to(unit[:, None], theta.shape))
        error = np.sqrt(along[i])
        step = along / error * np.minimum(_PROBE, _PROBE * family.steps(theta)[i] / error)
        expected = np.einsum("ib,ijb,jb->b", step, information, step) / 2
        drops = [value - _height(family, theta + s * step, data) for s in (1, -1)]
        smooth &= (np.fmin(*drops) > expected / 4) & ((error < _RUNAWAY) | (not family.shapes[i]))
    return smooth


def _explore(family: FromScipy, data: Stack) -> tuple[Floats, Floats, Floats]:
    """Return the fields of `Peaks` for a stack that fits in memory."""
    size, longest = data.centre.size, np.where(family.shapes, 1, np.inf)[:, None]
    starts = np.hstack([_start(family, data, search) for search in range(_SEARCHES)])
    repeated, ends = data.take(np.tile(np.arange(size), _SEARCHES)), starts.copy()

    def restrict(rows: Ints) -> Objective:
        part = repeated.take(rows)
        return lambda theta: side_derivatives(family, theta, part)

    options = {"noise": family.noise, "most_steps": _MOST_STEPS, "reached": ends}
    found = numerics.maximize(restrict, starts, concave=False, longest=longest, **options)  # type: ignore[arg-type]
    ends = np.where(np.isnan(found), ends, found)
    heights = np.nan_to_num(_height(family, ends, repeated), nan=-np.inf, neginf=-np.inf)
    smooth = _is_smooth(family, repeated, found).reshape(_SEARCHES, size)
    ends, heights = ends.reshape(-1, _SEARCHES, size), heights.reshape(_SEARCHES, size)
    rows, best = np.arange(size), np.where(smooth, heights, -np.inf).argmax(0)
    theta = np.where(smooth.any(0), ends[:, best, rows], np.nan)
    move, information = ends - theta[:, None], side_derivatives(family, theta, data)[2]
    same = np.einsum("isb,ijb,jsb->sb", move, information, move) < 1
    elsewhere = np.where(same, -np.inf, heights)
    other = np.where(elsewhere.max(0) > -np.inf, ends[:, elsewhere.argmax(0), rows], np.nan)
    return theta, other, np.where(smooth.any(0), heights[best, rows] - elsewhere.max(0), np.inf)


def explore(likelihood: Likelihood) -> list[Peaks | None]:
    """Search each side whose family came from SciPy, by itself."""
    found: list[Peaks | None] = [None] * len(likelihood.sides)
    for i, family in enumerate(likelihood.pair.families):
        if isinstance(family, FromScipy):
            with np.errstate(all="ignore"):
                parts = [_explore(family, part.sides[i]) for _, part in likelihood.chunks()]
            fields = (np.concatenate(field, axis=-1) for field in zip(*parts, strict=True))
            found[i] = Peaks(family, likelihood.sides[i], *fields)
    return found


def starts(likelihood: Likelihood, found: list[Peaks | None]) -> list[Floats | None]:
    """Return where the joint search should start on each side that was searched."""
    own = [peaks and peaks.theta for peaks in found]
    if not (likelihood.pair.common and found[0] and found[1]):
        return own
    # A shared shape starts midway. The other parameters follow it along each side's own ridge.
    shared = (found[0].theta[0] + found[1].theta[0]) / 2
    for i, peaks in enumerate((found[0], found[1])):
        with np.errstate(all="ignore"):
            own[i] = _with_first(peaks, shared)
    return own


def _with_first(peaks: Peaks, first: Floats) -> Floats:
    """Return the best parameters whose first is given, approached in stages from the peak."""
    theta = peaks.theta.copy()

    def restrict(rows: Ints) -> Objective:
        part, fixed = peaks.data.take(rows), theta[:1, rows]

        def objective(rest: Floats) -> Derivatives:
            value, gradient, curvature = side_derivatives(
                peaks.family, np.vstack([fixed, rest]), part
            )
            return value, gradient[1:], curvature[1:, 1:]

        return objective

    for stage in np.linspace(theta[0], first, 5)[1:]:
        information = side_derivatives(peaks.family, theta, peaks.data)[2]
        theta[1:] -= numerics.solve(information[1:, 1:], information[1:, 0]) * (stage - theta[0])
        theta[0] = stage
        noise = peaks.family.noise
        theta[1:] = numerics.maximize(restrict, theta[1:], concave=False, longest=None, noise=noise)
    return theta
