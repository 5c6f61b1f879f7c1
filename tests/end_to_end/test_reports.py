"""`report` and `compare` as a user runs them, and their pages in a browser."""

import csv
import json
import shutil
from dataclasses import replace

import pytest
from browser import Browser
from small_run import stop_under_way
from synthetic import BAR, PAPER_COPPER, add_noise, simulate, wire, write_study

HOSTILE = "=cmd|'/c calc'!A1,\"</script><img src=x onerror=alert(1)>{{title}}{{>page_html}}"
OUTPUTS = ("comparison.json", "comparison.csv", "comparison.html")

# The number of coloured pixels in each chart. Axes and text are grey.
COLOURED_PIXELS = """[...document.querySelectorAll("canvas")].map((canvas) => {
  const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  let count = 0;
  for (let i = 0; i < pixels.length; i += 4) {
    count += pixels[i + 3] > 99 && Math.abs(pixels[i] - pixels[i + 1]) > 60;
  }
  return count;
})"""
# The page draws a folded chart when it hears of the unfolding, which is before we do.
UNFOLD = """Promise.all([...document.querySelectorAll("details:not([open])")].map((details) => new Promise((done) => {
  details.addEventListener("toggle", done);
  details.open = true;
}))).then(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))))"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not on the PATH")
    browser = Browser(program, tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture(scope="module")
def runs(tdtfit, tmp_path_factory):
    """Two fits of one material, and a fit of a harder one whose folder and test have hostile names."""
    folder = tmp_path_factory.mktemp("runs")
    bar = replace(BAR, points=60)
    clean = simulate(tdtfit.path, [bar])
    harder = simulate(tdtfit.path, [bar], {**PAPER_COPPER, "K_rho": 1.5 * PAPER_COPPER["K_rho"]})
    runs = [folder / "first", folder / "second", folder / "=1+1 <b>{{title}}"]
    for seed, (run, curves) in enumerate(zip(runs, (clean, clean, harder))):
        study = write_study(folder, f"study{seed}", add_noise(curves, seed))
        if curves is harder:
            study.write_text(study.read_text().replace(f'name = "{BAR.name}"', f"name = {json.dumps(HOSTILE)}"))
        tdtfit("fit", study, "-o", run, "--starts", 4)
    return runs


@pytest.fixture(scope="module")
def comparison(tdtfit, runs):
    folder = runs[0].parent / "comparison"
    assert "replicates" in tdtfit("compare", *runs, "-o", folder).stdout
    return folder


def read_page(browser, page):
    """The text of a page, which must draw every chart, raise no error and fetch nothing."""
    browser.open(page)
    browser.evaluate(UNFOLD)
    pixels = browser.evaluate(COLOURED_PIXELS)
    assert pixels and min(pixels) > 20
    assert browser.errors == []
    assert [url for url in browser.requests if url != "data:,"] == [page.as_uri()]
    assert browser.evaluate("[document.scripts.length, document.images.length]") == [2, 0]
    assert browser.evaluate("document.documentElement.scrollWidth <= innerWidth")
    return browser.evaluate("document.body.innerText")


def rows_of(file):
    with file.open(newline="") as lines:
        return list(csv.DictReader(lines))


def test_the_report_leads_with_the_conclusion_and_has_every_part(browser, runs):
    text = read_page(browser, runs[0] / "report.html")
    parts = ["A good fit", "plausible parameter set", "the prior", "Flow stress", "95 % band", "Near the yield point",
             "Residuals", "Prior and posterior", "The strongest pairs", "The data determine", "undetermined",
             "Profiles", "Where the starts ended", "Radial fields", "--starts 4 --seed 1", "[material]"]
    position = 0
    for part in parts:
        position = text.index(part, position)
    assert browser.pdf().startswith(b"%PDF")
    assert "Chart.js Contributors" in (runs[0] / "report.html").read_text()


def test_names_stay_text(browser, runs, comparison):
    assert HOSTILE in read_page(browser, runs[2] / "report.html")
    assert runs[2].name in read_page(browser, comparison / "comparison.html")
    assert {row["test"] for row in rows_of(runs[2] / "fit.csv")} == {"'" + HOSTILE}
    cells = {row[key] for row in rows_of(comparison / "comparison.csv") for key in ("a", "a_part", "b", "b_part")}
    assert {"'" + HOSTILE, "'" + runs[2].name} <= cells
    assert not any(cell.startswith("=") for cell in cells)


def test_fit_csv_agrees_with_the_result(runs):
    residuals = [float(row["model"]) - float(row["measured"]) for row in rows_of(runs[0] / "fit.csv")]
    test = json.loads((runs[0] / "result.json").read_text())["tests"][0]
    assert len(residuals) == test["points"]
    assert (sum(r * r for r in residuals) / len(residuals)) ** 0.5 == pytest.approx(test["rms"], rel=1e-6)


def test_report_needs_only_the_checkpoint(tdtfit, runs, tmp_path):
    shutil.copy(runs[0] / "checkpoint.h5", tmp_path)
    assert "starts reached the best" in tdtfit("report", tmp_path).stdout
    assert (tmp_path / "report.html").read_bytes() == (runs[0] / "report.html").read_bytes()


def test_an_unfinished_run_is_reported_and_compared_as_partial(tdtfit, browser, runs, tmp_path):
    run = tmp_path / "stopped"
    stop_under_way(tdtfit, "fit", runs[0].parent / "study1.toml", "-o", run, "--starts", 20000)
    tdtfit("report", run)
    text = read_page(browser, run / "report.html")
    assert "Partial result" in text and "not assessed" in text and "95 % band" not in text
    assert "unfinished" in tdtfit("compare", runs[0], run, "-o", tmp_path / "comparison").stdout
    assert json.loads((tmp_path / "comparison/comparison.json").read_text())["complete"] is False


def test_a_campaign_has_units_to_suit_each_test(tdtfit, browser, tmp_path):
    specimens = [replace(BAR, name=f"bar-{i}", points=20) for i in range(8)] + [replace(wire(25), points=20)]
    study = write_study(tmp_path, "campaign", add_noise(simulate(tdtfit.path, specimens), 1))
    study.write_text(study.read_text().replace('name = "bar-3"', 'name = "bar-3"\nheld_out = true'))
    tdtfit("fit", study, "-o", tmp_path / "run", "--starts", 2, "--no-intervals")
    text = read_page(browser, tmp_path / "run/report.html")
    assert "µN m" in text and "bar-3 (held out)" in text and "no intervals" in text


def test_compare_finds_the_odd_one_and_claims_nothing_undetermined(runs, comparison):
    answer = json.loads((comparison / "comparison.json").read_text())
    assert [(pair["a"], pair["b"], pair["different"]) for pair in answer["pairs"]] == [
        ("first", "second", False), ("first", runs[2].name, True), ("second", runs[2].name, True)]
    claimed = set()
    for quantity in answer["quantities"]:
        determined = {value["run"] for value in quantity["values"] if value["status"] == "determined"}
        assert all(value["value"] is None for value in quantity["values"] if value["run"] not in determined)
        assert all({one["a"], one["b"]} <= determined for one in quantity["differences"])
        claimed |= {quantity["name"] for one in quantity["differences"] if one["finding"] == "different"}
    assert "flow_stress" in claimed and "K_rho" not in claimed


def test_compare_gives_the_same_bytes_from_checkpoints_alone_after_a_stop_on_other_ranks(tdtfit, runs, comparison,
                                                                                         tmp_path):
    copies = [tmp_path / run.name for run in runs]
    for run, copy in zip(runs, copies):
        copy.mkdir()
        shutil.copy(run / "checkpoint.h5", copy)
    stopped = tdtfit("compare", *copies, "-o", tmp_path / "out", "--max-time", "0.001s", code=75)
    assert "tdtfit compare" in stopped.stdout + stopped.stderr
    tdtfit("compare", *copies, "-o", tmp_path / "out", ranks=3)
    for name in OUTPUTS:
        assert (tmp_path / "out" / name).read_bytes() == (comparison / name).read_bytes()


def test_a_run_does_not_differ_from_itself(tdtfit, runs, tmp_path):
    assert "data in common" in tdtfit("compare", runs[0], runs[0], "-o", tmp_path).stdout
    [pair] = json.loads((tmp_path / "comparison.json").read_text())["pairs"]
    assert (pair["a"], pair["b"], pair["different"]) == ("first", "first (2)", False)


def test_bad_input_writes_nothing(tdtfit, runs, tmp_path):
    assert "at least two" in tdtfit("compare", runs[0], "-o", tmp_path / "out", code=2).stderr
    assert "absent" in tdtfit("compare", runs[0], tmp_path / "absent", "-o", tmp_path / "out", code=2).stderr
    tdtfit("report", tmp_path, code=2)
    assert list(tmp_path.iterdir()) == []
    before = (runs[0] / "checkpoint.h5").read_bytes()
    tdtfit("compare", *runs, "-o", runs[0], code=2)
    tdtfit("report", runs[0], "-o", runs[0] / "checkpoint.h5", code=2)
    assert (runs[0] / "checkpoint.h5").read_bytes() == before


def test_aluminium_differs_from_steel(tdtfit, shared, tmp_path):
    for name in ("al6061-1", "steel1018-1"):
        tdtfit("fit", shared / "data" / f"{name}.toml", "-o", tmp_path / name, "--no-intervals")
    tdtfit("compare", tmp_path / "al6061-1", tmp_path / "steel1018-1", "-o", tmp_path / "out")
    [pair] = json.loads((tmp_path / "out/comparison.json").read_text())["pairs"]
    assert pair["different"] and pair["p_value"] < 0.01
