"""Turning users' numbers, labelled or not, into arrays in one asset order, and back."""

from __future__ import annotations

import math
import numbers
from collections.abc import Hashable, Iterable, Mapping
from itertools import islice
from typing import Any, TypeAlias, TypeGuard

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rgop._base.arrays import Floats, Indices, read_only
from rgop._base.text import listing
from rgop.errors import DataError
from rgop.model.dataframes import as_square, as_vector

Labels: TypeAlias = "pd.Index[Any] | None"
PerAsset: TypeAlias = "ArrayLike | pd.Series[Any] | Mapping[Any, float]"

# Far beyond any use, and such that no product in the formulas overflows.
LARGEST = 1e50

# Loose enough for weights copied with eight decimals, too tight for a forgotten holding.
TYPED_TOLERANCE = 1e-6

_MOST_NAMES_SHOWN = 8


def as_floats(values: object, what: str) -> Floats:
    """A fresh C-ordered array of `values`, which must be real numbers."""
    if isinstance(values, pd.Series | pd.DataFrame):
        values = values.to_numpy()
    if np.ma.isMaskedArray(values) and np.ma.is_masked(values):
        raise DataError(f"{what} has masked entries. Give a number for each.")
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise DataError(f"{what} is ragged: its rows differ in length.") from error
    if array.dtype.kind not in "fiu":
        for value in array.flat:
            if not _is_real(value):
                shown = value.item() if isinstance(value, np.generic) else value
                raise DataError(f"{what} must hold real numbers, but holds {shown!r}.")
    try:
        return np.array(array, dtype=np.float64, order="C")
    except OverflowError as error:
        raise DataError(f"{what} holds a number too large for a float.") from error


def as_number(value: object, what: str) -> float:
    """`value` as a finite float."""
    array = as_floats(value, what)
    if array.ndim or not math.isfinite(array):
        raise DataError(f"{what} must be one finite number, not {value!r}.")
    return float(array)


def as_rate(value: object, what: str) -> float:
    if not -1 < (rate := as_number(value, what)) < 1:
        raise DataError(
            f"{what} must be a decimal rate for one period, such as 0.002 for 0.2% a month, "
            f"not {rate:g}."
        )
    return rate


def _is_real(value: object) -> bool:
    # Decimal is a Number but not a Real.
    return isinstance(value, numbers.Number) and not isinstance(
        value, bool | complex | np.complex64
    )


def is_collection(value: object) -> TypeGuard[Iterable[Any]]:
    return np.iterable(value) and not isinstance(value, str | bytes)


def split_labels(values: object, what: str) -> tuple[Floats, Labels]:
    """The numbers of a Series, mapping or array, and their labels if they have any."""
    values = as_vector(values)
    if isinstance(values, pd.Series):
        return as_floats(values, what), unique(values.index, what)
    if isinstance(values, Mapping):
        return as_floats(list(values.values()), what), as_labels(values)
    return as_floats(values, what), None


def as_labels(labels: Iterable[Hashable]) -> pd.Index[Any]:
    """An index in which a tuple is one label: a MultiIndex would pad or cut it to fit."""
    return pd.Index(list(labels), tupleize_cols=False)


def places(labels: Iterable[Hashable], among: pd.Index[Any]) -> Indices:
    """Where each label stands, or −1. pandas would also match part of a tuple or an interval."""
    wanted, known = (pd.Index(list(x), dtype=object, tupleize_cols=False) for x in (labels, among))
    return known.get_indexer(wanted)


def unique(labels: pd.Index[Any], what: str) -> pd.Index[Any]:
    if not labels.is_unique:
        repeated = labels[labels.duplicated()].unique()
        raise DataError(f"{what} lists {quoted(repeated)} more than once. Rename or drop one.")
    return labels


def matching_order(labels: pd.Index[Any], assets: pd.Index[Any], what: str) -> Any:
    """Where each of `assets` stands among `labels`, which must name the same ones."""
    found = places(assets, unique(labels, what))
    faults = []
    if (found < 0).any():
        faults.append(f"lack {quoted(assets[found < 0])}")
    if len(extra := labels[places(labels, assets) < 0]):
        faults.append(f"also name {quoted(extra)}")
    if faults:
        raise DataError(f"The labels do not match. {what} {' and '.join(faults)}.")
    return found


def split_vector(given: object, what: str) -> tuple[Floats, Labels]:
    """As `split_labels`, for the input that sets the number of assets."""
    values, labels = split_labels(given, what)
    if values.ndim != 1 or not len(values):
        raise DataError(
            f"{what} must hold one number for each asset, but has shape {values.shape}."
        )
    return values, labels


def split_square(given: object, labels: Labels, what: str) -> tuple[Floats, Labels]:
    """A matrix with both axes in the order of `labels`, or if there are none, of its columns."""
    given = as_square(given)
    matrix = as_floats(given, what)
    if isinstance(given, pd.DataFrame):
        labels = unique(given.columns, what) if labels is None else labels
        if not (given.columns.equals(labels) and given.index.equals(labels)):
            rows = matching_order(given.index, labels, f"{what}'s rows")
            columns = matching_order(given.columns, labels, f"{what}'s columns")
            matrix = np.ascontiguousarray(matrix[np.ix_(rows, columns)])
    return matrix, labels


def positions(labels: Iterable[Hashable], assets: Labels, size: int, what: str) -> Indices:
    """Where each label stands among the assets; unlabelled assets go by their positions."""
    known = pd.RangeIndex(size) if assets is None else assets
    wanted = as_labels(labels)
    found = places(wanted, known)
    if (found < 0).any():
        have = f"are {quoted(known)}" if assets is not None else f"are numbered 0 to {size - 1}"
        raise DataError(f"{what} names {quoted(wanted[found < 0])}, but the assets {have}.")
    return found


def per_asset(
    values: Floats, labels: Labels, assets: Labels, size: int, what: str, fill: float | None = None
) -> Floats:
    """`values` with its last axis in asset order. Unnamed assets get `fill`, if there is one."""
    if labels is None:
        if values.shape[-1:] != (size,):
            raise DataError(f"{what} has shape {values.shape}, but there are {size} assets.")
        return values
    if assets is not None and labels.equals(assets):
        return values
    found = positions(labels, assets, size, what)
    if fill is None and len(found) < size:
        absent = np.setdiff1d(np.arange(size), found)
        raise DataError(f"{what} has no entry for {names(assets, absent)}.")
    ordered = np.full((*values.shape[:-1], size), fill, dtype=np.float64)
    ordered[..., found] = values
    return ordered


def with_cash_entry(values: Floats, labels: Labels, size: int, entry: float) -> Floats:
    """Append `entry` for cash to unlabelled values that cover the risky assets alone."""
    if labels is None and values.shape[-1:] == (size - 1,):
        return np.insert(values, size - 1, entry, axis=-1)
    return values


def weight_vector(
    weights: object, assets: Labels, size: int, *, cash: bool = False, what: str = "weight"
) -> Floats:
    """Finite weights in asset order. Labelled ones may leave out the assets that are not held."""
    values, labels = split_labels(weights, f"{what}s")
    if values.ndim != 1:
        raise DataError(f"{what}s must be one number for each asset, not shape {values.shape}.")
    if cash:
        values = with_cash_entry(values, labels, size, 0.0)
    vector = per_asset(values, labels, assets, size, f"{what}s", fill=0.0)
    require_finite(vector, assets, f"The {what}")
    return vector


def require_finite(values: Floats, assets: Labels, what: str) -> None:
    """Refuse NaN, infinity and what would overflow, in a vector or matrix over the assets."""
    if not np.abs(values).max(initial=0) <= LARGEST:
        where = np.argwhere(~(np.abs(values) <= LARGEST))[0]
        value = str(values[tuple(where)]).replace("nan", "NaN")
        raise DataError(
            f"{what} is {value} for {names(assets, np.unique(where))}. "
            f"Give a finite number, at most {LARGEST:g} in size, or leave the asset out."
        )


def names(assets: Labels, chosen: Iterable[int | np.integer[Any]]) -> str:
    """The chosen assets, for a message."""
    if assets is None:
        return listing((f"asset {position}" for position in chosen), last=" and ")
    return quoted(assets[int(position)] for position in chosen)


def quoted(labels: Iterable[Hashable]) -> str:
    """Labels as Python spells them, so that 1 and '1' can be told apart."""
    spelled = (repr(label) if isinstance(label, str) else str(label) for label in labels)
    return listing(spelled, _MOST_NAMES_SHOWN, last=" and ")


def labelled(values: Floats, assets: Labels, name: str | None = None) -> Any:
    """A vector or matrix as the user gave their data: a Series, a DataFrame or an array."""
    if assets is None:
        return values
    if values.ndim == 1:
        return pd.Series(values, index=assets, name=name, copy=False)
    return pd.DataFrame(values, index=assets, columns=assets, copy=False)


def invested_weights(given: object, assets: Labels, size: int, *, cash: bool = False) -> Floats:
    """A user's weights as an array, which must add up to 1."""
    vector = weight_vector(given, assets, size, cash=cash)
    if abs(vector.sum() - 1) > TYPED_TOLERANCE:
        raise DataError(
            f"The weights add up to {vector.sum():.10g}, not 1. Give each as a share of the "
            "whole (0.25 for 25%)."
        )
    return vector


def listed_horizons(horizons: object, most: int) -> list[Any]:
    """From 1 to `most` values, not yet checked. An endless iterator is refused, not drained."""
    if not is_collection(horizons):
        raise DataError(
            f"horizons must be whole numbers, such as range(12, 361, 12), not {horizons!r}."
        )
    listed = list(islice(horizons, most + 1))
    if not 1 <= len(listed) <= most:
        raise DataError(f"horizons must hold from 1 to {most:,} horizons.")
    return listed


def frozen_frame(values: ArrayLike, index: Any, columns: Any) -> pd.DataFrame:
    """A table over its own copy of `values`."""
    own = read_only(np.array(values, dtype=np.float64, order="C"))
    return pd.DataFrame(own, index=index, columns=columns, copy=False)
