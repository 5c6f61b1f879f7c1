"""Fit thermodynamic dislocation theory to torque-twist and stress-strain curves.

    study = tdtfit.load_study("study.toml")
    result = tdtfit.fit(study, folder="runs/first")
    print(result.cost, result.parameters["T_P"])

Numbers are SI, and angles are radians. Progress and warnings go to the logger "tdtfit". The manual is docs/python.md.
"""

from ._core import InputError, Interrupted, __version__
from .commands import compare, export, fit, inspect, load_study, read_run, resume, simulate, solve, suggest, validate
from .objectives import LeastSquares, Posterior
from .results import (Answer, Curve, Derived, Inspection, Interval, ParameterResult, Phase, Progress, Record, Result,
                      Run, TestResult)
from .studies import (PARAMETERS, CarriedPrior, Experiment, ParameterInfo, Prior, RigUncertainty, Segment, Setting,
                      Study, Test, torsion_test, uniaxial_test)

__all__ = [
    "PARAMETERS", "Answer", "CarriedPrior", "Curve", "Derived", "Experiment", "InputError", "Inspection", "Interrupted",
    "Interval", "LeastSquares", "ParameterInfo", "ParameterResult", "Phase", "Posterior", "Prior", "Progress",
    "Record", "Result", "RigUncertainty", "Run", "Segment", "Setting", "Study", "Test", "TestResult", "__version__",
    "compare", "export", "fit", "inspect", "load_study", "read_run", "resume", "simulate", "solve", "suggest",
    "torsion_test", "uniaxial_test", "validate",
]
