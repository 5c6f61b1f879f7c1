"""Runs what the manual shows: each tdtfit command, each block of Python, and each study file."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from conftest import BUILD, HAS_PYTHON_MODULE, MPI_SETTINGS, SOURCE

WALKTHROUGH = SOURCE / "docs/walkthrough.md"
PAGES = [SOURCE / "README.md", *sorted(set(SOURCE.glob("docs/*.md")) - {WALKTHROUGH})]
COMMAND = re.compile(r"(mpirun -np \d+ )?(build/)?tdtfit ")


def blocks(page):
    """The language and text of each fenced or indented block."""
    pattern = r"^```(\w*)\n((?:.*\n)*?)```|^\n((?: {4}.*\n)+)"
    return [(language or "sh", fenced or indented)
            for language, fenced, indented in re.findall(pattern, page.read_text(), re.MULTILINE)]


def commands(text):
    lines = [line.strip() for line in text.replace("\\\n", "").splitlines()]
    # The SLURM tests submit for real.
    return [line.replace("tdtfit submit", "tdtfit submit --dry-run") if "--dry-run" not in line else line
            for line in lines if COMMAND.match(line)]


def follow(page, folder):
    """Does what the page shows, and returns all that was printed."""
    environment = {**os.environ, **MPI_SETTINGS, "PATH": f"{folder / 'build'}{os.pathsep}{os.environ['PATH']}",
                   "PYTHONPATH": str(BUILD / "python")}
    printed = ""
    # The blocks of Python are one session, which follows the commands.
    session = "".join(text for language, text in blocks(page) if language == "python")
    for language, text in [*blocks(page), ("session", session)]:
        steps = []
        if language == "sh":
            steps = [["bash", "-c", command] for command in commands(text)]
        elif language == "session" and text and (HAS_PYTHON_MODULE or "import tdtfit" not in text):
            steps = [[sys.executable, "-c", text]]
        elif language == "toml":
            steps = [["tdtfit", "inspect", write_study(text, folder)]]
        for step in steps:
            done = subprocess.run(step, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True,
                                  text=True, timeout=600)
            assert done.returncode == 0, f"{page.name}: {step[-1]}\n{done.stderr}"
            printed += done.stdout + done.stderr
    return printed


def write_study(text, folder):
    """A block whose first line names a file is saved as that file. One with only keys is put into a test."""
    if "[[test]]" not in text:
        text = ('[material]\nname = "copper"\n[[test]]\nname = "bar"\nradius = "1 mm"\nlength = "10 mm"\n'
                f'temperature = "298 K"\n{text}')
    name = re.match(r"# (\S+\.toml)\n", text)
    study = folder / (name[1] if name else "shown.toml")
    study.write_text(text)
    return study


@pytest.fixture(scope="module")
def checkout(tmp_path_factory, tdtfit):
    """A folder like the checkout after a build, with the walkthrough done, and what that printed."""
    folder = tmp_path_factory.mktemp("checkout")
    shutil.copytree(SOURCE / "experiments", folder / "experiments")
    (folder / "build").mkdir()
    (folder / "build/tdtfit").symlink_to(tdtfit.path.resolve())
    return folder, follow(WALKTHROUGH, folder)


def test_the_walkthrough_prints_what_it_says(checkout):
    printed = " ".join(checkout[1].split())
    quoted = [line for language, text in blocks(WALKTHROUGH) if language == "text" for line in text.splitlines()]
    assert len(quoted) > 5
    for line in quoted:
        assert " ".join(line.split()) in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_what_a_page_shows_works(checkout, page):
    follow(page, checkout[0])


def test_links_lead_to_files():
    links = [(page, target) for page in [*PAGES, WALKTHROUGH]
             for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text())]
    assert links and [(page.name, target) for page, target in links if not (page.parent / target).exists()] == []
