"""Fills the result classes from the fields of a result's description, as their annotations direct."""

import keyword
import math
from collections.abc import Callable, Mapping
from functools import cache
from types import NoneType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from .base import Booleans, Columns, Estimate, Floats, Integers, Record

AnyRecord = TypeVar("AnyRecord", bound=Record)

_DTYPES: dict[object, type] = {Floats: np.float64, Integers: np.int64, Booleans: np.bool_}
_annotations: Callable[[type], dict[str, Any]] = cache(get_type_hints)


def to_record(kind: type[AnyRecord], fields: Any, handles: Mapping[str, object] | None = None) -> AnyRecord:
    """`handles` has the values of attributes that are not fields. `Columns` may be given as a list of rows."""
    values = {}
    for name, hint in _annotations(kind).items():
        field = name[:-1] if keyword.iskeyword(name[:-1]) else name
        if handles and name in handles:
            values[name] = handles[name]
        elif isinstance(fields, list):
            values[name] = _convert(hint, None if fields and field not in fields[0] else [row[field] for row in fields])
        elif field in fields or _may_be_absent(hint):
            values[name] = _convert(hint, fields.get(field))
        else:
            raise KeyError(f"the description of a {kind.__name__} has no field '{field}'")
    return kind(**values)


def _may_be_absent(hint: Any) -> bool:
    """A figure that is left out is None, and a collection that is left out is empty."""
    is_columns = get_origin(hint) is None and issubclass(hint, Columns)
    return NoneType in get_args(hint) or get_origin(hint) in (list, dict) or is_columns


def _convert(hint: Any, value: Any) -> Any:
    arguments = get_args(hint)
    if NoneType in arguments:
        return None if value is None else _convert(arguments[0], value)
    if hint in _DTYPES:
        array: NDArray[Any] = np.array(value, dtype=_DTYPES[hint])
        array.flags.writeable = False
        return array
    if get_origin(hint) is list:
        return [_convert(arguments[0], item) for item in value or []]
    if get_origin(hint) is dict:
        return {arguments[0](key): _convert(arguments[1], item) for key, item in (value or {}).items()}
    if hint is float:
        return math.nan if value is None else float(value)
    if hint is Estimate:
        return Estimate(*(_convert(float, value[part]) for part in Estimate._fields))
    if issubclass(hint, Record):
        return to_record(hint, [] if value is None else value)
    return value
