"""learn, moran, and what fit adds to a nested fit."""
import json
from pathlib import Path

from program import SIDS, SIDS_FIT, fit, lapwing, read_rows, refusal, tables_in

SIDS_FILES = ["--data", SIDS / "data.csv", "--graph", SIDS / "graph.gal"]


def test_joint_draws_and_leaving_out_do_not_depend_on_threads(tmp_path: Path) -> None:
    extras = ["--joint-draws", 200, "--combination", "gap = fitted[1] - fitted[2]", "--leave-out-neighbours"]
    for threads in (1, 3):
        found = fit(tmp_path / str(threads), *SIDS_FIT, *extras, "--threads", threads)
    assert tables_in(tmp_path / "1") == tables_in(tmp_path / "3")
    assert [row["name"] for row in read_rows(tmp_path / "1" / "combinations.csv")] == ["psi", "gap"]
    assert "fitted[1]" not in read_rows(tmp_path / "1" / "draws.csv")[0]
    assert len(read_rows(tmp_path / "1" / "ranks.csv")) == 100
    assert found.record["criteria"]["lgo"] < found.record["criteria"]["lmpl"]


def test_joint_draws_keep_what_is_asked(tmp_path: Path) -> None:
    fit(tmp_path / "fit", *SIDS_FIT, "--joint-draws", 10, "--keep-field", "--keep-likelihood")
    draws = read_rows(tmp_path / "fit" / "draws.csv")
    assert len(draws) == 10
    assert {"fitted[100]", "log_lik[100]", "bym2.iid[37001]"} <= set(draws[0])


def test_extras_that_cannot_apply_are_refused() -> None:
    assert "--joint-draws" in refusal("fit", *SIDS_FIT, "--method", "mode", "--joint-draws", 10)
    assert "--joint-draws" in refusal("fit", *SIDS_FIT, "--keep-likelihood")
    assert "region" in refusal("fit", *SIDS_FIT, "--leave-out", "region")
    assert "--prior" in refusal("moran", "deaths", *SIDS_FILES, "--prior", "x ~ flat")


def test_learn_compares_priors(tmp_path: Path) -> None:
    firm = "firm: bym2.precision ~ gamma(50, 1); bym2.phi=0.5"
    lapwing("learn", *SIDS_FIT, "--alternative", firm, "--joint-draws", 500, "--sweeps", 50, "--out", tmp_path / "out")
    rows = {(row["prior"], row["name"]): row for row in read_rows(tmp_path / "out" / "learn.csv")}
    assert rows["given", "nonwhite"]["identified"] == "yes"
    assert rows["firm", "bym2.sd"]["identified"] == "no"
    assert ("firm", "bym2.phi") not in rows
    assert (tmp_path / "out" / "report.html").exists()


def test_moran_finds_the_pattern_that_a_covariate_explains(tmp_path: Path) -> None:
    def p_value(formula: str) -> float:
        lapwing("moran", formula, *SIDS_FILES, "--out", tmp_path / "out")
        return float(json.loads((tmp_path / "out" / "moran.json").read_text())["p_value"])

    assert p_value("deaths ~ offset(log(expected))") < 0.01
    assert p_value("deaths ~ nonwhite + offset(log(expected))") > 0.05
    assert "0.1128" in lapwing("moran", "deaths", *SIDS_FILES).stdout
