"""Tests of the installed wheel. .ci/packages runs them in an empty folder, with the plate's study in RBMO_PLATE."""

import json
import math
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import unittest
from pathlib import Path

import numpy as np
import tomllib

import rbmo

PLATE = Path(os.environ["RBMO_PLATE"])
LOOSE = {"accuracy.error": 0.2}


def crack_study(**model):
    """A crack of size a0 exp(0.3 t) that fails at 10."""
    return {
        "variables": {"a0": {"distribution": "lognormal", "median": 0.3, "log_sd": 0.6}},
        "model": model or {"kind": "function", "critical_size": 10, "interpolation": "log"},
        "service": {"life": 8},
        "methods": {"fine eddy": {"pod": {"curve": "lognormal", "a50": 1, "a90": 2.5}}},
        "accuracy": {"error": 0.1},
    }


def grow(inputs):
    times = np.array([0.0, 20.0])
    return times, inputs["a0"] * np.exp(0.3 * times)


class Wheel(unittest.TestCase):
    def setUp(self):
        os.chdir(self.enterContext(tempfile.TemporaryDirectory()))

    def assert_agree(self, estimate, exact):
        self.assertLess(abs(estimate.value - exact), estimate.high - estimate.low)  # Four standard errors.

    def test_a_file_a_dict_and_the_program_give_the_same_digits(self):
        results = rbmo.run(PLATE, set=LOOSE, inspections=3)
        self.assert_agree(results.estimate("pof_without_inspection"), 0.0124756)  # By quadrature.
        self.assertEqual(results["plan"]["times"].shape, (3,))
        self.assertEqual(results.array("risk_over_time.time")[-1], 10)
        self.assertEqual(results.array("risk_over_time.pof.value").dtype, np.float64)
        self.assertTrue((results.folder / "report.html").is_file())

        from_dict = rbmo.run(tomllib.loads(PLATE.read_text()), set=LOOSE, inspections=np.int64(3), threads=1)
        self.assertEqual(from_dict["pof"], results["pof"])
        program = Path(sys.executable).with_name("rbmo")
        words = [program, "run", PLATE, "--set", "accuracy.error=0.2", "--inspections", "3", "--json", "--out", "own"]
        self.assertEqual(json.loads(subprocess.check_output(words))["pof"], results["pof"])

    def test_a_function_gives_the_risk_of_its_formula(self):
        threads = set()

        def watched(inputs):
            threads.add(threading.current_thread())
            return grow(inputs)

        results = rbmo.run(crack_study(), "evaluate", model=watched, at=np.array([3, 6.0]))
        score = (math.log(10 / 0.3) - 0.3 * 8) / 0.6
        self.assert_agree(results.estimate("pof_without_inspection"), math.erfc(score / math.sqrt(2)) / 2)
        formula = crack_study(kind="formula", life="ln(10 / a0) / 0.3", size="a0 * exp(0.3 * t)")
        exact = rbmo.run(formula, "evaluate", at=[3, 6], set={"accuracy.error": 0.02})
        self.assert_agree(results.estimate("pof"), exact["pof"]["value"])
        self.assertEqual(threads, {threading.main_thread()})

    def test_samples_of_a_function_are_reused_only_under_a_version(self):
        def reused(changes):
            return rbmo.run(crack_study(), "sample", model=grow, set=changes)["store"]["reused"]

        versions = [{}, {}, {"model.version": "a"}, {"model.version": "a"}, {"model.version": "b"}]
        self.assertEqual([reused(changes) for changes in versions], [False, False, False, True, False])

    def test_an_exception_of_the_function_is_passed_on(self):
        with self.assertRaises(KeyError):
            rbmo.run(crack_study(), model=lambda inputs: inputs["b0"])

    def test_a_faulty_history_is_an_error(self):
        faults = {
            "two flat arrays": 5.0,
            "2 times and 1 sizes": ([0, 1], [1]),
            "not finite": ([0, 9], [1, math.nan]),
            "falls from 2 to 1": ([0, 9], [2, 1]),
            "short of both": ([0, 1], [1, 2]),
        }
        for message, history in faults.items():
            with self.assertRaisesRegex(rbmo.InputError, message):
                rbmo.run(crack_study(), model=lambda inputs, history=history: history)

    def test_bad_input_names_its_key(self):
        with self.assertRaisesRegex(rbmo.InputError, "variables.a0.log_sd is -1"):
            rbmo.run(crack_study(), model=grow, set={"variables.a0.log_sd": -1})
        with self.assertRaisesRegex(rbmo.InputError, "model.kind is 'function'"):
            rbmo.run(crack_study())
        with self.assertRaisesRegex(rbmo.InputError, "model.kind must be 'function'"):
            rbmo.run(PLATE, model=grow)
        with self.assertRaisesRegex(rbmo.InputError, "did you mean '--inspections'"):
            rbmo.run(PLATE, inspection=3)
        with self.assertRaisesRegex(TypeError, "service.life"):
            rbmo.run({"service": {"life": None}})

    def test_text_reaches_the_study_unchanged(self):
        title = 'Fl\u00fcgel "7" \\ \n\U0001f600\x7f'
        self.assertEqual(rbmo.run({"title": title}, "check")["title"], title)
        self.assertEqual(rbmo.run({}, "check", set={"title": "12"})["title"], "12")

    def test_a_missed_limit_raises_and_a_warning_warns(self):
        with self.assertRaises(rbmo.TargetError) as raised, self.assertWarns(rbmo.StudyWarning):
            rbmo.run(PLATE, "evaluate", at=[5], safe_stays_safe=True, set={**LOOSE, "plan.max_pof": 1e-12})
        self.assertFalse(raised.exception.results["limits"]["met"])

    def test_ctrl_c_stops_the_work_and_the_next_run_is_sound(self):
        signal.signal(signal.SIGINT, signal.default_int_handler)  # A job in the background starts with it ignored.
        finished = []
        for work in (
            lambda: rbmo.run(PLATE, "simulate", at=[3, 6], parts=10**9, out="stopped"),
            lambda: rbmo.run(crack_study(), model=lambda inputs: finished.append(time.sleep(60))),
        ):
            threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
            with self.assertRaises(KeyboardInterrupt):
                work()
        self.assertFalse(Path("stopped/results.json").exists())
        self.assertEqual(finished, [])
        self.assertAlmostEqual(rbmo.run(crack_study(), "grow", model=grow)["life"], math.log(10 / 0.3) / 0.3)

    def test_the_package_is_typed(self):
        self.assertTrue(Path(rbmo.__file__).with_name("py.typed").is_file())


if __name__ == "__main__":
    unittest.main()
