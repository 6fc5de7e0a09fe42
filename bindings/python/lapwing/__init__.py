"""Bayesian models of data on areas.

    fit = lapwing.fit("observed ~ aff + offset(log(expected)) + bym2(id)", data, graph=weights)
    fit.parameters, fit.fitted, fit.marginal("aff").quantile(0.999)
"""
from ._bridge import ComputationError, Error, InputError, LapwingWarning
from ._bridge import call as _call
from ._fit import Fit, fit, load, merge
from ._marginal import Marginal
from ._results import Result
from ._studies import compare, moran, simulate, study

__version__: str = _call("version", {}, "".join)
__all__ = [
    "ComputationError", "Error", "Fit", "InputError", "LapwingWarning", "Marginal", "Result",
    "compare", "fit", "load", "merge", "moran", "simulate", "study",
]
