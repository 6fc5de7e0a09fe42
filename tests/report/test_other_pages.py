"""The reports of check, compare, study and learn."""
import json
from pathlib import Path

from browser import Browser, shows
from program import SIDS_FIT, lapwing, read_rows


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
