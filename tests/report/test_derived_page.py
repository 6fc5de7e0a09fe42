"""Derived quantities, hot spots and merged fits in the report."""
from pathlib import Path

from browser import Browser, shows
from program import ROOT, SIDS, lapwing, read_rows

MAP = ["--map", SIDS / "areas.geojson", "--mc-draws", 200, "--quiet"]


def test_a_map_for_each_stratum_and_rates_per_so_many(tmp_path: Path, browser: Browser) -> None:
    lapwing("fit", "deaths ~ age + sex + offset(log(population)) + icar(id)", *MAP, "--per", 1000,
            "--data", ROOT / "examples" / "mortality" / "ages.csv", "--out", tmp_path / "a",
            "--derive", "life = life_expectancy(age) by id, sex", "--derive", "rate = average() by age, sex",
            "--derive", "all = total()", "--derive", "crude = average() by id", "--hot-spots-of", "crude")
    browser.open(tmp_path / "a")
    assert "rate per 1,000" in browser.texts("h1")[0].lower()
    assert {"life in order", "rate by age", "Hot spots"} <= set(browser.texts("figure h3"))
    browser.choose("derived-life", "male")
    tips = browser.tooltips("life")
    for row in read_rows(tmp_path / "a" / "derived_life.csv"):
        assert row["sex"] == "female" or shows(tips[row["id"]]["life"], row["mean"])

    lapwing("merge", tmp_path / "a", tmp_path / "a", "--out", tmp_path / "merged")
    browser.open(tmp_path / "merged")
    assert "life in order" in browser.texts("figure h3")


def test_small_maps_over_time_and_an_areas_series(tmp_path: Path, browser: Browser) -> None:
    lapwing("fit", "observed ~ offset(log(expected)) + icar(id) + rw1(year)", *MAP, "--out", tmp_path,
            "--data", ROOT / "examples" / "panel" / "data.csv", "--derive", "risk = average() by id, year")
    browser.open(tmp_path)
    years = [str(year) for year in range(2016, 2021)]
    assert browser.texts("#over-time figure h3") == years
    tips = browser.tooltips("2018")
    for row in read_rows(tmp_path / "derived_risk.csv"):
        assert row["year"] != "2018" or shows(tips[row["id"]]["risk"], row["mean"])
    browser.choose("derived-risk", tips["37119"]["heading"].rpartition(",")[0])
    assert browser.texts("#derived-risk figure h3")[:-1] == years
    assert "37119" in browser.texts("#derived-risk figure h3")[-1]


def test_an_area_without_a_row_is_mapped(tmp_path: Path, browser: Browser) -> None:
    lines = (SIDS / "data.csv").read_text().splitlines(keepends=True)
    (tmp_path / "d.csv").write_text("".join(line for line in lines if not line.startswith("37119")))
    lapwing("fit", "deaths ~ offset(log(expected)) + icar(id)", *MAP[:2], "--data", tmp_path / "d.csv", "--out",
            tmp_path / "out")
    browser.open(tmp_path / "out")
    (row,) = read_rows(tmp_path / "out" / "areas_without_rows.csv")
    assert shows(browser.tooltips("Smoothed relative risk")["37119"]["Smoothed relative risk"], row["mean"])
