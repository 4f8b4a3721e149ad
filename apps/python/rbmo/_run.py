"""A command of the program, with its output folder."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from . import _core
from ._errors import InputError, StudyWarning, TargetError
from ._model import ArrayModel, Model, ModelAdapter
from ._run_results import Results
from ._toml import study_text, value_text


def run(
    study: str | os.PathLike[str] | Mapping[str, object],
    command: str = "run",
    *,
    model: Model | ArrayModel | None = None,
    set: Mapping[str, object] | None = None,
    **options: object,
) -> Results:
    """Runs a command on a study, and writes its output folder as the program does.

    `study` is a file, or a dict with the same tables, whose paths start from the current folder.
    `model` is the damage model of a study whose model.kind is "function".
    `set` changes keys of the study, as in {"variables.a0.mean": 0.2}.
    `options` are the command's, as in at=[3, 6], out="wing" or safe_stays_safe=True.
    """
    arguments = [f"--set={key}={value_text(value, key)}" for key, value in (set or {}).items()]
    for name, value in options.items():
        arguments += _option_words("--" + name.replace("_", "-"), value)
    file, text = ("study.toml", study_text(study)) if isinstance(study, Mapping) else (study, None)
    status, message, found, summary, folder = _core.run(
        command,
        os.fsencode(file),
        text,
        [os.fsencode(word) for word in arguments],
        None if model is None else ModelAdapter(model).grow,
    )
    if status == "interrupted":
        raise KeyboardInterrupt
    if status == "refused":
        raise InputError(message.decode(errors="replace"))

    results = Results(found, summary.decode(errors="replace"), Path(os.fsdecode(folder))) if found else None
    for warning in results["warnings"] if results else []:
        warnings.warn(warning, StudyWarning, stacklevel=2)
    if status == "missed" or results is None:
        error = TargetError(message.decode(errors="replace"))
        error.results = results
        raise error
    return results


def _option_words(flag: str, value: object) -> list[str]:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, bool):
        return [flag] if value else []
    if isinstance(value, list | tuple | range):
        value = ",".join(map(str, value)) or "none"
    return [f"{flag}={value}"]
