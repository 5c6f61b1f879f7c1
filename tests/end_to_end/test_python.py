"""The Python module, as it lies in build/python, against the program."""

import dataclasses
import importlib
import inspect
import json
import logging
import pickle
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.optimize

from conftest import BUILD, HAS_PYTHON_MODULE
from small_run import FIXTURES, STUDY, result, status, wait_until

sys.path.insert(0, str(BUILD / "python"))
pytestmark = pytest.mark.skipif(not HAS_PYTHON_MODULE, reason="the Python module is not built for this Python")
module = importlib.import_module("tdtfit") if HAS_PYTHON_MODULE else None

BAR = {"radius": 6.35e-3, "length": 17.6e-3, "shear_modulus": 48e9, "burgers_vector": 0.255e-9}


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    return module.fit(module.load_study(STUDY), folder=tmp_path_factory.mktemp("python") / "run")


def test_a_fit_is_that_of_the_program(tdtfit, fitted, tmp_path):
    # Under a launcher, which would fail if the fit in this process had left MPI's variables in the environment.
    printed = tdtfit("fit", STUDY, "-o", tmp_path, ranks=2).stdout
    for name in ("result.json", "fit.csv", "posterior.csv"):
        assert (fitted.folder / name).read_bytes() == (tmp_path / name).read_bytes()
    expected = result(tmp_path)
    assert repr(fitted) == printed and json.loads(fitted.json) == expected and fitted.cost == expected["cost"]
    s = fitted.parameters["s"]
    assert (float(s), s.lower, s.posterior.upper) == (s["value"], expected["parameters"][1]["lower"],
                                                      expected["parameters"][1]["posterior"]["upper"])
    assert fitted.draws["s"] == pytest.approx(np.genfromtxt(tmp_path / "posterior.csv", delimiter=",", names=True)["s"])
    assert fitted.tests["hot"].held_out and fitted.tests["bar"].parameters["s"] == s.value

    run = module.read_run(tmp_path)
    assert run.progress.finished and run.result.json == fitted.json and run.version == module.__version__
    assert module.read_run(fitted.folder).study.text == STUDY.read_text()
    assert "keeps" not in tdtfit("fit", STUDY, "-o", fitted.folder).stderr
    assert module.fit(run.study, tmp_path).json == fitted.json


def test_arrays_make_the_same_study_as_files(fitted):
    twist, torque = np.loadtxt(FIXTURES / "bar.csv", delimiter=",", skiprows=2, unpack=True)
    fixed = {name: value for name, value in fitted.tests["bar"].parameters.items() if name not in ("s", "K_rho")}
    parameters = {**fixed, "s": module.Setting(0.005, 0.05), "K_rho": module.Setting()}
    direct = module.torsion_test("bar", np.radians(twist), list(torque), rate=np.radians(0.25), **BAR)
    read = module.load_study({"twist (deg)": twist, "torque (N mm)": 1000 * torque}, name="bar", material="copper",
                             radius="6.35 mm", length="17.6 mm", rate="0.25 deg/s").tests[0]
    for test in (direct, read):
        found = module.fit(module.Study([test], parameters, starts=3), intervals=False)
        assert found.cost == pytest.approx(fitted.cost, rel=1e-5) and found.draws == {} and found.folder is None
    (inspected,) = module.inspect(FIXTURES / "bar.csv")
    assert np.array_equal(inspected.as_read.measured, torque) and "the torque" in repr(inspected)
    assert inspected.phases[-1] == module.Phase("plastic", inspected.phases[-1].first_line, len(torque) + 2, True)


def test_a_study_keeps_every_field_on_its_way_through_a_run(tmp_path):
    study = module.load_study(STUDY)
    study.parameters |= {"tau_a": module.Setting(1e-6, 1e-5, 2e-6, True, module.Prior(3e-6, 4)), "mu_slope": 0.3}
    study = dataclasses.replace(study, scatter=0.03, draws=7, seed=2**63, carried_prior=module.CarriedPrior(
        "elsewhere", ["s", "K_rho"], np.array([-4.0, 4.0]), np.array([[1, 0.5], [0.5, 2]])))
    test = study.tests[0]
    test.noise, test.rig, test.notes, test.averaged = 0.1, module.RigUncertainty(1, 2, 3), ["né"], test.load + 1
    test.experiment = dataclasses.replace(test.experiment, adiabatic=True, density=8960.0, specific_heat=385.0)
    assert not module.fit(study, tmp_path, max_seconds=0).complete
    stored = module.read_run(tmp_path).study
    assert stored.text.startswith("# This study was changed in Python") and stored.text.endswith(study.text)
    np.testing.assert_equal(*(dataclasses.asdict(dataclasses.replace(each, text="", _as_read=""))
                              for each in (stored, study)))


def test_predictions_are_those_of_the_program(tdtfit, fitted):
    printed = tdtfit("simulate", STUDY, "--from", fitted.folder, "--test", "hot", "--plausible", "--band").stdout
    expected = np.loadtxt(printed.splitlines(), delimiter=",", skiprows=1, usecols=(3, 4, 5), unpack=True)
    curve = module.simulate(STUDY, fitted, tests="hot", plausible=True, band=True)["hot"]
    assert np.array([curve.response, curve.lower, curve.upper]) == pytest.approx(expected, rel=1e-9)

    test = module.load_study(STUDY).tests[0]
    solved = module.solve(test.experiment, fitted.parameters, test.load, derivatives=True, fields=True, nodes=20)
    assert solved.response == pytest.approx(fitted.tests["bar"].model, rel=1e-3)
    assert solved.fields["rho"].shape == (len(test.load), 20) and solved.derivatives["s"][-1] > 0
    assert module.export(fitted, "abaqus", temperatures=400) == tdtfit(
        "export", fitted.folder, "--format", "abaqus", "--temperature", "400K").stdout
    with pytest.raises(module.InputError, match="--best-fit"):
        module.export(fitted, "csv", best_fit=True, plausible=True)


def test_a_band_is_the_same_in_the_run_and_from_simulate(fitted):
    stored = fitted.tests["bar"].curve
    study = module.load_study(STUDY)
    study.tests[0].load = study.tests[0].measured = stored.load
    study.tests[0].segment = None
    curve = module.simulate(study, fitted, tests="bar", band=True)["bar"]
    # A fit solves its draws a little less accurately.
    assert np.array([curve.lower, curve.upper]) == pytest.approx(np.array([stored.lower, stored.upper]), rel=1e-4)


def test_an_extension_is_partial_while_its_folder_stays_finished(fitted, tmp_path):
    run = shutil.copytree(fitted.folder, tmp_path / "run")
    stopped = module.resume(run, draws=200_000, max_seconds=0)
    assert not stopped.complete and stopped.doubts[0].cause == "unfinished"
    assert module.read_run(run).result.json == fitted.json == module.resume(run, discard_extension=True).json


def test_answers_about_runs_are_those_of_the_program(tdtfit, fitted, tmp_path):
    assert module.suggest(fitted, radius=(2e-3, None)).json == tdtfit(
        "suggest", fitted.folder, "--min-radius", "2mm", "--json").stdout
    study = module.load_study(STUDY)
    study.tests[0].held_out, study.tests[1].held_out = True, False
    hot = module.fit(study, tmp_path / "hot")
    comparison = module.compare(fitted, tmp_path / "hot", scatter=0.02)
    printed = tdtfit("compare", fitted.folder, hot.folder, "--scatter", "2%", "-o", tmp_path / "out").stdout
    assert comparison.summary == printed
    assert comparison.json == (tmp_path / "out/comparison.json").read_text() and len(comparison.pairs) == 1
    with pytest.raises(module.Interrupted):
        module.compare([fitted, hot], max_seconds=0)


def test_a_validation_is_that_of_the_program(tdtfit, tmp_path):
    study = module.load_study(STUDY)
    study.tests[1].held_out = False
    validation = module.validate(module.fit(study, tmp_path / "both", starts=2, draws=100))
    tdtfit("validate", tmp_path / "both", "-o", tmp_path / "out")
    assert validation.json == (tmp_path / "out/validation.json").read_text()
    assert [test.name for test in validation.runs[0].tests] == ["bar", "hot"]


def test_an_outside_optimiser_finds_the_fit_with_the_residuals_and_their_jacobian(fitted):
    problem = pickle.loads(pickle.dumps(module.LeastSquares(STUDY)))
    assert problem.names == ["s", "K_rho"] and np.exp(problem.start[0]) == pytest.approx(0.02)
    x = problem.start
    differences = np.transpose([problem.residuals(x + h) - problem.residuals(x - h) for h in 1e-3 * np.eye(2)]) / 2e-3
    assert problem.jacobian(x) == pytest.approx(differences, rel=5e-3, abs=5e-3)
    found = scipy.optimize.least_squares(problem.residuals, problem.start, problem.jacobian, problem.bounds)
    assert 2 * found.cost == pytest.approx(fitted.cost, rel=1e-3)
    assert np.exp(found.x) == pytest.approx([fitted.parameters[name].value for name in problem.names], rel=1e-3)
    assert np.isfinite(problem.residuals(problem.bounds[0])).all() and np.isinf(problem.residuals([0, 0])).all()


def test_the_log_posterior_is_the_density_of_the_draws(fitted):
    posterior = pickle.loads(pickle.dumps(module.Posterior(fitted)))
    assert posterior.names[:2] == ["s", "K_rho"] and np.exp(posterior.draws[:, 0]) == pytest.approx(fitted.draws["s"])
    # For draws of a density p, the mean of (x − mean) d ln p / dx is −1 along any axis.
    draws = posterior.draws[::4]
    for axis in (0, posterior.names.index("scatter")):
        step = 1e-3 * np.eye(len(posterior.names))[axis]
        slopes = np.array([posterior(x + step) - posterior(x - step) for x in draws]) / 2e-3
        assert np.mean((draws[:, axis] - draws[:, axis].mean()) * slopes) == pytest.approx(-1, abs=0.4)
    assert posterior.log_density(np.zeros(len(posterior.names))) == -np.inf


@pytest.mark.parametrize("spoil, field", [
    (lambda study: study.tests[0].measured.put(3, np.nan), r"study.tests\[0\].measured\[3\]"),
    (lambda study: setattr(study.tests[0], "load", np.ma.masked_less(study.tests[0].load, 0.1)), "load is nan"),
    (lambda study: setattr(study.tests[0], "load", np.ones((2, 2))), r"study.tests\[0\].load"),
    (lambda study: setattr(study.tests[0], "segment", [0]), r"study.tests\[0\].segment"),
    (lambda study: setattr(study.tests[1], "name", "bar"), r"study.tests\[1\].name"),
    (lambda study: setattr(study.tests[0].experiment, "radius", "6 mm"), "experiment.radius is '6 mm'.*SI"),
    (lambda study: study.tests.append("bar.csv"), r"study.tests\[2\].*tdtfit.Test"),
    (lambda study: study.parameters.update(TP=3e4), "'TP'"),
    (lambda study: study.parameters.update(s=module.Setting(0.1, 0.01)), r"study.parameters\[s\].min"),
    (lambda study: setattr(study, "seed", -1), "study.seed"),
])
def test_bad_input_is_a_value_error_that_names_its_field(spoil, field):
    study = module.load_study(STUDY)
    spoil(study)
    with pytest.raises(ValueError, match=field) as error:
        module.fit(study)
    assert error.type is module.InputError


def test_ctrl_c_saves_a_fit_and_leaves_python_able_to_go_on(tdtfit, tmp_path):
    script = f"""
import signal, tdtfit
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    tdtfit.fit({str(STUDY)!r}, "run", starts=100_000)
except KeyboardInterrupt:
    print(tdtfit.read_run("run").result.starts, tdtfit.fit({str(STUDY)!r}, intervals=False).complete)
"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env={"PYTHONPATH": str(BUILD / "python")},
                          stdout=subprocess.PIPE, text=True) as process:
        wait_until((tmp_path / "run/result.json").exists, process)
        process.send_signal(signal.SIGINT)
        starts, complete = process.communicate()[0].split()
    saved = status(tdtfit, tmp_path / "run")
    assert (saved["state"], saved["tasks_done"], complete) == ("stopped", int(starts), "True") and int(starts) > 0


def test_threads_take_turns_and_progress_is_logged(caplog):
    with caplog.at_level(logging.INFO, "tdtfit"), ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda _: module.fit(STUDY, intervals=False), range(2))
    assert first.json == second.json and caplog.text.count("fitting 'study'") == 2


def test_a_result_can_be_copied_and_shows_its_names_as_text(fitted):
    copy = pickle.loads(pickle.dumps(fitted))
    assert copy.parameters["s"] == fitted.parameters["s"] and module.export(copy, "csv") == module.export(fitted, "csv")
    study = module.load_study(STUDY)
    study.tests[0].name = '"></iframe><script>'
    shown = module.fit(study, intervals=False)._repr_html_()
    assert "<script" not in shown and shown.count("</iframe>") == 1 and "K_rho" in shown.partition("</pre>")[0]


def test_all_is_documented_and_the_stub_is_complete():
    for name in set(module.__all__) - {"PARAMETERS", "__version__"}:
        assert inspect.getdoc(getattr(module, name)), name
    stub = (BUILD / "python/tdtfit/_core.pyi").read_text()
    for name in (name for name in vars(module._core) if not name.startswith("_")):
        assert any(form in stub for form in (f"def {name}(", f"class {name}", f"\n{name}: ")), name
