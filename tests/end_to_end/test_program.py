"""What all commands share: help, usage errors, exit codes, and speaking once under a launcher."""

import re
import shutil
import subprocess

import pytest

COMMANDS = ["fit", "resume", "status", "submit", "simulate", "inspect", "report", "compare", "validate", "suggest",
            "export"]


@pytest.fixture
def study(source):
    return source / "tests/reference/bar.toml"


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(tdtfit, command):
    assert re.search(rf"^  {command} +\w", tdtfit("--help").stdout, re.MULTILINE)
    assert f"Usage: tdtfit {command} " in tdtfit(command, "--help").stdout


def test_version_names_the_commit_the_libraries_and_the_simd_target(tdtfit):
    text = tdtfit("--version").stdout
    assert re.search(r"commit +([0-9a-f]{12}|unknown)", text)
    assert re.search(r"SIMD target +\w", text)
    for library in ["MPI", "PETSc", "HDF5", "NLopt", "Highway", "spdlog"]:
        assert re.search(rf"^  {library} .*\d\.\d", text, re.MULTILINE)


@pytest.mark.parametrize("words, message", [
    ([], "name a command"),
    (["fitt"], "'fitt' is not a command"),
    (["simulate"], "STUDY is required"),
    (["simulate", "a.toml", "--frobnicate"], "--frobnicate"),
    (["simulate", "a.toml", "--solver", "rk4"], "'rk4' is not one of fast, bdf, arkimex"),
    (["fit", "a.toml", "-o", "run", "--starts", "0"], "'0' is not a whole number from 1"),
    (["fit", "a.toml", "-o", "run", "--seed=-1"], "'-1' is not a whole number from 0"),
    (["fit", "a.toml", "-o", "run", "--seed", "1", "--seed", "2"], "--seed"),
    (["status", "run", "-ts_monitor"], "-ts_monitor"),
])
def test_a_usage_error_is_bad_input(tdtfit, tmp_path, words, message):
    done = tdtfit(*words, code=2, cwd=tmp_path)
    assert message in done.stderr
    assert done.stdout == "" and not any(tmp_path.iterdir())


@pytest.mark.parametrize("words, code", [(["--help"], 0), (["fit"], 2), (["simulate", "missing.toml"], 2)])
def test_many_ranks_say_what_one_says_once(tdtfit, words, code):
    alone, launched = tdtfit(*words, code=code), tdtfit(*words, code=code, ranks=4)
    assert (launched.stdout + launched.stderr).count(alone.stdout + alone.stderr) == 1


def test_a_command_without_tasks_acts_once(tdtfit, study):
    assert tdtfit("simulate", study, ranks=3).stdout == tdtfit("simulate", study).stdout


def test_a_result_that_cannot_be_written_is_a_failure(tdtfit, study):
    with open("/dev/full", "w") as full:
        for words in (["--version"], ["simulate", study]):
            assert "error:" in tdtfit(*words, stdout=full, code=1).stderr


def test_petsc_options_may_stand_among_ours(tdtfit, study):
    before = tdtfit("simulate", study, "-ts_rtol", "1e-3", "--solver", "bdf", "--nodes", "50").stdout
    after = tdtfit("simulate", study, "--solver", "bdf", "--nodes", "50", "--", "-ts_rtol", "1e-3").stdout
    assert before == after != tdtfit("simulate", study, "--solver", "bdf", "--nodes", "50").stdout


@pytest.mark.skipif(not shutil.which("groff"), reason="groff is not installed")
def test_the_man_page_renders_and_names_every_option(tdtfit):
    page = subprocess.run(["groff", "-k", "-man", "-Tutf8", "-P-cbou", "-rHY=0", "-ww"], text=True, check=True,
                          input=tdtfit("--generate", "man").stdout, capture_output=True)
    assert page.stderr == ""
    for command in COMMANDS:
        for option in re.findall(r"^  (--\w[\w-]*)", tdtfit(command, "--help").stdout, re.MULTILINE):
            assert option in page.stdout


@pytest.mark.parametrize("line, offers", [
    ("tdtfit re", ["resume", "report"]),
    ("tdtfit submit --dry", ["--dry-run"]),
    ("tdtfit fit --solver ", ["fast", "bdf", "arkimex"]),
    ("tdtfit fit ba", []),
])
def test_bash_completes(tdtfit, line, offers):
    ask = """COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
             _tdtfit tdtfit "${@: -1}" "${@: -2:1}"
             echo "${COMPREPLY[@]}" """
    script = tdtfit("--generate", "bash").stdout + ask
    assert subprocess.check_output(["bash", "-c", script, "bash", *line.split(" ")], text=True).split() == offers
