"""The result of `reliability`."""

from dataclasses import dataclass

from .base import Columns, Estimate, Estimates, Floats, Integers, Record, StudyResult


@dataclass(frozen=True, eq=False)
class SamplingCheck(Record):
    """The same probability by importance sampling, beside one by a method that cannot see its own error."""

    pof: Estimate | None
    """None if the runs could not be afforded, or reached no result."""
    agrees: bool
    model_runs: int
    """These come on top of the result's own."""


@dataclass(frozen=True, eq=False)
class OtherDesignPoint(Record):
    """A further point of the limit state that is locally the nearest to the origin."""

    beta: float
    design_point: dict[str, float]


@dataclass(frozen=True, eq=False)
class Branch(Record):
    """One region of failure that the pilot found, with its share of the probability."""

    share: float
    distance: float
    point: dict[str, float]


@dataclass(frozen=True, eq=False)
class Convergence(Columns):
    """The estimate as the sampling went on."""

    model_runs: Integers
    pof: Estimates


@dataclass(frozen=True, eq=False, repr=False)
class ReliabilityResult(StudyResult):
    """The result of `reliability`."""

    method: str
    """As it was asked for."""
    estimator: str
    """What made the figure."""
    pof: Estimate
    beta: float
    """FORM's reliability index, or else the one that the probability amounts to."""
    form_beta: float | None
    """None if no design point was found; the next three are then empty."""
    design_point: dict[str, float]
    importance: dict[str, float]
    """Each random input's share of the variance of the linearised limit state."""
    other_design_points: list[OtherDesignPoint]
    curvatures: Floats | None
    """By SORM, as is the next."""
    pof_breitung: float | None
    branches: list[Branch]
    convergence: Convergence
    checks: dict[str, SamplingCheck]
    """Under the name of the figure that each checks."""
    model_runs: int
