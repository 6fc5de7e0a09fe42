"""--derive, against closed forms, direct simulation and exact sampling."""
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from program import ROOT, SIDS, SIDS_FIT, fit, lapwing, refusal, tables_in

AGES = ROOT / "examples" / "mortality" / "ages.csv"
ENGLAND = ROOT.parent / "shared" / "data" / "england_wales_deaths"
FLAT = ["--prior", "coefficients ~ flat"]
SATURATED = "deaths ~ 0 + age:sex + offset(log(people))"
TAILS = [0.025, 0.5, 0.975]
BANDS = ["<1", "1-4", "5 to 39", "40-64", "65-84", "85 and over"]
ESP = np.array([1000, 4000, 42000, 33500, 17000, 2500]) / 1e5
MC_ERROR = 4 * 0.029  # four standard errors at the 2.5% quantile


def derived(folder: Path, words: list[Any], *quantities: str) -> dict[str, pd.DataFrame]:
    fit(folder, *words, *(word for text in quantities for word in ("--derive", text)))
    return {file.stem.removeprefix("derived_"): pd.read_csv(file) for file in folder.glob("derived_*.csv")}


def worst(row: Any, cdf: Any, probabilities: list[float] = TAILS) -> float:
    """The largest error of a row's quantiles, in probit units."""
    return max(abs(stats.norm.ppf(cdf(row[f"q{p}"])) - stats.norm.ppf(p)) for p in probabilities)


def cdf_of(draws: np.ndarray) -> Any:
    return lambda value: np.mean(draws <= value)


@pytest.fixture
def cells(tmp_path: Path) -> pd.DataFrame:
    """With a flat prior on its logarithm, each cell's rate is Gamma(deaths, people)."""
    frame = pd.DataFrame({"sex": ["f"] * 6 + ["m"] * 6, "age": BANDS * 2,
                          "people": [3000, 12000, 40000, 9000, 2000, 200] * 2,
                          "deaths": [12, 8, 25, 40, 60, 30, 18, 9, 44, 66, 90, 41]})
    frame.to_csv(tmp_path / "cells.csv", index=False)
    return frame


def expectation_of_life(rates: np.ndarray) -> np.ndarray:
    alive, years = np.ones(len(rates)), np.zeros(len(rates))
    for rate, width, lived in zip(rates.T, [1, 4, 35, 25, 20], [0.1, 2, 17.5, 12.5, 10]):
        deaths = alive * width * rate / (1 + (width - lived) * rate)
        years, alive = years + width * (alive - deaths) + lived * deaths, alive - deaths
    return years + alive / rates[:, -1]


@pytest.mark.parametrize("method", ["nested", "mcmc"])
def test_rates_and_life_tables_match_direct_simulation(tmp_path: Path, cells: pd.DataFrame, method: str) -> None:
    found = derived(tmp_path / "out", [SATURATED, "--data", tmp_path / "cells.csv", *FLAT, "--method", method],
                    "asr = 100000 * standardised(age, esp2013) by sex", "life = life_expectancy(age) by sex",
                    "gap = life_expectancy(age)[sex=f] - life_expectancy(age)[sex=m]", "crude = average() by sex",
                    "all = total()", "excess = observed() - predicted() by sex",
                    "ratio = average() / average()[sex=f] by age, sex", "old = life_expectancy(age, from=85) by sex")
    random = np.random.default_rng(1)
    rates = random.gamma(cells["deaths"], 1 / cells["people"], (200_000, 12))
    for k, (own, rows) in enumerate([(rates[:, :6], cells[:6]), (rates[:, 6:], cells[6:])]):
        assert worst(found["asr"].iloc[k], cdf_of(1e5 * own @ ESP)) < MC_ERROR
        assert worst(found["life"].iloc[k], cdf_of(expectation_of_life(own))) < MC_ERROR
        assert worst(found["old"].iloc[k], cdf_of(1 / own[:, -1])) < MC_ERROR
        events = rows["deaths"].sum()
        assert worst(found["crude"].iloc[k], stats.gamma(events, scale=1 / rows["people"].sum()).cdf) < MC_ERROR
        excess = found["excess"].iloc[k]
        assert excess["q0.975"] == pytest.approx(events - stats.nbinom(events, 0.5).ppf(0.025), abs=2)
        assert excess["q0.975"] % 1 == 0
        assert excess["p_positive"] == pytest.approx(stats.nbinom(events, 0.5).cdf(events - 1), abs=0.02)
    gap = expectation_of_life(rates[:, :6]) - expectation_of_life(rates[:, 6:])
    assert worst(found["gap"].iloc[0], cdf_of(gap)) < MC_ERROR
    assert worst(found["all"].iloc[0], stats.gamma(cells["deaths"].sum()).cdf) < MC_ERROR
    assert list(found["ratio"]["age"][::2]) == BANDS and list(found["ratio"]["mean"][::2]) == [1] * 6
    assert worst(found["ratio"].iloc[1], stats.betaprime(18, 12).cdf) < MC_ERROR
    assert 0 < found["life"]["mc_error"][0] < 0.03


def test_what_is_linear_is_exact_and_needs_no_seed(tmp_path: Path, cells: pd.DataFrame) -> None:
    far = [0.001, 0.025, 0.5, 0.975, 0.999]
    words = [SATURATED, "--data", tmp_path / "cells.csv", *FLAT, "--quantiles", ",".join(map(str, far))]
    texts = ["ratio = exp(`age[<1]:sex[m]` - `age[<1]:sex[f]`)", "inverse = 1 / exp(`age[1-4]:sex[f]`)"]
    found = derived(tmp_path / "a", words, *texts)
    assert worst(found["ratio"].iloc[0], stats.betaprime(18, 12).cdf, far) < 0.03
    assert worst(found["inverse"].iloc[0], stats.invgamma(8, scale=12000).cdf, far) < 0.03
    assert found["ratio"]["mc_error"][0] == 0
    derived(tmp_path / "b", [*words, "--seed", 9], *texts)
    assert tables_in(tmp_path / "a") == tables_in(tmp_path / "b")


def test_gaussian_averages_and_changes_follow_students_t(tmp_path: Path) -> None:
    random = np.random.default_rng(2)
    frame = pd.DataFrame({"x": random.uniform(1, 5, 14), "g": ["a", "b"] * 7, "w": random.uniform(0, 2, 14)})
    frame["y"] = 2 * frame["x"] + random.normal(size=14)
    frame.to_csv(tmp_path / "d.csv", index=False)
    found = derived(tmp_path / "out", ["y ~ scale(x) + g", "--data", tmp_path / "d.csv", "--family", "gaussian", *FLAT,
                                       "--prior", "noise.sd ~ flat"],
                    "mean = average(weight=w)", "cut = total() - total(x=1)", "step = average(x=x+1) - average()",
                    "swap = average(g=b) - average(g=a)", "named = g[b]", "noise = 2 * noise.sd")
    design = np.column_stack([np.ones(14), frame["x"], frame["g"] == "b"])
    beta, (squares,), _, _ = np.linalg.lstsq(design, frame["y"], rcond=None)
    contrasts = {"mean": frame["w"] @ design / frame["w"].sum(), "cut": [0, (frame["x"] - 1).sum(), 0],
                 "step": [0, 1, 0], "swap": [0, 0, 1], "named": [0, 0, 1]}
    for name, weights in contrasts.items():
        scale = np.sqrt(squares / 10 * (weights @ np.linalg.inv(design.T @ design) @ weights))
        assert worst(found[name].iloc[0], stats.t(10, weights @ beta, scale).cdf) < 0.03
    assert worst(found["noise"].iloc[0], lambda value: stats.chi2(10).sf(squares / (value / 2) ** 2)) < MC_ERROR


def test_sums_of_terms_match_the_fit_itself_on_any_threads(tmp_path: Path) -> None:
    texts = ["risk = exp(intercept + bym2) by id", "part = bym2.spatial by id", "regional = average() by region"]
    words = ["deaths ~ offset(log(expected)) + bym2(id)", *SIDS_FIT[1:], "--lookup", AGES.with_name("regions.csv")]
    found = derived(tmp_path / "a", [*words, "--threads", 1], *texts)
    fitted = pd.read_csv(tmp_path / "a" / "fitted.csv").set_index("id").loc[found["risk"]["id"]]
    spatial = pd.read_csv(tmp_path / "a" / "effects.csv").query("term == 'bym2.spatial'")
    for name, own in (("risk", fitted), ("part", spatial)):
        for column in ("q0.025", "q0.5", "q0.975"):
            assert (abs(found[name][column].values - own[column].values) / own["sd"].values).max() < 0.04
    regions = fitted.join(pd.read_csv(AGES.with_name("regions.csv")).set_index("id")).groupby("region")
    assert found["regional"]["mean"].values == pytest.approx(regions["count"].sum() / regions["expected"].sum(), 3e-3)
    derived(tmp_path / "b", [*words, "--threads", 3], *texts)
    assert tables_in(tmp_path / "a") == tables_in(tmp_path / "b")


def test_bands_are_merged_and_standards_can_be_given(tmp_path: Path, cells: pd.DataFrame) -> None:
    (tmp_path / "ages.csv").write_text("band,people\n0-39,3\n40-49,1\n50-64,1\n65+,5\n")
    (tmp_path / "sexes.csv").write_text("sex,people\nm,3\nf,1\n")
    found = derived(tmp_path / "out", [SATURATED, "--data", tmp_path / "cells.csv", *FLAT,
                                       "--with", f"mine={tmp_path / 'ages.csv'}"],
                    "a = standardised(age, mine)", f"b = standardised(sex, '{tmp_path / 'sexes.csv'}')",
                    "who = standardised(age, who2000)", "us = standardised(age, us2000)")

    def rate(*bands: int) -> float:
        rows = cells[cells["age"].isin([BANDS[k] for k in bands])]
        return float(rows["deaths"].sum() / rows["people"].sum())

    assert found["a"]["mean"][0] == pytest.approx(0.3 * rate(0, 1, 2) + 0.2 * rate(3) + 0.5 * rate(4, 5), 3e-3)
    assert found["b"]["mean"][0] == pytest.approx((0.25 * 175 + 0.75 * 268) / 66200, 3e-3)
    rest = np.array([rate(k) for k in range(2, 6)])
    assert found["who"]["mean"][0] == pytest.approx(
        (8.86 * rate(0, 1) + rest @ [56.67, 26.27, 7.6, 0.635]) / 100.035, 3e-3)
    assert found["us"]["mean"][0] == pytest.approx(
        (13818 * rate(0) + 55317 * rate(1) + rest @ [500547, 303932, 110878, 15508]) / 1e6, 3e-3)
    assert "pooled as `0-4`" in " ".join(json.loads((tmp_path / "out" / "fit.json").read_text())["notes"])


@pytest.mark.parametrize("drop, text, cause", [
    ([], "average() by sex", "begin with a name"),
    ([], "../a = average()", "begin with a name"),
    ([], "a = average() by year", "`year`"),
    ([], "a = averge()", "has no meaning here"),
    ([], "a = rw1 by age", "no parameter or term `rw1`"),
    ([], "a = iid by sex", "`iid` varies among the rows where `sex` is f"),
    ([], "a = average()[sex=x]", "`sex` is never `x`"),
    ([], "a = total(sex=x)", "coefficients only for `f` and `m`"),
    ([], "a = standardised(age, esp1900)", "no standard `esp1900`"),
    ([], "a = life_expectancy(age) by age", "leave it out of `by`"),
    ([], "a = life_expectancy(sex)", "`sex` holds `f`"),
    ([], "a = (average()", "`)`"),
    ([], "a = average()]", "`]`"),
    ([9], "a = standardised(age, esp2013) by sex", "no row where `sex` is m and `age` is 40-64"),
    ([9], "a = average()[sex=m] by age", "no row where `age` is 40-64 and `sex` is m"),
    ([3, 9], "a = life_expectancy(age)", "no band for the ages 40-64"),
])
def test_mistakes_are_named(tmp_path: Path, cells: pd.DataFrame, drop: list[int], text: str, cause: str) -> None:
    cells.drop(index=drop).to_csv(tmp_path / "cells.csv", index=False)
    assert cause in refusal("fit", "deaths ~ sex + iid(age) + offset(log(people))", "--data", tmp_path / "cells.csv",
                            "--derive", text, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_lookup_must_have_each_id_once(tmp_path: Path) -> None:
    lines = AGES.with_name("regions.csv").read_text().splitlines()
    for kept, cause in ((lines[:-1], lines[-1][:5]), ([*lines, lines[1]], "again")):
        (tmp_path / "regions.csv").write_text("\n".join(kept))
        assert cause in refusal("fit", *SIDS_FIT, "--lookup", tmp_path / "regions.csv")


def test_check_covers_derived_quantities(tmp_path: Path) -> None:
    lapwing("check", *SIDS_FIT, "--lookup", AGES.with_name("regions.csv"), "--derive", "regional = average() by region",
            "--derive", "effect = exp(nonwhite)", "--out", tmp_path / "out", "--no-report", "--budget", 600)
    names = set(pd.read_csv(tmp_path / "out" / "check.csv").query("kind == 'derived'")["name"])
    assert {"derived_regional[1]", "derived_regional[3]", "derived_effect[1]"} <= names


def test_rates_are_called_rates_and_compared_with_the_overall_one(tmp_path: Path) -> None:
    words = ["deaths ~ offset(log(births)) + iid(id)", "--data", SIDS / "data.csv"]
    data = pd.read_csv(SIDS / "data.csv")
    overall = data["deaths"].sum() / data["births"].sum()
    plain, scaled = fit(tmp_path / "a", *words), fit(tmp_path / "b", *words, "--per", 1000)
    assert plain.record["summary"]["exceed"] == pytest.approx(overall)
    assert "Rates per 1000\n" in (tmp_path / "b" / "summary.txt").read_text()
    assert scaled.column("q0.975") == pytest.approx([1000 * value for value in plain.column("q0.975")])
    for name in ("p_exceed", "count"):
        assert scaled.column(name) == pytest.approx(plain.column(name))
    given = fit(tmp_path / "c", *words, "--per", 1000, "--exceed", 1)
    assert given.column("p_exceed") == pytest.approx(fit(tmp_path / "d", *words, "--exceed", 0.001).column("p_exceed"))
    assert "is for rates" in refusal("fit", *words, "--family", "gaussian", "--per", 1000)


def test_ratios_and_signs(tmp_path: Path, cells: pd.DataFrame) -> None:
    found = fit(tmp_path / "out", "deaths ~ sex + offset(log(people))", "--data", tmp_path / "cells.csv", *FLAT)
    ratio = pd.read_csv(tmp_path / "out" / "ratios.csv").set_index("name").loc["sex[m]"]
    assert worst(ratio, stats.betaprime(268, 175).cdf) < 0.03 and ratio["mean"] == pytest.approx(268 / 174, 1e-3)
    assert 1 - float(found.parameters["sex[m]"]["p_positive"]) == pytest.approx(stats.betaprime(268, 175).cdf(1), 0.1)


@pytest.mark.skipif(not ENGLAND.exists(), reason="this test needs ../shared")
def test_national_life_expectancy_is_the_published_one(tmp_path: Path) -> None:
    found = derived(tmp_path / "out", ["deaths ~ factor(age) * sex + offset(log(population))", "--data",
                                       ENGLAND / "data.csv", "--mc-draws", 500], "life = life_expectancy(age) by sex")
    assert list(found["life"]["mean"]) == pytest.approx([83.27, 79.56], abs=0.01)


def test_the_excess_of_the_example_covers_its_true_value(tmp_path: Path) -> None:
    season = "cos(2 * pi * week / 52) + sin(2 * pi * week / 52)"
    found = derived(tmp_path / "out", [f"baseline ~ region + year + {season} + offset(log(population))", "--family",
                                       "negbin", "--data", AGES.with_name("weeks.csv"), "--mc-draws", 1000],
                    "excess = (observed(deaths) - predicted())[year=2020]", "unknown = observed() by year")
    assert 6000 < found["excess"]["q0.025"][0] < 8057 < found["excess"]["q0.975"][0] < 10000
    assert list(found["unknown"]["mean"].isna()) == [False] * 4 + [True]
    assert "`unknown` is empty in 1 of its 5 rows" in (tmp_path / "out" / "fit.json").read_text()


def test_levels_of_one_term_can_be_combined(tmp_path: Path, cells: pd.DataFrame) -> None:
    found = derived(tmp_path / "out", ["deaths ~ iid(age) + offset(log(people))", "--data", tmp_path / "cells.csv"],
                    "a = iid[40-64] - iid[<1]", "b = iid[age=40-64] - iid[age=<1]")
    assert found["a"].equals(found["b"]) and found["a"]["sd"][0] > 0


def test_selections_compare_ages_and_list_values(tmp_path: Path, cells: pd.DataFrame) -> None:
    cells.assign(start=[0, 1, 5, 40, 65, 85] * 2, YEAR=np.repeat([2018, 2019, 2020], 4)).to_csv(
        tmp_path / "cells.csv", index=False)
    words = [SATURATED, "--data", tmp_path / "cells.csv", *FLAT]
    sums = {"age<65": 222, "age <= 64": 222, "age>=40-64, age<85": 256, "start>4, sex!=f": 241, "year=2018:2019": 202,
            "year %in% c(2018, 2020)": 326, "age=c('<1', '1-4')": 47}
    found = derived(tmp_path / "out", words, *(f"s{k} = observed()[{text}]" for k, text in enumerate(sums)),
                    "halves = observed() by start >= 40", "young = standardised(age, esp2013)[age<65]",
                    "starts = standardised(start, esp2013)[start<65]")
    assert [found[f"s{k}"]["mean"][0] for k in range(len(sums))] == list(sums.values())
    assert list(found["halves"]["mean"]) == [116, 327]
    rates = cells.groupby("age", sort=False)["deaths"].sum() / cells.groupby("age", sort=False)["people"].sum()
    for name in ("young", "starts"):
        assert found[name]["mean"][0] == pytest.approx(rates[:4] @ ESP[:4] / ESP[:4].sum(), 5e-3)
    assert "cuts the band `65-84`" in refusal("fit", *words, "--derive", "a = total()[age<75]")
    assert "oldest band" in refusal("fit", *words, "--derive", "a = life_expectancy(start)[start<85]")


def test_per_scales_bare_rates_and_they_are_compared_with_the_overall_ones(tmp_path: Path, cells: pd.DataFrame) -> None:
    found = derived(tmp_path / "out", [SATURATED, "--data", tmp_path / "cells.csv", *FLAT, "--per", 1000],
                    "bare = standardised(age, esp2013) by sex", "own = 1000 * standardised(age, esp2013) by sex",
                    "gap = average()[sex=m] - average()[sex=f]", "ratio = average()[sex=m] / average()[sex=f]")
    assert found["bare"].equals(found["own"])
    assert found["gap"]["mean"][0] == pytest.approx(1000 * (268 - 175) / 66200, 0.02)
    assert found["ratio"]["mean"][0] == pytest.approx(268 / 174, 0.01)
    by_age = cells.groupby("age", sort=False)[["deaths", "people"]].sum()
    record = json.loads((tmp_path / "out" / "fit.json").read_text())["derived"]["bare"]
    assert record["exceed"] == pytest.approx(1000 * ESP @ (by_age["deaths"] / by_age["people"]))
    assert record["expression"].startswith("1000 * standardised")


@pytest.mark.parametrize("model", [["deaths ~ nonwhite + offset(log(expected)) + bym2(id)"],
                                   ["deaths ~ nonwhite + offset(log(expected)) + localised(id, groups=2)"]])
def test_a_sampled_fit_derives_from_its_own_draws_and_goes_on_if_they_are_few(tmp_path: Path, model: list[str]) -> None:
    words = [*model, *SIDS_FIT[1:], "--method", "mcmc", "--draws", 100, "--warmup", 50, "--keep-field"]
    texts = ["slope = nonwhite", "risk = average() by id"]
    found = derived(tmp_path / "a", [*words, "--mc-draws", 100, "--chains", 8], *texts)
    draws = pd.read_csv(tmp_path / "a" / "draws.csv").query("draw > 4")  # The first 32 place the histograms.
    if json.loads((tmp_path / "a" / "fit.json").read_text())["derived"]["slope"]["draws"] == len(draws):
        assert found["slope"]["mean"][0] == pytest.approx(draws["nonwhite"].mean(), 1e-6)
    else:
        assert "localised" in model[0]  # It mixes too slowly for that.
    for threads in (1, 3):
        more = derived(tmp_path / str(threads), [*words, "--mc-draws", 600, "--threads", threads], *texts)
    assert tables_in(tmp_path / "1")["derived_risk.csv"] == tables_in(tmp_path / "3")["derived_risk.csv"]
    assert json.loads((tmp_path / "1" / "fit.json").read_text())["derived"]["slope"]["draws"] > 400
    assert more["slope"]["mean"][0] == pytest.approx(draws["nonwhite"].mean(), abs=draws["nonwhite"].std() / 2)


def test_a_contrast_of_rare_counts_has_the_variance_that_pairs_of_rows_add(tmp_path: Path) -> None:
    """Each group's rate is Gamma(6, 12), so the difference of two means of log rates is known by convolution."""
    groups = 12
    frame = pd.DataFrame({"g": np.repeat(range(groups), 12), "y": [0, 1] * 6 * groups})
    frame.to_csv(tmp_path / "d.csv", index=False)
    far = [0.001, 0.025, 0.975, 0.999]
    words = ["y ~ 0 + iid(g)", "--data", tmp_path / "d.csv", "--fix", "iid.sd=100", "--accuracy", 0.5,
             "--quantiles", ",".join(map(str, far))]
    signs = "".join(f" {'+-'[k % 2]} iid[{k}]" for k in range(groups))
    found = derived(tmp_path / "out", words, f"contrast = 0{signs}")["contrast"]
    assert found["mc_error"][0] == 0
    step = 0.005
    own = stats.loggamma(6).pdf(np.log(6) + step * np.arange(-1000, 1001)) * step
    masses = np.ones(1)
    for k in range(groups):
        masses = np.convolve(masses, own[::(-1) ** k])
    ends = step * (np.arange(len(masses)) - len(masses) // 2 + 0.5)
    assert worst(found.iloc[0], lambda value: np.interp(value, ends, np.cumsum(masses)), far) < 0.03


def test_a_batch_derives_for_each_job(tmp_path: Path, cells: pd.DataFrame) -> None:
    words = ["batch", "deaths ~ 0 + age + offset(log(people))", "--data", tmp_path / "cells.csv", *FLAT, "--by", "sex",
             "--out", tmp_path / "out", "--derive"]
    for text, factor in (("all = total()", 1), ("all = 2 * total()", 2)):  # The second is no job to resume.
        lapwing(*words, text)
        for sex, deaths in (("f", 175), ("m", 268)):
            row = pd.read_csv(tmp_path / "out" / "fits" / f"sex={sex}" / "derived_all.csv").iloc[0]
            assert worst(row, stats.gamma(deaths, scale=factor).cdf) < MC_ERROR
    (tmp_path / "jobs.csv").write_text('name,derive\nboth,"a = observed() by sex, age; b = observed()"\n')
    lapwing(*words[:6], "--manifest", tmp_path / "jobs.csv", "--out", tmp_path / "listed")
    assert pd.read_csv(tmp_path / "listed" / "fits" / "both" / "derived_b.csv")["mean"][0] == 443
