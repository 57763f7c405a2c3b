"""A side of known shape on which no unit failed.

Its likelihood is the chance that every unit survives, which rises towards 1 as the distribution
moves up. So there is no finite estimate, but a distribution that gives that chance a value below
0.05 can be rejected, and that makes a one-sided bound.
"""

import numpy as np
from scipy.optimize import elementwise

from ssr._data.stack import Stack
from ssr._families.family import ShapeShift
from ssr._families.variable import Curve
from ssr._likelihood import inspections
from ssr._likelihood.likelihood import Likelihood
from ssr._numerics.arrays import Flags, Floats, Ints


def _all_survived(data: Stack) -> Flags:
    """Say in which samples no unit failed, and some unit is known to have survived something."""
    with_low, with_high = data.bracketed
    tested = with_low if data.b is None else data.b.sum(0)
    return np.broadcast_to((with_high == 0) & (tested > 0), data.centre.shape)


def unfailed(likelihood: Likelihood) -> Flags:
    """Say which samples of each side can be bounded in this way, with shape (sides, stack).

    If the other side is measured too, its rate must have a gamma likelihood, as the Weibull's has.
    """
    pair, sides = likelihood.pair, likelihood.sides
    found = np.zeros((len(sides), likelihood.size), dtype=bool)
    if None in pair.shapes or not (pair.known or (pair.tied and pair.tied.standard.sign > 0)):
        return found
    for i, data in enumerate(sides):
        found[i] = _all_survived(data)
        for other in sides[:i] + sides[i + 1 :]:
            found[i] &= (other.failures > 0) & (other.a is None and other.cells is None)
    return found


def with_chance(family: ShapeShift, shape: float, data: Stack, chance: float) -> Curve:
    """Return the distribution under which every unit of each sample survives with this chance."""
    shapes, rows = np.full_like(data.centre, family.encode(shape)), np.arange(data.centre.size)

    def excess(shift: Floats, some: Ints) -> Floats:
        some = some.astype(np.int64)
        log_chance = inspections.derivatives(family, (shapes[some], shift), data.take(some))[0]
        # The search needs finite values, and only their sign matters far from the root.
        return np.nan_to_num(log_chance, nan=-np.inf).clip(-1e3) - np.log(chance)

    with np.errstate(all="ignore"):
        start = family.first_shift(shapes, data.rough())
        bracket = elementwise.bracket_root(excess, start, args=(rows,)).bracket
        return Curve(shapes, elementwise.find_root(excess, bracket, args=(rows,)).x, data.centre)


def best_curve(family: ShapeShift, shape: float, data: Stack) -> Curve:
    """Return the fit of one side by itself. With no failure, it has moved up without end."""
    shapes = np.full_like(data.centre, family.encode(shape))
    with np.errstate(all="ignore"):
        start = np.where(data.failures > 0, family.first_shift(shapes, data.rough()), np.nan)
    shift = family.climb(data, np.array([shapes, start]), slice(1, 2))[1]
    return Curve(shapes, np.where(_all_survived(data), np.inf, shift), data.centre)
