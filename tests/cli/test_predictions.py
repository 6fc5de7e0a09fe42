"""--predict, hot spots and merging, against closed forms and against fits that hold the new rows."""
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from program import SIDS_FIT, fit, lapwing, refusal, tables_in, write_gal

CHAIN = {"a": ["b"], "b": ["a", "c"], "c": ["b", "d"], "d": ["c"]}
KNOWN_NOISE = ["--family", "gaussian", "--fix", "noise.sd=1", "--prior", "coefficients ~ flat"]


@pytest.fixture
def panel(tmp_path: Path) -> pd.DataFrame:
    write_gal(tmp_path / "g.gal", CHAIN)
    random = np.random.default_rng(3)
    frame = pd.MultiIndex.from_product([list(CHAIN), range(2000, 2012)], names=["id", "year"]).to_frame(index=False)
    frame["x"] = random.normal(size=len(frame))
    frame["y"] = random.poisson(20 * np.exp(0.2 * frame["x"] + 0.3 * np.sin(frame["year"] / 2 + frame.index // 12)))
    return frame


def predicted(folder: Path, old: pd.DataFrame, new: pd.DataFrame, formula: str, *words: object) -> pd.DataFrame:
    old.to_csv(folder / "old.csv", index=False)
    new.to_csv(folder / "new.csv", index=False)
    fit(folder / "out", formula, "--data", folder / "old.csv", "--predict", folder / "new.csv", *words)
    return pd.read_csv(folder / "out" / "new_rows.csv")


# These terms have the same distribution whether or not the new times are among their levels.
@pytest.mark.parametrize("terms, method", [
    ("iid(year)", "nested"),
    ("rw1(year, scale=false) + icar(id)", "nested"),
    ("rw2(year, scale=false)", "nested"),
    ("ar1(year, by=x)", "nested"),
    ("interaction(id, year, type=1)", "nested"),
    ("interaction(id, year, type=3)", "nested"),
    ("leroux_ar1(id, year, constrain=false)", "nested"),
    ("leroux_ar1(id, year, constrain=false)", "mcmc"),
    ("bym2(id, group=year, across=ar1)", "nested"),
    ("icar(id, replicate=year)", "nested"),
    ("ar2(year - 2000, replicate=id)", "nested"),
    ("iid(id:year) + lags(x^2, x^3, abs(x))", "nested"),
])
def test_new_levels_match_a_fit_that_holds_them(tmp_path: Path, panel: pd.DataFrame, terms: str, method: str) -> None:
    is_new = (panel["year"] > 2008) | (panel["year"] == 2004) & ("rw2" not in terms and "ar2" not in terms)
    words = ["--graph", tmp_path / "g.gal", "--prior", "x ~ normal(0, 1)"]
    found = predicted(tmp_path, panel[~is_new], panel[is_new], f"y ~ x + {terms}", *words, "--method", method)
    panel.assign(y=panel["y"].mask(is_new)).to_csv(tmp_path / "all.csv", index=False)
    fit(tmp_path / "all", f"y ~ x + {terms}", "--data", tmp_path / "all.csv", *words)
    whole = pd.read_csv(tmp_path / "all" / "fitted.csv")[is_new].reset_index()
    sd = np.log(whole["q0.975"] / whole["q0.025"]) / 3.92
    for column in ("q0.025", "q0.5", "q0.975"):
        assert abs(np.log(found[column] / whole[column]) / sd).max() < (0.04 if method == "nested" else 0.15)
    assert list(whole.columns[1:]) == list(found.columns[:len(whole.columns) - 1])


@pytest.mark.parametrize("kind", [2, 4])
def test_a_walk_goes_on_with_the_scaling_of_the_fit(tmp_path: Path, panel: pd.DataFrame, kind: int) -> None:
    def scaled_covariance(size: int) -> np.ndarray:
        differences = np.diff(np.eye(size), axis=0)
        covariance = np.linalg.pinv(differences.T @ differences)
        return covariance / stats.gmean(np.diag(covariance))

    last = panel[panel["year"] == 2011]
    found = predicted(tmp_path, panel, last.assign(year=2014), f"y ~ interaction(id, year, type={kind})", "--graph",
                      tmp_path / "g.gal", *KNOWN_NOISE[:4], "--fix", "interaction.sd=2")
    before = pd.read_csv(tmp_path / "out" / "fitted.csv").query("year == 2011")
    in_time = scaled_covariance(12)
    step = in_time[0, 0] + in_time[1, 1] - 2 * in_time[0, 1]
    in_space = np.diag(scaled_covariance(4)) if kind == 4 else 1
    assert found["mean"].values == pytest.approx(before["mean"].values, 1e-4)
    assert found["sd"].values ** 2 == pytest.approx(before["sd"].values ** 2 + 4 * 3 * step * in_space, 2e-3)


@pytest.mark.parametrize("method", ["nested", "mcmc"])
def test_new_groups_get_walks_of_their_own(tmp_path: Path, panel: pd.DataFrame, method: str) -> None:
    new = pd.DataFrame([(group, year) for group in "uvwxyz" for year in (2003, 2013)], columns=["id", "year"])
    found = predicted(tmp_path, panel, new, "y ~ 0 + interaction(id, year, type=2, scale=false)", *KNOWN_NOISE[:4],
                      "--fix", "interaction.sd=2", "--method", method, "--derive", "all = total() by year in new_rows")
    differences = np.diff(np.eye(12), axis=0)
    fitted = np.diag(np.linalg.pinv(differences.T @ differences))
    sds = 2 * np.sqrt([fitted[3], fitted[11] + 2])
    tolerance = 2e-3 if method == "nested" else 0.04
    assert found["sd"].values == pytest.approx(np.tile(sds, 6), tolerance)
    assert pd.read_csv(tmp_path / "out" / "derived_all.csv")["sd"].values == pytest.approx(sds * 6 ** 0.5, tolerance)


def test_knots_and_scaling_stay_and_nothing_else_changes(tmp_path: Path, panel: pd.DataFrame) -> None:
    formula = "y ~ ns(x, 3) + poly(year, 2) + scale(x^2) + I(abs(year - mean(year))) + id"
    far = panel[:1].assign(x=9, year=2030)
    found = predicted(tmp_path, panel, pd.concat([panel[30:33], far]).drop(columns="y"), formula)
    alone = fit(tmp_path / "alone", formula, "--data", tmp_path / "old.csv")
    assert list(found["mean"][:3]) == pytest.approx(alone.column("mean")[30:33], 2e-3)
    assert tables_in(tmp_path / "alone").items() < tables_in(tmp_path / "out").items()


def test_scores_match_those_of_a_normal(tmp_path: Path) -> None:
    old = pd.DataFrame({"y": [0.3, -1.2, 0.8, 2.1], "g": list("aabb")})
    found = predicted(tmp_path, old, pd.DataFrame({"y": [0.9, 4.5]}), "y ~ 1", *KNOWN_NOISE, "--leave-out", "g")
    left_out = pd.read_csv(tmp_path / "out" / "left_out.csv")
    for table, y, mean, sd in ((found, np.array([0.9, 4.5]), 0.5, 1.25 ** 0.5),
                               (left_out, old["y"], np.repeat([1.45, -0.45], 2), 1.5 ** 0.5)):
        z = (y - mean) / sd
        crps = sd * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi ** -0.5)
        assert table["crps"].values == pytest.approx(crps, abs=0.04)
        assert table["interval_score"].values == pytest.approx(sd * (3.92 + 40 * np.maximum(abs(z) - 1.96, 0)), abs=4)
        assert list(table["covered"]) == list(abs(z) < 1.96)
    assert found["log_cpo"].values == pytest.approx(stats.norm(0.5, 1.25 ** 0.5).logpdf([0.9, 4.5]), abs=1e-3)
    assert json.loads((tmp_path / "out" / "fit.json").read_text())["new_rows"]["scores"]["coverage"] == 0.5


@pytest.mark.parametrize("change, cause", [
    ({"id": "z"}, "new.csv, row 1: `id` is `z`, which is no level of `icar(id)`"),
    ({"x": np.nan}, "new.csv, row 1: `x` has no finite value"),
    ({"year": 2011.5}, "fraction of a step"),
])
def test_a_row_out_of_reach_is_refused(tmp_path: Path, panel: pd.DataFrame, change: dict[str, object],
                                       cause: str) -> None:
    panel.to_csv(tmp_path / "old.csv", index=False)
    panel[:1].assign(**change).to_csv(tmp_path / "new.csv", index=False)
    assert cause in refusal("fit", "y ~ x + icar(id) + ar1(year)", "--data", tmp_path / "old.csv", "--graph",
                            tmp_path / "g.gal", "--predict", tmp_path / "new.csv")


@pytest.mark.parametrize("of", [[], ["--derive", "level = average() by g", "--hot-spots-of", "level"]])
def test_hot_spots_among_independent_areas(tmp_path: Path, of: list[str]) -> None:
    y = np.array([2.9, 5, 1, 3.4, 2.6, 4, 3.1, 0])
    pd.DataFrame({"y": y, "g": list("abcdefgh")}).to_csv(tmp_path / "d.csv", index=False)
    fit(tmp_path / "out", "y ~ 0 + g", "--data", tmp_path / "d.csv", *KNOWN_NOISE, "--exceed", 1, "--hot-spots", *of)
    found = pd.read_csv(tmp_path / "out" / "hot_spots.csv").iloc[np.argsort(-y)]
    chances = stats.norm.cdf(np.sort(y)[::-1] - 1)
    assert found["p_joint"].values == pytest.approx(np.cumprod(chances), abs=0.02)
    assert found["fdr"].values == pytest.approx(np.cumsum(1 - chances) / np.arange(1, 9), abs=1e-3)
    assert list(found["in_joint_set"]) == [1] * 4 + [0] * 4 and list(found["in_fdr_set"]) == [1] * 6 + [0] * 2


def test_a_merged_fit_is_the_mixture(tmp_path: Path) -> None:
    for name, shift in (("a", 0), ("b", 1), ("c", 6)):
        pd.DataFrame({"y": np.array([-1, 0, 0.5, 0.5]) + shift}).to_csv(tmp_path / "d.csv", index=False)
        fit(tmp_path / name, "y ~ 1", "--data", tmp_path / "d.csv", *KNOWN_NOISE, "--derive", "twice = 2 * intercept",
            "--quantiles", "0.001,0.3,0.79,0.81,0.999")
    folders = [tmp_path / name for name in "abc"]
    lapwing("merge", *folders, "--weights", "5,3,2", "--out", tmp_path / "out")
    for file, factor in (("parameters", 1), ("fitted", 1), ("derived_twice", 2)):
        row = pd.read_csv(tmp_path / "out" / f"{file}.csv").iloc[0]
        assert row["mean"] == pytest.approx(1.5 * factor, 1e-4)
        for p in (0.001, 0.3, 0.79, 0.81, 0.999):
            mass = stats.norm([0, 1, 6], 0.5).cdf(row[f"q{p}"] / factor) @ [0.5, 0.3, 0.2]
            assert stats.norm.ppf(mass) == pytest.approx(stats.norm.ppf(p), abs=0.005)
    assert "same responses" in refusal("merge", *folders, "--stacking")
    assert "each of the 3 fits" in refusal("merge", *folders, "--weights", "1,2")
    assert "would replace" in refusal("merge", *folders, "--out", folders[0])


def test_stacking_weights_maximise_the_leave_one_out_score(tmp_path: Path) -> None:
    formulas = ["deaths ~ nonwhite + offset(log(expected))", "deaths ~ offset(log(expected)) + icar(id)"]
    densities = [np.exp(fit(tmp_path / str(k), text, *SIDS_FIT[1:]).column("log_cpo"))
                 for k, text in enumerate(formulas)]
    lapwing("merge", tmp_path / "0", tmp_path / "1", "--stacking", "--out", tmp_path / "out")
    best = max(np.linspace(0, 1, 1001), key=lambda w: np.log(w * densities[0] + (1 - w) * densities[1]).sum())
    record = json.loads((tmp_path / "out" / "fit.json").read_text())
    assert 0 < best < 1 and record["method"]["weights"][0] == pytest.approx(best, abs=2e-3)
    assert "`nonwhite`" in record["notes"][0]


@pytest.mark.parametrize("terms, method", [("icar(id) + iid(id)", "nested"), ("icar(id) + iid(id)", "mcmc"),
                                           ("bym2(id) + rw1(year) + interaction(id, year, type=2)", "nested"),
                                           ("leroux(id) + wealth", "nested")])
def test_an_area_without_rows_gets_the_risk_of_one_with_empty_rows(tmp_path: Path, panel: pd.DataFrame, terms: str,
                                                                   method: str) -> None:
    (tmp_path / "areas.csv").write_text("ID,wealth\na,1\nb,4\nc,2\nd,0\n")
    words = [f"y ~ {terms}", "--graph", tmp_path / "g.gal", "--lookup", tmp_path / "areas.csv"]
    words += ["--prior", "wealth ~ normal(0, 1)"] * ("wealth" in terms)
    panel[panel["id"] != "b"].to_csv(tmp_path / "some.csv", index=False)
    panel.assign(y=panel["y"].mask(panel["id"] == "b")).to_csv(tmp_path / "all.csv", index=False)
    assert "areas_without_rows.csv" in fit(tmp_path / "some", *words, "--data", tmp_path / "some.csv", "--method",
                                           method).messages
    fit(tmp_path / "all", *words, "--data", tmp_path / "all.csv")
    found = pd.read_csv(tmp_path / "some" / "areas_without_rows.csv")
    whole = pd.read_csv(tmp_path / "all" / "fitted.csv").query("id == 'b'").reset_index()[:len(found)]
    assert list(found["id"]) == ["b"] * (12 if "year" in terms else 1)
    sd = np.log(whole["q0.975"] / whole["q0.025"]) / 3.92
    for column in ("q0.025", "q0.5", "q0.975"):
        assert abs(np.log(found[column] / whole[column]) / sd).max() < (0.04 if method == "nested" else 0.2)


def test_an_area_whose_covariate_is_unknown_gets_a_note(tmp_path: Path, panel: pd.DataFrame) -> None:
    panel[panel["id"] != "b"].to_csv(tmp_path / "d.csv", index=False)
    found = fit(tmp_path / "out", "y ~ x + icar(id)", "--data", tmp_path / "d.csv", "--graph", tmp_path / "g.gal")
    assert "a row with its covariates" in found.messages and not (tmp_path / "out" / "areas_without_rows.csv").exists()


@pytest.mark.parametrize("method", ["nested", "mcmc"])
def test_totals_of_new_rows_allow_for_what_they_share(tmp_path: Path, method: str) -> None:
    old = pd.DataFrame({"y": [0.3, -1.2, 0.8, 2.1], "g": list("abcd")})
    new = pd.DataFrame({"g": list("eef"), "side": list("lll"), "y": [1, 2, 4]})
    predicted(tmp_path, old, new, "y ~ iid(g)", *KNOWN_NOISE[:4], "--fix", "iid.sd=2", "--method", method,
              "--derive", "mean = total() by side in new_rows",
              "--derive", "excess = observed() - predicted() in new_rows", "--derive", "old = observed()")
    variance = 9 * 5 / 4 + (4 + 1) * 4  # of three intercepts, and of two effects, one taken twice
    for name, centre, sd in (("mean", 1.5, variance ** 0.5), ("excess", 5.5, (variance + 3) ** 0.5)):
        row = pd.read_csv(tmp_path / "out" / f"derived_{name}.csv").iloc[0]
        assert (row["q0.975"] - centre) / sd == pytest.approx(1.96, abs=4 * row["mc_error"] + 1e-3)
    assert pd.read_csv(tmp_path / "out" / "derived_old.csv")["mean"][0] == 2


def test_new_rows_are_read_like_the_data(tmp_path: Path) -> None:
    old = pd.DataFrame({"y": [30, "-", 40, 90], "day": ["01/01/2020", "01/02/2020", "01/03/2020", "01/04/2020"]})
    found = predicted(tmp_path, old, pd.DataFrame({"y": ["-"], "day": ["01/02/2020"]}), "y ~ as.Date(day)",
                      "--recode", "-=0", "--dates", "dmy")
    assert found["observed"][0] == 0
    assert found["q0.5"][0] == pytest.approx(pd.read_csv(tmp_path / "out" / "fitted.csv")["q0.5"][1], 3e-3)
