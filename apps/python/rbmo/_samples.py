"""The samples of stage 1."""

from __future__ import annotations

import os

from . import _core


class Samples:
    """The samples of stage 1, in memory, from `sample` or from `load`.

    They serve any study with the same inputs, model, service life and seed, whatever its methods, costs and plan.
    An analysis refuses those of another study.
    """

    _samples: _core.Samples

    def __init__(self, samples: _core.Samples) -> None:
        self._samples = samples

    @staticmethod
    def load(file: str | os.PathLike[str]) -> Samples:
        """Reads what `save` wrote, or the program's samples.h5. Raises `FileError`."""
        return Samples(_core.Samples.load(os.fsencode(file)))

    def save(self, file: str | os.PathLike[str]) -> None:
        """Writes them as HDF5, and replaces the file in one step. Raises `FileError`, or `InputError` for none."""
        self._samples.save(os.fsencode(file))

    @property
    def size(self) -> int:
        """How many the original part has. None are kept where they depend on evidence or on a surrogate."""
        return self._samples.size()

    def __repr__(self) -> str:
        return f"<rbmo.Samples: {self.size} of the original part>"
