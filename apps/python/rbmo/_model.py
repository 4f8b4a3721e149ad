"""A Python function as the damage model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ModelError

Model = Callable[[dict[str, float]], tuple[ArrayLike, ArrayLike]]
"""Takes one part's inputs by name, and returns the times and the sizes of its crack."""


@dataclass(frozen=True)
class ArrayModel:
    """Marks a function as a model of many parts at once. Use it as a decorator.

    The function takes a dict with an array of n values for each input. It returns the times and the sizes of the
    cracks, each with the shape (n, k), or (k,) for one that all parts share. A part's history must not depend on the
    other parts.

        @rbmo.ArrayModel
        def grow(parts):
            times = np.linspace(0, 8, 9)
            return times, np.outer(parts["a0"], np.exp(0.3 * times))
    """

    function: Callable[[dict[str, NDArray[np.float64]]], tuple[ArrayLike, ArrayLike]]

    def __call__(self, parts: dict[str, NDArray[np.float64]]) -> tuple[ArrayLike, ArrayLike]:
        return self.function(parts)


class ModelAdapter:
    """What the compiled half calls. It checks the shape of the function's answer; the core checks the values."""

    def __init__(self, model: Model | ArrayModel) -> None:
        self.model = model
        self.takes_arrays = isinstance(model, ArrayModel)

    def grow(self, inputs: dict[str, float]) -> tuple[list[float], list[float]]:
        if isinstance(self.model, ArrayModel):
            times, sizes = _histories(self.model({name: np.array([value]) for name, value in inputs.items()}), 1)
            return times[0].tolist(), sizes[0].tolist()
        answer = self.model(inputs)
        arrays = _two_arrays(answer)
        if arrays is None or not arrays[0].ndim == arrays[1].ndim == 1:
            raise ModelError(
                f"the model's function must return two flat arrays, times and sizes, but gave {answer!r:.200}"
            )
        return arrays[0].tolist(), arrays[1].tolist()

    def grow_all(self, names: list[str], count: int, values: bytes) -> tuple[bytes, bytes]:
        """The values, the times and the sizes are doubles, with a row for each part."""
        assert isinstance(self.model, ArrayModel)
        columns = np.frombuffer(values).reshape(count, len(names)).T.copy()
        times, sizes = _histories(self.model(dict(zip(names, columns, strict=True))), count)
        return times.tobytes(), sizes.tobytes()


def _two_arrays(answer: tuple[ArrayLike, ArrayLike]) -> tuple[NDArray[np.float64], NDArray[np.float64]] | None:
    try:
        times, sizes = answer
        return np.asarray(times, dtype=np.float64), np.asarray(sizes, dtype=np.float64)
    except (TypeError, ValueError):
        return None


def _histories(answer: tuple[ArrayLike, ArrayLike], count: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    arrays = _two_arrays(answer)
    if arrays is None:
        raise ModelError(f"the model's function must return two arrays, times and sizes, but gave {answer!r:.200}")
    times, sizes = arrays
    shape = (count, *times.shape[-1:])
    # Two flat arrays would give every part the same history, which is far more likely a slip than a model.
    if len(shape) != 2 or {times.shape, sizes.shape} not in ({shape}, {shape, shape[1:]}):
        raise ModelError(
            f"the model's function gave times of shape {times.shape} and sizes of shape {sizes.shape} for {count} "
            f"parts, but each must have the shape ({count}, k), or one of them (k,)"
        )
    return np.broadcast_to(times, shape), np.broadcast_to(sizes, shape)
