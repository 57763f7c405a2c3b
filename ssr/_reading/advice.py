"""How a message tells its reader to set an option: in code, or by a control of the form."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_IN_CODE = {
    "decimal": "with decimal='.' or decimal=','",
    "skip_gaps": "pass skip_gaps=True",
    "failed": "pass failed=",
    "censored": "pass censored=",
    "count": "pass count=",
    "batch": "pass batch=",
    "rank": "pass rank=",
    "outcomes": "with outcomes={...}, which gives 'failed' or 'censored' for each code",
    "sheet": "with sheet=",
    "skip_rows": "leave it out with skip_rows=",
    "missing": "name it with missing=",
    "header": "give the row's number with header=",
    "encoding": " If it is in an unusual code page, name that with encoding=.",
}
_wording: ContextVar[Mapping[str, str]] = ContextVar("wording", default=_IN_CODE)


def advice(option: str) -> str:
    """Return the words for setting an option of `read`."""
    return _wording.get()[option]


@contextmanager
def worded(wording: Mapping[str, str]) -> Iterator[None]:
    """Use other words for some options, for the length of a block."""
    token = _wording.set({**_IN_CODE, **wording})
    try:
        yield
    finally:
        _wording.reset(token)
