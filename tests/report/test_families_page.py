"""The report speaks of each family in its own words."""
from pathlib import Path

import pytest

from browser import Browser
from program import ROOT, SIDS, lapwing

PATIENTS = ROOT / "examples" / "patients" / "data.csv"


@pytest.mark.parametrize("formula, data, options, words", [
    ("Surv(days, died) ~ stage + icar(id)", PATIENTS, "--family cox --fix icar.sd=0.4 --derive s=survival()",
     ["Cox survival model", "times the hazard"]),
    ("deaths ~ nonwhite + icar(id)", SIDS / "data.csv", "--family binomial --trials births --link probit",
     ["a probit that is"]),
    ("births ~ log(expected) + icar(id)", SIDS / "periods.csv", "--family gamma --fix gamma.shape=20",
     ["times the mean"]),
    ("deaths ~ icar(id)", SIDS / "periods.csv", "--family multinomial --outcome period --within id", ["Odds"]),
])
def test_a_family_has_its_words(browser: Browser, tmp_path: Path, formula: str, data: Path, options: str,
                                words: list[str]) -> None:
    lapwing("fit", formula, "--data", data, "--map", SIDS / "areas.geojson", *options.split(), "--out", tmp_path)
    browser.open(tmp_path)
    text, = browser.texts("main")
    assert [each for each in words if each not in text] == []
