"""A structure's plan, in the forms that the analyses take."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from ._errors import OptionError
from .results.structure import LocationRisk

StructurePlan: TypeAlias = (
    str
    | os.PathLike[str]
    | Mapping[str, Iterable[float] | Mapping[float, str]]
    | Iterable[Sequence[Any] | LocationRisk]
)
Row: TypeAlias = tuple[str, float | None, str]


def plan_arguments(plan: StructurePlan | None) -> dict[str, Any]:
    """The core takes either a file or rows."""
    if plan is None:
        return {"plan": None, "plan_file": None}
    if isinstance(plan, str | os.PathLike):
        return {"plan": None, "plan_file": os.fspath(plan)}
    try:
        if isinstance(plan, Mapping):
            rows = [row for name, times in plan.items() for row in _rows_of_times(name, times)]
        else:
            rows = [row for item in plan for row in _rows_of_item(item)]
    except (TypeError, ValueError) as error:
        forms = "a file, rows of location, time and method, or a dict from each location to its times"
        raise OptionError("plan", f"is {plan!r:.80}, but it must be {forms}") from error
    return {"plan": rows, "plan_file": None}


def _rows_of_times(location: str, times: Iterable[float] | Mapping[float, str]) -> list[Row]:
    if isinstance(times, str):
        raise TypeError("times are numbers")
    methods = times if isinstance(times, Mapping) else {}
    rows: list[Row] = [(location, float(time), methods.get(time, "")) for time in times]
    return rows or [(location, None, "")]


def _rows_of_item(item: Sequence[Any] | LocationRisk) -> list[Row]:
    if isinstance(item, LocationRisk):
        return _rows_of_times(item.name, dict(zip(item.times, item.methods, strict=True)))
    if isinstance(item, str):
        raise TypeError("a row has several values")
    location, time, method = item if len(item) == 3 else (*item, None)
    # A data frame has NaN where plan.csv has an empty cell.
    time, method = (None if isinstance(cell, float) and math.isnan(cell) else cell for cell in (time, method))
    if time is None and method:
        raise ValueError("a method needs a time")
    return [(location, None if time is None else float(time), method or "")]
