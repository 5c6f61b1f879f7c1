"""The simulate command, and PETSc's options."""

import csv
import subprocess
import sys

import h5py
import numpy as np
import pytest

BAR = 'radius = "6.35 mm"\nlength = "17.6 mm"\ntemperature = "298 K"\nrate = "0.25 deg/s"\n'


def column(text, name):
    return np.array([float(row[name]) for row in csv.DictReader(text.splitlines())])


def error_over_peak(actual, expected):
    assert actual.shape == expected.shape
    return np.abs(actual - expected).max() / np.abs(expected).max()


@pytest.fixture(scope="module")
def reference(source):
    return source / "tests/reference"


@pytest.fixture
def variant(reference, tmp_path):
    """Writes the reference bar's study with one line replaced."""
    def write(old, new):
        text = (reference / "bar.toml").read_text()
        assert old in text
        (tmp_path / "variant.toml").write_text(text.replace(old, new))
        return tmp_path / "variant.toml"
    return write


@pytest.mark.parametrize("name, words, printed, expected", [
    ("bar-reversal", [], "torque_Nm", "torque_Nm"),
    ("wire-25um", ["--scheme", "paper"], "torque_Nm", "torque_paper_scheme_Nm"),
    ("wire-25um", ["--solver", "bdf"], "torque_Nm", "torque_Nm"),
    ("uniaxial", ["--solver", "arkimex"], "stress_Pa", "stress_Pa"),
])
def test_prints_the_reference_curve(tdtfit, reference, name, words, printed, expected):
    table = reference / f"{name}.csv"
    run = tdtfit("simulate", reference / f"{name}.toml", "--at", table, *words)
    assert run.stderr == ""
    assert run.stdout.splitlines()[0] in ("test,segment,twist_deg,torque_Nm", "test,segment,strain,stress_Pa")
    assert error_over_peak(column(run.stdout, printed), column(table.read_text(), expected)) < 2e-5


def test_grid_covers_each_segment_and_tests_can_be_chosen(tdtfit, source, reference):
    output = tdtfit("simulate", reference / "bar-reversal.toml", "--points", 2).stdout
    assert column(output, "twist_deg") == pytest.approx([7.5, 30, 15, -30, -20, 10])
    assert list(column(output, "segment")) == [1, 1, 2, 2, 3, 3]

    wires = source / "experiments/paper/wires.toml"
    rows = tdtfit("simulate", wires, "--test", "50 um").stdout.splitlines()[1:]
    assert len(rows) == 200 and all(row.startswith("50 um,") for row in rows)
    assert "50 um" in tdtfit("simulate", wires, "--test", "50um", code=2).stderr


def test_a_free_parameter_needs_a_start(tdtfit, reference, variant):
    line = "K = 3.7900000000e+02"
    assert tdtfit("simulate", variant(line, "K = { start = 379 }")).stdout == \
        tdtfit("simulate", reference / "bar.toml").stdout
    run = tdtfit("simulate", variant(line, ""), code=2)
    assert "no value for K." in run.stderr and run.stdout == ""


def test_an_impossible_parameter_set_gets_its_reason(tdtfit, variant):
    run = tdtfit("simulate", variant('temperature = "298 K"', 'temperature = "1200 K"'), code=2)
    assert "T_P is too low" in run.stderr and run.stdout == ""


@pytest.mark.parametrize("solver", ["fast", "bdf"])
def test_fields_are_in_si_units_and_give_the_torque(tdtfit, reference, tmp_path, solver):
    file = tmp_path / "fields.h5"
    tdtfit("simulate", reference / "wire-25um.toml", "--points", 3, "--nodes", 400, "--solver", solver,
           "--fields", file)
    with h5py.File(file) as fields:
        test = fields["tests/0"]
        assert test.attrs["name"] == "wire-25um"
        units = dict(tau="Pa", tau_Y="Pa", tau_B="Pa", beta="1", rho="1/m^2", rho_g="1/m^2", chi="1", temperature="K")
        for name, unit in units.items():
            assert test[name].shape == (3, 400) and test[name].attrs["unit"] in (unit, unit.encode())
        radius, tau = test["radius"][:], test["tau"][:]
        assert tau == pytest.approx(test["tau_Y"][:] + test["tau_B"][:])
        assert tau == pytest.approx(48e9 * (np.outer(test["twist"], radius) / 17.6e-3 - test["beta"][:]))
        moment = tau * radius**2
        assert np.pi * (moment[:, 1:] + moment[:, :-1]) @ np.diff(radius) == pytest.approx(test["torque"][:], rel=1e-3)


def test_fields_replace_only_earlier_fields(tdtfit, reference, tmp_path):
    simulate = ["simulate", reference / "bar.toml", "--points", 1, "--fields"]
    tdtfit(*simulate, tmp_path / "fields.h5")
    tdtfit(*simulate, tmp_path / "fields.h5")
    (tmp_path / "data.csv").write_text("1,2\n")
    with h5py.File(tmp_path / "checkpoint.h5", "w") as other:
        other["x"] = 1
    for name in ("data.csv", "checkpoint.h5"):
        before = (tmp_path / name).read_bytes()
        tdtfit(*simulate, tmp_path / name, code=2)
        assert (tmp_path / name).read_bytes() == before
    tdtfit(*simulate, tmp_path / "absent/fields.h5", code=2)


def test_predicts_from_a_run_by_sample(tdtfit, reference, variant, tmp_path):
    density = "rho_i = 6.0000000000e-05"
    curves, tests = {}, ""
    for name, value in (("soft", 6e-5), ("hard", 6e-4)):
        curves[name] = tdtfit("simulate", variant(density, f"rho_i = {value}"), "--points", 20).stdout
        (tmp_path / f"{name}.csv").write_text("".join(row.split(",", 2)[2] + "\n" for row in curves[name].splitlines()))
        tests += f'[[test]]\nname = "{name}"\ndata = "{name}.csv"\n{BAR}'
    settings = variant(density, "rho_i = { per_sample = true }").read_text().split("[[test]]")[0]
    (tmp_path / "pair.toml").write_text(settings + tests)
    tdtfit("fit", tmp_path / "pair.toml", "-o", tmp_path / "run", "--starts", 2, "--no-intervals")

    expected = {name: column(text, "torque_Nm") for name, text in curves.items()}
    both = tdtfit("simulate", tmp_path / "pair.toml", "--from", tmp_path / "run").stdout
    assert error_over_peak(column(both, "torque_Nm"), np.concatenate(list(expected.values()))) < 1e-4

    other = ["simulate", reference / "bar.toml", "--points", 20, "--from", tmp_path / "run"]
    assert "--sample" in tdtfit(*other, code=2).stderr
    assert error_over_peak(column(tdtfit(*other, "--sample", "hard").stdout, "torque_Nm"), expected["hard"]) < 1e-4


@pytest.fixture
def on_petsc(tdtfit, reference):
    def run(*words, **options):
        return tdtfit("simulate", reference / "bar.toml", "--points", 5, "--solver", "bdf", "--nodes", 20,
                      *words, **options)
    return run


def test_petsc_options_arrive_by_each_route_and_keep_out_of_the_results(on_petsc):
    plain = on_petsc().stdout
    for run in (on_petsc("-ts_view"), on_petsc("--", "-ts_view"), on_petsc(env={"PETSC_OPTIONS": "-ts_view"})):
        assert "type: bdf" in run.stderr and "rows=80" in run.stderr
        assert run.stdout == plain


@pytest.mark.parametrize("words", ["-pc_type lu", "-ksp_type gmres", "-snes_fd_color -pc_type lu",
                                   "-ts_bdf_order 5", "-ts_rtol 1e-8 -ts_atol 1e-10"])
def test_other_petsc_methods_give_the_same_curve(on_petsc, words):
    run = on_petsc(*words.split())
    assert run.stderr == ""
    assert error_over_peak(column(run.stdout, "torque_Nm"), column(on_petsc().stdout, "torque_Nm")) < 2e-5


def test_under_mpirun_one_rank_answers(on_petsc):
    assert on_petsc(ranks=2).stdout == on_petsc().stdout


def test_slips_in_options_are_reported(tdtfit, reference, on_petsc):
    assert "nonsense" in on_petsc("-ts_type", "nonsense", code=2).stderr
    assert "-ts_monitr" in on_petsc("-ts_monitr").stderr
    assert "budget" in on_petsc("-ts_max_steps", 5, code=1).stderr
    on_petsc("--node", 10, code=2)
    tdtfit("simulate", reference / "bar.toml", "-ts_view", code=2)


def test_the_papers_eight_figures_are_drawn(tdtfit, source, tmp_path):
    pytest.importorskip("matplotlib")
    subprocess.run([sys.executable, source / "experiments/paper/draw_figures.py", tdtfit.path, tmp_path], check=True)
    drawn = sorted(file.name for file in tmp_path.glob("*.png"))
    assert len(drawn) == 8 and drawn == sorted(file.name for file in (source / "docs/figures").glob("paper-*.png"))
