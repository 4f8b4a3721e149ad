"""The results of `policy` and `next`."""

from dataclasses import dataclass

from .._samples import Samples
from .base import Columns, Estimate, Estimates, Floats, Record, StudyResult
from .planning import AnnualRisk, CostParts, Limits, PlanRisk, Service
from .rule import Rule, WholePolicy
from .sampling import Store


@dataclass(frozen=True, eq=False)
class PolicyRisk(Record):
    """The figures of a policy, verified on fresh samples."""

    cost: Estimate
    """The expected present value."""
    cost_parts: CostParts
    pof: Estimate
    """The probability of failure over the service life."""
    expected_repairs: Estimate
    expected_inspections: Estimate
    expected_campaigns: Estimate | None
    """In a structure."""
    max_annual_pof: Estimate | None
    """The largest probability of failure in a year, given survival to its start."""
    max_annual_pof_year: int | None
    """Counted from 1."""
    meets_limits: bool
    """By the upper ends of the intervals."""


@dataclass(frozen=True, eq=False)
class PrintedRule(Rule, PolicyRisk):
    """The policy pruned to a page, with figures of its own."""

    pruning_cost: Estimate
    """Its cost less the whole policy's. It may be below 0."""


@dataclass(frozen=True, eq=False)
class WorkOrder(Record):
    """What is done to some alike parts. It has a method or a repair."""

    location: str | None
    """None for a single part."""
    record: str | None
    """Where these parts' record starts, such as "log.csv:3", if the location has others too."""
    count: int
    method: str | None
    repair: str | None


@dataclass(frozen=True, eq=False)
class PlannedVisit(Record):
    """The work at one time."""

    time: float
    work: list[WorkOrder]


@dataclass(frozen=True, eq=False)
class RuleOfThumb(Rule):
    """What a location would do by itself. It has no figures, since the policy also heeds what is found elsewhere."""

    location: str
    record: str | None
    count: int


@dataclass(frozen=True, eq=False)
class PolicyRiskOverTime(Columns):
    """The probability of failure by each time, over all results."""

    time: Floats
    pof: Estimates


@dataclass(frozen=True, eq=False, repr=False)
class AdaptiveResult(StudyResult, PolicyRisk):
    """What `policy` and `next` both give."""

    fixed_plan: PlanRisk
    """The one of least cost on the same grid, with any count of inspections."""
    fixed_plan_meets_limits: bool
    follows_fixed_plan: bool
    """No adaptive policy was found that beats it, so the figures and the work are the fixed plan's."""
    pof_without_inspection: Estimate
    limits: Limits | None
    service: Service
    risk_over_time: PolicyRiskOverTime
    annual_risk: AnnualRisk | None
    step: float
    """Of the time grid."""
    lives: int
    """That the verification simulated."""
    store: Store
    model_runs: int
    samples: Samples
    """Those of stage 1, for the next analysis."""


@dataclass(frozen=True, eq=False, repr=False)
class PolicyResult(AdaptiveResult):
    """The result of `policy`. Its own figures are those of the whole policy."""

    policy: WholePolicy | None
    """Of a single part, as the next two are."""
    rule: PrintedRule | None
    lower_bound: Estimate | None
    """No policy on the grid that keeps the limits costs less."""
    first_campaign: PlannedVisit | None
    """Of a structure, unless nothing is ever done."""
    locations: list[RuleOfThumb]


@dataclass(frozen=True, eq=False)
class PolicyChoice(PolicyRisk):
    """One thing that could be done now, with the figures of the best policy that starts with it."""

    work: list[WorkOrder]
    """Empty for doing nothing."""
    extra_cost: Estimate
    """Over that of the advice. It may be below 0."""


@dataclass(frozen=True, eq=False)
class PresentRisk(Record):
    """The chance of failing by the next visit, or else by the end of service, if nothing is done now."""

    until: float
    pof: Estimate


@dataclass(frozen=True, eq=False, repr=False)
class NextResult(AdaptiveResult):
    """The result of `next`. Its own figures are those of following the advice from now on."""

    now: PlannedVisit
    """Its work may be empty."""
    next_visit: PlannedVisit | None
    """The first later one, if all that is inspected now is clear."""
    present_risk: PresentRisk
    choices: list[PolicyChoice]
    """The advice comes first."""
    rule: Rule | None
    """For a single part: the rest of its policy, if that fits a page."""
