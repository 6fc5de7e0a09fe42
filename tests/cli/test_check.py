"""The commands check and compare."""
import json
from pathlib import Path

from program import SIDS, SIDS_FIT, fit, lapwing, read_rows, refusal, tables_in


def test_check_agrees_and_stores_its_evidence(tmp_path: Path) -> None:
    done = lapwing("check", *SIDS_FIT, "--out", tmp_path)
    record = json.loads((tmp_path / "check.json").read_text())
    assert record["verdict"] == "agree" and "Verdict: agree" in done.stdout
    rows = read_rows(tmp_path / "check.csv")
    central = [row for row in rows if row["measure"] == "quantile" and 0.025 <= float(row["nominal"]) <= 0.975]
    assert {row["status"] for row in central} == {"within"}
    reach = max(abs(float(row[end])) for row in central for end in ("error_low", "error_high"))
    assert abs(reach - record["bound"]) < 1e-6 and reach <= 0.15

    parameters = {row["name"]: row for row in read_rows(tmp_path / "parameters.csv")}
    effects = {f"{row['term']}[{row['level']}]" for row in read_rows(tmp_path / "effects.csv")}
    assert {row["name"] for row in rows} == set(parameters) | {f"fitted[{k}]" for k in range(1, 101)} | effects
    assert [row["status"] for row in read_rows(tmp_path / "criteria.csv")] == ["within"] * 3
    last = next(row for row in rows if row["name"] == "fitted[100]" and row["nominal"] == "0.975")
    assert abs(float(last["value"]) / float(read_rows(tmp_path / "fitted.csv")[-1]["q0.975"]) - 1) < 1e-6
    assert (tmp_path / "report.html").exists()


def test_check_disagrees_with_a_short_grid_whatever_the_threads(tmp_path: Path) -> None:
    for threads in ("1", "2"):
        options = ["--eta-z", 1, "--eta-pi", 1, "--threads", threads, "--no-report"]
        done = lapwing("check", *SIDS_FIT, *options, "--out", tmp_path / threads, status=3)
        assert "quantile of `bym2." in done.stdout
    assert tables_in(tmp_path / "1")["check.csv"] == tables_in(tmp_path / "2")["check.csv"]


def test_check_is_undecided_when_cut_short(tmp_path: Path) -> None:
    assert "raise `draws`" in lapwing("check", *SIDS_FIT, "--draws", 50, status=4).stdout
    assert "raise `budget`" in lapwing("check", *SIDS_FIT, "--budget", 1e-6, "--out", tmp_path, status=4).stdout
    assert json.loads((tmp_path / "check.json").read_text())["bound"] is None


def test_check_refuses_bad_options() -> None:
    assert "`--tolerance`" in refusal("check", *SIDS_FIT, "--tolerance", -1)
    assert "`--budget`" in refusal("check", *SIDS_FIT, "--budget", 0)
    assert "`--bootstrap`" in refusal("check", *SIDS_FIT, "--bootstrap", 200)


def test_compare_takes_fits_and_files_of_draws(tmp_path: Path) -> None:
    fit(tmp_path / "nested", *SIDS_FIT)
    fit(tmp_path / "sampled", *SIDS_FIT, "--method", "mcmc", "--draws", 500)
    fit(tmp_path / "flat", "deaths ~ offset(log(expected))", "--data", SIDS / "data.csv")
    sources = [tmp_path / name for name in ("nested", "sampled/draws.csv", "flat")]
    lapwing("compare", *sources, "--split", 1, "--out", tmp_path / "out")

    record = json.loads((tmp_path / "out" / "compare.json").read_text())
    assert record["sources"] == ["nested", *(f"sampled/draws.csv:{chain}" for chain in range(1, 5)), "flat"]
    assert record["outliers"] == ["flat"]
    assert {row["differs"] for row in read_rows(tmp_path / "out" / "distances.csv") if ":" in row["source"]} == {"0"}
    assert [row["source"] for row in read_rows(tmp_path / "out" / "ranking.csv")] == ["nested", "flat"] * 4

    assert "being compared" in refusal("compare", *sources, "--out", tmp_path / "sampled")
    assert "OLD=NEW" in refusal("compare", *sources, "--rename", "intercept")
    assert "absent.csv" in refusal("compare", sources[0], tmp_path / "absent.csv")
