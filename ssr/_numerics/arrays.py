"""The types of the package's arrays, and the way from a flat array back to a user's stack."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Seed = int | np.random.Generator | None


def shaped(values: Any, stack: tuple[int, ...]) -> Any:
    """Return a flat array as a copy in the shape of the stack, or as a number if there is none."""
    return np.array(values).reshape(stack) if stack else np.asarray(values).item()
