"""Files as agencies publish them give the results of clean ones."""
import gzip
import subprocess
from pathlib import Path

from program import fit, lapwing, write_rows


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
