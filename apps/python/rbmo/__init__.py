"""Inspection planning for parts that crack.

>>> study = rbmo.Study.load("plate.toml")
>>> samples = rbmo.sample(study)
>>> best = rbmo.optimize(study, inspections=2, samples=samples)
>>> best.plan.times, best.pof.value, best.pof.high
>>> best.write("plate.out")  # Nothing is written before this.
"""

from . import _core, results
from ._analyses import calibrate, check, grow, pod_fit, prognose, reliability, update
from ._context import Context
from ._errors import Cancelled, Error, FileError, InputError, ModelError, OptionError, StudyWarning, TargetError
from ._model import ArrayModel, Model
from ._planning import evaluate, exceedance, optimize, sample, simulate, tradeoff
from ._policies import next as next  # It is not in __all__, where "import *" would hide the built-in one.
from ._policies import policy
from ._run import run
from ._run_results import Results
from ._samples import Samples
from ._study import Study
from .results.base import Estimate, Estimates, Result
from .results.fitting import CalibrateResult, PodFitResult
from .results.planning import ExceedanceResult, PlanResult, SampleResult, SimulateResult, TradeoffResult
from .results.policy import NextResult, PolicyResult
from .results.reliability import ReliabilityResult
from .results.study import CheckResult, GrowResult
from .results.updating import PrognoseResult, UpdateResult

__all__ = [
    "ArrayModel",
    "CalibrateResult",
    "Cancelled",
    "CheckResult",
    "Context",
    "Error",
    "Estimate",
    "Estimates",
    "ExceedanceResult",
    "FileError",
    "GrowResult",
    "InputError",
    "Model",
    "ModelError",
    "NextResult",
    "OptionError",
    "PlanResult",
    "PodFitResult",
    "PolicyResult",
    "PrognoseResult",
    "ReliabilityResult",
    "Result",
    "Results",
    "SampleResult",
    "Samples",
    "SimulateResult",
    "Study",
    "StudyWarning",
    "TargetError",
    "TradeoffResult",
    "UpdateResult",
    "calibrate",
    "check",
    "evaluate",
    "exceedance",
    "grow",
    "optimize",
    "pod_fit",
    "policy",
    "prognose",
    "reliability",
    "results",
    "run",
    "sample",
    "simulate",
    "tradeoff",
    "update",
]
__version__ = _core.version()
