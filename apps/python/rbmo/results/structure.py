"""The campaigns and the locations of a structure's plan."""

from dataclasses import dataclass

from .base import Estimate, Floats, Record
from .responses import Response


@dataclass(frozen=True, eq=False)
class Campaign(Record):
    """A time at which a structure's plan inspects anything."""

    time: float
    locations: int
    inspections: int
    """That are planned. Each of a location's `count` is one."""
    finds: Estimate
    """The expected count."""
    cost: Estimate | None
    """The expected present value, with the inspections and repairs."""


@dataclass(frozen=True, eq=False)
class LocationRisk(Record):
    """A location's part in a structure's plan."""

    name: str
    count: int
    times: Floats
    methods: list[str]
    """One for each time."""
    responses: list[Response]
    pof: Estimate
    """Of one of its parts, or of its zone, were the structure to stand throughout."""
    share: float
    """Of the structure's failures, those that a failure here brings about."""
