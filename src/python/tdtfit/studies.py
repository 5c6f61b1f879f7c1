"""What is to be fitted. These mirror the structs of study.hpp, and the library checks them when they are used."""

from __future__ import annotations

import hashlib
import json
import sys
from dataclasses import asdict, dataclass, field, is_dataclass, replace
from typing import Any, Literal, Mapping, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Array = NDArray[np.float64]
ROOM_TEMPERATURE = 298.0


def _floats(values: ArrayLike) -> Array:
    """A copy in which a masked value is NaN, so that it is refused and not fitted."""
    if isinstance(values, np.ma.MaskedArray):
        values = np.where(values.mask, np.nan, values.data)
    return np.array(values, dtype=float, order="C", ndmin=1)


class Prior(NamedTuple):
    """A log-normal prior. 95 % of it lies between median / factor and median * factor."""

    median: float
    factor: float


class ParameterInfo(NamedTuple):
    """A parameter of the law, with its default bounds and prior. An optional one is off until a study lists it."""

    unit: str
    meaning: str
    min: float
    max: float
    prior: Prior
    optional: bool


PARAMETERS: Mapping[str, ParameterInfo] = {
    name: ParameterInfo(unit, meaning, low, high, Prior(*prior), optional)
    for name, unit, meaning, low, high, prior, optional in _core.parameters()}


@dataclass(slots=True)
class Setting:
    """How a fit treats a free parameter. What is None takes its default from PARAMETERS."""

    min: float | None = None
    max: float | None = None
    start: float | None = None
    per_sample: bool = False
    prior: Prior | None = None


class Segment(NamedTuple):
    """Loading at a constant, positive rate up to the load `end`: a twist in radians, or a true strain."""

    end: float
    rate: float


@dataclass(slots=True, kw_only=True)
class Experiment:
    """All that is known about a test without fitting. Only torsion needs the radii and the length."""

    kind: Literal["torsion", "uniaxial"] = "torsion"
    shear_modulus: float
    burgers_vector: float
    temperature: float
    radius: float = 0.0
    inner_radius: float = 0.0
    length: float = 0.0
    program: list[Segment]
    adiabatic: bool = False
    density: float = 0.0
    specific_heat: float = 0.0


@dataclass(slots=True)
class RigUncertainty:
    """The standard errors of the corrections that were estimated from a curve."""

    load_zero: float = 0.0
    response_zero: float = 0.0
    compliance: float = 0.0


@dataclass(slots=True, eq=False)
class Test:
    """One curve, as it is fitted: torque against twist, or true stress against total true strain."""

    __test__ = False  # pytest would collect it.

    name: str
    experiment: Experiment
    load: Array = field(default_factory=lambda: np.empty(0), repr=False)
    measured: Array = field(default_factory=lambda: np.empty(0), repr=False)
    segment: ArrayLike | None = field(default=None, repr=False)
    """The segment of the program that each point lies in, from 0. By default the first."""
    sample: str | None = None
    """Tests of one sample share its per-sample parameters. By default the test's name."""
    noise: float | None = None
    held_out: bool = False
    averaged: Array = field(default_factory=lambda: np.empty(0), repr=False)
    """The rows of a file that each point is the mean of. Empty if all are one."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rig: RigUncertainty = field(default_factory=RigUncertainty, repr=False)
    condition: str = ""
    """The name of the condition that it is a replicate of, if it states one."""


@dataclass(slots=True, eq=False)
class CarriedPrior:
    """The posterior of another run as a prior: normal in the logarithms of the named parameters."""

    source: str
    names: list[str]
    mean: Array
    covariance: Array


@dataclass(slots=True, eq=False)
class Study:
    """Tests, and how to fit them.

    `parameters` maps a name to a fixed value or to a Setting. One of the nine that it leaves out is free within its
    default bounds, and an optional term that it leaves out is off. `scatter` is the known standard deviation of the
    specimens' strength, as a fraction; by default it is estimated.
    """

    tests: list[Test]
    parameters: dict[str, float | Setting] = field(default_factory=dict)
    name: str = "study"
    starts: int = _core.default_starts
    seed: int = _core.default_seed
    draws: int = _core.default_draws
    scatter: float | None = None
    carried_prior: CarriedPrior | None = None
    text: str = field(default="", repr=False)
    """The study file that it was read from, which a run keeps."""
    _as_read: str = field(default="", repr=False)

    def __post_init__(self) -> None:
        if self.text and not self._as_read:
            self._as_read = self._digest()

    def _digest(self) -> str:
        content = [self.tests, self.parameters, self.scatter, self.carried_prior]
        with np.printoptions(threshold=sys.maxsize, floatmode="unique"):
            text = json.dumps(content, default=lambda item: asdict(item) if is_dataclass(item) else repr(item))
        return hashlib.sha256(text.encode()).hexdigest()

    def _true_text(self) -> str:
        """A report shows the text, and must not pass it off as the study that was fitted."""
        if not self.text or self._digest() == self._as_read:
            return self.text
        return "# This study was changed in Python after it had been read from the file below.\n" + self.text


def _at_one_rate(name: str, load: ArrayLike, measured: ArrayLike, rate: float, experiment: Experiment,
                 fields: dict[str, Any]) -> Test:
    loads = _floats(load)
    experiment.program = [Segment(float(np.max(loads, initial=0, where=np.isfinite(loads))), rate)]
    heating = {key: fields.pop(key) for key in ("adiabatic", "density", "specific_heat") if key in fields}
    return Test(name, replace(experiment, **heating), loads, _floats(measured), **fields)


def torsion_test(name: str, twist: ArrayLike, torque: ArrayLike, *, rate: float, radius: float, length: float,
                 shear_modulus: float, burgers_vector: float, temperature: float = ROOM_TEMPERATURE,
                 inner_radius: float = 0.0, **fields: Any) -> Test:
    """A torsion test at one rate, in rad/s.

    The arrays are fitted as they are. Other keywords are fields of Test, or adiabatic, density and specific_heat.
    """
    experiment = Experiment(kind="torsion", shear_modulus=shear_modulus, burgers_vector=burgers_vector, program=[],
                            temperature=temperature, radius=radius, inner_radius=inner_radius, length=length)
    return _at_one_rate(name, twist, torque, rate, experiment, fields)


def uniaxial_test(name: str, strain: ArrayLike, stress: ArrayLike, *, rate: float, shear_modulus: float,
                  burgers_vector: float, temperature: float = ROOM_TEMPERATURE, **fields: Any) -> Test:
    """A uniaxial test at one rate, of true stress against total true strain, both positive.

    The arrays are fitted as they are. Other keywords are fields of Test, or adiabatic, density and specific_heat.
    """
    experiment = Experiment(kind="uniaxial", shear_modulus=shear_modulus, burgers_vector=burgers_vector, program=[],
                            temperature=temperature)
    return _at_one_rate(name, strain, stress, rate, experiment, fields)
