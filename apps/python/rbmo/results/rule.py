"""A decision rule, which says what to do with one part, whatever is found."""

from dataclasses import dataclass

from .base import Record


@dataclass(frozen=True, eq=False)
class Find(Record):
    """What follows a find that measures `from_` or more, and less than the next find's."""

    from_: float
    next: int | None


@dataclass(frozen=True, eq=False)
class RuleStep(Record):
    """An inspection, whose result says which step comes next, or a repair. After None, nothing more is done."""

    step: int
    """Its number, counted from 1."""
    time: float
    """From the start of service."""
    method: str | None
    repair: str | None
    next: int | None
    """After a clear result, or after the repair."""
    if_found: list[Find]
    """By rising size, from 0. There are several only if the method has `sizing`."""
    if_left_out: int | None
    """If the inspection is not made; see the method's `performed`."""


@dataclass(frozen=True, eq=False)
class Rule(Record):
    """It starts with its first step, and may have none. `simulate` takes one as its `policy`."""

    steps: list[RuleStep]


@dataclass(frozen=True, eq=False)
class WholePolicy(Record):
    """A policy may have thousands of steps, so a result has only their count. That of `policy` writes policy.csv."""

    step_count: int
