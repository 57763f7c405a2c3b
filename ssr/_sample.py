"""Measurements, and how they were sampled."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ssr import _checks
from ssr._checks import Floats


def _measurements(name: str, values: ArrayLike) -> Floats:
    array = _checks.numeric(name, values)
    if array.ndim == 0:
        raise ValueError(f"{name} is the single value {values!r}. Give a list of measurements.")
    if array.size == 0:
        raise ValueError(f"{name} is empty. Give at least one measurement.")
    _checks.finite(name, array)
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Sample:
    """The measurements of one side, stress or strength, with the scheme that produced them.

    ``Sample(values)`` is a simple random sample, for which a plain list does as well. `censored`,
    `ranked` and `records` make the other kinds.

    Parameters
    ----------
    values : array_like
        The measurements, along the last axis. Any axes before it make a batch of samples, which
        `fit` treats one by one in a single call.

    Attributes
    ----------
    values : ndarray
        A read-only copy of the measurements.
    scheme : str
        ``"simple"``, ``"censored"``, ``"ranked"`` or ``"records"``.
    failed, rank, set_size : ndarray or None
        As given to `censored` and `ranked`.

    Examples
    --------
    >>> import ssr
    >>> ssr.Sample([310, 335, 342])
    Sample(simple, 3 values)
    >>> ssr.Sample([[310, 335, 342], [290, 301, 377]])
    Sample(simple, 3 values, batch of 2)
    """

    values: Floats
    scheme: str = "simple"
    failed: NDArray[np.bool_] | None = None
    rank: _checks.Ints | None = None
    set_size: _checks.Ints | None = None

    def __init__(self, values: ArrayLike) -> None:
        object.__setattr__(self, "values", _measurements("values", values))

    def __repr__(self) -> str:
        *batch, n = self.values.shape
        extra = f", batch of {' × '.join(map(str, batch))}" if batch else ""
        return f"Sample({self.scheme}, {n} value{'s' * (n > 1)}{extra})"

    def _with(self, **fields: Any) -> "Sample":
        """Return a copy with some fields changed. Nothing is checked."""
        copy = object.__new__(Sample)
        copy.__dict__.update(self.__dict__, **fields)
        return copy

    @classmethod
    def censored(cls, values: ArrayLike, *, failed: ArrayLike) -> "Sample":
        """Make a right-censored sample, in which some units had not failed when testing ended.

        Parameters
        ----------
        values : array_like
            The value at which each unit failed, or the largest that it was seen to survive.
        failed : array_like of bool
            True or 1 where the unit failed, and False or 0 where it survived.

        Returns
        -------
        Sample
            A simple sample if every unit failed, and otherwise a censored one.

        Examples
        --------
        >>> import ssr
        >>> ssr.Sample.censored([2, 3, 6, 6], failed=[1, 1, 0, 0])
        Sample(censored, 4 values)
        """
        sample = cls(values)
        flags = _checks.flags("failed", failed)
        if flags.shape not in (sample.values.shape, sample.values.shape[-1:]):
            raise ValueError(
                f"failed has shape {flags.shape}, but values has shape {sample.values.shape}. "
                "Give one flag for each value."
            )
        if flags.all():
            return sample
        return sample._with(scheme="censored", failed=np.broadcast_to(flags, sample.values.shape))

    @classmethod
    def ranked(cls, values: ArrayLike, *, rank: ArrayLike, set_size: ArrayLike) -> "Sample":
        """Make a ranked set sample: each unit was measured after being ranked in a set of its own.

        The rows may come in any order, and the ranks need not be balanced.

        Parameters
        ----------
        values : array_like
            The measurements.
        rank : array_like of int
            Each unit's rank in its set, with 1 for the smallest. A batch shares one list of ranks.
        set_size : int or array_like of int
            The number of units in every set, or in each unit's set.

        Returns
        -------
        Sample
            A simple sample if every set has one unit, and otherwise a ranked one.

        Examples
        --------
        >>> import ssr
        >>> ssr.Sample.ranked([247, 355, 302, 268], rank=[1, 3, 2, 1], set_size=3)
        Sample(ranked, 4 values)
        """
        sample = cls(values)
        n = sample.values.shape[-1]
        ranks, sizes = _checks.counts("rank", rank), _checks.counts("set_size", set_size)
        for name, array, shapes in ("rank", ranks, [(n,)]), ("set_size", sizes, [(n,), ()]):
            if array.shape not in shapes:
                raise ValueError(
                    f"{name} has shape {array.shape}, but there are {n} values. "
                    "Give one for each value."
                )
        _checks.refuse("rank", ranks, ranks > sizes, "a rank runs from 1 to its set_size.")
        if (sizes == 1).all():
            return sample
        k, m = (np.broadcast_to(array.astype(np.int64), n) for array in (ranks, sizes))
        return sample._with(scheme="ranked", rank=k, set_size=m)

    @classmethod
    def records(cls, values: ArrayLike) -> "Sample":
        """Make a sample of upper records: the values of a series that beat all before them.

        Parameters
        ----------
        values : array_like
            The records in order, beginning with the first value of the series.

        Returns
        -------
        Sample
            The records.

        Examples
        --------
        >>> import ssr
        >>> ssr.Sample.records([31, 44, 63, 71, 90])
        Sample(records, 5 values)
        """
        sample = cls(values)
        stalled = np.diff(sample.values, prepend=-np.inf) <= 0
        remedy = "To take the records from a whole series, use ssr.Sample.records_of(series)."
        _checks.refuse(
            "values", sample.values, stalled, f"each record must exceed the last. {remedy}"
        )
        return sample._with(scheme="records")

    @classmethod
    def records_of(cls, series: ArrayLike) -> "Sample":
        """Extract the upper records from a series. A value that only equals the record is not one.

        Parameters
        ----------
        series : array_like
            One series, in the order in which it was observed.

        Returns
        -------
        Sample
            Its records.

        Warns
        -----
        ReliabilityWarning
            If eight or more values are in sorted order, which hides the true records.

        Examples
        --------
        >>> import ssr
        >>> ssr.Sample.records_of([31, 18, 44, 9, 44, 63, 12]).values
        array([31., 44., 63.])
        """
        values = _checks.series("series", _measurements("series", series))
        _checks.warn_if_sorted("series", values, "Its records")
        return cls.records(np.unique(np.maximum.accumulate(values)))

    def _uncensored(self) -> Floats:
        """Return the values of a single sample that were observed exactly."""
        return self.values if self.failed is None else self.values[self.failed]

    def _exponents(self) -> tuple[Floats | None, Floats | None, Floats | None]:
        """Return e, a and b, where a unit adds e log f + a log F + b log(1 - F) to the likelihood.

        None stands for the values of a plain observation, which are 1, 0 and 0.
        """
        if self.failed is not None:
            return self.failed.astype(float), None, 1.0 - self.failed
        if self.rank is not None and self.set_size is not None:
            return None, self.rank - 1.0, (self.set_size - self.rank).astype(float)
        if self.scheme == "records":
            return None, None, np.append(np.full(self.values.shape[-1] - 1, -1.0), 0)
        return None, None, None


def check_scheme(
    name: str, sample: Sample, offered: tuple[str, ...], method: str, remedy: str
) -> None:
    """Raise an error if a method is not offered for the scheme of the sample called `name`."""
    if sample.scheme not in offered:
        raise ValueError(
            f"{method} is not offered for {sample.scheme} data, such as {name}. {remedy}"
        )


def as_sample(name: str, data: "Sample | ArrayLike") -> Sample:
    """Return `data` as a sample. Errors call it `name`."""
    if isinstance(data, Sample):
        return data
    values = _measurements(name, data)
    if values.ndim > 1 and values.shape[-1] == 1:
        raise ValueError(
            f"{name} is a column of shape {values.shape}, but measurements run along the last "
            f"axis. Flatten it, or use ssr.Sample({name}) if it is a batch of single values."
        )
    return object.__new__(Sample)._with(values=values)
