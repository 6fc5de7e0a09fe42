"""Files as agencies publish them give the results of clean ones."""
import gzip
import subprocess
from pathlib import Path

import pytest

from program import SIDS, fit, lapwing, write_rows


def test_a_wide_compressed_table_with_signs_gives_the_fit_of_a_clean_one(tmp_path: Path) -> None:
    wide = tmp_path / "download"
    wide.write_bytes(gzip.compress(b"id;2019;2020\na;-;12\nb;7;*\nc;9;-999\n"))
    rows = [("a", 2019, 0), ("a", 2020, 12), ("b", 2019, 7), ("b", 2020, "1-4"), ("c", 2019, 9), ("c", 2020, "")]
    clean = write_rows(tmp_path / "clean.csv", "id,year,y", rows)
    signs = ["--recode", "-=0", "--recode", "*=1-4", "--recode", "-999=missing"]
    fit(tmp_path / "wide", "y ~ factor(year)", "--data", wide, "--wide", "year,y", *signs)
    fit(tmp_path / "clean", "y ~ factor(year)", "--data", clean)
    assert (tmp_path / "wide" / "fitted.csv").read_text() == (tmp_path / "clean" / "fitted.csv").read_text()


def test_the_key_of_a_geopackage_serves_as_its_ids(tmp_path: Path) -> None:
    squares = [(7, "POLYGON((0 0,1 0,1 1,0 1,0 0))"), (31, "POLYGON((1 0,2 0,2 1,1 1,1 0))")]
    table = write_rows(tmp_path / "areas.csv", "code,WKT", squares)
    package = tmp_path / "areas.gpkg"
    subprocess.run(["ogr2ogr", "-oo", "AUTODETECT_TYPE=YES", "-lco", "FID=code", package, table], check=True)
    lapwing("graph", "--map", package, "--map-id", "code", "--out", tmp_path / "links.csv")
    assert (tmp_path / "links.csv").read_text().split() == ["from,to", "7,31"]


def test_geojson_from_a_map_without_a_coordinate_system_draws_a_warning(tmp_path: Path) -> None:
    squares = [(k, 3 + k, f"POLYGON(({k}000 0,{k + 1}000 0,{k + 1}000 900,{k}000 900,{k}000 0))") for k in (1, 2, 3)]
    words = ["fit", "y ~ iid(id)", "--map", write_rows(tmp_path / "areas.csv", "id,y,WKT", squares), "--export"]
    assert "does not state its coordinate system" in lapwing(*words, tmp_path / "a.geojson").stderr
    assert "coordinate system" not in lapwing(*words, tmp_path / "a.gpkg").stderr
    assert lapwing("fit", "deaths ~ offset(log(births)) + iid(fips)", "--data", SIDS / "deaths.xlsx", "--map",
                   SIDS / "counties.shp", "--map-id", "fips", "--export", tmp_path / "b.geojson").stderr == ""


def test_a_matrix_may_lie_among_titles_and_other_columns(tmp_path: Path) -> None:
    (tmp_path / "m.csv").write_text("Neighbours\n\nA,B,C,D,area,remark\n0,1,0,0,a,x\n1,0,1,0,b,y\n0,1,0,1,c,y\n"
                                    "0,0,1,0,d,x\n")
    lapwing("graph", "--graph", tmp_path / "m.csv", "--out", tmp_path / "links.csv")
    assert (tmp_path / "links.csv").read_text().split() == ["from,to", "a,b", "b,c", "c,d"]


@pytest.mark.parametrize("written, meant, warning", [
    ("y ~ . - e + offset(log(e))", "y ~ x + `mean age` + offset(log(e))", ""),
    ("y ~ (. - e)^2", "y ~ x * `mean age`", ""),
    ("y ~ . + offset(log(e))", "y ~ x + `mean age` + e + offset(log(e))", "write `. - e`"),
    ("y ~ x^2", "y ~ x", "write `I(x^2)`"),
    ("y ~ x - e", "y ~ x", "was never in it"),
])
def test_dots_and_powers_mean_what_they_do_in_r(tmp_path: Path, written: str, meant: str, warning: str) -> None:
    rows = [(20 + k * k % 7, k % 5, 30 + k * 3 % 11, 20 + k % 3) for k in range(20)]
    data = write_rows(tmp_path / "d.csv", "y,x,mean age,e", rows)
    found = fit(tmp_path / "a", written, "--data", data)
    assert found.parameters == fit(tmp_path / "b", meant, "--data", data).parameters
    assert [warning in each for each in found.record["warnings"]] == [True] * bool(warning)
