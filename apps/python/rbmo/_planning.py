"""The analyses that plan inspections."""

import copy
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

from ._call import analyse
from ._context import Context
from ._core import AnalysisCall
from ._errors import OptionError, StudyWarning
from ._plan_table import StructurePlan, plan_arguments
from ._rule import GivenRule, rule_arguments
from ._samples import Samples
from ._study import PythonObjects, Study
from ._toml import value_text
from .results.planning import ExceedanceResult, PlanResult, SampleResult, SimulateResult, TradeoffResult

Times: TypeAlias = Sequence[float] | NDArray[Any]
Names: TypeAlias = str | Sequence[str]
SearchKind: TypeAlias = Literal["auto", "random", "exact"]


def sample(study: Study, *, samples: Samples | None = None, context: Context | None = None) -> SampleResult:
    """Stage 1: draws parts towards failure and runs the model on each, for the original part and for every repair.

    The result is itself the `Samples`. Give it to the other analyses, which then skip this stage.
    With earlier `samples`, only what they lack is drawn.
    """
    return analyse(SampleResult, AnalysisCall.sample, study, context, samples=samples)


def evaluate(
    study: Study,
    at: Times | None = None,
    *,
    plan: StructurePlan | None = None,
    methods: Names | None = None,
    repair: str | None = None,
    safe_stays_safe: bool = False,
    verify: bool = True,
    samples: Samples | None = None,
    context: Context | None = None,
) -> PlanResult:
    """The risk and the cost of a given plan, verified on fresh samples.

    at: the times of the inspections, from the start of service. It may be empty.
    plan: for a structure, in place of `at`: a table's file, rows of location, time and method, a dict from each
        location to its times, or a result's `locations`.
    methods: one for all inspections, or one for each. By default that of the study's plan.
    repair: what happens to a crack that is found. By default `plan.repair`.
    safe_stays_safe: follow only the parts that would fail uninspected, which understates the risk.
    verify: without fresh samples the figures come sooner, and may be far too low.
    samples: from `sample`, `Samples.load` or an earlier result's `samples`. By default they are drawn.

    Raises `TargetError` if a limit or the accuracy is not met; its `result` has what was found.
    """
    return analyse(
        PlanResult,
        AnalysisCall.evaluate,
        study,
        context,
        at=_given_times(at, plan),
        **plan_arguments(plan),
        methods=methods,
        repair=repair,
        safe_stays_safe=safe_stays_safe,
        verify=verify,
        samples=samples,
    )


def optimize(
    study: Study,
    *,
    inspections: int | None = None,
    search: SearchKind | None = None,
    methods: Names | None = None,
    repair: str | None = None,
    safe_stays_safe: bool = False,
    verify: bool = True,
    samples: Samples | None = None,
    context: Context | None = None,
) -> PlanResult:
    """Searches for the best plan, and verifies its figures on fresh samples.

    inspections: how many to place; in a structure, how many campaigns.
    search: "exact" proves the best plan on the grid.
    methods: those to choose from for each inspection.

    What is not given is as the study's `plan` has it. The other arguments are those of `evaluate`.
    Raises `TargetError` if a limit or the accuracy is not met; its `result` has the plan that comes nearest.
    """
    return analyse(
        PlanResult,
        AnalysisCall.optimize,
        study,
        context,
        inspections=inspections,
        search=search,
        methods=methods,
        repair=repair,
        safe_stays_safe=safe_stays_safe,
        verify=verify,
        samples=samples,
    )


def simulate(
    study: Study,
    at: Times | None = None,
    *,
    plan: StructurePlan | None = None,
    policy: GivenRule | None = None,
    methods: Names | None = None,
    repair: str | None = None,
    safe_stays_safe: bool = False,
    parts: int | None = None,
    context: Context | None = None,
) -> SimulateResult:
    """Plain event simulation of a given plan, as an independent check of `evaluate`, whose arguments it shares.

    policy: for a single part, in place of those arguments: a result's `rule`, or a file such as policy.csv.
    parts: how many parts or structures to simulate. By default what the accuracy needs, up to 50 million parts.
    """
    if policy is not None and at is not None:
        raise OptionError("at", "cannot go with a policy, whose steps say what is done and when")
    return analyse(
        SimulateResult,
        AnalysisCall.simulate,
        study,
        context,
        at=_given_times(at, plan) if policy is None else None,
        **plan_arguments(plan),
        **rule_arguments(policy),
        methods=methods,
        repair=repair,
        safe_stays_safe=safe_stays_safe,
        parts=parts,
    )


def tradeoff(
    study: Study,
    *,
    inspections: int | None = None,
    methods: Names | None = None,
    repairs: Names | None = None,
    sweep: Mapping[str, Iterable[object]] | None = None,
    search: SearchKind | None = None,
    safe_stays_safe: bool = False,
    verify: bool = True,
    samples: Samples | None = None,
    context: Context | None = None,
) -> TradeoffResult:
    """The best plan for each count of inspections, method, repair and value of a swept key.

    inspections: go from 0 to this many. By default `plan.max_inspections`, or 4.
    methods, repairs: those to compare. By default all, or with a sweep those of the study's plan.
    sweep: one dotted key with its values, as in {"methods.eddy.pod.mean": [2, 3, 4]}.

    The other arguments are those of `optimize`.
    """
    key, values = None, None
    if sweep is not None:
        study, key, values = _swept(study, sweep)
    return analyse(
        TradeoffResult,
        AnalysisCall.tradeoff,
        study,
        context,
        inspections=inspections,
        methods=methods,
        repairs=repairs,
        swept_key=key,
        swept_values=values,
        search=search,
        safe_stays_safe=safe_stays_safe,
        verify=verify,
        samples=samples,
    )


def exceedance(
    study: Study,
    at: Times | None = None,
    *,
    plan: StructurePlan | None = None,
    draws: int | None = None,
    inspections: int | None = None,
    search: SearchKind | None = None,
    methods: Names | None = None,
    repair: str | None = None,
    safe_stays_safe: bool = False,
    samples: Samples | None = None,
    context: Context | None = None,
) -> ExceedanceResult:
    """How far a plan's risk may lie from its mean, given the uncertainty of the study's parameters.

    at: the times of the inspections. Without them, or a `plan`, the plan is the best one.
    draws: of the parameters, 256 by default. More narrow the intervals of the quantiles.

    The other arguments are those of `evaluate` and `optimize`.
    """
    return analyse(
        ExceedanceResult,
        AnalysisCall.exceedance,
        study,
        context,
        at=at,
        **plan_arguments(plan),
        draws=draws,
        inspections=inspections,
        search=search,
        methods=methods,
        repair=repair,
        safe_stays_safe=safe_stays_safe,
        samples=samples,
    )


def _given_times(at: Times | None, plan: StructurePlan | None) -> Times | None:
    if at is None and plan is None:
        raise OptionError("at", "is None: give the times of the inspections, or [] for none; or a structure's plan")
    return at


def _swept(study: Study, sweep: Mapping[str, Iterable[object]]) -> tuple[Study, str, list[str]]:
    """The study with any distributions that the values refer to, the key, and the values as TOML."""
    form = 'must be one key with a list of values, as in {"methods.eddy.pod.mean": [2, 3, 4]}'
    if not isinstance(sweep, Mapping) or len(sweep) != 1:
        raise OptionError("sweep", form)
    [(key, values)] = sweep.items()
    if not isinstance(key, str) or isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise OptionError("sweep", form)
    objects = PythonObjects()
    texts = [value_text(objects.plain(value, key), key) for value in values]
    if not texts:
        raise OptionError("sweep", form)
    if objects.function is not None:
        raise OptionError("sweep", "cannot change the model's function; call tradeoff for each function")
    for warning in objects.warnings:
        warnings.warn(warning, StudyWarning, stacklevel=3)
    if objects.families:
        study = copy.copy(study)
        study._native = study._native.changed([], objects.families, study._model is not None)
    return study, key, texts
