"""The package's exceptions and its warning. The compiled half raises them by these names."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._run_results import Results
    from .results.base import Result


class Error(Exception):
    """The root of rbmo's own exceptions."""


class InputError(Error):
    """Bad input, a model with no answer, or a file that cannot be used."""


class OptionError(InputError):
    """An argument of an analysis is wrong. `option` is its name."""

    def __init__(self, option: str, problem: str) -> None:
        super().__init__(option, problem)
        self.option, _, value = option.partition(" = ")  # The core may name a value too, as in "verify = false".
        self._message = f"the argument '{self.option}{value and '=' + value.capitalize()}' {problem}"

    def __str__(self) -> str:
        return self._message


class ModelError(InputError):
    """The damage model gave no answer: a NaN, a history that breaks the rules, or a solver that failed."""


class FileError(InputError):
    """A file or a folder cannot be read or written."""


class TargetError(Error):
    """The work could not meet its target: a limit on the risk, the accuracy or the budget of model runs."""

    result: Result | None = None
    """What an analysis found all the same, if anything."""
    results: Results | None = None
    """The same for `run`."""


class Cancelled(Error):
    """The analysis was stopped by `Context.cancel`."""


class StudyWarning(UserWarning):
    """What the program would print as a warning."""
