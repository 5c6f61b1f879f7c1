"""What the calls return. Results are built from the JSON that the command line writes, and have all of its fields."""

from __future__ import annotations

import html
import json
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Literal, Mapping

import numpy as np

from . import _core
from .studies import Array, Study, Test

Status = Literal["fixed", "determined", "lower-limit", "upper-limit", "undetermined"]


class Record(SimpleNamespace):
    """An object of a JSON document. Its fields read as `record.name` and as `record["name"]`."""

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __contains__(self, name: str) -> bool:
        return name in vars(self)


def _fields_of(text: str) -> dict[str, Any]:
    document: Record = json.loads(text, object_hook=lambda fields: Record(**fields))
    return vars(document)


class Answer(Record):
    """A comparison, a validation or a suggestion, with the fields of its JSON document.

    `summary` is what the command prints. `json`, `csv` and `html` are its files, or empty if it writes none such.
    """

    summary: str
    json: str
    csv: str
    html: str

    @classmethod
    def _of(cls, documents: Mapping[str, str]) -> Answer:
        return cls(**{**_fields_of(documents["json"]), **documents})

    def __repr__(self) -> str:
        return self.summary

    def _repr_html_(self) -> str:
        shown = f'<pre style="white-space: pre-wrap">{html.escape(self.summary)}</pre>'
        if not self.html:
            return shown
        # A frame keeps the page's styles and scripts apart from the notebook's.
        return (f'{shown}<details><summary>The full report, with its charts</summary><iframe sandbox="allow-scripts" '
                f'style="width: 100%; height: 45em; border: 0; background: white" title="tdtfit report" '
                f'srcdoc="{html.escape(self.html)}"></iframe></details>')


if TYPE_CHECKING:
    class _Typed:
        """Hides Record's open fields from type checkers, so that they notice a misspelt one."""

        def __init__(self, **fields: Any) -> None: ...
        def __getitem__(self, name: str) -> Any: ...
else:
    _Typed = Record


class Interval(_Typed):
    """The posterior of a parameter: its median and central 95 %, and the share of variance that the data removed."""

    median: float
    lower: float
    upper: float
    from_data: float


class ParameterResult(_Typed):
    """One parameter. `value` is the least-squares fit, and `status`, `lower` and `upper` are from the data alone."""

    name: str
    sample: str | None
    value: float
    status: Status
    lower: float | None
    upper: float | None
    on_bound: bool
    min: float
    max: float
    plausible: float | None = None
    """Together, the plausible values are one set that reproduces the curves: the posterior's mode."""
    posterior: Interval | None = None

    def __float__(self) -> float:
        return float(self.value)


class Derived(_Typed):
    """A stress or a slope of one specimen, in Pa, with its 95 % interval."""

    name: str
    test: str
    strain: float | None = None
    strain_rate: float
    value: float
    status: Status
    lower: float | None
    upper: float | None


@dataclass(frozen=True, eq=False)
class Curve:
    """The model's response at each load. What was not asked for is None."""

    load: Array = field(repr=False)
    segment: Array = field(repr=False)
    response: Array
    lower: Array | None = field(default=None, repr=False)
    """With `upper`, the 95 % band."""
    upper: Array | None = field(default=None, repr=False)
    derivatives: dict[str, Array] | None = field(default=None, repr=False)
    """d response / d ln(parameter), for each of the nine."""
    fields: dict[str, Array] | None = field(default=None, repr=False)
    """The state over the cross-section, with a row for each load and a column for each radius."""


class TestResult(_Typed):
    """The best fit of one test."""

    __test__ = False  # pytest would collect it.

    name: str
    sample: str
    condition: str
    """Replicates share it."""
    temperature: float
    points: int
    rms: float | None
    held_out: bool
    from_plausible_set: bool = False
    """Of a held-out test that the best fit cannot serve: `rms`, `model` and `curve` are the plausible set's."""
    noise: Record | None
    parameters: dict[str, float]
    """The values that apply to this test."""
    model: Array
    """At the test's points."""
    curve: Curve
    """On a fine grid, with its band once the fit is assessed."""


class Result(Answer):
    """What a fit found: every field of result.json, and the curves and draws.

    `parameters` and `tests` go by name, and a per-sample parameter by "rho_i[sample]". `draws` maps the same names to
    arrays with a row for each draw, as the columns of posterior.csv. It is empty without a posterior.
    """

    complete: bool
    assessed: bool
    cost: float
    quality: Literal["good", "fair", "poor"] | None
    plausible_fit: Record | None = None
    """The plausible set's `relative_rms`, and the least-squares fit's `best_relative_rms`."""
    conclusion: str
    warnings: list[str]
    doubts: list[Record]
    """The reasons to distrust the run, each with its `cause`, the `tests` that it concerns, and its `text`."""
    parameters: dict[str, ParameterResult]
    tests: dict[str, TestResult]
    derived: list[Derived]
    draws: dict[str, Array]
    folder: Path | None
    _run: _core.StoredRun

    @classmethod
    def _of_run(cls, run: _core.StoredRun, folder: Path | None) -> Result:
        documents = run.documents()
        result = cls(**{**_fields_of(documents["json"]), **documents}, draws=run.draws(), folder=folder, _run=run)
        if result.cost is None:
            result.cost = np.nan
        result.summary = result.summary or "The fit was stopped before its first start had finished."
        result.parameters = {row.name if row.sample is None else f"{row.name}[{row.sample}]":
                             ParameterResult(**vars(row)) for row in result["parameters"]}
        result.tests = {row.name: TestResult(**vars(row), **details)
                        for row, details in zip(result["tests"], run.test_details())}
        result.derived = [Derived(**vars(row)) for row in result["derived"]]
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy keeps all that can be read. To predict from it or compare it, it needs its folder."""
        return type(self), (), {name: value for name, value in vars(self).items() if name != "_run"}


@dataclass(frozen=True)
class Progress:
    """How far a run had come when it was last saved."""

    finished: bool
    stage: str
    stage_done: int
    stage_tasks: int
    saved_tasks: int
    seconds: float
    seconds_left: float | None


@dataclass(frozen=True, eq=False)
class Run:
    """What a checkpoint says about its fit. `result` is None until a start has finished."""

    study: Study = field(repr=False)
    result: Result | None = field(repr=False)
    progress: Progress
    version: str
    folder: Path

    def _repr_html_(self) -> str | None:
        return None if self.result is None else self.result._repr_html_()


@dataclass(frozen=True)
class Phase:
    """Neighbouring rows of a data file that play one part in its test, such as "seating" or "neck"."""

    phase: str
    first_line: int
    last_line: int
    kept: bool


@dataclass(frozen=True, eq=False, repr=False)
class Inspection:
    """How a test came from its file: as it would be fitted, as it was read, and in words."""

    test: Test
    as_read: Test
    description: str
    phases: tuple[Phase, ...] = ()

    def __repr__(self) -> str:
        return self.description
