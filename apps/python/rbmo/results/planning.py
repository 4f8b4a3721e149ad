"""The results of `sample`, `evaluate`, `optimize`, `simulate`, `tradeoff` and `exceedance`."""

from dataclasses import dataclass

from .. import _core
from .._samples import Samples
from .base import Columns, Estimate, Estimates, Floats, Integers, Record, StudyResult
from .responses import Response as Response
from .rule import WholePolicy
from .sampling import Store, Surrogate
from .structure import Campaign, LocationRisk
from .updating import Statistics


@dataclass(frozen=True, eq=False, repr=False)
class SampleResult(StudyResult, Samples):
    """The `Samples` that `sample` drew, with what they show. `save` writes the samples, and `write` the figures."""

    pof_without_inspection: Estimate
    store: Store | None
    stand_in: Surrogate | None
    """Under a budget of model runs there is a surrogate in place of the store, and its samples are not kept."""
    model_runs: int
    _samples: _core.Samples


@dataclass(frozen=True, eq=False)
class Work(Record):
    """How often something is expected to be done, and the expected present value of its cost."""

    count: Estimate
    cost: Estimate | None


@dataclass(frozen=True, eq=False)
class ResponseWork(Response, Work):
    """A response, with the finds that get it and the cost of its repairs or follow-ups."""


@dataclass(frozen=True, eq=False)
class Plan(Record):
    """When and how a part is inspected, and what a find leads to."""

    times: Floats
    """From the start of service."""
    methods: list[str]
    """One for each time."""
    repair: str
    inspections: int
    responses: list[Response]
    """Empty where every find gets the one repair."""
    restart: bool | None
    time_sd: float | None


@dataclass(frozen=True, eq=False)
class CostParts(Record):
    """The expected present value of each kind of cost."""

    inspection: Estimate
    repair: Estimate
    failure: Estimate
    campaign: Estimate | None
    """Of getting to a structure."""


@dataclass(frozen=True, eq=False)
class PlanRisk(Record):
    """A plan with its main figures."""

    plan: Plan
    pof: Estimate
    """The probability of failure over the service life."""
    pof_without_inspection: Estimate
    expected_repairs: Estimate
    cost: Estimate | None
    """The expected present value."""
    cost_parts: CostParts | None
    max_sfpof: Estimate | None
    """The largest single-flight probability of failure."""
    max_sfpof_time: float | None
    finds: Estimates
    """The chance of a find at each inspection. It is empty in a row of `tradeoff`."""
    max_annual_pof: Estimate | None
    """The largest probability of failure in a year, given survival to its start."""
    max_annual_pof_year: int | None
    """Counted from 1."""
    expected_inspections: Estimate | None
    """With follow-ups. This and the rest are left out where all goes as planned and every find gets one repair."""
    responses: list[ResponseWork]
    left_alone: Estimate | None
    """The expected count of finds below the first response."""
    false_calls: Work | None
    follow_ups: Work | None
    campaigns: list[Campaign]
    """Of a structure, whose `plan` has their times, and whose `finds` are expected counts."""
    locations: list[LocationRisk]
    expected_failures: Estimate | None
    """In a fleet."""
    work_cost: Estimate | None
    """A structure's cost without that of failures, which `structure.budget` limits."""


@dataclass(frozen=True, eq=False)
class Saving(Record):
    """The figures of the damage-tolerance plan, less those of the result's own."""

    pof: Estimate
    inspections: Estimate
    cost: Estimate | None


@dataclass(frozen=True, eq=False)
class DamageTolerance(PlanRisk):
    """The plan of the deterministic damage-tolerance rule."""

    flaw: float
    detectable_size: float
    life_from_flaw: float
    life_from_detectable: float
    first: float
    interval: float
    meets_limits: bool
    saves: Saving


@dataclass(frozen=True, eq=False)
class AnnualRisk(Columns):
    """The probability of failure in each year, given survival to its start."""

    year: Integers
    start: Floats
    end: Floats
    pof: Estimates


@dataclass(frozen=True, eq=False)
class Search(Record):
    """How the plan was found. A given plan has only the first three."""

    plans_evaluated: int
    seconds: float
    proven_best: bool
    """On the grid, for the search's own samples."""
    rounds: int | None
    step: float | None
    """Of the time grid."""
    pof: float | None
    """Of the best plan on the search's own samples, and so not verified."""
    cost: float | None
    """The same, for a structure."""
    least_cost: float | None
    """A cost that no plan of the structure can beat, on the grid and on those samples."""


@dataclass(frozen=True, eq=False)
class Limits(Record):
    """The study's limits on the risk."""

    max_pof: float | None
    max_sfpof: float | None
    max_annual_pof: float | None
    met: bool
    """By the upper ends of the intervals, and within any slip."""
    budget: float | None


@dataclass(frozen=True, eq=False)
class Slip(Record):
    """The worst case when each inspection may be early or late by up to `within`."""

    within: float
    times: Floats
    pof: Estimate
    max_sfpof: Estimate | None
    max_annual_pof: Estimate | None


@dataclass(frozen=True, eq=False)
class SlipWindows(Columns):
    """The times between which each inspection may move before the risk doubles."""

    earliest: Floats
    latest: Floats


@dataclass(frozen=True, eq=False)
class RepairInputs(Record):
    """The random inputs that the repair draws anew, and those that it keeps."""

    redrawn: list[str]
    kept: list[str]


@dataclass(frozen=True, eq=False)
class Service(Record):
    """The part has survived until `now`, and serves until `life`."""

    life: float
    now: float


@dataclass(frozen=True, eq=False)
class RiskOverTime(Columns):
    """The probability of failure by each time."""

    time: Floats
    pof: Estimates
    pof_without_inspection: Estimates
    sfpof: Estimates | None
    """The largest single-flight probability of failure since the time before."""


@dataclass(frozen=True, eq=False, repr=False)
class PlanResult(StudyResult, PlanRisk):
    """The result of `evaluate` and of `optimize`."""

    certified: bool
    """Whether the figures were verified on fresh samples."""
    fresh_samples: int
    search: Search
    even_plan: PlanRisk | None
    """The best evenly spaced plan with as many inspections. For a structure it inspects everything."""
    limits: Limits | None
    slip: Slip | None
    slip_windows: SlipWindows
    importance: dict[str, float]
    """Each random input's share in the risk."""
    repair_inputs: RepairInputs
    service: Service
    safe_stays_safe: bool
    risk_over_time: RiskOverTime
    annual_risk: AnnualRisk | None
    damage_tolerance: DamageTolerance | None
    store: Store
    stand_in: Surrogate | None
    model_runs: int
    samples: Samples
    """Those of stage 1, for the next analysis."""
    separate_plans: PlanRisk | None
    """Of a structure: each location planned alone."""
    parameters: dict[str, Statistics]
    """Of a structure with evidence, ages or `plan.now`: their posterior."""


@dataclass(frozen=True, eq=False, repr=False)
class SimulateResult(StudyResult, PlanRisk):
    """The result of `simulate`."""

    parts: int
    model_runs: int
    policy: WholePolicy | None
    """The rule that was followed, if any. `plan` then has the inspections that are made while every result is clear."""


@dataclass(frozen=True, eq=False)
class TradeoffRow(PlanRisk):
    """The best plan with one count of inspections, one method and one repair."""

    method: str
    value: str | None
    """Of the swept key, as TOML writes it."""
    proven_best: bool
    on_front: bool
    """No other row is both cheaper and safer."""
    meets_limits: bool


@dataclass(frozen=True, eq=False, repr=False)
class TradeoffResult(StudyResult):
    """The result of `tradeoff`."""

    certified: bool
    """Whether the figures were verified on fresh samples."""
    sweep: str | None
    """The swept key."""
    rows: list[TradeoffRow]
    stand_in: Surrogate | None
    model_runs: int


@dataclass(frozen=True, eq=False)
class ExceedanceCurve(Columns):
    """The risk at each draw of the parameters, in rising order."""

    exceedance: Floats
    """The probability that the risk is higher than this draw's."""
    pof: Estimates


@dataclass(frozen=True, eq=False, repr=False)
class ExceedanceResult(StudyResult, PlanRisk):
    """The result of `exceedance`. Its `pof` is averaged over the parameters."""

    nominal: Estimate
    """The risk at the parameters' medians."""
    quantiles: dict[int, Estimate]
    """The risk that is not exceeded with a degree of belief of 50, 90 and 95 percent."""
    curve: ExceedanceCurve
    stand_in: Surrogate | None
    model_runs: int
