"""The report of a fit, as a reader meets it."""
import json
import re
import struct
from pathlib import Path
from xml.etree import ElementTree

import pytest

from browser import Browser, shows
from program import ROOT, SIDS, SIDS_FIT, Fit, lapwing, write_rows

RISK = "Smoothed relative risk"
HOSTILE = "</script><b>"
SHARED = ROOT.parent / "shared" / "data"


def report(folder: Path, *words: object) -> Fit:
    lapwing("fit", *words, "--out", folder, "--quiet")
    return Fit(folder)


def squares(folder: Path, ids: list[str], side: int) -> list[object]:
    """The options for a map of squares, `side` to a row."""
    def feature(k: int, area: str) -> object:
        y, x = divmod(k, side)
        ring = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1], [x, y]]
        return {"type": "Feature", "properties": {"id": area}, "geometry": {"type": "Polygon", "coordinates": [ring]}}

    collection = {"type": "FeatureCollection", "features": [feature(k, area) for k, area in enumerate(ids)]}
    (folder / "map.geojson").write_text(json.dumps(collection))
    return ["--map", folder / "map.geojson", "--map-id", "id", "--contiguity", "rook"]


def two_halves(folder: Path) -> list[object]:
    """Sixteen squares, of which the southern eight have four times the risk of the others."""
    rows = [(f"{k:02}", (200 if k < 8 else 50) + 3 * (k % 3), 100, (k < 8) + k / 1000) for k in range(16)]
    data = write_rows(folder / "data.csv", "id,observed,expected,z", rows)
    return ["--data", data, *squares(folder, [row[0] for row in rows], 4)]


@pytest.fixture(scope="module")
def sids_folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("sids") / "out"
    report(folder, *SIDS_FIT, "--map", SIDS / "areas.geojson")
    return folder


@pytest.fixture
def sids(browser: Browser, sids_folder: Path) -> Fit:
    if browser.driver.current_url != (sids_folder / "report.html").as_uri():
        browser.open(sids_folder)
    return Fit(sids_folder)


def test_every_map_has_one_shape_for_each_area(browser: Browser, sids: Fit) -> None:
    maps = browser.run("""
        return [...document.querySelectorAll('.areas')].map(map => [...map.children].map(shape => shape.dataset.id))""")
    assert [sorted(ids) for ids in maps] == 8 * [sorted(row["id"] for row in sids.fitted)]


def test_hovering_shows_the_numbers_in_the_tables(browser: Browser, sids: Fit) -> None:
    tips = browser.tooltips("Effect bym2.spatial")
    for row in sids.fitted:
        tip = tips[row["id"]]
        low, high = tip["95% interval"].split(" to ")
        assert tip["heading"] == f"{row['name']} ({row['id']})"
        assert shows(tip[RISK], row["mean"]) and shows(low, row["hpd_low"]) and shows(high, row["hpd_high"])
        assert shows(tip["P(> 1)"], row["p_exceed"]) and shows(tip["Expected"], row["expected"])
        assert shows(tip["Raw ratio"], float(row["observed"]) / float(row["expected"]))
        assert shows(tip["bym2.spatial"].split()[0], sids.effects["bym2.spatial", row["id"]]["mean"])


def test_colours_diverge_about_one(browser: Browser, sids: Fit) -> None:
    fills = dict(browser.run("""
        return [...arguments[0].querySelectorAll('.areas path')].map(p => [p.dataset.id, getComputedStyle(p).fill])
        """, browser.figure(RISK)))
    for row in sids.fitted:
        red, _, blue = map(int, re.findall(r"\d+", fills[row["id"]]))
        assert 0.9 < float(row["mean"]) < 1.1 or (red > blue) == (float(row["mean"]) > 1)


def test_the_first_screen_tells_the_findings(browser: Browser, sids: Fit) -> None:
    highest = max(sids.fitted, key=lambda row: float(row["mean"]))
    above = sum(low > 1 for low in sids.column("hpd_low"))
    findings = " ".join(browser.texts(".split li"))
    assert f"{float(highest['mean']):.2f} in {highest['name']}" in findings
    assert f"clearly above 1 in {above} areas" in findings
    assert browser.texts(".verdict.good strong") == ["No sign of trouble"]
    assert browser.texts(".command") == [sids.record["command"]]


def test_a_click_opens_the_marginal(browser: Browser, sids: Fit) -> None:
    browser.click(browser.find(".areas [data-id='37007']"))
    browser.settle()
    assert browser.texts("#detail h3") == ["Anson (37007)", "Posterior distribution"]
    browser.click(browser.find("#detail [aria-label=Close]"))
    assert not browser.find("#detail").is_displayed()


def test_the_table_sorts_and_searches(browser: Browser, sids: Fit) -> None:
    names = sorted((row["name"] for row in sids.fitted), key=str.lower)
    browser.click(browser.find("#areas th button"))
    assert browser.texts("#areas td:first-child") == names[:12]
    browser.find("#areas input").send_keys("HAM")
    assert browser.texts("#areas td:first-child") == [name for name in names if "ham" in name.lower()]


def test_figures_save_as_svg_and_png(browser: Browser, sids: Fit) -> None:
    drawing = ElementTree.fromstring(browser.download(RISK, "SVG", "smoothed-relative-risk.svg"))
    assert len(drawing.findall(".//*[@data-id]")) == len(sids.fitted)
    assert RISK in drawing.itertext()
    image = browser.download("PIT histogram", "PNG", "pit-histogram.png")
    assert image[1:4] == b"PNG" and struct.unpack(">I", image[16:20])[0] > 900 and len(image) > 10_000
    browser.settle()


def test_no_other_script_may_run_and_nothing_may_load(browser: Browser, sids: Fit) -> None:
    assert browser.find("meta[http-equiv]").get_attribute("content").startswith("default-src 'none';")
    browser.run("document.body.append(Object.assign(document.createElement('script'), {text: 'window.ran = true'}))")
    assert browser.run("return window.ran") is None
    assert "Content Security Policy" in browser.driver.get_log("browser")[0]["message"]


def test_a_stored_result_draws_the_same_page_which_fits_a_phone(browser: Browser, sids: Fit, sids_folder: Path) -> None:
    words = "main :is(h1, h3, figcaption, li, #parameters td)"
    before = browser.texts(words)
    (sids_folder / "report.html").unlink()
    lapwing("report", sids_folder)
    browser.open(sids_folder, width=360)
    assert browser.texts(words) == before


def test_markup_in_names_stays_text_and_the_year_can_be_chosen(browser: Browser, tmp_path: Path) -> None:
    ids = [HOSTILE, "007", "<img src=x>", "d"]
    rows = [(area, HOSTILE, year, 20 + 9 * k + year % 5, 30, k * k)
            for k, area in enumerate(ids) for year in (8, 9, 10)]
    data = write_rows(tmp_path / "data.csv", f"id,name,year,observed,expected,{HOSTILE}", rows)
    formula = f"observed ~ `{HOSTILE}` + offset(log(expected)) + leroux(id) + rw1(year)"
    fit = report(tmp_path / "out", formula, "--data", data, *squares(tmp_path, ids, 2))
    browser.open(tmp_path / "out")
    assert browser.texts("#maps option") == ["8", "9", "10"]
    for year in ("10", "8"):
        browser.choose("maps", year)
        tips = browser.tooltips(f"{RISK}, {year}")
        assert all(shows(tips[row["id"]][RISK], row["mean"]) for row in fit.fitted if row["year"] == year)
    assert tips["007"]["heading"] == f"{HOSTILE} (007), 8"
    browser.click(browser.find("#areas tbody tr"))
    browser.settle()
    assert browser.texts("#areas td:first-child") == 4 * [HOSTILE]
    assert browser.figure("Trend rw1") and browser.figure("Over time") and browser.figure(HOSTILE)
    assert browser.texts("b, img") == []


@pytest.mark.parametrize("term", ["dissimilarity(id, z)", "localised(id, groups=2)"])
def test_boundaries_and_clusters_are_drawn_where_the_risk_steps(browser: Browser, tmp_path: Path, term: str) -> None:
    smooth = ["--fix", term.split("(")[0] + ".sd=0.05"]  # so that the field cannot take the step itself
    report(tmp_path / "out", f"observed ~ offset(log(expected)) + {term}", *two_halves(tmp_path), *smooth)
    browser.open(tmp_path / "out")
    width, height, length = browser.run("""
        const line = document.querySelector('.boundaries');
        return [line.getBBox().width, line.getBBox().height, line.getTotalLength()]""")
    assert width > 99_000 and height < 100 and length == pytest.approx(width, rel=1e-3)


def test_a_poor_model_without_polygons_is_drawn_and_doubted(browser: Browser, tmp_path: Path) -> None:
    report(tmp_path / "out", "observed ~ offset(log(expected))", *two_halves(tmp_path)[:2])
    browser.open(tmp_path / "out")
    assert browser.texts(".areas") == [] and browser.figure("Rows in order of relative risk")
    assert len(browser.texts("#fitted-values tbody tr")) == 16
    assert "vary more than the model allows" in browser.texts(".verdict.caution")[0]


@pytest.mark.parametrize("formula, options, title", [
    ("observed ~ ns(z, 2) + icar(id)", ["--family", "gaussian"], "Curve ns(z,2)"),
    ("observed ~ offset(log(expected)) + bym(id)", ["--method", "mode"], RISK),
    ("observed ~ offset(log(expected)) + bym2(id)", ["--method", "mcmc", "--draws", 200], "PIT histogram"),
    ("observed ~ iid(id)", ["--prior-only", "--prior", "intercept ~ normal(4, 1)"], "Grid over iid.sd"),
])
def test_other_families_and_methods(browser: Browser, tmp_path: Path, formula: str, options: list[object],
                                    title: str) -> None:
    fit = report(tmp_path / "out", formula, *two_halves(tmp_path), *options)
    browser.open(tmp_path / "out")
    assert browser.figure(title)
    assert len(browser.texts(".verdict li")) >= len(fit.record["warnings"])
    assert len(browser.texts(".areas path")) == 16 * len(browser.texts(".areas")) > 0


def test_spain_fits_in_six_megabytes_and_keeps_every_area(browser: Browser, tmp_path: Path) -> None:
    spain = SHARED / "spain_municipalities"
    if not spain.exists():
        pytest.skip("../shared is absent")
    report(tmp_path / "out", "observed ~ offset(log(expected)) + bym2(id)", "--data", spain / "data.csv",
           "--graph", spain / "graph.gal", "--map", spain / "areas.geojson")
    assert (tmp_path / "out" / "report.html").stat().st_size < 6e6
    browser.open(tmp_path / "out")
    last = browser.figure("Effect bym2.iid")
    widths = browser.driver.execute_async_script("""
        const [shapes, done] = [arguments[0].querySelector('.areas').children, arguments[1]];
        const look = () => (shapes.length ? done([...shapes].map(s => s.getBBox().width)) : setTimeout(look, 20));
        arguments[0].scrollIntoView();
        look();""", last)
    assert len(widths) == 7907 and min(widths) > 0


def test_each_copy_of_a_term_has_its_map_or_curve(browser: Browser, tmp_path: Path) -> None:
    ids = [f"{k:02}" for k in range(9)]
    rows = [(area, sex, age, 40 + 9 * age + 7 * k * (sex == "m") + k % 3) for k, area in enumerate(ids) for sex in "fm"
            for age in range(4)]
    data = write_rows(tmp_path / "data.csv", "id,sex,age,y", rows)
    found = report(tmp_path / "out", "y ~ sex + icar(id, replicate=sex) + rw1(age, replicate=sex)", "--data", data,
                   *squares(tmp_path, ids, 3))
    browser.open(tmp_path / "out")
    for sex in "fm":
        browser.figure(f"Trend rw1, {sex}")
        tip = browser.tooltips(f"Effect icar, {sex}")["08"]["icar"]
        assert shows(tip.split()[0], found.effects["icar", f"08:{sex}"]["mean"])
