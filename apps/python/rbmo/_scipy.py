"""A SciPy distribution as a variable. SciPy is never imported here, so it stays optional."""

import math
import warnings
from functools import partial
from typing import Any

import numpy as np

from . import _core
from ._errors import InputError

# Past the point where SciPy's quantiles lose their digits, a tail is extrapolated. These are the probabilities of such
# a tail above which a distribution is refused, and above which it gets a warning.
REFUSED_TAIL = 1e-6
DOUBTFUL_TAIL = 1e-12


def is_distribution(value: object) -> bool:
    """True for a distribution of either of SciPy's interfaces, whether or not it can be used."""
    return any(base.__module__.startswith("scipy.stats.") for base in type(value).__mro__)


def tabulate(distribution: Any, key: str) -> tuple[str, _core.TabulatedFamily, str | None]:
    """The distribution's id in the study, its table, and a warning if its tails are in doubt."""
    generator = getattr(distribution, "dist", distribution)
    name = getattr(generator, "name", None) or type(generator).__name__
    subject = f"{key} is SciPy's '{name}', which"
    bases = {base.__name__ for base in type(generator).__mro__}
    if bases & {"rv_discrete", "DiscreteDistribution"}:
        raise InputError(f"{subject} is discrete, but a variable must have a continuous distribution")
    if "rv_continuous" in bases and generator is distribution:
        raise InputError(f"{subject} is not frozen: call it with its parameters, as in stats.norm(10, 2)")
    if not hasattr(distribution, "support") or any(np.ndim(bound) > 0 for bound in distribution.support()):
        raise InputError(f"{subject} is not the distribution of one number")

    try:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # SciPy's own, about tails that the table then leaves out.
            family = _core.TabulatedFamily(partial(_quantiles, distribution), *map(float, distribution.support()))
    except InputError as error:
        raise InputError(f"{subject} {error}") from None
    tail = family.extrapolated_probability()
    doubt = f"{subject} has accurate quantiles only down to a probability of {tail:.1g}"
    if tail > REFUSED_TAIL:
        raise InputError(f"{doubt}; that is too little for a small risk, so use one of rbmo's own distributions")
    warning = f"{doubt}; its tail is extrapolated from there" if tail > DOUBTFUL_TAIL else None
    return f"scipy {name} {family.fingerprint()}", family, warning


def _quantiles(distribution: Any, upper: bool, probabilities: list[float]) -> list[tuple[float, float, float]]:
    """Each tail has its own functions, so that neither loses digits to a subtraction from 1."""
    lower_names, upper_names = (
        (("ppf", "logcdf"), ("isf", "logsf"))
        if hasattr(distribution, "ppf")
        else (("icdf", "logcdf"), ("iccdf", "logccdf"))
    )
    quantile, log_tail = (getattr(distribution, name) for name in (upper_names if upper else lower_names))
    try:
        values = quantile(np.array(probabilities))
        return list(zip(values, log_tail(values), distribution.logpdf(values), strict=True))
    except (ArithmeticError, RuntimeError, ValueError):  # A root search that fails far out, or an overflow.
        return [(math.nan, math.nan, math.nan)] * len(probabilities)
