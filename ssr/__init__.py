"""Numerics for stress-strength reliability, R = P(stress < strength).

Importing `ssr` loads NumPy and SciPy alone. `ssr.show` needs the ``notebooks`` extra and loads
on first use.
"""

import importlib
from types import ModuleType

from ssr import checks, datasets, sequential
from ssr._checks import ReliabilityWarning
from ssr._design import Design
from ssr._inference.fit import fit
from ssr._inference.limits import Interval
from ssr._inference.planning import Candidate, plan
from ssr._inference.posterior import Posterior
from ssr._inference.prior import GammaPrior
from ssr._inference.result import Fit
from ssr._known import failure_probability, reliability
from ssr._models.user_forms import ExponentialForm, InverseExponentialForm
from ssr._reading.read import read
from ssr._sample import Sample

__all__ = [
    "Candidate",
    "Design",
    "ExponentialForm",
    "Fit",
    "GammaPrior",
    "Interval",
    "InverseExponentialForm",
    "Posterior",
    "ReliabilityWarning",
    "Sample",
    "checks",
    "datasets",
    "failure_probability",
    "fit",
    "plan",
    "read",
    "reliability",
    "sequential",
]


def __getattr__(name: str) -> ModuleType:
    if name == "show":
        return importlib.import_module("ssr.show")
    raise AttributeError(f"module 'ssr' has no attribute {name!r}")
