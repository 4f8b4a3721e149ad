"""What the tests of the typed API share. .ci/packages runs them with the plate's study in RBMO_PLATE."""

import math
import os
import tempfile
import unittest
from pathlib import Path
from statistics import NormalDist

import numpy as np

import rbmo

DATA = Path(os.environ["RBMO_PLATE"]).parent
LOOSE = {"accuracy.error": 0.2}
FORMULA = {"kind": "formula", "life": "ln(10 / a0) / 0.3", "size": "a0 * exp(0.3 * t)"}
FACTOR = math.exp(0.3 * 20)  # Of the size, from the age of 0 to that of 20.


def load(name="plate.toml", changes=None):
    return rbmo.Study.load(DATA / name, set={**LOOSE, **(changes or {})})


def crack_study(function=None, **model):
    """A crack of size a0 exp(0.3 t) that fails at 10, by a formula or by a function."""
    return rbmo.Study(
        variables={"a0": {"distribution": "lognormal", "median": 0.3, "log_sd": 0.6}},
        model={"function": function, "critical_size": 10, "interpolation": "log", **model} if function else FORMULA,
        service={"life": 8},
        methods={"eddy": {"pod": {"curve": "lognormal", "a50": 1, "a90": 2.5}}},
        accuracy={"error": 0.1},
    )


def costly_crack(changes=None):
    """That crack with costs, on a coarse grid."""
    costs = {"service.failure_cost": 2000, "methods.eddy.cost": 1, "repairs.as-new.cost": 30}
    return crack_study().replace({**costs, "plan": {"objective": "cost", "step": 2}, **LOOSE, **(changes or {})})


def two_welds():
    """A structure of such cracks, with a log in the current folder that has found one."""
    Path("welds.csv").write_text("location,time,method,found,size,repair\ntoe,2,eddy,yes,7,\n")
    locations = [{"name": "toe", "count": 2}, {"name": "root"}]
    return costly_crack({"structure": {"campaign_cost": 2, "locations": locations}, "methods.eddy.sizing.log_sd": 0.1})


def grow_one(part):
    return [0, 20], [part["a0"], part["a0"] * FACTOR]


@rbmo.ArrayModel
def grow_many(parts):
    return [0, 20], np.outer(parts["a0"], [1, FACTOR])


def exact_pof(times):
    """With ideal repairs a part fails if each inspection before its life misses it. By the midpoint rule in ln a0."""
    normal, step = NormalDist(), 0.001
    pod = NormalDist(0, math.log(2.5) / normal.inv_cdf(0.9))
    total = 0
    for u in np.arange((math.log(10 / 0.3) - 0.3 * 8) / 0.6 + step / 2, 9, step):
        log_sizes = [math.log(0.3) + 0.6 * u + 0.3 * time for time in times]
        total += step * normal.pdf(u) * math.prod(1 - pod.cdf(size) for size in log_sizes if size < math.log(10))
    return total


class Case(unittest.TestCase):
    def setUp(self):
        os.chdir(self.enterContext(tempfile.TemporaryDirectory()))

    def assert_agree(self, estimate, exact, error=0.1):
        width = estimate.high - estimate.low
        self.assertLess(abs(estimate.value - exact), width)  # Four standard errors.
        self.assertLess(width, 2.1 * error * exact * (1 + 2 * error))
