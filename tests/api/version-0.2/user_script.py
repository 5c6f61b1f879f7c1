"""Uses the Python module of version 0.2, and opens what it stored. Never adapt it: it must pass with every later one.

It checks fields and behaviour, and no value that a better statistical model could change.

    user_script.py tests/fixtures/version-0.2 EMPTY_FOLDER
"""

import csv
import json
import pickle
import shutil
import sys
from pathlib import Path

import numpy as np

import tdtfit

STORED, WORK = map(Path, sys.argv[1:])
BAR = {"radius": 6.35e-3, "length": 17.6e-3, "shear_modulus": 48e9, "burgers_vector": 0.255e-9}


def raises(error, call, *arguments, **keywords):
    try:
        call(*arguments, **keywords)
    except error:
        return True
    return False


def fields_in(value, place=""):
    """The path of every field, with the items of a list taken together."""
    if isinstance(value, dict):
        return set().union(*(fields_in(item, f"{place}.{key}") | {f"{place}.{key}"} for key, item in value.items()))
    return set().union(*(fields_in(item, place) for item in value)) if isinstance(value, list) else set()


def assert_keeps_fields(answer, stored_file, may_be_empty=()):
    """The fields within a list in `may_be_empty` depend on what was found."""
    missing = fields_in(json.loads((STORED / stored_file).read_text())) - fields_in(json.loads(answer.json))
    assert not [field for field in missing if not field.startswith(tuple(f"{name}." for name in may_be_empty))], missing


def use_studies():
    study = tdtfit.load_study(STORED / "first.toml")
    assert (study.name, study.starts, study.seed, study.draws, study.scatter) == ("first", 2, 1, 2000, None)
    assert study.parameters["K"] == 379 and study.parameters["K_rho"].prior == tdtfit.Prior(median=50, factor=3)
    test = study.tests[1]
    assert isinstance(test, tdtfit.Test) and isinstance(test.rig, tdtfit.RigUncertainty) and study.carried_prior is None
    assert (test.name, test.held_out, test.experiment.temperature) == ("hot", False, 450)
    assert isinstance(test.experiment.program[0], tdtfit.Segment) and len(test.load) == len(test.measured)
    assert tdtfit.PARAMETERS["T_P"].unit == "K" and tdtfit.PARAMETERS["tau_a"].optional

    columns = {"Twist (deg)": np.degrees(test.load), "Torque (N m)": test.measured}
    options = {"material": "copper", "radius": "6.35 mm", "length": "17.6 mm", "rate": "0.25 deg/s",
               "temperature": "450 K"}
    assert tdtfit.load_study(columns, name="own", **options).tests[0].name == "own"
    [inspection] = tdtfit.inspect(columns, **options)
    assert len(inspection.as_read.load) == len(test.load) and inspection.test.measured.size and inspection.description
    assert issubclass(tdtfit.InputError, ValueError) and raises(tdtfit.InputError, tdtfit.load_study, "absent.toml")


def use_stored_runs():
    run = tdtfit.read_run(WORK / "first")
    result, stored = run.result, json.loads((STORED / "first/result.json").read_text())
    assert run.progress.finished and run.version == "0.2.0" and run.folder == WORK / "first"
    assert_keeps_fields(result, "first/result.json")
    # What was stored is read as it was.
    assert (result.cost, result.sampling.r_hat) == (stored["cost"], stored["sampling"]["r_hat"])
    for row in stored["parameters"]:
        read = result.parameters[row["name"]]
        assert all(read[key] == row[key] for key in ("value", "status", "lower", "upper", "plausible"))
    assert [(row.name, row.value, row.status, row.lower, row.upper) for row in result.derived] == [
        (row["name"], row["value"], row["status"], row["lower"], row["upper"]) for row in stored["derived"]]
    s, bar = result.parameters["s"], result.tests["bar"]
    assert float(s) == bar.parameters["s"] and s.posterior.lower < np.median(result.draws["s"]) < s.posterior.upper
    assert len(bar.model) == bar.points and bar.curve.lower.shape == bar.curve.response.shape == bar.curve.load.shape
    assert repr(result) == result.summary and "<html" in result.html and result.csv.startswith("test,segment,")
    assert pickle.loads(pickle.dumps(result)).cost == result.cost

    stopped = tdtfit.read_run(WORK / "stopped-run")
    assert not stopped.result.complete and (stopped.progress.stage, stopped.progress.stage_tasks) == ("search", 40)
    resumed = tdtfit.resume(WORK / "stopped-run")
    assert resumed.complete and resumed.starts == 40
    assert_keeps_fields(resumed, "first/result.json")


def use_own_fit():
    study = tdtfit.load_study(STORED / "first.toml")
    bar = tdtfit.torsion_test("bar", study.tests[0].load, study.tests[0].measured, rate=np.radians(0.25), **BAR)
    own = tdtfit.Study([bar], {**study.parameters, "s": tdtfit.Setting(min=0.005, max=0.05, start=0.02)}, starts=2)
    assert not tdtfit.fit(own, WORK / "own", intervals=False, max_seconds=0).complete
    quick = tdtfit.fit(own, WORK / "own", intervals=False, solver="fast")
    assert quick.complete and not quick.assessed and not quick.draws and quick.folder == WORK / "own"
    assert not tdtfit.resume(WORK / "own", starts=3, draws=100, max_seconds=0).complete
    longer = tdtfit.resume(WORK / "own")
    assert longer.assessed and longer.starts == 3 and len(longer.draws["s"]) >= 100
    assert raises(tdtfit.InputError, tdtfit.fit, own, WORK / "own", seed=2, scatter=0.01)
    assert tdtfit.fit(own, WORK / "own", starts=1, seed=2, intervals=False, overwrite=True).starts == 1

    problem = tdtfit.LeastSquares(own)
    x = np.log([quick.parameters[name].value for name in problem.names])
    assert abs(np.sum(problem.residuals(x) ** 2) / quick.cost - 1) < 0.01 and problem.jacobian(x).shape[1] == 2
    assert np.all((problem.bounds[0] < problem.start) & (problem.start < problem.bounds[1]))
    posterior = tdtfit.Posterior(longer)
    assert posterior.names[0] == "s" and posterior(posterior.draws[0]) == posterior.log_density(posterior.draws[0])


def use_predictions():
    result = tdtfit.read_run(WORK / "first").result
    curve = tdtfit.simulate(STORED / "first.toml", result, tests="hot", points=10, sample="bar", plausible=True,
                            band=True, fields=True, nodes=20)["hot"]
    assert curve.load.shape == curve.segment.shape == (10,) and curve.fields["tau"].shape == (10, 20)
    assert np.all(curve.lower < curve.upper)
    pull = tdtfit.uniaxial_test("pull", [0.05, 0.1], [1e8, 2e8], rate=1e-3, shear_modulus=48e9, burgers_vector=0.255e-9)
    solved = tdtfit.solve(pull.experiment, result.parameters, pull.load, derivatives=True)
    assert solved.response[0] < solved.response[1] and solved.derivatives["s"][-1] > 0

    table = list(csv.DictReader(tdtfit.export(result, "csv", temperatures=[298, 500], rates=0.001).splitlines()))
    assert {(row["temperature_K"], row["extrapolated"]) for row in table} == {("298", "0"), ("500", "1")}
    assert all(float(row["lower_Pa"]) < float(row["upper_Pa"]) and float(row["stress_Pa"]) > 0 for row in table)
    assert np.all(np.isfinite([[float(cell) for cell in row.values()] for row in table]))
    assert "*MATERIAL, NAME=Cu\n" in tdtfit.export(WORK / "first", "abaqus", max_strain=0.1, sample="bar", name="Cu",
                                                   plausible=True, poisson=0.33, stress_unit="MPa")

    advice = tdtfit.suggest(result, like="hot", temperature=(300, 460), radius=(5e-3, None), max_strain=0.5)
    best = advice.suggestions[0]
    assert advice.like == "hot" and best.gain >= 1 and best.radius >= 5e-3 and best.test.startswith("[[test]]")
    assert {"name", "status", "width_now", "width_expected", "narrows", "promised"} <= set(vars(best.parameters[0]))


def use_comparisons_and_validations():
    runs = [WORK / "first", WORK / "second"]
    assert raises(tdtfit.Interrupted, tdtfit.compare, runs, scatter=0.02, max_seconds=0)
    comparison = tdtfit.compare(*runs, folder=WORK / "comparison")
    assert_keeps_fields(comparison, "comparison/comparison.json", [".pairs.explanations", ".quantities.differences"])
    assert comparison.runs == ["first", "second"] and comparison.pairs[0].different
    assert comparison.csv.startswith((STORED / "comparison/comparison.csv").read_text().splitlines()[0])
    assert (WORK / "comparison/comparison.json").read_text() == comparison.json

    validation = tdtfit.validate(runs[0], folder=WORK / "validation")
    assert_keeps_fields(validation, "validation/validation.json")
    assert [test.name for test in validation.runs[0].tests] == ["bar", "hot"] and validation["runs"][0].rank == 1
    assert (WORK / "validation/validation.html").read_text() == validation.html


shutil.copytree(STORED, WORK)
use_studies()
use_stored_runs()
use_own_fit()
use_predictions()
use_comparisons_and_validations()
print("All is as it was")
