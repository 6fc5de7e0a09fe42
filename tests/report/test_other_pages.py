"""The reports of check, compare, study, learn and moran."""
import json
from pathlib import Path

from browser import Browser, shows
from program import ROOT, SIDS, SIDS_FIT, fit, lapwing, read_rows


def test_a_check_shows_its_verdict_its_worst_error_and_its_chains(browser: Browser, tmp_path: Path) -> None:
    lapwing("check", *SIDS_FIT, "--eta-z", 1, "--eta-pi", 2, "--out", tmp_path / "out", status=3)
    browser.open(tmp_path / "out", width=390)
    assert browser.texts(".verdict.bad strong") == ["The fit disagrees with exact sampling"]
    reason = json.loads((tmp_path / "out" / "check.json").read_text())["reason"]
    assert reason.replace("`", "")[1:] in browser.texts(".verdict p")[0]
    rows = read_rows(tmp_path / "out" / "check.csv")
    errors = [abs(float(row["error"])) for row in rows if row["status"] == "beyond"]
    assert shows(browser.texts("#tail-errors td:nth-child(5)")[0].lstrip("−"), max(errors))
    assert browser.texts("#densities h3") == ["intercept", "nonwhite", "bym2.sd", "bym2.phi"]
    browser.choose("chains", "bym2.sd")
    plots = ["Trace", "Autocorrelation", "Gelman plot", "Geweke plot"]
    assert browser.texts("#chains h3") == [f"{plot} of bym2.sd" for plot in plots]


def test_a_comparison_draws_each_of_its_figures(browser: Browser, tmp_path: Path) -> None:
    fit(tmp_path / "nested", *SIDS_FIT)
    fit(tmp_path / "again", *SIDS_FIT, "--correction", "none")
    fit(tmp_path / "exact", *SIDS_FIT, "--method", "mcmc", "--draws", 200)
    lapwing("compare", *(tmp_path / name for name in ("nested", "again", "exact")), "--split", 1,
            "--out", tmp_path / "out")
    browser.open(tmp_path / "out", width=390)
    browser.choose("distributions", "nonwhite")
    plots = ["Distribution of", "ECDF differences for", "Q-Q plot of", "Functional boxplot of", "Dendrogram for"]
    assert browser.texts("#distributions h3") == [f"{plot} nonwhite" for plot in plots]
    leaves = browser.texts("#distributions figure:last-child .role-axis-label text")
    assert set(json.loads((tmp_path / "out" / "compare.json").read_text())["sources"]) <= set(leaves)
    assert browser.figure("WAIC") and browser.figure("Fitted values of again")


def test_a_study_names_the_arms_that_fail_to_cover(browser: Browser, tmp_path: Path) -> None:
    plan = ROOT / "examples" / "lattice_study" / "study.toml"
    lapwing("study", plan, "--skip", "mcmc", "--replicates", 5, "--out", tmp_path / "out")
    browser.open(tmp_path / "out", width=390)
    assert "With IG(0.01, 100), coverage is off for" in " ".join(browser.texts("main > div li"))
    assert "car.variance" in browser.texts("#coverage h3")
    browser.choose("accuracy", "Mean squared error")
    assert set(browser.texts("#accuracy .role-axis-title")) == {"Mean squared error"}


def test_learning_shows_each_overlap(browser: Browser, tmp_path: Path) -> None:
    lapwing("learn", *SIDS_FIT, "--out", tmp_path / "out")
    browser.open(tmp_path / "out", width=390)
    rows = read_rows(tmp_path / "out" / "learn.csv")
    own = [row for row in rows if row["prior"] == rows[0]["prior"]]
    captions = browser.texts("#prior-and-posterior figcaption")
    assert len(captions) == len(own) > 3
    for caption, row in zip(captions, own):
        if row["overlap"]:
            assert shows(caption.split()[1].rstrip("%:"), 100 * float(row["overlap"]))
        else:
            assert "improper" in caption


def test_a_moran_test_plots_every_area(browser: Browser, tmp_path: Path) -> None:
    lapwing("moran", "nonwhite", "--data", SIDS / "data.csv", "--graph", SIDS / "graph.gal", "--out", tmp_path / "out")
    browser.open(tmp_path / "out", width=390)
    assert "Neighbours are more alike" in browser.texts("main > p")[0]
    assert len(browser.texts(".mark-symbol path")) == 100
    assert browser.texts("#areas td")[0] == "37001"
