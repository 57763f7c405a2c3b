"""A model for both sides, and its likelihood for given samples."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from ssr import _newton
from ssr._checks import Floats, Ints
from ssr._models import modified, overlap
from ssr._models.family import Curve, Data, Family, Scored
from ssr._newton import Derivatives, Objective
from ssr._sample import Sample

# Values in one chunk of a batch: few enough for the working arrays to stay in the cache.
_CHUNK = 2**16
# A log shape whose standard error passes this is running away, and not converging.
_RUNAWAY = 100.0


@dataclass(frozen=True)
class Pair:
    """A family for each side, and what is known or shared of their shapes.

    The four parameters, in the order shape and shift of stress, then of strength, are a linear
    function of the free ones.
    """

    families: tuple[Family, Family]
    shapes: tuple[float | None, float | None]
    common: bool
    method: str = "ml"

    def scored(self, side: int = 0) -> Scored:
        """Return a side's family, for a caller that knows it to have a score."""
        return cast(Scored, self.families[side])

    @cached_property
    def regular(self) -> bool:
        """Whether the estimate is a smooth peak of the likelihood, as large-sample theory needs."""
        return self.method == "ml" and not any(family.bounded for family in self.families)

    @cached_property
    def tied(self) -> bool:
        """Whether the two scores differ by a constant, which gives R a closed form."""
        known = self.shapes[0] is not None and self.shapes[0] == self.shapes[1]
        one, two = self.families
        return one is two and isinstance(one, Scored) and (self.common or known)

    @cached_property
    def concave(self) -> bool:
        """Whether the log-likelihood is concave in the free parameters."""
        sides = zip(self.families, self.shapes, strict=True)
        return all(family.concave or shape is not None for family, shape in sides)

    @cached_property
    def longest(self) -> Floats | None:
        """The longest step for each free parameter. Only a log shape has a limit."""
        four = [
            step for family in self.families for step in (np.inf if family.concave else 2, np.inf)
        ]
        return None if self.concave else np.array(four)[self.free, None]

    @property
    def groups(self) -> list[list[int]]:
        """The sides, gathered by the shapes that they share."""
        return [[0, 1]] if self.common else [[0], [1]]

    @cached_property
    def free(self) -> list[int]:
        """The positions of the free parameters among the four."""
        own = self.shapes[1] is None and not self.common
        return [0] * (self.shapes[0] is None) + [1] + [2] * own + [3]

    @cached_property
    def matrix(self) -> Floats:
        """The derivative of the four parameters with respect to the free ones."""
        matrix = np.eye(4)[:, self.free]
        matrix[2, 0] += self.common
        return matrix

    @cached_property
    def offset(self) -> Floats:
        """The known shapes, in their places among the four parameters."""
        offset = np.zeros((4, 1))
        for side, (family, shape) in enumerate(zip(self.families, self.shapes, strict=True)):
            if shape is not None:
                offset[2 * side] = family.encode(shape)
        return offset

    def gap(self, x: Curve, y: Curve) -> Floats:
        """Return the score of stress less that of strength, which is constant for tied sides."""
        with np.errstate(all="ignore"):
            return self.scored().score(x, y.centre - x.centre) + y.shift

    def log_odds(self, x: Curve, y: Curve) -> Floats:
        """Return the log odds of R."""
        stress, strength = self.families
        if not self.tied:
            return overlap.log_odds(stress, x, strength, y)
        return self.scored().law.log_odds(self.gap(x, y))


@dataclass(frozen=True)
class Likelihood:
    """The joint likelihood of a batch of samples. Parameters have shape (free, batch)."""

    pair: Pair
    sides: tuple[Data, Data]

    @staticmethod
    def of(pair: Pair, samples: tuple[Sample, Sample], batch: tuple[int, ...]) -> "Likelihood":
        """Bind a model to samples."""
        x, y = (
            Data.of(sample, batch, family)
            for sample, family in zip(samples, pair.families, strict=True)
        )
        return Likelihood(pair, (x, y))

    @property
    def size(self) -> int:
        """The number of samples in the batch."""
        return self.sides[0].centre.size

    def take(self, rows: Ints | slice) -> "Likelihood":
        """Return the likelihood of some samples of the batch."""
        return Likelihood(self.pair, (self.sides[0].take(rows), self.sides[1].take(rows)))

    def chunks(self) -> Iterator[tuple[slice, "Likelihood"]]:
        """Split the batch into pieces that keep memory flat."""
        step = max(2 * _CHUNK // sum(len(side.v) for side in self.sides), 1)
        for start in range(0, self.size, step):
            rows = slice(start, start + step)
            yield rows, self if step >= self.size else self.take(rows)

    def curves(self, theta: Floats) -> tuple[Curve, Curve]:
        """Return the distributions of stress and strength."""
        four = self.pair.matrix.dot(theta) + self.pair.offset
        x, y = self.sides
        return Curve(four[0], four[1], x.centre), Curve(four[2], four[3], y.centre)

    def log_odds(self, theta: Floats) -> Floats:
        """Return the log odds of R."""
        return self.pair.log_odds(*self.curves(theta))

    def derivatives(self, theta: Floats) -> Derivatives:
        """Return the log-likelihood on the families' axes, with its derivatives."""
        (one, two), matrix, k = self.pair.families, self.pair.matrix, len(theta)
        four = theta if k == 4 else matrix.dot(theta) + self.pair.offset
        x = one.derivatives(four[0], four[1], self.sides[0])
        y = two.derivatives(four[2], four[3], self.sides[1])
        blocks = np.zeros((4, 4, theta.shape[1]))
        blocks[:2, :2], blocks[2:, 2:] = x[2], y[2]
        gradient = np.concatenate([x[1], y[1]])
        if k == 4:
            return x[0] + y[0], gradient, blocks
        if self.pair.common:
            gradient[0] += gradient[2]
            blocks[0] += blocks[2]
            blocks[:, 0] += blocks[:, 2]
        free = self.pair.free
        return x[0] + y[0], gradient.take(free, 0), blocks.take(free, 0).take(free, 1)

    def restrict(self, rows: Ints) -> Objective:
        """Return `derivatives` for some samples of the batch."""
        return (self if rows.size == self.size else self.take(rows)).derivatives

    def start(self) -> Floats:
        """Return starting values, which are NaN for a sample that has no finite estimate."""
        four = self.pair.offset.repeat(self.size, axis=1)
        for group in self.pair.groups:
            family, sides = self.pair.families[group[0]], [self.sides[i] for i in group]
            if self.pair.shapes[group[0]] is None:
                varied = sides[0].varied | sides[-1].varied if len(sides) > 1 else sides[0].varied
                shape = np.where(varied, family.first_shape(sides), np.nan)
                for i in group:
                    four[2 * i] = shape
        for i, (family, data) in enumerate(zip(self.pair.families, self.sides, strict=True)):
            shift = family.first_shift(four[2 * i], data)
            four[2 * i + 1] = shift if data.e is None else np.where(data.failures, shift, np.nan)
        return four[self.pair.free]

    def maximize(self) -> Floats:
        """Return the estimates, or NaN where there is none."""
        theta = np.empty((len(self.pair.free), self.size))
        with np.errstate(all="ignore"):
            for rows, part in self.chunks():
                theta[:, rows] = part._climb() if self.pair.regular else part._by_sides()
        return theta

    def _climb(self) -> Floats:
        longest = self.pair.longest
        found = _newton.maximize(
            self.restrict, self.start(), concave=self.pair.concave, longest=longest
        )
        if longest is not None:
            logs = np.isfinite(longest[:, 0])
            found[:, ~(self._spread(found)[logs].max(0) < _RUNAWAY)] = np.nan
        return found

    def _by_sides(self) -> Floats:
        found = []
        for group in self.pair.groups:
            family, sides = self.pair.families[group[0]], [self.sides[i] for i in group]
            if self.pair.method == "mml":
                found += modified.estimate(self.pair.scored(group[0]).law, sides)
            else:
                found.append(family.estimate(sides[0]))
        theta = np.concatenate(found)[self.pair.free]
        return np.where(np.isnan(theta).any(0), np.nan, theta)

    def _spread(self, theta: Floats) -> Floats:
        """Return the standard error of each parameter."""
        information = self.derivatives(theta)[2]
        units = np.eye(len(theta))[:, :, None] * np.ones(self.size)
        return np.sqrt([_newton.solve(information, unit)[i] for i, unit in enumerate(units)])

    def compressed_log_odds(
        self, theta: Floats, information: Floats, *, curvature: bool
    ) -> Derivatives:
        """Return asinh of the log odds, its gradient and, if asked for, minus its Hessian.

        Log odds can grow exponentially with the parameters, and asinh tames that. The derivatives
        are differences, over steps that are small against the uncertainty of each parameter.
        """
        k = len(theta)
        steps = 3e-4 / np.sqrt(np.maximum(np.abs(information[range(k), range(k)]), 1e-300))
        if self.pair.longest is not None:
            steps = np.minimum(steps, 1e-3 * self.pair.longest)
        i, j = np.triu_indices(k if curvature else 0, 1)
        eye = np.eye(k)
        moves = np.hstack([np.zeros((k, 1)), eye, -eye, eye[:, i] + eye[:, j]])
        points = (theta[:, None] + moves[:, :, None] * steps[:, None]).reshape(k, -1)
        four = self.pair.matrix @ points + self.pair.offset
        x, y = (np.tile(side.centre, moves.shape[1]) for side in self.sides)
        values = self.pair.log_odds(Curve(four[0], four[1], x), Curve(four[2], four[3], y))
        (middle,), up, down, both = np.split(
            np.arcsinh(values).reshape(-1, self.size), [1, k + 1, 2 * k + 1]
        )
        bend = eye[:, :, None] * (2 * middle - up - down)
        bend[i, j] = bend[j, i] = up[i] + up[j] - both - middle
        return middle, (up - down) / (2 * steps), bend / steps / steps[:, None]

    def log_odds_se(self, theta: Floats) -> Floats:
        """Return the standard error of the log odds, from the observed information."""
        result = np.empty(self.size)
        with np.errstate(all="ignore"):
            for rows, part in self.chunks():
                information = part.derivatives(theta[:, rows])[2]
                value, gradient, _ = part.compressed_log_odds(
                    theta[:, rows], information, curvature=False
                )
                variance = (gradient * _newton.solve(information, gradient)).sum(0)
                result[rows] = np.cosh(value) * np.sqrt(variance)
        return result

    def log_likelihood(self, theta: Floats) -> Floats:
        """Return the log-likelihood of the measurements in their own unit, less any constants."""
        with np.errstate(all="ignore"):
            value = self.derivatives(theta)[0]
        for family, data in zip(self.pair.families, self.sides, strict=True):
            if family.logarithmic:
                logs = data.v + data.centre
                value = value - (logs if data.e is None else data.e * logs).sum(0)
        return value
