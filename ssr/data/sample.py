"""Measurements, and how they were sampled."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ssr import arguments
from ssr.numerics import Flags, Floats, Ints

SIDES = ("stress", "strength")
# An interval narrower than this share of its sample's range is taken as a measurement.
_NARROWEST = 1e-6


def _measurements(name: str, values: ArrayLike) -> Floats:
    array = arguments.numeric(name, values)
    if array.ndim == 0:
        raise ValueError(f"{name} is the single value {values!r}. Give a list of measurements.")
    if array.size == 0:
        raise ValueError(f"{name} is empty. Give at least one measurement.")
    arguments.finite(name, array)
    # A data frame is known by its columns, since no library of them is imported here.
    if array.ndim == 2 and array.shape[1] > 1 and hasattr(values, "columns"):
        raise ValueError(
            f"{name} is a data frame of {array.shape[1]} columns. For one sample, pass one column, "
            "as frame['load']. For a stack, pass an array: frame.to_numpy() if each row is a "
            "sample, and frame.to_numpy().T if each column is."
        )
    array.flags.writeable = False
    return array


def _units(count: ArrayLike | None, n: int) -> Ints | slice:
    """Return the position of each unit among n values that stand for `count` units each."""
    if count is None:
        return slice(None)
    counts = arguments.counts("count", count, least=0)
    if counts.shape != (n,):
        raise ValueError(
            f"count has shape {counts.shape}, but there are {n} values. Give one for each value."
        )
    if not counts.any():
        raise ValueError("Every count is 0, so the sample is empty. Give at least one unit.")
    if counts.sum() > arguments.MOST_UNITS:
        raise ValueError(
            f"count adds up to {counts.sum():,.0f} units, but a sample holds "
            f"{arguments.MOST_UNITS:,} at most. Check the counts, or give a random part of them."
        )
    return np.repeat(np.arange(n), counts.astype(np.intp))


def _checked_ends(low: ArrayLike, high: ArrayLike) -> tuple[Floats, Floats]:
    first, last = arguments.numeric("low", low), arguments.numeric("high", high)
    if first.shape != last.shape or not first.ndim or not first.size:
        raise ValueError(
            f"low has shape {first.shape} and high has shape {last.shape}. Give two lists of equal "
            "length, with the two ends for each unit."
        )
    for name, end, open_end in ("low", first, -np.inf), ("high", last, np.inf):
        wrong = np.isnan(end) | (end == -open_end)
        arguments.refuse(name, end, wrong, f"give a number, or {open_end} for an open end.")
    reverse = "it is above its high end, so the interval is reversed. Check the two entries."
    arguments.refuse("low", first, first > last, reverse)
    empty = "its high end is open too, so nothing is known of the unit. Leave it out."
    arguments.refuse("low", first, np.isinf(first) & np.isinf(last), empty)
    return first, last


def _batch_numbers(batch: ArrayLike) -> Ints:
    """Give each different label a number, in order of first appearance, ignoring case."""
    given = np.asarray(np.ma.filled(np.ma.asarray(batch, dtype=object), np.nan), dtype=object)
    if given.ndim != 1:
        raise ValueError(f"batch has shape {given.shape}. Give a list with a label for each value.")
    numbers: dict[Any, int] = {}
    labels = [label.strip().casefold() if isinstance(label, str) else label for label in given]
    for place, label in enumerate(given):
        if str(label).strip() in ("", "nan", "None", "<NA>", "NaT"):
            raise ValueError(f"batch[{place}] is missing. Give every value's batch.")
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels], dtype=np.int64)


def midpoints(low: Floats, high: Floats) -> Floats:
    """Return the middle of each interval, or its one finite end."""
    return np.where(np.isinf(low), high, low) / 2 + np.where(np.isinf(high), low, high) / 2


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Sample:
    """The measurements of one side, stress or strength, with the scheme that produced them.

    ``Sample(values)`` is a simple random sample, for which a plain list does as well. `censored`,
    `intervals`, `batched`, `ranked` and `records` make the other kinds.

    Arguments that describe the same units are matched by position. So pandas Series whose labels
    stand in different orders are refused.

    Parameters
    ----------
    values : array_like
        The measurements, along the last axis. Any axes before it make a stack of samples, which
        `fit` treats one by one in a single call.
    count : array_like of int, optional
        How many units gave each value, up to ten million in all. By default, one. A value with a
        count of 0 is left out.

    Attributes
    ----------
    values : ndarray
        A read-only copy of the measurements, with one for each unit. An interval is given by its
        middle, or by its one finite end.
    scheme : str
        ``"simple"``, ``"censored"``, ``"interval"``, ``"batched"``, ``"ranked"`` or ``"records"``.
    failed, low, high, rank, set_size : ndarray or None
        As given to `censored`, `intervals` and `ranked`.
    batch : ndarray or None
        The number of each value's batch, from 0, in the order in which the batches first appear.

    Examples
    --------
    >>> import ssr
    >>> ssr.Sample([310, 335, 342])
    Sample(simple, 3 values)
    >>> ssr.Sample([[310, 335, 342], [290, 301, 377]])
    Sample(simple, 3 values, stack of 2)
    """

    values: Floats
    scheme: str = "simple"
    failed: Flags | None = None
    low: Floats | None = None
    high: Floats | None = None
    rank: Ints | None = None
    set_size: Ints | None = None
    batch: Ints | None = None
    #: How many units each survivor of a condensed sample stands for. It is 1 for a failure.
    _count: Floats | None = None
    #: The pandas labels of the values, kept so that pairs can be checked. Empty if they had none.
    _labels: tuple[Any, ...] = ()

    def __init__(self, values: ArrayLike, *, count: ArrayLike | None = None) -> None:
        array = _measurements("values", values)
        arguments.check_order({"values": values, "count": count})
        kept = arguments.axes(values) if count is None else ()
        self.__setstate__({"values": array[..., _units(count, array.shape[-1])], "_labels": kept})

    def __repr__(self) -> str:
        *stack, n = self.values.shape
        extra = f", stack of {' × '.join(map(str, stack))}" if stack else ""
        return f"Sample({self.scheme}, {n} {'value' if n == 1 else 'values'}{extra})"

    def __setstate__(self, fields: dict[str, Any]) -> None:
        # NumPy makes a copied or unpickled array writeable.
        for field in fields.values():
            if isinstance(field, np.ndarray):
                field.flags.writeable = False
        self.__dict__.update(fields)

    def _with(self, **fields: Any) -> "Sample":
        """Return a copy with some fields changed. Nothing is checked."""
        copy = object.__new__(Sample)
        copy.__setstate__(self.__dict__ | fields)
        return copy

    @classmethod
    def censored(
        cls, values: ArrayLike, *, failed: ArrayLike, count: ArrayLike | None = None
    ) -> "Sample":
        """Make a right-censored sample, in which some units had not failed when testing ended.

        Parameters
        ----------
        values : array_like
            The value at which each unit failed, or the largest that it was seen to survive.
        failed : array_like of bool
            True or 1 where the unit failed, and False or 0 where it survived.
        count : array_like of int, optional
            How many units each value stands for.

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
        flags = arguments.flags("failed", failed)
        if flags.shape not in (sample.values.shape, sample.values.shape[-1:]):
            raise ValueError(
                f"failed has shape {flags.shape}, but values has shape {sample.values.shape}. "
                "Give one flag for each value."
            )
        arguments.check_order({"values": values, "failed": failed, "count": count})
        sample = sample._with(scheme="censored", failed=np.broadcast_to(flags, sample.values.shape))
        return sample._subset(_units(count, flags.shape[-1]))

    @classmethod
    def intervals(
        cls, *, low: ArrayLike, high: ArrayLike, count: ArrayLike | None = None
    ) -> "Sample":
        """Make a sample of units that are known only to lie between two ends, as by inspection.

        A `scipy.stats.CensoredData` serves as well, wherever a sample is asked for.

        Parameters
        ----------
        low, high : array_like
            Each unit's value is above `low`, and at most `high`. Give ``-inf`` as `low` for one
            that had failed when first seen, ``inf`` as `high` for one that never failed, and equal
            ends for one that was measured.
        count : array_like of int, optional
            How many units each interval holds.

        Returns
        -------
        Sample
            Of the simplest scheme that can hold the data.

        Examples
        --------
        Of twelve parts, two broke below 260, and four held at 300.

        >>> import ssr
        >>> from math import inf
        >>> ssr.Sample.intervals(low=[-inf, 260, 300], high=[260, 300, inf], count=[2, 6, 4])
        Sample(interval, 12 values)
        """
        first, last = _checked_ends(low, high)
        arguments.check_order({"low": low, "high": high, "count": count}, may_be_offset=True)
        # An interval that holds no unit must have no say in the scheme, so it goes first.
        units = _units(count, first.shape[-1])
        first, last = first[..., units], last[..., units]
        values = midpoints(first, last)
        exact = last - first <= _NARROWEST * np.ptp(values, axis=-1, keepdims=True)
        if (exact | np.isinf(last)).all():
            return cls.censored(values, failed=exact)
        first, last = (np.where(exact, values, end) for end in (first, last))
        return cls(values)._with(scheme="interval", low=first, high=last)

    @classmethod
    def batched(cls, values: ArrayLike, *, batch: ArrayLike) -> "Sample":
        """Make a sample of units that were made in batches, such as lots, heats or casts.

        Units from one batch tend to be alike, so they are worth less than independent ones. R is
        then for a new unit from a new batch. The model must be ``"normal"``, ``"lognormal"`` or
        ``"cautious"``. Give the batches even if they do not seem to differ, because a few batches
        cannot show that they do not.

        Parameters
        ----------
        values : array_like
            The measurements.
        batch : array_like
            A label for each unit's batch, whose letter case and outer spaces do not count. The
            batches may differ in size, and a stack of samples shares one list of labels.

        Returns
        -------
        Sample
            The batches. There must be at least two, and one of them must hold several units.

        Examples
        --------
        >>> import ssr
        >>> ssr.Sample.batched([99, 103, 111, 108, 96], batch=["A", "A", "B", "B", "C"])
        Sample(batched, 5 values)
        """
        sample, numbers = cls(values), _batch_numbers(batch)
        if numbers.shape != sample.values.shape[-1:]:
            raise ValueError(
                f"batch has {numbers.size} labels, but there are {sample.values.shape[-1]} values. "
                "Give one label for each value."
            )
        arguments.check_order({"values": values, "batch": batch})
        if not numbers.any():
            raise ValueError(
                "All the values are from one batch, so they cannot show how batches differ. Test "
                "three batches or more. For a bound that holds for this batch alone, give the "
                "values without their batch."
            )
        if numbers.max() + 1 == numbers.size:
            raise ValueError(
                "No two values share a batch, so the labels may name the units and not their "
                "batches. If each really is from a batch of its own, give the values without them."
            )
        return sample._with(scheme="batched", batch=numbers)

    @classmethod
    def ranked(cls, values: ArrayLike, *, rank: ArrayLike, set_size: ArrayLike) -> "Sample":
        """Make a ranked set sample: each unit was measured after being ranked in a set of its own.

        The rows may come in any order, and the ranks need not be balanced.

        Parameters
        ----------
        values : array_like
            The measurements.
        rank : array_like of int
            Each unit's rank in its set, with 1 for the smallest. A stack shares one list of ranks.
        set_size : int or array_like of int
            The number of units in every set, or in each unit's set. It can be up to 1,000.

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
        ranks, sizes = arguments.counts("rank", rank), arguments.counts("set_size", set_size)
        for name, array, shapes in ("rank", ranks, [(n,)]), ("set_size", sizes, [(n,), ()]):
            if array.shape not in shapes:
                raise ValueError(
                    f"{name} has shape {array.shape}, but there are {n} values. "
                    "Give one for each value."
                )
        arguments.check_order({"values": values, "rank": rank, "set_size": set_size})
        most = arguments.LARGEST_SET
        arguments.refuse("set_size", sizes, sizes > most, f"a set holds {most:,} units at most.")
        arguments.refuse("rank", ranks, ranks > sizes, "a rank runs from 1 to its set_size.")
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
        arguments.refuse(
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

        Raises
        ------
        ValueError
            If eight or more values are in sorted order, which hides the true records.

        Examples
        --------
        >>> import ssr
        >>> ssr.Sample.records_of([31, 18, 44, 9, 44, 63, 12]).values
        array([31., 44., 63.])
        """
        values = arguments.series("series", _measurements("series", series))
        arguments.refuse_sorted("series", values, " If these are records, use Sample.records.")
        return cls.records(np.unique(np.maximum.accumulate(values)))

    def _subset(self, units: Ints | slice) -> "Sample":
        """Return the chosen units."""
        names = "values", "failed", "low", "high", "rank", "set_size", "batch", "_count"
        fields = {name: getattr(self, name) for name in names}
        kept = {name: array[..., units] for name, array in fields.items() if array is not None}
        part = self._with(**kept)
        if part.failed is not None and part.failed.all():
            return part._with(scheme="simple", failed=None)
        return part

    def _rows(self, stack: tuple[int, ...], rows: Any, chosen: Any = slice(None)) -> "Sample":
        """Return some samples of a flattened stack, or resamples of them with the chosen units.

        Ranks stay in their places, so a unit must be replaced by one of its own rank.
        """
        shape = (*stack, self.values.shape[-1])
        fields = {name: getattr(self, name) for name in ("values", "failed", "low", "high")}
        return self._with(
            **{
                name: np.broadcast_to(array, shape).reshape(-1, shape[-1])[rows][..., chosen]
                for name, array in fields.items()
                if array is not None
            }
        )


def ends(sample: Sample) -> tuple[Floats, Floats]:
    """Return what each unit is known to be at least, and at most."""
    if sample.low is not None and sample.high is not None:
        return sample.low, sample.high
    if sample.failed is None:
        return sample.values, sample.values
    return sample.values, np.where(sample.failed, sample.values, np.inf)


def finite_range(sample: Sample) -> tuple[float, float]:
    """Return the least and the greatest of a sample's finite ends."""
    seen = np.concatenate(ends(sample))
    seen = seen[np.isfinite(seen)]
    return float(seen.min()), float(seen.max())


def uncensored(sample: Sample) -> Floats:
    """Return the values of a single sample that were observed exactly."""
    return sample.values[np.equal(*ends(sample))]


def has_failure(sample: Sample) -> bool:
    """Say whether any unit of a single sample is known to have failed."""
    return bool(np.isfinite(ends(sample)[1]).any())


def survived_zero(sample: Sample) -> Flags:
    """Return which units are known only to lie above zero, as every positive value does."""
    if sample.failed is None:
        return np.zeros(sample.values.shape, dtype=bool)
    return ~sample.failed & (sample.values == 0)


def without_survivors_of_zero(sample: Sample) -> Sample:
    """Leave out the units that are censored at zero throughout a stack, unless all of them are."""
    if sample.failed is None:
        return sample
    void = survived_zero(sample).reshape(-1, sample.values.shape[-1]).all(0)
    return sample if void.all() else sample._subset(np.flatnonzero(~void))


def check_scheme(
    name: str, sample: Sample, offered: tuple[str, ...], method: str, remedy: str
) -> None:
    """Raise an error if a method is not offered for the scheme of the sample called `name`."""
    if sample.scheme not in offered:
        raise ValueError(
            f"{method} is not offered for {sample.scheme} data, such as {name}. {remedy}"
        )


def _from_scipy(name: str, data: Any) -> Sample:
    """Convert a `scipy.stats.CensoredData`, which has no public way to read it."""
    exact, left, right, both = data._uncensored, data._left, data._right, data._interval
    if not len(data):
        raise ValueError(f"{name} is empty. Give at least one measurement.")
    return Sample.intervals(
        low=np.concatenate([exact, left - np.inf, both[:, 0], right]),
        high=np.concatenate([exact, left, both[:, 1], right + np.inf]),
    )


def as_sample(name: str, data: "Sample | ArrayLike") -> Sample:
    """Return `data` as a sample. Errors call it `name`."""
    if isinstance(data, Sample):
        return data
    if type(data).__name__ == "CensoredData":
        return _from_scipy(name, data)
    values = _measurements(name, data)
    if values.ndim > 1 and values.shape[-1] == 1:
        raise ValueError(
            f"{name} is a column of shape {values.shape}, but measurements run along the last "
            f"axis. Flatten it, or use ssr.Sample({name}) if it is a stack of single values."
        )
    return object.__new__(Sample)._with(values=values, _labels=arguments.axes(data))
