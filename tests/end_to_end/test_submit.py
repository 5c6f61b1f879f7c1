"""What `submit` does before SLURM sees the job. test_slurm.py has the rest."""

import re
import shutil

import pytest

NO_SBATCH = {"PATH": "/nonexistent"}


@pytest.fixture
def study(source):
    return source / "experiments/demo.toml"


def without_settings(script):
    return re.sub(r"# ---- Settings\n.*# ---- End of settings\n", "", script, flags=re.DOTALL)


def test_a_dry_run_prints_the_shipped_script_with_our_settings(tdtfit, source, study, tmp_path):
    script = tdtfit("submit", study, "--ntasks", 8, "--time", "1.5h", "--module", "petsc/3.18", "--starts", 99,
                    "--dry-run", "--", "-A", "metals", "--comment=two words", cwd=tmp_path, env=NO_SBATCH).stdout
    assert without_settings(script) == without_settings((source / "jobs/fit.sbatch").read_text())
    for line in ["#SBATCH --ntasks=8", "#SBATCH --time=01:30:00", "#SBATCH --signal=B:USR1@60", "#SBATCH -A metals",
                 '#SBATCH "--comment=two words"', "module load petsc/3.18 || exit", "fit_options=(--starts 99)"]:
        assert line in script.splitlines()
    assert "#SBATCH --array" not in script
    assert not any(tmp_path.iterdir())


def test_the_shipped_script_sets_its_trap_as_ours_does(tdtfit, source, study):
    def first_commands(script):
        return [line for line in script.splitlines() if line and not line.startswith("#")][:2]

    ours = first_commands(tdtfit("submit", study, "--module", "petsc", "--dry-run").stdout)
    assert ours == first_commands((source / "jobs/fit.sbatch").read_text()) and ours[1].startswith("trap ")


@pytest.mark.parametrize("words, message", [
    (["missing.toml"], "missing.toml"),
    (["{study}"], "would both be fitted into"),
    (["{source}/tests/reference/bar.toml"], "data"),
    (["--time", "soon"], "--time"),
    (["--mpi", "pmix; id"], "not the name of a plugin"),
    (["--mpi", "pmix", "--launcher", "mpirun"], "--launcher is mpirun"),
    (["--max-time", "0s"], "--max-time"),
    (["-o", "{study}/runs"], "cannot make this folder"),
    (["--", "other.toml"], "not an option of sbatch"),
])
def test_bad_input_writes_nothing(tdtfit, source, study, tmp_path, words, message):
    words = [word.format(study=study, source=source) for word in words]
    assert message in tdtfit("submit", study, *words, code=2, cwd=tmp_path, env=NO_SBATCH).stderr
    assert not any(tmp_path.iterdir())


def test_without_sbatch_it_says_so_and_writes_nothing(tdtfit, study, tmp_path):
    assert "--dry-run" in tdtfit("submit", study, "-o", "a/b", code=1, cwd=tmp_path, env=NO_SBATCH).stderr
    assert not any(tmp_path.iterdir())


def test_a_run_that_the_job_could_not_continue_is_refused_now(tdtfit, study, tmp_path):
    shutil.copytree(study.parent, tmp_path, dirs_exist_ok=True)
    tdtfit("fit", "demo.toml", "-o", "runs/demo", "--starts", 100000, "--max-time", "1ms", code=75, cwd=tmp_path)
    tdtfit("submit", "demo.toml", "--starts", 100000, "--dry-run", cwd=tmp_path)
    assert "seed" in tdtfit("submit", "demo.toml", "--starts", 100000, "--seed", 7, "--dry-run", code=2,
                            cwd=tmp_path).stderr
