"""How an analysis runs."""

from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass(kw_only=True, eq=False)
class Context:
    """The threads, the progress callback and the budget of an analysis, and the way to cancel it.

    Any number of analyses may share one context.
    """

    threads: int | None = None
    """By default one for each core. The count changes no digit."""
    progress: Callable[[str, float], object] | None = None
    """Called with the name of the stage and the fraction of it that is done, on the thread that called the analysis."""
    max_model_runs: int | None = None
    """Acts as the study's `accuracy.max_model_runs` where it is smaller."""
    cancelled: bool = field(default=False, init=False)

    def cancel(self) -> None:
        """Makes the analyses that have this context, now or later, raise `Cancelled`. Any thread may call it."""
        self.cancelled = True
