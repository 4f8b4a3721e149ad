"""A study, from a file or from code."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from . import _core, _scipy
from ._errors import StudyWarning
from ._model import ArrayModel, Model, ModelAdapter
from ._toml import study_text, value_text

Table: TypeAlias = Mapping[str, object]
FilePath: TypeAlias = str | os.PathLike[str]


class PythonObjects:
    """Takes out of a study's values what TOML cannot hold: SciPy's distributions and the model's function."""

    def __init__(self, function: Model | ArrayModel | None = None) -> None:
        self.function = function
        self.families: dict[str, _core.TabulatedFamily] = {}
        self.warnings: list[str] = []

    def plain(self, value: object, key: str) -> object:
        """The value at a dotted key, with a reference in place of each such object."""
        if key == "model":
            value = self._model_table(value)
        if isinstance(value, Mapping):
            return {name: self.plain(item, f"{key}.{name}") for name, item in value.items()}
        if isinstance(value, list | tuple):
            return [self.plain(item, f"{key}.{i}") for i, item in enumerate(value)]
        if not _scipy.is_distribution(value):
            return value
        name, family, warning = _scipy.tabulate(value, key)
        self.families[name] = family
        self.warnings += [warning] if warning else []
        return {"distribution": "given", "id": name}

    def overrides(self, changes: Table) -> list[str]:
        assignments = []
        for key, value in changes.items():
            if key == "model.function":
                self._set_function(value)
            else:
                assignments.append(f"{key}={value_text(self.plain(value, key), key)}")
        return assignments

    def _model_table(self, model: object) -> object:
        if callable(model):
            raise TypeError('model is a function, but it must be a table: {"function": grow, "critical_size": 10}')
        if not isinstance(model, Mapping):
            return model
        table = dict(model)
        if "function" in table:
            self._set_function(table.pop("function"))
            return {"kind": "function", **table}
        if table.get("kind") != "function":
            self.function = None
        return table

    def _set_function(self, function: Any) -> None:
        if not callable(function):
            raise TypeError(f"model.function is a {type(function).__name__}, but it must be a function")
        self.function = function


class Study:
    """A part, its service and the ways to maintain it. It never changes; `replace` makes a changed copy.

    The arguments are the tables of a study file, as dicts and lists, and they are checked as a file's are. Paths start
    from the current folder. Beyond what a file can hold:

    - a distribution may be a frozen continuous one of SciPy;
    - a table of numbers may be a NumPy array;
    - `model` may be `{"function": grow, "critical_size": 10}`, where `grow` is a `Model` or an `ArrayModel`.

    An external solver's runs are kept and reused below `runs_folder`. Without one they are temporary.
    Raises `InputError`, which names the key.
    """

    def __init__(
        self,
        *,
        title: str | None = None,
        seed: int | None = None,
        units: Table | None = None,
        parameters: Table | None = None,
        variables: Table | None = None,
        correlations: Sequence[Table] | None = None,
        model: Table | None = None,
        service: Table | None = None,
        methods: Table | None = None,
        repairs: Table | None = None,
        plan: Table | None = None,
        structure: Table | None = None,
        accuracy: Table | None = None,
        runs_folder: FilePath | None = None,
        **other_tables: object,
    ) -> None:
        tables = {
            "title": title,
            "seed": seed,
            "units": units,
            "parameters": parameters,
            "variables": variables,
            "correlations": correlations,
            "model": model,
            "service": service,
            "methods": methods,
            "repairs": repairs,
            "plan": plan,
            "structure": structure,
            "accuracy": accuracy,
            **other_tables,
        }
        objects = PythonObjects()
        text = study_text({key: objects.plain(value, key) for key, value in tables.items() if value is not None})
        self._adopt(_read("study", text, [], objects, runs_folder), objects)

    @classmethod
    def load(
        cls,
        file: FilePath,
        *,
        set: Table | None = None,
        model: Model | ArrayModel | None = None,
        runs_folder: FilePath | None = None,
    ) -> Study:
        """Reads and checks a study file. It runs no model and writes nothing.

        `set` changes keys, as `replace` does. `model` is the function of a study whose model.kind is "function".
        """
        objects = PythonObjects()
        overrides = objects.overrides({**(set or {}), **({} if model is None else {"model.function": model})})
        study = cls.__new__(cls)
        study._adopt(_read(file, None, overrides, objects, runs_folder), objects)
        return study

    def replace(self, changes: Table) -> Study:
        """A copy in which each dotted key has a new value, which may be a whole table. Its files are read again.

        study.replace({"variables.a0.mean": 0.2, "methods.eddy.pod": {"curve": "exponential", "mean": 2}})
        """
        objects = PythonObjects(self._model.model if self._model else None)
        overrides = objects.overrides(changes)
        study = type(self).__new__(type(self))
        study._adopt(self._native.changed(overrides, objects.families, objects.function is not None), objects)
        return study

    @property
    def title(self) -> str:
        return self._native.title()

    @property
    def input_names(self) -> list[str]:
        """Those of the parameters, and then those of the variables."""
        return self._native.input_names()

    @property
    def method_names(self) -> list[str]:
        return self._native.method_names()

    @property
    def repair_names(self) -> list[str]:
        """They include "ideal" and "as-new", which every study has."""
        return self._native.repair_names()

    def __repr__(self) -> str:
        return f"<rbmo.Study {self.title!r}: inputs {self.input_names}, methods {self.method_names}>"

    def _adopt(self, native: _core.Study, objects: PythonObjects) -> None:
        self._native: _core.Study = native
        self._model: ModelAdapter | None = None if objects.function is None else ModelAdapter(objects.function)
        for warning in objects.warnings:
            warnings.warn(warning, StudyWarning, stacklevel=3)


def _read(
    file: FilePath, text: str | None, overrides: list[str], objects: PythonObjects, runs_folder: FilePath | None
) -> _core.Study:
    folder = b"" if runs_folder is None else os.fsencode(os.path.abspath(runs_folder))
    return _core.Study.read(os.fsencode(file), text, overrides, objects.families, objects.function is not None, folder)
