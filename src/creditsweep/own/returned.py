"""Reading what a user's function returned for one output."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from creditsweep.base.errors import quoted
from creditsweep.modelling.model import Array

POINTS = ""  # the name of a vectorised function's first axis


class Mistake(Exception):
    """What was returned does not fit the declaration."""


def as_output(name: str, value: Any, axes: Mapping[str, Array]) -> Array:
    """A value as floats along some labelled axes. Masked and complex numbers become NaN."""
    if isinstance(value, np.ndarray) and value.dtype == object and not np.ma.isMaskedArray(value):
        value = value.tolist()
    if isinstance(value, tuple) and _names_labels(getattr(value, "_fields", ()), axes):
        value = value._asdict()  # type: ignore[attr-defined]
    if isinstance(value, Mapping):
        value = _stacked(name, value, axes)
    elif hasattr(value, "dims") or hasattr(value, "axes"):
        value = _by_label(name, value, axes)
    elif hasattr(value, "columns") and len(value.columns) > 1:  # a table with no labels for rows
        value = _stacked(name, {column: value[column] for column in value.columns}, axes)
    elif isinstance(value, list | tuple) and not _plain(value):
        value = _item_by_item(name, value, axes)
    array, shape = _floats(name, value), tuple(map(len, axes.values()))
    if array.shape == shape:
        return array
    # Axes of length one say nothing, as in the array of one number that `fsolve` returns.
    spare = array.shape[:1] == shape[:1] or POINTS not in axes or array.size == 1
    if spare and [n for n in array.shape if n != 1] == [n for n in shape if n != 1]:
        return array.reshape(shape)
    raise _misshapen(name, array, axes)


def _misshapen(name: str, array: Array, axes: Mapping[str, Array]) -> Mistake:
    shape, each = tuple(map(len, axes.values())), " and ".join(dim or "point" for dim in axes)
    wanted = f"have the shape {shape}, with a value for each {each}" if axes else "be one number"
    return Mistake(f"'{name}' has the shape {array.shape}, and must {wanted}")


def _floats(name: str, value: Any) -> Array:
    try:
        array = np.asarray(value)
        if array.dtype.kind in "USMm" or (array.dtype == object and any(map(_blank, array.flat))):
            raise TypeError
        if array.dtype.kind in "cO":
            array = array.astype(complex)
            array = np.where(array.imag == 0, array.real, np.nan)
        array = array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise Mistake(f"'{name}' is {quoted(value)}, and must be made of numbers") from None
    return np.where(value.mask, np.nan, array) if isinstance(value, np.ma.MaskedArray) else array


def _blank(item: object) -> bool:
    return item is None or isinstance(item, str)


def _names_labels(fields: Sequence[str], axes: Mapping[str, Array]) -> bool:
    return any(field in labels.tolist() for field in fields for labels in axes.values())


def _plain(value: Any) -> bool:
    """Whether numpy would lose no label and no mask in reading something."""
    if type(value) in (list, tuple):
        return set(map(type, value)) <= {float, int, np.float64} or all(map(_plain, value))
    return np.isscalar(value) or (type(value) is np.ndarray and value.dtype != object)


def _item_by_item(name: str, items: Sequence[Any], axes: Mapping[str, Array]) -> Array:
    """A list along the first dimension, whose items have labels or masks of their own."""
    dims = list(axes)
    if len(items) == 1 and (not dims or len(axes[dims[0]]) > 1):
        return as_output(name, items[0], axes)
    return np.array([as_output(name, item, {d: axes[d] for d in dims[1:]}) for item in items])


def _stacked(name: str, value: Mapping[Any, Any], axes: Mapping[str, Array]) -> Array:
    """A dict by the labels of one dimension."""
    if not axes:
        raise Mistake(f"'{name}' is {quoted(value)}, and must be one number")
    dim = min(axes, key=lambda dim: (dim == POINTS, _order(list(value), axes[dim]) is None))
    rest, items = {d: labels for d, labels in axes.items() if d != dim}, list(value.values())
    if (order := _order(list(value), axes[dim])) is None:
        raise _mislabelled(name, list(value), dim, axes[dim])
    return np.stack([as_output(name, items[i], rest) for i in order], list(axes).index(dim))


def _by_label(name: str, value: Any, axes: Mapping[str, Array]) -> Any:
    """A Series, DataFrame or DataArray, with its axes and labels in the declared order."""
    if hasattr(value, "dims"):
        names = list(value.dims)
        labels = [value[d].values.tolist() if d in value.coords else None for d in names]
    else:
        if value.ndim == 1 and value.index.nlevels == len(axes) == 2:
            value = value.unstack()
        names, labels = [axis.name for axis in value.axes], [axis.tolist() for axis in value.axes]
    array, dims = np.asarray(value), list(axes)
    while array.ndim < len(dims):
        array, names, labels = array[..., None], [*names, None], [*labels, None]
    free = list(range(array.ndim))
    source: dict[str, int] = {}
    for fits in (
        lambda dim, i: names[i] == dim,
        lambda dim, i: not _counts(labels[i]) and _order(labels[i], axes[dim]) is not None,
        lambda dim, i: (array.shape[i] == 1) == (len(axes[dim]) == 1),
        lambda dim, i: True,
    ):
        for dim in (dim for dim in dims if dim not in source):
            if (i := next((i for i in free if fits(dim, i)), -1)) >= 0:
                source[dim] = free.pop(free.index(i))
    if any(array.shape[i] != 1 for i in free):
        raise _misshapen(name, array, axes)
    array = array.transpose([*free, *(source[dim] for dim in dims)])
    array = array.squeeze(tuple(range(len(free))))
    for axis, dim in enumerate(dims):
        given = labels[source[dim]]
        if (order := _order(given, axes[dim])) is not None:
            array = array.take(order, axis)
        elif dim != POINTS and not _counts(given):
            raise _mislabelled(name, given, dim, axes[dim])
    return array


def _counts(labels: list[Any] | None) -> bool:
    """Whether an axis has no labels but those that pandas gives by default."""
    return labels is None or labels == list(range(len(labels)))


def _order(given: Sequence[Any] | None, wanted: Array) -> list[int] | None:
    """Where each wanted label stands among the given ones, if they are the same labels."""
    given = given or []
    places = {_key(label): i for i, label in enumerate(given)}
    order = [places.get(_key(label), -1) for label in wanted.tolist()]
    return order if len(given) == len(order) and -1 not in order else None


def _key(label: Any) -> str:
    return f"{round(float(label), 14) + 0:.12g}" if isinstance(label, Real) else str(label)


def _mislabelled(name: str, given: Any, dim: str, wanted: Array) -> Mistake:
    declared = quoted(wanted.tolist())
    return Mistake(f"'{name}' has the labels {quoted(given)}, but those of '{dim}' are {declared}")
