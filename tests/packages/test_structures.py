"""Structures through the installed wheel. .ci/packages runs these tests with the plate's study in RBMO_PLATE."""

import math
import unittest
from statistics import NormalDist

import numpy as np
from support import DATA, FORMULA, Case, exact_pof, grow_many

import rbmo


def three_cracks(model=FORMULA, **tables):
    """Three independent parts in series, each that of `exact_pof`."""
    return rbmo.Study(
        variables={"a0": {"distribution": "lognormal", "median": 0.3, "log_sd": 0.6}},
        model=model,
        service={"life": 8},
        methods={"eddy": {"pod": {"curve": "lognormal", "a50": 1, "a90": 2.5}}},
        plan={"repair": "ideal"},
        accuracy={"error": 0.1},
        structure={"locations": [{"name": "toe"}, {"name": "roots", "count": 2}]},
        **tables,
    )


class Structures(Case):
    def test_a_series_has_the_closed_form_by_a_formula_and_by_a_function(self):
        exact = 1 - (1 - exact_pof([3, 6])) * (1 - exact_pof([5])) ** 2
        plan = {"toe": np.array([3, 6]), "roots": [5]}
        self.assert_agree(rbmo.simulate(three_cracks(), plan=plan).pof, exact)
        for model in (FORMULA, {"function": grow_many, "critical_size": 10, "interpolation": "log"}):
            result = rbmo.evaluate(three_cracks(model), plan=plan)
            self.assert_agree(result.pof, exact)
            self.assertEqual([(row.time, row.inspections) for row in result.campaigns], [(3, 1), (5, 2), (6, 1)])
            self.assertAlmostEqual(sum(location.share for location in result.locations), 1)

    def test_each_form_of_a_plan_gives_the_same_digits(self):
        study = three_cracks()
        first = rbmo.evaluate(study, plan={"toe": {3: "eddy"}, "roots": []})
        first.write("out")
        for plan in ("out/plan.csv", first.locations, [("toe", 3), ("roots", math.nan, math.nan)]):
            self.assertEqual(rbmo.evaluate(study, plan=plan).pof, first.pof)

    def test_a_bad_plan_is_named(self):
        with self.assertRaisesRegex(rbmo.InputError, "heel"):
            rbmo.evaluate(three_cracks(), plan={"heel": [3]})
        for plan in ({"toe": "3"}, ["toe"], 3):
            with self.assertRaisesRegex(rbmo.OptionError, "'plan'"):
                rbmo.evaluate(three_cracks(), plan=plan)

    def test_the_other_analyses_take_a_structure(self):
        study = rbmo.Study.load(DATA / "rotor.toml", set={"accuracy.error": 0.2})
        self.assertEqual(rbmo.check(study).locations[0].expected_flaws, 2e-4)
        samples = rbmo.sample(study)
        best = rbmo.optimize(study, samples=samples)
        self.assertTrue(best.store.reused)
        self.assertEqual(len(best.campaigns), 2)
        self.assertLess(best.pof.low, best.even_plan.pof.high)
        none, one = rbmo.tradeoff(study, inspections=1).rows
        self.assertGreater(none.pof.low, one.pof.high)

    def test_a_measurement_at_one_location_teaches_the_common_parameter(self):
        """What is measured is linear in normals. Failure from the start is too rare to matter."""
        study = three_cracks(
            {"kind": "formula", "life": "(ln(10 / a0) - shift) / 0.3", "size": "a0 * exp(shift + 0.3 * t)"},
            parameters={"shift": {"distribution": "normal", "mean": 0, "sd": 0.4}},
            observations=[{"location": "toe", "of": "shift + ln(a0)", "value": 0, "sd": 0.2}],
        )
        gain = 0.4**2 / (0.4**2 + 0.6**2 + 0.2**2)
        exact = NormalDist(gain * -math.log(0.3), 0.4 * math.sqrt(1 - gain))
        found = rbmo.evaluate(study, [4]).parameters["shift"]
        self.assertAlmostEqual(found.mean, exact.mean, delta=0.1 * exact.stdev)
        self.assertAlmostEqual(found.sd, exact.stdev, delta=0.1 * exact.stdev)
        toe, roots = rbmo.update(study).locations
        self.assertGreater(toe.pof.low, roots.pof.high)


if __name__ == "__main__":
    unittest.main()
