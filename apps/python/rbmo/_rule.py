"""A decision rule, in the forms that `simulate` takes."""

import os
from typing import Any, TypeAlias

from ._errors import OptionError
from .results.rule import Rule, RuleStep

GivenRule: TypeAlias = str | os.PathLike[str] | Rule


def rule_arguments(policy: GivenRule | None) -> dict[str, Any]:
    """The core takes either a file or steps."""
    if policy is None:
        return {"policy": None, "policy_file": None}
    if isinstance(policy, str | os.PathLike):
        return {"policy": None, "policy_file": os.fsencode(policy)}
    if not isinstance(policy, Rule) or not all(isinstance(step, RuleStep) for step in policy.steps):
        raise OptionError("policy", f"is {policy!r:.80}, but it must be a result's .rule, or a file such as policy.csv")
    if [step.step for step in policy.steps] != list(range(1, len(policy.steps) + 1)):
        raise OptionError("policy", "must have its steps numbered from 1, in their order and with no gap")
    return {"policy": [_row_of_step(step) for step in policy.steps], "policy_file": None}


def _row_of_step(step: RuleStep) -> tuple[object, ...]:
    finds = [(find.from_, find.next) for find in step.if_found]
    return step.time, step.method or "", step.repair or "", step.next, finds, step.if_left_out
