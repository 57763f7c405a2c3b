"""Numerics for stress-strength reliability.

With :math:`X` for the stress and :math:`Y` for the strength, that is :math:`R = P(X < Y)`.

Importing `ssr` loads NumPy and SciPy alone. `ssr.show` needs the ``notebooks`` extra and loads
on first use.
"""

import importlib
from types import ModuleType

from ssr import checks, datasets, sequential
from ssr._version import __version__ as __version__
from ssr.data.design import Design
from ssr.data.sample import Sample
from ssr.families.forms import ExponentialForm, InverseExponentialForm
from ssr.families.from_scipy import Family
from ssr.fitting import fit
from ssr.inference.interval import Interval
from ssr.interference import failure_probability, reliability
from ssr.papers.posterior import GammaPrior, Posterior
from ssr.planning.budget import Candidate, plan
from ssr.planning.sample_size import sample_size
from ssr.planning.tolerance import tolerance_bound
from ssr.reading.read import read
from ssr.result import Fit
from ssr.warning import ReliabilityWarning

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
