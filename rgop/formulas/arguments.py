"""Checking, aligning and broadcasting the arguments of the formulas."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rgop._base.arrays import Floats
from rgop._base.validation import MAX_HORIZON, as_real, check_epsilon, check_horizon, describe
from rgop.errors import DataError
from rgop.model.dataframes import as_vector


def check_mean(value: object) -> float:
    number = as_real(value)
    if number is None or not math.isfinite(number):
        raise DataError(f"mean must be a finite number, not {describe(value)}.")
    return number


def check_std(value: object) -> float:
    number = as_real(value)
    if number is None or not 0 <= number < math.inf:
        raise DataError(f"std must be a finite number of at least 0, not {describe(value)}.")
    return number


# For each argument, the check of one value and the same rule for a whole array.
_RULES: dict[str, tuple[Callable[[object], float], Callable[[Floats], NDArray[np.bool_]]]] = {
    "mean": (check_mean, np.isfinite),
    "std": (check_std, lambda x: (x >= 0) & (x < np.inf)),
    "horizon": (check_horizon, lambda x: (x >= 1) & (x <= MAX_HORIZON) & (x == np.floor(x))),
    "epsilon": (check_epsilon, lambda x: (x > 0) & (x < 1)),
}


def broadcast(**given: object) -> tuple[tuple[Floats, ...], Callable[[Floats], Any]]:
    """The arguments as valid arrays of one shape, and a function that labels a result."""
    given = {name: as_vector(value) for name, value in given.items()}
    labelled = {name: value for name, value in given.items() if _axes(value)}
    leader = max(labelled, key=lambda name: len(_axes(given[name])), default="")
    axes = _axes(given.get(leader))
    given |= {name: _aligned(name, value, leader, axes) for name, value in labelled.items()}
    arrays = {name: _checked(name, value) for name, value in given.items()}
    shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
    try:
        shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        raise DataError(f"The shapes do not broadcast: {shapes}.") from None
    if axes and shape != tuple(map(len, axes)):
        raise DataError(
            f"The labels of {leader} do not fit a result of shape {shape}: {shapes}. "
            "Give plain arrays, or label every dimension."
        )

    def restore_labels(result: Floats) -> Any:
        if axes:
            pandas = sys.modules["pandas"]
            return (pandas.Series if len(axes) == 1 else pandas.DataFrame)(result, *axes)
        return result if result.ndim else float(result)

    return tuple(np.broadcast_to(array, shape) for array in arrays.values()), restore_labels


def _axes(value: Any) -> list[Any]:
    # If pandas has not been imported, nothing is labelled, and there is no need to load it.
    pandas = sys.modules.get("pandas")
    return value.axes if pandas and isinstance(value, pandas.Series | pandas.DataFrame) else []


def _aligned(name: str, value: Any, leader: str, axes: list[Any]) -> Any:
    for axis, (own, wanted) in enumerate(zip(value.axes, axes[-value.ndim :], strict=True)):
        if own.equals(wanted):
            continue
        for owner, labels in ((name, own), (leader, wanted)):
            if not labels.is_unique:
                repeated = describe(labels[labels.duplicated()][0])
                raise DataError(f"Cannot align {name} with {leader}: {owner} repeats {repeated}.")
        for owner, lacking in ((name, set(wanted) - set(own)), (leader, set(own) - set(wanted))):
            if lacking:
                shown = ", ".join(sorted(map(describe, lacking))[:5])
                raise DataError(f"The labels of {name} and {leader} differ: {owner} lacks {shown}.")
        value = value.take(own.get_indexer(wanted), axis=axis)
    return value


def _checked(name: str, value: Any) -> Floats:
    check, is_valid = _RULES[name]
    if np.ma.is_masked(value):
        raise DataError(f"{name} has masked entries. Fill them or leave them out.")
    try:
        # A list is read item by item: NumPy would quietly turn True into 1.0.
        items = np.asarray(value, dtype=None if hasattr(value, "__array__") else object)
    except ValueError:
        raise DataError(f"{name} must be a number or a rectangular array of numbers.") from None
    if items.dtype.kind in "iuf":
        numbers = items.astype(np.float64)
        suspects = np.flatnonzero(~is_valid(numbers))
    else:
        numbers, suspects = np.empty(items.shape), np.arange(items.size)
    for position in suspects.tolist():
        try:
            numbers.flat[position] = check(items.flat[position])
        except DataError as error:
            raise DataError(f"{_place(value, items.shape, position)}{error}") from None
    return numbers


def _place(value: object, shape: tuple[int, ...], position: int) -> str:
    place: list[Any] = list(np.unravel_index(position, shape))
    if axes := _axes(value):
        place = [labels[i] for labels, i in zip(axes, place, strict=True)]
    return f"At [{', '.join(map(describe, place))}]: " if place else ""
