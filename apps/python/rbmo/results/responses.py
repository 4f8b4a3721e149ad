"""What is done about a find."""

from dataclasses import dataclass

from .base import Record


@dataclass(frozen=True, eq=False)
class Response(Record):
    """What is done about a find that measures `from_` or more: a repair, or a follow-up after some time."""

    from_: float
    repair: str | None
    follow_up: float | None
