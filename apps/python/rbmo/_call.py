"""What all analyses share: the call into the core, the warnings, and the check of the targets."""

import warnings
from collections.abc import Callable, Mapping
from typing import TypeVar

from . import _core
from ._context import Context
from ._errors import OptionError, StudyWarning, TargetError
from ._samples import Samples
from ._study import Study
from .results._convert import to_record
from .results.base import Result

AnyResult = TypeVar("AnyResult", bound=Result)
Answer = tuple[_core.Report, _core.Samples]


def analyse(
    result_type: type[AnyResult],
    analysis: Callable[[_core.AnalysisCall, _core.Study, dict[str, object]], Answer],
    study: Study,
    context: Context | None,
    **arguments: object,
) -> AnyResult:
    """Runs an analysis of a study. The arguments are named as the members of its C++ options are."""
    if not isinstance(study, Study):
        raise TypeError(f"study is a {type(study).__name__}, but it must be a Study, as from Study.load(file)")
    if isinstance(samples := arguments.get("samples"), Samples):
        arguments["samples"] = samples._samples
    call = start_call(context, study)
    return finish_call(result_type, call, lambda: analysis(call, study._native, arguments), stacklevel=4)


def start_call(context: Context | None, study: Study | None = None) -> _core.AnalysisCall:
    if not isinstance(context, Context | None):
        raise OptionError("context", f"is {context!r:.80}, but it must be a Context")
    return _core.AnalysisCall(context or Context(), study._model if study else None)


def finish_call(
    result_type: type[AnyResult], call: _core.AnalysisCall, work: Callable[[], Answer], stacklevel: int
) -> AnyResult:
    """`stacklevel` leads from here to the user's own line."""
    try:
        report, samples = work()
    except TargetError:
        for warning in call.warnings():
            warnings.warn(warning, StudyWarning, stacklevel=stacklevel)
        raise
    handles: Mapping[str, object] = {"_report": report, "_samples": samples, "samples": Samples(samples)}
    result = to_record(result_type, report.fields(), handles)
    for warning in result.warnings:
        warnings.warn(warning, StudyWarning, stacklevel=stacklevel)
    if result.shortfall:
        error = TargetError(result.shortfall)
        error.result = result
        raise error
    return result
