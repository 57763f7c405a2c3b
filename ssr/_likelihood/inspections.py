"""The likelihood of a side, with its units that are known only to lie in a cell.

By Chapter 8, (2), such a unit adds log(F(high) - F(low)). That is the difference of two tails, and
a family's own `derivatives` give the logarithm of each, so no family needs to know of cells.
"""

import numpy as np

from ssr._data.stack import Cells, Stack
from ssr._families.family import BaseFamily, Parameters
from ssr._families.variable import Curve
from ssr._numerics.arrays import Floats
from ssr._numerics.newton import Derivatives


def _tail(family: BaseFamily, curve: Curve, end: Floats, upper: Floats) -> Derivatives:
    """Return the logarithm of each unit's own tail. It is 0 if the end is infinite."""
    finite = np.isfinite(end)
    v, weight = np.where(finite, end, 0)[None], finite[None].astype(float)
    units = Stack(v, curve.centre, np.zeros_like(v), weight * (1 - upper), weight * upper)
    return family.derivatives(curve[:-1], units)


def terms(family: BaseFamily, curve: Curve, cells: Cells) -> Derivatives:
    """Return the term of one unit in each cell, with the cells on the last axis but one."""
    used = cells.weight != 0
    low, high, each = cells.low[used], cells.high[used], curve.take(used.nonzero()[1])
    # The tails are taken on the side where they are small, so that their difference keeps digits.
    upper = np.isfinite(low)
    upper[upper] = family.log_tail(each.take(upper.nonzero()[0]), low[upper], upper=True) < -0.7
    upper |= np.isinf(high)
    inner, outer = np.where(upper, low, high), np.where(upper, high, low)
    near, far = (_tail(family, each, end, upper.astype(float)) for end in (inner, outer))
    gap = np.where(np.isfinite(outer + far[0]), near[0] - far[0], np.inf)
    odds = 1 / np.expm1(gap)
    slope, bend = (np.where(odds > 0, near[i] - far[i], 0) for i in (1, 2))
    value, gradient, information = (np.zeros((family.size,) * i + used.shape) for i in range(3))
    value[used] = near[0] + np.log(-np.expm1(-gap))
    gradient[:, used] = near[1] + odds * slope
    information[:, :, used] = near[2] + odds * (bend + (1 + odds) * slope * slope[:, None])
    return value, gradient, information


def derivatives(family: BaseFamily, theta: Parameters, data: Stack) -> Derivatives:
    """Return the log-likelihood of one side, with its derivatives."""
    found = family.derivatives(theta, data)
    if data.cells is None:
        return found
    more = terms(family, Curve(*theta, data.centre), data.cells)
    value, gradient, information = (
        points + (data.cells.weight * part).sum(-2)
        for points, part in zip(found, more, strict=True)
    )
    return value, gradient, information
