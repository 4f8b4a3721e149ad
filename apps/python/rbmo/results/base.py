"""What all results share."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Booleans: TypeAlias = NDArray[np.bool_]


class Estimate(NamedTuple):
    """A figure with its confidence interval. The bounds are NaN where the method gives none."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Record:
    """An object of results.json. A figure that the study gives no inputs for is None."""


@dataclass(frozen=True, eq=False)
class Columns(Record):
    """A list of results.json, with an array for each field of its rows."""

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))


@dataclass(frozen=True, eq=False)
class Estimates(Columns):
    """A column of estimates. An index gives one `Estimate`."""

    value: Floats
    low: Floats
    high: Floats

    def __getitem__(self, index: int) -> Estimate:
        return Estimate(float(self.value[index]), float(self.low[index]), float(self.high[index]))

    def __iter__(self) -> Iterator[Estimate]:
        return (self[i] for i in range(len(self)))


@dataclass(frozen=True, eq=False)
class TableRows(Record):
    """The first and the last line of a table's data in its file, and the count of its rows."""

    first: int
    last: int
    count: int


@dataclass(frozen=True, eq=False)
class TableColumn(Record):
    """The column that was read for one role, counted from 1. A column of words has no least or greatest value."""

    column: int
    header: str | None
    least: float | None
    greatest: float | None


@dataclass(frozen=True, eq=False)
class TableSummary(Record):
    """What was read from the table that the study's `key` names."""

    key: str
    file: str
    sheet: str | None
    rows: TableRows
    columns: dict[str, TableColumn]


@dataclass(frozen=True, eq=False, repr=False)
class Result(Record):
    """What every analysis gives. It prints as the program's summary, and shows itself in a notebook."""

    command: str
    version: str
    tables: list[TableSummary]
    warnings: list[str]
    """Each was also issued as a `StudyWarning`."""
    shortfall: str | None
    """The targets that were not met. A result that has any comes only as the `result` of a `TargetError`."""
    files: list[str]
    """What `write` writes beside results.json."""
    _report: _core.Report

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Writes results.json, the CSV files and the report, and makes the folder if need be. Raises `FileError`."""
        self._report.write(os.fsencode(folder))

    def __repr__(self) -> str:
        lines = [self._report.text().rstrip("\n"), *(f"Warning: {warning}" for warning in self.warnings)]
        return "\n".join([*lines, f"Target not met: {self.shortfall}"] if self.shortfall else lines)

    def _repr_html_(self) -> str:
        return self._report.html_summary()


@dataclass(frozen=True, eq=False)
class Units(Record):
    """The study's labels. Nothing is converted."""

    time: str
    size: str
    stress: str
    cost: str


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult(Result):
    """What every analysis of a study gives."""

    title: str
    seed: int
    confidence: float
    """Of every interval."""
    units: Units
