"""The commands of the program as functions. Each gives the same numbers as its command."""

from __future__ import annotations

import contextlib
import csv
import dataclasses
import os
import tempfile
from pathlib import Path
from typing import Any, Iterator, Literal, Mapping, Sequence, SupportsFloat, Union

from numpy.typing import ArrayLike

from . import _core
from ._core import InputError
from .results import Answer, Curve, Inspection, Result, Run
from .studies import Experiment, Study, _floats

File = Union[str, "os.PathLike[str]"]
Columns = Mapping[str, ArrayLike]
RunLike = Union[File, Run, Result]
Solver = Literal["fast", "bdf", "arkimex"]


def _path(file: File | None) -> Path | None:
    """Absolute, so that a result still finds its folder after a change of directory."""
    if file == "":
        raise InputError("the name of the folder is empty. Give one, such as runs/first, or None")
    return None if file is None else Path(file).absolute()


def _source(run: RunLike) -> _core.StoredRun | Path:
    """A run as the library takes it."""
    if isinstance(run, Run):
        return run.folder if run.result is None else _source(run.result)
    if not isinstance(run, Result):
        return Path(run)
    if "_run" in run:
        return run._run
    if run.folder is None:
        raise InputError("this result is a copy, and its fit was not saved. Give the fit a folder")
    return run.folder


def _sources(runs: Sequence[RunLike | Sequence[RunLike]]) -> list[_core.StoredRun | Path]:
    """Runs one by one, or in a list."""
    flat = [run for item in runs for run in (item if isinstance(item, (list, tuple)) else [item])]
    return [_source(run) for run in flat]


def _study(study: Study | File) -> Study:
    return study if isinstance(study, Study) else load_study(study)


def _listed(values: ArrayLike | None) -> list[float]:
    return [] if values is None else [float(value) for value in _floats(values)]


def _flags(options: Mapping[str, Any]) -> dict[str, str]:
    return {"--" + name.replace("_", "-"): str(value).lower() if isinstance(value, bool) else str(value)
            for name, value in options.items() if value is not None}


@contextlib.contextmanager
def _as_file(source: File | Columns, name: str) -> Iterator[Path]:
    """Columns pass through a file, so that they meet the same reader and corrections as a machine's export."""
    if isinstance(source, (str, os.PathLike)):
        yield Path(source)
        return
    columns = {str(heading): _listed(source[heading]) for heading in source}
    if len({len(values) for values in columns.values()}) > 1:
        raise InputError("the columns differ in length: " +
                         ", ".join(f"'{heading}' has {len(values)}" for heading, values in columns.items()))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, name + ".csv")
        with file.open("w", newline="", encoding="utf-8") as text:
            csv.writer(text).writerows([list(columns), *zip(*columns.values())])
        yield file


def load_study(source: File | Columns, /, *, name: str | None = None, **options: Any) -> Study:
    """Reads a study file, or makes a study of one curve.

    The curve is a data file, or columns by their headings, as in {"Twist (deg)": ..., "Torque (N m)": ...} or a
    DataFrame. It gets the corrections of a lab file. The options are those of `tdtfit fit` with their units, as in
    material="copper", radius="6.35 mm". `name` renames the study and its one curve.
    """
    with _as_file(source, "columns") as file:
        study = _core.load_study(file, _flags(options))
    if not isinstance(source, (str, os.PathLike)):
        study.text = ""
    if name is not None:
        study.name = name
        if file.suffix.lower() != ".toml":
            study.tests[0].name = study.tests[0].sample = name
    return study


def inspect(source: File | Columns, /, **options: Any) -> list[Inspection]:
    """Shows how each test of a study, or one curve, is understood. Its arguments are those of load_study."""
    with _as_file(source, "columns") as file:
        return _core.inspect(file, _flags(options))


def fit(study: Study | File, folder: File | None = None, *, starts: int | None = None, seed: int | None = None,
        draws: int | None = None, scatter: float | None = None, solver: Solver = "fast", intervals: bool = True,
        overwrite: bool = False, max_seconds: float | None = None) -> Result:
    """Fits a study on one core, as `tdtfit fit` does.

    With a folder it saves the run as it goes, and continues one that is there. Ctrl-C saves the run and raises
    KeyboardInterrupt. After `max_seconds` it returns a partial result, whose `complete` is False. `starts`, `seed`,
    `draws` and `scatter` override the study's. Without `intervals` it only finds the best fit.
    """
    changes = {"starts": starts, "seed": seed, "draws": draws, "scatter": scatter}
    chosen = dataclasses.replace(_study(study), **{key: value for key, value in changes.items() if value is not None})
    return Result._of_run(_core.fit(chosen, _path(folder), solver, intervals, overwrite, max_seconds), _path(folder))


def resume(folder: File, *, starts: int | None = None, draws: int | None = None, intervals: bool = False,
           max_seconds: float | None = None, discard_extension: bool = False) -> Result:
    """Continues a stopped fit, or extends a finished one to more starts or draws in all, or by its intervals.

    The folder keeps a finished result until its extension has finished too. `discard_extension` gives that up.
    """
    stored = _core.resume(Path(folder), starts, draws, intervals, max_seconds, discard_extension)
    return Result._of_run(stored, _path(folder))


def read_run(path: File) -> Run:
    """Reads a live, stopped or finished run from its folder or its checkpoint.h5."""
    stored, place = _core.read_run(Path(path)), Path(path).absolute()
    result = Result._of_run(stored, place) if stored.has_result() else None
    return Run(stored.study(), result, stored.progress(), stored.version(), place)


def simulate(study: Study | File, run: RunLike | None = None, *, tests: str | Sequence[str] = (),
             points: int | None = None, sample: str | None = None, plausible: bool = False, band: bool = False,
             solver: Solver = "fast", nodes: int | None = None, fields: bool = False) -> dict[str, Curve]:
    """Predicts the tests of a study, by name: at their data, or at `points` loads in each segment.

    The parameters are the study's values or starts, or the best fit of `run`. With `plausible` they are its plausible
    set, and `band` adds its 95 % band. `fields` adds the state over the cross-section, at `nodes` radii.
    """
    return _core.simulate(_study(study), None if run is None else _source(run),
                          [tests] if isinstance(tests, str) else list(tests), points, sample, plausible, band, solver,
                          nodes, fields)


def solve(experiment: Experiment, parameters: Mapping[str, SupportsFloat], load: ArrayLike,
          segment: ArrayLike | None = None, *, derivatives: bool = False, fields: bool = False, solver: Solver = "fast",
          nodes: int | None = None) -> Curve:
    """Predicts one experiment at these loads, for a value of each of the nine parameters and of any optional term.

    Raises InputError for infeasible parameters, and RuntimeError if the stress collapses or the solver fails.
    """
    values = {name: float(value) for name, value in parameters.items()}
    return _core.solve(experiment, values, load, segment, derivatives, fields, solver, nodes)


def compare(*runs: RunLike | Sequence[RunLike], folder: File | None = None, scatter: float | None = None,
            max_seconds: float | None = None) -> Answer:
    """Tests whether two or more runs differ, and in what. The answer has the fields of comparison.json.

    `scatter` is the known standard deviation of the specimens' strength, as a fraction.
    Raises Interrupted after `max_seconds`. With a folder, the same call then continues it.
    """
    return Answer._of(_core.compare(_sources(runs), _path(folder), scatter, max_seconds))


def validate(*runs: RunLike | Sequence[RunLike], folder: File | None = None,
             max_seconds: float | None = None, by: Literal["condition", "test", "sample"] | None = None) -> Answer:
    """Predicts each condition of the runs from a fit without it. The answer has the fields of validation.json.

    `by` chooses what is left out together. By default a study of one condition goes by test.
    Raises Interrupted after `max_seconds`. With a folder, the same call then continues it.
    """
    return Answer._of(_core.validate(_sources(runs), _path(folder), max_seconds, by))


Range = tuple[Union[float, None], Union[float, None]]


def suggest(run: RunLike, *, like: str | None = None, temperature: Range = (None, None), rate: Range = (None, None),
            radius: Range = (None, None), max_strain: float | None = None, max_twist: float | None = None) -> Answer:
    """Ranks next tests by how much they would narrow what a fit leaves open, with the fields of `suggest --json`.

    Each varies the fitted test `like`, within the limits (lowest, highest) of the laboratory.
    """
    return Answer._of(_core.suggest(_source(run), like, temperature, rate, radius, max_strain, max_twist))


def export(run: RunLike, format: Literal["abaqus", "csv"], *, temperatures: ArrayLike | None = None,
           rates: ArrayLike | None = None, max_strain: float | None = None, sample: str | None = None,
           plausible: bool = False, name: str | None = None, poisson: float | None = None,
           stress_unit: Literal["Pa", "MPa"] = "Pa", best_fit: bool = False) -> str:
    """True stress against plastic strain, as the text of an Abaqus or CalculiX card, or of a CSV with the 95 % band.

    The curves are the best fit's, or the plausible set's if the best fit has no solution or leaves the band.
    `best_fit` and `plausible` each insist on one of the two.
    """
    return _core.export_run(_source(run), format, _listed(temperatures), _listed(rates), max_strain, sample, plausible,
                            name, poisson, stress_unit, best_fit)
