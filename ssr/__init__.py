"""Numerics for stress-strength reliability, R = P(stress < strength).

Importing `ssr` loads NumPy and SciPy alone. `ssr.show` needs the ``notebooks`` extra and loads
on first use.
"""

import importlib
from types import ModuleType

from ssr import datasets, sequential
from ssr._checks import ReliabilityWarning

__all__ = ["ReliabilityWarning", "datasets", "sequential"]


def __getattr__(name: str) -> ModuleType:
    if name == "show":
        return importlib.import_module("ssr.show")
    raise AttributeError(f"module 'ssr' has no attribute {name!r}")
