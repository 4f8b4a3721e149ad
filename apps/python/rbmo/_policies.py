"""The analyses whose decisions adapt to what inspections find."""

import os
from collections.abc import Mapping

from ._call import analyse
from ._context import Context
from ._core import AnalysisCall
from ._errors import OptionError
from ._planning import Names
from ._samples import Samples
from ._study import Study
from .results.policy import NextResult, PolicyResult


def policy(
    study: Study,
    *,
    methods: Names | None = None,
    repair: str | None = None,
    steps: int | None = None,
    samples: Samples | None = None,
    context: Context | None = None,
) -> PolicyResult:
    """Finds the policy of least expected cost within the study's limits, and verifies its figures on fresh samples.

    methods: those to choose from. By default those of the study's plan.
    repair: the one that may be made. By default those of the study's plan.
    steps: the most that the printed rule may have: by default 30, or 5 for each location's.
    samples: as for `evaluate`.

    Raises `TargetError` if a limit or the accuracy is not met; its `result` has the policy that comes nearest.
    """
    return analyse(
        PolicyResult, AnalysisCall.policy, study, context, methods=methods, repair=repair, steps=steps, samples=samples
    )


def next(
    study: Study,
    *,
    log: str | os.PathLike[str] | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    methods: Names | None = None,
    repair: str | None = None,
    samples: Samples | None = None,
    context: Context | None = None,
) -> NextResult:
    """What to do at `plan.now`, or else at the last observation, and when to look next.

    log: a table's file of location, time, method, found, size and repair, beside the study's own evidence. What it
        records need not have followed any rule.
    sheet: the log's, in a workbook.
    columns: the log's header or column number for a role, where its own header does not tell.

    The other arguments are those of `policy`.
    """
    if not isinstance(log, str | os.PathLike | None):
        raise OptionError("log", f"is {log!r:.80}, but it must be a table's file")
    if not isinstance(columns, Mapping | None):
        raise OptionError("columns", f"is {columns!r:.80}, but it must be a dict from roles to headers or numbers")
    if log is None and (sheet is not None or columns):
        raise OptionError("columns" if columns else "sheet", "goes with log")
    return analyse(
        NextResult,
        AnalysisCall.next,
        study,
        context,
        log=None if log is None else os.fsencode(log),
        sheet=sheet,
        columns={role: str(header) for role, header in (columns or {}).items()},
        methods=methods,
        repair=repair,
        samples=samples,
    )
