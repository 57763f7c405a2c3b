"""Numerics for stress-strength reliability.

With :math:`X` for the stress and :math:`Y` for the strength, that is :math:`R = P(X < Y)`.

Importing `ssr` loads NumPy and SciPy alone. `ssr.show` needs the ``notebooks`` extra and loads
on first use.
"""

import importlib
from types import ModuleType

from ssr import checks, datasets, sequential
from ssr._bayes.posterior import GammaPrior, Posterior
from ssr._data.design import Design
from ssr._data.sample import Sample
from ssr._designing.plan import Candidate, plan
from ssr._designing.sample_size import sample_size
from ssr._designing.tolerance_bound import tolerance_bound
from ssr._families.forms import ExponentialForm, InverseExponentialForm
from ssr._families.from_scipy import Family
from ssr._fitting.fit import fit
from ssr._fitting.result import Fit
from ssr._interval import Interval
from ssr._numerics.warning import ReliabilityWarning
from ssr._reading.read import read
from ssr._reliability import failure_probability, reliability
from ssr._version import __version__ as __version__

__all__ = [
    "Candidate",
    "Design",
    "ExponentialForm",
    "Family",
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
    "sample_size",
    "sequential",
    "tolerance_bound",
]


def __getattr__(name: str) -> ModuleType:
    if name == "show":
        return importlib.import_module("ssr.show")
    raise AttributeError(f"module 'ssr' has no attribute {name!r}")
