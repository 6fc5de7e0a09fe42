"""The promises of the command line: its files, streams, exit statuses and help."""
import json
import math
import re
import resource
import shlex
import signal
import subprocess
from pathlib import Path

import pytest

from program import (PROGRAM, ROOT, SIDS, SIDS_FIT, SIDS_MODEL, Fit, fit, lapwing, read_rows, refusal, tables_in,
                     write_gal, write_rows)

SUMMARY = ["mean", "sd", "mode", "q0.025", "q0.5", "q0.975", "hpd_low", "hpd_high"]


def test_fit_writes_what_is_promised(tmp_path: Path) -> None:
    done = lapwing("fit", *SIDS_FIT, "--out", tmp_path)
    assert done.stderr == ""
    assert re.search(r"Priors\n.*intercept +flat\n.*nonwhite +normal.*\n.*bym2.sd +pc\(1, 0.01\)", done.stdout)
    result = Fit(tmp_path)
    assert list(result.parameters) == "intercept nonwhite bym2.sd bym2.variance bym2.precision bym2.phi".split()
    assert list(result.parameters["nonwhite"]) == ["name", *SUMMARY, "p_positive"]
    assert list(result.fitted[0])[:13] == ["row", "id", *SUMMARY, "p_exceed", "count", "residual"]
    assert list(result.effects["bym2.iid", "37001"]) == ["term", "level", *SUMMARY, "p_positive"]
    assert len(result.effects) == 300
    assert result.parameters["bym2.precision"]["mean"] == ""
    assert sum(result.column("count")) == pytest.approx(667, rel=0.002)  # A flat intercept preserves the total.
    assert {"format_version", "model", "priors", "method", "diagnostics", "warnings"} <= set(result.record)
    for name in "dic p_dic waic p_waic lmpl log_marginal_likelihood".split():
        assert isinstance(result.record["criteria"][name], float)
    assert all(result.record["seconds"][stage] > 0 for stage in ("read", "fit", "write"))
    assert sorted(result.record["files"]) == sorted(file.name for file in tmp_path.iterdir())
    assert "report.html" in result.record["files"]


def test_the_recorded_command_reproduces_the_fit(tmp_path: Path) -> None:
    out = tmp_path / "l'été 2024"
    command = fit(out, *SIDS_FIT, "--prior", "bym2.sd ~ half_normal(1)", "--level=0.8").record["command"]
    first = tables_in(out)
    (out / "fitted.csv").unlink()
    assert lapwing(*shlex.split(command)[1:]).stdout == ""
    assert tables_in(out) == first


def test_mcmc_keeps_the_draws_that_are_asked_for(tmp_path: Path) -> None:
    words = [*SIDS_FIT, "--method", "mcmc", "--chains", 2, "--draws", 50, "--warmup", 100, "--keep-field"]
    fit(tmp_path / "a", *words, "--threads", 1)
    fit(tmp_path / "b", *words, "--threads", 2)
    fit(tmp_path / "c", *words, "--seed", 2)
    draws = [read_rows(tmp_path / name / "draws.csv") for name in "abc"]
    assert len(draws[0]) == 100 and {"chain", "draw", "bym2.sd", "fitted[100]"} <= set(draws[0][0])
    assert draws[0] == draws[1] != draws[2]


def test_a_map_alone_is_enough_and_results_export_to_it(tmp_path: Path) -> None:
    exported = tmp_path / "risk.geojson"
    first = fit(tmp_path / "a", *SIDS_MODEL, "--map", SIDS / "areas.geojson", "--export", exported)
    features = {each["properties"]["id"]: each["properties"] for each in json.loads(exported.read_text())["features"]}
    assert [features[row["id"]]["mean"] for row in first.fitted] == pytest.approx(first.column("mean"))

    again = fit(tmp_path / "b", "observed ~ offset(log(expected)) + bym2(id)", "--map", exported)
    assert again.column("observed") == first.column("observed")
    page = Path(lapwing("report", tmp_path / "b").stdout.strip())
    assert "Alamance" in page.read_text()


def test_a_row_that_a_constraint_pins_adds_its_plain_likelihood(tmp_path: Path) -> None:
    def evidence(name: str, rows: list[tuple[str, int]], *words: str) -> float:
        data = write_rows(tmp_path / f"{name}.csv", "id,y", rows)
        fit(tmp_path / name, "y ~ 0 + iid(id)", "--data", data, *words)
        return float(json.loads((tmp_path / name / "fit.json").read_text())["criteria"]["log_marginal_likelihood"])

    rows = list(zip("abcdef", (3, 0, 1, 5, 2, 1)))
    pinned = evidence("with", [*rows, ("g", 2)], "--constraint", "iid[g] = 0")
    assert pinned == pytest.approx(evidence("without", rows) - 1 - math.log(2), abs=0.01)


def test_constraints_and_border_values_reach_the_model(tmp_path: Path) -> None:
    effects = fit(tmp_path / "a", "deaths ~ offset(log(expected)) + iid(id)", *SIDS_MODEL[1:],
                  "--constraint", "iid[37001] + iid[37007] = 0").effects
    assert float(effects["iid", "37001"]["mean"]) == pytest.approx(-float(effects["iid", "37007"]["mean"]), abs=1e-3)

    data = write_rows(tmp_path / "data.csv", "id,y", zip("abcd", (20, 22, 200, 210)))
    graph = write_gal(tmp_path / "graph.gal", {"a": "b", "b": "ac", "c": "bd", "d": "c"})
    borders = write_rows(tmp_path / "borders.csv", "from,to,wall", [("a", "b", 1), ("b", "c", 9), ("c", "d", 2)])
    fit(tmp_path / "b", "y ~ dissimilarity(id, wall)", "--data", data, "--graph", graph, "--borders", borders)
    chance = {row["from"]: float(row["probability"]) for row in read_rows(tmp_path / "b" / "boundaries.csv")}
    assert chance["b"] > 0.5 > chance["a"]


@pytest.mark.parametrize("words, cause", [
    (["--famly", "poisson"], "did you mean `--family`"),
    (["--family", "tweedie"], "poisson|binomial"),
    (["--level", "95%"], "takes a number"),
    (["--level", "--quiet"], "needs a value"),
    (["--level"], "`--level` needs a value"),
    (["--threads", "-1"], "whole number"),
    (["--fix", "bym2.phi"], "NAME=VALUE"),
    (["--fix", "bym2.phi=0,5"], "decimal point"),
    (["--data", "other.csv"], "given 2 times"),
    (["+", "x"], "put quotes"),
    (["--chains", "4"], "`--chains` has no effect"),
    (["--method", "mode", "--correction", "ep"], "`--correction` has no effect"),
    (["--method", "mcmc", "--eta-z", "1"], "`--eta-z` has no effect"),
    (["--method", "mcmc", "--blocks", "1"], "`--blocks` has no effect"),
    (["--contiguity", "rook"], "without `--map`"),
    (["--trials", "births"], "trials"),
    (["--prior", "leroux.rho ~ uniform(0, 1)"], "leroux.rho"),
    (["--export", "x.gpkg"], "`--map`"),
])
def test_an_option_that_is_unknown_wrong_or_idle_is_an_error(tmp_path: Path, words: list[str], cause: str) -> None:
    assert cause in refusal("fit", *SIDS_FIT, "--out", tmp_path / "out", *words)
    assert not list(tmp_path.iterdir())


def test_usage_errors() -> None:
    assert "Commands:" in refusal()
    assert "did you mean `fit`" in refusal("fitt")
    assert "needs FORMULA" in refusal("fit")
    assert "`--data FILE`" in refusal("fit", "y ~ 1")
    assert "holds no result" in refusal("report", SIDS)


def test_results_may_go_to_the_working_directory(tmp_path: Path) -> None:
    inode = tmp_path.stat().st_ino
    for _ in range(2):
        lapwing("fit", *SIDS_FIT, "--out", ".", "--no-report", cwd=tmp_path)
    assert tmp_path.stat().st_ino == inode and len(Fit(tmp_path).fitted) == 100


def test_a_disk_that_fills_leaves_the_earlier_result(tmp_path: Path) -> None:
    out = tmp_path / "out"
    fit(out, *SIDS_FIT, "--method", "mode")
    earlier = {file: file.read_bytes() for file in out.iterdir()}
    done = lapwing("fit", *SIDS_FIT, "--out", out, status=1,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10000, 10000)))
    assert "cannot write" in done.stderr
    assert {file: file.read_bytes() for file in out.iterdir()} == earlier
    assert list(tmp_path.iterdir()) == [out]


def test_a_long_run_shows_progress_and_stops_on_ctrl_c(tmp_path: Path) -> None:
    words = ["fit", *SIDS_FIT, "--method", "mcmc", "--warmup", "100000000", "--threads", "1", "--out", str(tmp_path)]
    with subprocess.Popen([str(PROGRAM), *words], stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr is not None and re.search(r"\d+%", process.stderr.readline())
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()
    assert not list(tmp_path.iterdir())


def test_help_manual_and_docs_cover_every_option() -> None:
    manual = subprocess.run(["groff", "-Kutf8", "-man", "-Tutf8", "-ww", "-P-cbou", "-rLL=500n"], check=True,
                            input=lapwing("--manual").stdout, capture_output=True, text=True)
    assert manual.stderr == ""
    docs = "".join(page.read_text() for page in (ROOT / "docs").rglob("*.md"))
    commands = re.findall(r"^  ([a-z]+) {2,}", lapwing("--help").stdout, re.MULTILINE)
    assert {"fit", "batch", "report"} <= set(commands)
    for command in commands:
        for option in re.findall(r"^  (--[a-z-]+)", lapwing(command, "--help").stdout, re.MULTILINE):
            assert option in manual.stdout
            assert option in docs, f"docs/ does not describe `{command} {option}`"


@pytest.mark.parametrize("line, offers", [
    ("ba", "batch"),
    ("fit --eta", "--eta-z --eta-pi"),
    ("fit --method m", "mode mcmc"),
    ("fit --graph gr", "graph.gal"),
])
def test_bash_completes(line: str, offers: str) -> None:
    words = ["lapwing", *line.split()]
    script = f"""{lapwing("--completion").stdout}
        COMP_WORDS=({" ".join(words)}) COMP_CWORD={len(words) - 1}
        _lapwing lapwing {words[-1]} {words[-2]}
        echo "${{COMPREPLY[@]}}"
    """
    assert subprocess.check_output(["bash", "-c", script], text=True, cwd=SIDS).strip() == offers


def test_run_works_from_any_folder() -> None:
    words = ["fit", "deaths ~ offset(log(expected))", "--data", "data.csv"]
    assert subprocess.check_output([str(ROOT / "run"), *words], text=True, cwd=SIDS).startswith("deaths ~")
    assert "bym2.phi" in subprocess.check_output([str(ROOT / "run")], text=True, cwd="/")
