"""From the arguments of `fit` to a pair of families."""

import math
from functools import lru_cache

from ssr._data.distribution import is_distribution
from ssr._data.side import Known
from ssr._estimates import nonparametric, shifted_exponential
from ssr._estimates.estimate import Options
from ssr._families.catalogue import FAMILIES
from ssr._families.family import BaseFamily
from ssr._families.from_scipy import FromScipy
from ssr._families.user_family import Family
from ssr._families.user_forms import Declaration, UserForm
from ssr._likelihood.pair import Pair
from ssr._numerics import arguments
from ssr._numerics.order import SINGLE

Model = str | Declaration | Family

# A pair keeps what it has worked out, so the same one serves every fit of a named model.
_kept = lru_cache(maxsize=64)(Pair)


def _family(model: Model, common: str | None = None) -> BaseFamily:
    if isinstance(model, Family):
        return FromScipy(model, common)
    if is_distribution(model):
        raise ValueError(
            "model is a SciPy distribution. To fit one, wrap it and fix what you do not want "
            "estimated, as in ssr.Family(scipy.stats.fisk, loc=0)."
        )
    if isinstance(model, Declaration):
        return UserForm(model)
    if not isinstance(model, str) or model not in FAMILIES:
        raise ValueError(
            f"model={model!r} is not known. Choose from {arguments.listed(FAMILIES)}, or give an "
            "ssr.Family, ssr.ExponentialForm or ssr.InverseExponentialForm. There are also "
            f"{shifted_exponential.NAME!r} and {nonparametric.NAME!r}, which must serve both "
            "sides, and 'cautious', for when the family is in doubt."
        )
    return FAMILIES[model]


def _shared_shape(
    x: BaseFamily, y: BaseFamily, common: str | None, shape: float | None
) -> float | None:
    """Check that the sides can share what is asked, and return the known shape if there is one."""
    # "shape" always means the solver's shape, even for a family that calls it the scale.
    if common not in (None, "shape", x.shape_name):
        raise ValueError(
            f"common={common!r} is not offered for {x.name}. Use {x.shape_name!r} or None."
        )
    if common is None and shape is None:
        return None
    if x != y:
        raise ValueError(
            f"{x.name} and {y.name} are different families, so they cannot share a shape. "
            "Leave out common and shape."
        )
    if x.bounded:
        raise ValueError(
            f"{x.name} is offered only with a shape of its own. Leave out common and shape."
        )
    if shape is None:
        return None
    if isinstance(x, FromScipy):
        raise ValueError(
            f"shape= is not offered for {x.name}. Fix a parameter by its name in ssr.Family."
        )
    if x.known_shape is not None or x.shape_name != "shape":
        raise ValueError(f"{x.name} has no shape to set. Leave out shape={shape!r}.")
    return arguments.between("shape", shape, 0, math.inf, "Leave it out to estimate it.")


def _against_known(options: Options, known: Known) -> BaseFamily:
    """Return the family of the one measured side."""
    side = options.measured[0]
    if isinstance(options.model, tuple):
        raise ValueError(
            f"A pair of models is not offered when {known.name} is known. Give only that of {side}."
        )
    if options.common is not None:
        raise ValueError(
            f"common={options.common!r} is not offered when {known.name} is known, since only "
            f"{side} is fitted. Leave it out."
        )
    family = _family(options.model)
    top = known.given if known.fixed else known.distribution(SINGLE).high
    if family.logarithmic and top <= 0:
        raise arguments.NotPositiveError(
            f"{known.name} is never above {top:g}, but under the {family.name} model {side} is "
            "always positive, so the data have no say in R. Check the entry, or use a model such "
            "as 'normal'."
        )
    return family


def pair(options: Options) -> Pair:
    """Return the pair that these arguments name."""
    model, common, shape, method, _, known, system = options
    models = model if isinstance(model, tuple) and len(model) == 2 else (model, model)
    families = (
        (_against_known(options, known),) if known else tuple(_family(m, common) for m in models)
    )
    x, y = families[0], families[-1]
    shape = _shared_shape(x, y, common, shape)
    shapes = tuple(family.known_shape or shape for family in families)
    # Only pivots are offered when a range ends at a parameter.
    if (x.bounded or y.bounded) and any(f.no_pivot(shape_known=False) for f in (x, y)):
        raise ValueError(f"{x.name} and {y.name} cannot be paired. Use another model for one side.")
    if method not in ("ml", "mml"):
        raise ValueError(f"method={method!r} is not known. Use 'ml' or 'mml'.")
    if method == "mml" and (not (x.linear and y.linear) or any(shapes)):
        raise ValueError(
            "method='mml' needs a location-scale model whose shape is unknown, such as 'weibull'. "
            "Use method='ml'."
        )
    named = isinstance(models[0], str) and isinstance(models[1], str)
    make = _kept if named and not known else Pair
    return make(families, shapes, common is not None and shapes[0] is None, method, known, system)
