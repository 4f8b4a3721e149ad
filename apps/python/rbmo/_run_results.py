"""What `run` has found."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .results.base import Estimate


class Results(Mapping[str, Any]):
    """The fields of results.json, with each list of numbers as a NumPy array."""

    def __init__(self, text: bytes, summary: str, folder: Path) -> None:
        self._fields: dict[str, Any] = json.loads(text)
        self.summary = summary
        self.folder = folder

    def __getitem__(self, key: str) -> Any:
        value = self._fields[key]
        return value if key in ("warnings", "files") else _with_arrays(value)  # Lists of text, even when empty.

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Results) and self._fields == other._fields

    def __repr__(self) -> str:
        return self.summary

    def array(self, path: str) -> NDArray[np.float64]:
        """The numbers at a dotted path, which may pass through lists: "risk_over_time.pof.value". A null is NaN."""
        try:
            return np.array(_gather(self._fields, path.split(".")), dtype=np.float64)
        except (LookupError, TypeError, ValueError):
            raise KeyError(f"the results have no numbers at '{path}'") from None

    def estimate(self, path: str) -> Estimate:
        """The estimate at a dotted path, such as "pof"."""
        return Estimate(*(self.array(f"{path}.{part}").item() for part in Estimate._fields))


def _gather(value: Any, keys: list[str]) -> Any:
    if not keys:
        return value
    if not isinstance(value, list):
        return _gather(value[keys[0]], keys[1:])
    return _gather(value[int(keys[0])], keys[1:]) if keys[0].isdigit() else [_gather(item, keys) for item in value]


def _with_arrays(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_arrays(item) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    if all(item is None or type(item) in (int, float) for item in value):
        return np.array(value, dtype=np.float64)
    return [_with_arrays(item) for item in value]
