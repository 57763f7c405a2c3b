"""The types of the package's arrays, and the way from a flat array back to a user's batch."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Seed = int | np.random.Generator | None


def shaped(values: Any, batch: tuple[int, ...]) -> Any:
    """Return a flat array as a copy in the shape of the batch, or as a number if there is none."""
    return np.array(values).reshape(batch) if batch else np.asarray(values).item()
