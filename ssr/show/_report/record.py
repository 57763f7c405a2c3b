"""What a reviewer needs in order to trace a report: the data, and the Python that repeats it."""

import math
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any, NamedTuple

import numpy as np

from ssr._data.known import as_side, scipy_stats
from ssr._data.sample import Sample, ends, finite_range
from ssr._families.from_scipy import Family
from ssr._version import __version__

# A longer sample is not written out in the Python.
_LONGEST = 40
# With more pasted text than this, the Python starts folded.
_LONGEST_PASTED = 2000
#: The defaults of `fit`, which the Python leaves out.
USUAL: dict[str, Any] = {
    "common": None,
    "ranking": "imperfect",
    "paired": False,
    "n_loads": 1,
    "n_parts": 1,
    "n_needed": None,
}


class Origin(NamedTuple):
    """The files that some data were read from."""

    #: The name of the file, or of each side's.
    source: str | Mapping[str, str]
    #: The SHA-256 of each file, by its name.
    digests: Mapping[str, str]
    #: The arguments of `read`, as it must be called to get these data.
    options: Mapping[str, Any]
    doubts: Sequence[str]
    #: The text itself, if it was pasted and so has no file.
    pasted: str = ""


def _distribution(given: Any) -> str | None:
    """Return the Python for a classic SciPy distribution."""
    kind = getattr(given, "dist", None)
    name = getattr(kind, "name", None)
    if not name or type(getattr(scipy_stats(), name, None)) is not type(kind):
        return None
    parts = [repr(float(value)) for value in given.args]
    parts += [f"{key}={float(value)!r}" for key, value in given.kwds.items()]
    return f"stats.{name}({', '.join(parts)})"


def _literal(array: Any) -> str:
    items = (repr(v) if math.isfinite(v) else f"float('{v}')" for v in np.asarray(array).tolist())
    return f"[{', '.join(items)}]"


def _python(side: str, given: Any) -> str | None:
    """Return the Python for one side, if it is short enough to show."""
    data = as_side(side, given)
    if not isinstance(data, Sample):
        return repr(data.given) if data.fixed else _distribution(given)
    if data.values.size > _LONGEST:
        return None
    fields = {"failed": data.failed, "rank": data.rank, "set_size": data.set_size}
    fields["batch"] = data.batch
    if data.scheme == "interval":
        return f"ssr.Sample.intervals(low={_literal(data.low)}, high={_literal(data.high)})"
    extras = "".join(f", {name}={_literal(v)}" for name, v in fields.items() if v is not None)
    values = _literal(data.values)
    return values if data.scheme == "simple" else f"ssr.Sample.{data.scheme}({values}{extras})"


def _option(value: Any) -> str:
    """Return the Python for an argument of `fit`, or "..." if it is the user's own."""
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_option, value))})"
    if (
        isinstance(value, Family)
        and getattr(scipy_stats(), value.name, None) is value._distribution
    ):
        return repr(value).replace("Family(", "ssr.Family(stats.")
    return repr(value) if isinstance(value, str | int | float) else "..."


def code(
    data: Mapping[str, Any], options: Mapping[str, Any], level: float, origin: Origin | None
) -> str:
    """Return Python that gives the estimate and the bound. Users' text is quoted by `repr`."""
    lines, needs_stats = ["import ssr", ""], "(stats." in _option(options.get("model"))
    if origin:
        named = "".join(f", {name}={value!r}" for name, value in origin.options.items())
        if origin.pasted:
            lines = ["import io", *lines, f"pasted = io.StringIO({origin.pasted!r})"]
        lines.append(
            f"data = ssr.read({'pasted' if origin.pasted else repr(origin.source)}{named})"
        )
    else:
        lines.append("data = {}")
    for side, given in data.items():
        if not (origin and isinstance(given, Sample)):
            written = _python(side, given) or f"...  # the {side} that was given"
            lines.append(f"data[{side!r}] = {written}")
            needs_stats |= written.startswith("stats.")
    named = "".join(
        f", {name}={_option(value)}"
        for name, value in options.items()
        if name not in USUAL or value != USUAL[name]
    )
    if needs_stats:
        lines.insert(1, "from scipy import stats")
    lines.append(f"fit = ssr.fit(**data{named})")
    lines.append(f"print(fit, fit.confidence_interval({level!r}, alternative='greater'))")
    return "\n".join(lines)


def described(side: str, name: str, given: Any) -> str:
    """Say what one side is, and how much of it there is."""
    called = f"{side.capitalize()}: {name}, " if name else f"{side.capitalize()}: "
    data = as_side(side, given)
    if not isinstance(data, Sample):
        if data.fixed:
            return f"{called}fixed at {data.given:.15g}"
        return f"{called}known to be {_distribution(given) or 'a distribution that was given'}"
    low, high = ends(data)
    least, greatest = finite_range(data)
    kind = {"ranked": "ranked values", "records": "records"}.get(data.scheme, "values")
    text = f"{called}{low.size:,} {kind} from {least:.6g} to {greatest:.6g}"
    if data.batch is not None:
        text += f", in {data.batch.max() + 1:,} batches"
    censored = np.count_nonzero(low < high)
    if censored:
        text += f", of which {censored:,} {'is' if censored == 1 else 'are'} censored"
    return text


def html(
    data: Mapping[str, Any], options: Mapping[str, Any], level: float, origin: Origin | None
) -> str:
    """Return the foot of a report."""
    made, short = f"Made with ssr {__version__}.", origin and len(origin.pasted) < _LONGEST_PASTED
    if origin:
        files = (
            f"File: {name}, whose SHA-256 begins {d[:16]}. " for name, d in origin.digests.items()
        )
        made = "".join(files) + made
    return (
        f"<p>{escape(made)}</p><details{' open' if short else ''}><summary>Python that repeats "
        f'this analysis</summary><pre style="white-space:pre-wrap">'
        f"{escape(code(data, options, level, origin))}</pre></details>"
    )
