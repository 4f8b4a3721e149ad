"""Writes Python values as the TOML of a study, or of one of its keys."""

import json
import os
from collections.abc import Mapping

import numpy as np


def value_text(value: object, key: str) -> str:
    """One line of TOML. `key` names the value in an error."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_entries(value, key + ".")) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(value_text(item, f"{key}.{i}") for i, item in enumerate(value)) + "]"
    raise TypeError(f"{key} is a {type(value).__name__}, but a study holds numbers, text, lists and dicts")


def study_text(study: Mapping[str, object]) -> str:
    """A line for each key of each table, so that a message can quote the one that is wrong."""
    tables = {name: table for name, table in study.items() if isinstance(table, Mapping)}
    lines = _entries({name: value for name, value in study.items() if name not in tables}, "")
    for name, table in tables.items():
        lines += ["", f"[{_key_text(name)}]", *_entries(table, name + ".")]
    return "\n".join(lines) + "\n"


def _key_text(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else value_text(name, name)


def _entries(table: Mapping[str, object], path: str) -> list[str]:
    return [f"{_key_text(str(name))} = {value_text(value, f'{path}{name}')}" for name, value in table.items()]
