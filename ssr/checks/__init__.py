"""Checks of whether a model fits, and of how much the answer depends on it."""

from ssr.checks._models import ModelSummary, compare_models, extrapolation
from ssr.checks._residuals import probability_points
from ssr.checks._tests import (
    TestResult,
    common_shape_test,
    goodness_of_fit,
    independence_test,
    ranking_test,
)

__all__ = [
    "ModelSummary",
    "TestResult",
    "common_shape_test",
    "compare_models",
    "extrapolation",
    "goodness_of_fit",
    "independence_test",
    "probability_points",
    "ranking_test",
]
