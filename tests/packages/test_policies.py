"""Policies through the installed wheel. .ci/packages runs these tests with the plate's study in RBMO_PLATE."""

import dataclasses
import math
import unittest
from pathlib import Path

from support import Case, costly_crack, crack_study, exact_pof, grow_many, two_welds

import rbmo
from rbmo.results.rule import Find, Rule, RuleStep


def inspect_twice():
    """Inspections at 3 and 6, with the ideal repair of any find."""
    return Rule(
        [
            RuleStep(1, 3, "eddy", None, 2, [Find(0, 3)], None),
            RuleStep(2, 6, "eddy", None, None, [Find(0, 4)], None),
            RuleStep(3, 3, None, "ideal", None, [], None),
            RuleStep(4, 6, None, "ideal", None, [], None),
        ]
    )


class Policies(Case):
    def assert_close(self, one, other):
        """Within four standard errors."""
        self.assertLess(abs(one.value - other.value), math.hypot(one.high - one.low, other.high - other.low))

    def test_a_rule_in_code_gives_the_closed_form(self):
        result = rbmo.simulate(crack_study(), policy=inspect_twice())
        self.assert_agree(result.pof, exact_pof([3, 6]))
        self.assertEqual((list(result.plan.times), result.policy.step_count), ([3, 6], 4))

    def test_the_printed_rule_and_its_file_agree_with_its_figures(self):
        study = costly_crack()
        best = rbmo.policy(study, steps=5)
        self.assertLessEqual(len(best.rule.steps), 5)
        self.assertLess(best.cost.low, best.fixed_plan.cost.high)
        best.write("out")
        checked = rbmo.simulate(study, policy=best.rule, parts=200_000)
        self.assertEqual(rbmo.simulate(study, policy=Path("out/rule.csv"), parts=200_000).cost, checked.cost)
        self.assert_close(checked.cost, best.rule.cost)
        self.assert_close(rbmo.simulate(study, policy="out/policy.csv", parts=200_000).pof, best.pof)
        self.assertTrue(rbmo.policy(study, samples=best.samples).store.reused)

    def test_a_large_find_in_the_log_is_repaired_now_by_a_formula_and_by_a_function(self):
        Path("log.csv").write_text("when,method,found,size\n4,eddy,yes,7\n")
        function = {"function": grow_many, "critical_size": 10, "interpolation": "log"}
        for changes in ({}, {"model": function}):
            study = costly_crack({"methods.eddy.sizing.log_sd": 0.1, **changes})
            advice = rbmo.next(study, log=Path("log.csv"), columns={"time": 1})
            self.assertEqual((advice.now.time, [order.repair for order in advice.now.work]), (4, ["as-new"]))
            self.assertEqual(advice.choices[0].extra_cost.value, 0)
            self.assertTrue(all(choice.extra_cost.high > 0 for choice in advice.choices[1:]))

    def test_a_structure_has_a_first_campaign_and_rules_of_thumb(self):
        best = rbmo.policy(two_welds())
        self.assertEqual({rule.location for rule in best.locations}, {"toe", "root"})
        self.assertLessEqual({order.location for order in best.first_campaign.work}, {"toe", "root"})
        self.assertIsNone(best.rule)

    def test_bad_arguments_are_refused_by_name(self):
        study, rule = crack_study(), inspect_twice()
        astray = Rule([dataclasses.replace(rule.steps[0], next=9), *rule.steps[1:]])
        for option, words, call in [
            ("at", "cannot go with a policy", lambda: rbmo.simulate(study, [], policy=rule)),
            ("repair", "cannot go with a policy", lambda: rbmo.simulate(study, policy=rule, repair="ideal")),
            ("policy", "must be a result's .rule", lambda: rbmo.simulate(study, policy=3)),
            ("policy", "numbered from 1", lambda: rbmo.simulate(study, policy=Rule(rule.steps[1:]))),
            ("policy", "step 1 that leads to step 9", lambda: rbmo.simulate(study, policy=astray)),
            ("policy", "single part", lambda: rbmo.simulate(two_welds(), policy=rule)),
            ("steps", "whole number", lambda: rbmo.policy(study, steps=-1)),
            ("log", "a table's file", lambda: rbmo.next(study, log=[])),
            ("sheet", "goes with log", lambda: rbmo.next(study, sheet="2026")),
        ]:
            with self.subTest(words), self.assertRaisesRegex(rbmo.OptionError, words) as caught:
                call()
            self.assertEqual(caught.exception.option, option)


if __name__ == "__main__":
    unittest.main()
