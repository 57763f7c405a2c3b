"""The formula for r*, written out with plain differences and nothing from `ssr`."""

import numpy as np


def slopes(function, point, step):
    moves = step * np.eye(len(point))
    return np.array([function(point + h) - function(point - h) for h in moves]) / (2 * step)


def modified_root(total, phi, interest, best, held, step):
    """Return r*, given the log-likelihood, its canonical parameter, and its two peaks."""

    def hessian(function, point):
        return slopes(lambda p: slopes(function, p, step), point, step)

    def bordered(matrix, column):
        return np.linalg.det(matrix) * a @ np.linalg.solve(matrix, column)

    a = slopes(interest, held, step)
    multiplier = slopes(total, held, step) @ a / (a @ a)
    along = -hessian(total, held) + multiplier * hessian(interest, held)
    u = bordered(slopes(phi, held, step).T, phi(best) - phi(held)) / np.sqrt(bordered(along, a))
    u *= np.sqrt(np.linalg.det(-hessian(total, best))) / np.linalg.det(slopes(phi, best, step))
    r = np.sign(interest(best) - interest(held)) * np.sqrt(2 * (total(best) - total(held)))
    return r + np.log(u / r) / r
