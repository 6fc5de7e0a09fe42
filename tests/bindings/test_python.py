"""The Python package, as build/python holds it."""
import json
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import geopandas
import libpysal
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import lapwing
import program

FORMULA = program.SIDS_MODEL[0]
DATA = pd.read_csv(program.SIDS / "data.csv")
GAL = program.SIDS / "graph.gal"
WEIGHTS = libpysal.io.open(str(GAL)).read()
POLYGONS = geopandas.read_file(program.SIDS / "areas.geojson")[["id", "geometry"]].astype({"id": int})
AREAS = POLYGONS.merge(DATA, on="id")
FIT = lapwing.fit(FORMULA, DATA, graph=GAL)


def assert_same_fit(fit: lapwing.Fit) -> None:
    assert_allclose(fit.parameters, FIT.parameters, rtol=1e-6)
    assert_allclose(fit.fitted["mean"].sort_index(), FIT.fitted["mean"], rtol=1e-6)


@pytest.mark.parametrize("options, words", [
    ({}, []),
    ({"method": "mode", "family": "negbin"}, ["--method", "mode", "--family", "negbin"]),
    ({"method": "mcmc", "chains": 2, "draws": 50, "seed": 7}, "--method mcmc --chains 2 --draws 50 --seed 7".split()),
    ({"prior": "bym2.sd ~ pc(2, 0.1)", "fix": {"bym2.phi": 0.4}, "quantiles": (0.1, 0.9), "exceed": 2},
     ["--prior", "bym2.sd ~ pc(2, 0.1)", "--fix", "bym2.phi=0.4", "--quantiles", "0.1,0.9", "--exceed", "2"]),
])
@pytest.mark.filterwarnings("ignore::lapwing.LapwingWarning")
def test_the_numbers_are_the_command_lines(options: dict[str, Any], words: list[str], tmp_path: Path) -> None:
    program.lapwing("fit", *program.SIDS_FIT, *words, "--no-report", "--out", tmp_path / "program")
    fit = lapwing.fit(FORMULA, DATA, graph=WEIGHTS, **options)
    fit.save(tmp_path / "python", report=False)
    for name in ("parameters", "fitted", "effects"):
        stored = tmp_path / "program" / f"{name}.csv"
        assert (tmp_path / "python" / stored.name).read_text() == stored.read_text()
        expected = pd.read_csv(stored).drop(columns="level", errors="ignore").select_dtypes("number")
        assert_allclose(fit[name][expected.columns], expected, rtol=1e-9)


def test_every_form_of_graph_is_joined_by_id() -> None:
    shuffled = DATA.sample(frac=1, random_state=1)
    ids = WEIGHTS.id_order
    labelled = pd.DataFrame(WEIGHTS.sparse.toarray(), index=ids, columns=ids)
    for graph in (WEIGHTS, labelled, labelled.iloc[:, ::-1]):
        assert_same_fit(lapwing.fit(FORMULA, shuffled, graph=graph))
    for matrix in (WEIGHTS.sparse, WEIGHTS.sparse.tocoo(), WEIGHTS.sparse.toarray() > 0):
        assert_same_fit(lapwing.fit(FORMULA, shuffled, graph=matrix, graph_ids=ids))


def test_polygons_give_the_neighbours_that_libpysal_finds() -> None:
    queen = libpysal.weights.Queen.from_dataframe(POLYGONS, ids=list(POLYGONS["id"]))
    expected = lapwing.fit(FORMULA, DATA, graph=queen).parameters
    for fit in (lapwing.fit(FORMULA, AREAS), lapwing.fit(FORMULA, DATA, graph=POLYGONS[::-1]),
                lapwing.fit(FORMULA, program.SIDS / "data.csv", map=program.SIDS / "areas.geojson")):
        assert_allclose(fit.parameters, expected, rtol=1e-6)


@pytest.mark.parametrize("first", [0, 1])
def test_a_matrix_without_ids_says_how_it_was_matched(first: int) -> None:
    numbered = DATA.assign(id=[WEIGHTS.id_order.index(str(id)) + first for id in DATA["id"]])
    fit = lapwing.fit(FORMULA, numbered, graph=WEIGHTS.sparse)
    assert_same_fit(fit)
    assert f"for the ids {first} to {first + 99}" in fit.record["notes"][0]
    for unclear in (DATA, numbered[numbered["id"].between(1, 99)]):
        with pytest.raises(lapwing.InputError, match="graph_ids"):
            lapwing.fit(FORMULA, unclear, graph=WEIGHTS.sparse)


@pytest.mark.parametrize("step", [100000, 2 ** 53 + 1])
def test_ids_of_any_type_keep_their_digits(step: int) -> None:
    ids = (DATA["id"].rank().astype(int)) * step
    graph_ids = [str(ids[DATA["id"] == int(id)].item()) for id in WEIGHTS.id_order]
    forms = [ids, ids.astype(str), ids.astype("category"), ids.astype("Int64"), ids.astype(object)]
    for form in forms + ([ids.astype(float), ids.astype(float).astype("category")] if step < 2 ** 53 else []):
        fit = lapwing.fit(FORMULA, DATA.assign(id=form), graph=WEIGHTS.sparse, graph_ids=graph_ids)
        assert_same_fit(fit)
        assert fit.fitted["id"].dtype == form.dtype
        assert fit.marginal("bym2", form[0]).mean == fit.marginal("bym2", str(step)).mean
    assert_allclose(lapwing.fit(FORMULA, DATA.set_index("id"), graph=GAL).fitted["mean"], FIT.fitted["mean"])


@pytest.mark.filterwarnings("ignore::lapwing.LapwingWarning")
def test_ids_too_long_for_a_float_stay_apart() -> None:
    ids = [2 ** 70 + k % 3 for k in range(100)]
    fit = lapwing.fit("deaths ~ offset(log(expected)) + iid(id)", DATA.assign(id=ids))
    assert list(fit.effects["level"]) == list(map(str, ids[:3]))


def test_columns_keep_their_meaning() -> None:
    data = DATA.assign(code=["01", "02"] * 50, kind=pd.Categorical(["a", "a", "b", "b"] * 25, ["b", "a"]),
                       big=DATA["births"] > 3000, day=pd.Timestamp("2020-01-31"), junk=[[]] * 100,
                       deaths=["<3", None, *DATA["deaths"][2:]])
    fit = lapwing.fit("deaths ~ code + kind + big + offset(log(expected))", data)
    assert list(fit.parameters.index) == ["intercept", "code[02]", "kind[a]", "big[TRUE]"]
    assert list(fit.fitted["log_cpo"].isna()[:3]) == [False, True, False]


@pytest.mark.parametrize("options, message", [
    ({"chians": 2}, "`chians` is not an option"),
    ({"chains": 2}, "`chains` has no effect"),
    ({"method": "mcmc", "chains": 2.5}, "whole number"),
    ({"level": "high"}, "`level` must be one number"),
    ({"fix": [1]}, "`fix` must be"),
    ({"seed": object()}, "`seed` must be"),
    ({"data": 3}, "data frame"),
    ({"data": DATA.iloc[:0]}, "no rows"),
    ({"data": DATA.assign(deaths=-1)}, "row 1"),
    ({"graph": None}, "`graph` or `map`"),
    ({"graph": np.ones((2, 3))}, "square"),
    ({"graph": WEIGHTS.sparse, "graph_ids": [1, 2]}, "100 areas and 2 ids"),
    ({"graph": WEIGHTS.sparse / WEIGHTS.sparse.sum(1), "graph_ids": WEIGHTS.id_order}, 'symmetrise = "binary"'),
    ({"graph": POLYGONS.assign(id=1)}, "repeats the id"),
])
def test_bad_input_is_an_exception(options: dict[str, Any], message: str) -> None:
    arguments: dict[str, Any] = {"data": DATA, "graph": GAL, **options}
    with pytest.raises(lapwing.InputError, match=message):
        lapwing.fit(FORMULA, **arguments)


def test_a_marginals_functions_agree() -> None:
    slope = FIT.marginal("nonwhite")
    points = np.linspace(slope.quantile(0.1), slope.quantile(0.9), 2001)
    assert slope.density((points[1:] + points[:-1]) / 2) @ np.diff(points) == pytest.approx(0.8, abs=1e-4)
    assert_allclose(slope.cdf(slope.quantile([0.001, 0.5])), [0.001, 0.5], rtol=1e-6)
    assert_allclose(slope.hpd(), FIT.parameters.loc["nonwhite", ["hpd_low", "hpd_high"]])
    assert FIT.marginal(row=3).exceedance(1) == FIT.fitted["p_exceed"][3]
    with pytest.raises(lapwing.InputError, match="no parameter `slope`"):
        FIT.marginal("slope")


def test_predict_ignores_the_new_responses() -> None:
    held_out = lapwing.fit(FORMULA, DATA.assign(deaths=DATA["deaths"].where(DATA.index >= 3)), graph=GAL)
    predicted = lapwing.fit(FORMULA, DATA[3:], graph=GAL).predict(DATA[:3].astype({"id": str}))
    # One is solved for from the finished fit, and each is a spline that is refined only to 0.003 sd.
    assert_allclose(predicted[["mean", "sd", "count"]], held_out.fitted[["mean", "sd", "count"]][:3], rtol=1e-3)


def test_a_fit_is_saved_pickled_and_shown(tmp_path: Path) -> None:
    fit = lapwing.fit(FORMULA, AREAS)
    fit.save(tmp_path / "l'été")
    assert json.loads((tmp_path / "l'été" / "fit.json").read_text())["format_version"] == fit.record["format_version"]
    assert (tmp_path / "l'été" / "outline.topojson").exists()
    for again in (lapwing.load(tmp_path / "l'été"), pickle.loads(pickle.dumps(fit))):
        assert_frame_equal(again.parameters, fit.parameters, rtol=1e-9)
        assert again.marginal(row=5).quantile(0.999) == fit.marginal(row=5).quantile(0.999)
    assert "Alamance" in fit.report(tmp_path / "page.html").read_text()
    assert "<th>bym2.phi</th>" in fit._repr_html_() and "WAIC" in fit._repr_html_()


def test_a_doubt_is_a_warning() -> None:
    with pytest.warns(lapwing.LapwingWarning) as caught:
        lapwing.fit(FORMULA, DATA, graph=GAL, method="mcmc", draws=10)
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("ignore::lapwing.LapwingWarning")
def test_another_thread_runs_meanwhile_and_can_interrupt() -> None:
    threading.Timer(0.5, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt) as caught:
        lapwing.fit(FORMULA, DATA, graph=GAL, method="mcmc", warmup=10 ** 8)
    signal.signal(signal.SIGINT, before)
    assert getattr(caught.value, "partial") is None
    assert_same_fit(lapwing.fit(FORMULA, DATA, graph=GAL))


def test_importing_needs_only_pandas() -> None:
    code = "import sys, lapwing; assert not {'geopandas', 'libpysal', 'scipy.sparse'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(lapwing.__file__).parents[1])


def test_simulated_data_are_fitted_and_checked() -> None:
    formula = "y ~ x + offset(log(e)) + leroux(id)"
    truth = {"intercept": 0, "x": 0.3, "leroux.sd": 0.2, "leroux.rho": 0.5}
    made = lapwing.simulate(formula, lattice=(6, 6), truth=truth)
    rook = libpysal.weights.lat2W(6, 6)
    fit = lapwing.fit(formula, made["data"], graph=rook)
    assert 1e-4 < fit.marginal("x").cdf(0.3) < 1 - 1e-4
    checked = pickle.loads(pickle.dumps(fit.check(tolerance=0.5, chains=2)))
    assert checked.record["verdict"] == "agree"


def test_a_study_and_a_comparison_are_the_command_lines(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    file = program.ROOT / "examples" / "lattice_study" / "study.toml"
    program.lapwing("study", file, "--skip", "mcmc", "--replicates", 3, "--no-report", "--out", "study")
    assert_frame_equal(lapwing.study(file, skip="mcmc", replicates=3)["study"], lapwing.load("study")["study"])
    fits = {"spatial": FIT, "plain": lapwing.fit("deaths ~ nonwhite + offset(log(expected))", DATA)}
    for label, fit in fits.items():
        fit.save(label, report=False)
    program.lapwing("compare", *fits, "--no-report", "--out", "compared")
    for name, table in lapwing.compare(fits).tables.items():
        assert_frame_equal(table, lapwing.load("compared")[name])


def test_what_starts_from_a_fit_is_the_command_lines(tmp_path: Path) -> None:
    def stored(command: str, *words: object) -> lapwing.Result:
        program.lapwing(command, *program.SIDS_FIT, *words, "--no-report", "--out", tmp_path / command)
        result: lapwing.Result = lapwing.load(tmp_path / command)
        return result

    fit = pickle.loads(pickle.dumps(FIT))
    expected = stored("fit", "--joint-draws", 200, "--combination", "twice = 2 * nonwhite", "--leave-out-neighbours")
    extended = FIT.with_draws(draws=200, combination="twice = 2 * nonwhite").with_leave_out()
    for name in ("ranks", "combinations", "left_out"):
        numbers = expected[name].select_dtypes("number")
        assert_allclose(extended[name][numbers.columns], numbers, rtol=1e-8)
    assert_allclose(fit.draws(draws=200)["nonwhite"], expected["draws"]["nonwhite"], rtol=1e-6)
    assert fit.moran().record["statistic"] == pytest.approx(stored("moran").record["statistic"])
    learnt = FIT.learn({"wide": {"prior": "bym2.sd ~ pc(5, 0.01)"}}, starts=0, draws=200)
    words = ("--alternative", "wide: bym2.sd ~ pc(5, 0.01)", "--starts", 0, "--joint-draws", 200)
    assert_frame_equal(learnt["learn"], stored("learn", *words)["learn"])


def test_morans_i_is_its_formula() -> None:
    matrix = WEIGHTS.sparse.toarray()
    values = DATA.set_index("id").loc[list(map(int, WEIGHTS.id_order)), "nonwhite"].to_numpy()
    centred = values - values.mean()
    expected = len(values) / matrix.sum() * (centred @ matrix @ centred) / (centred @ centred)
    assert lapwing.moran(DATA, "nonwhite", WEIGHTS).record["statistic"] == pytest.approx(expected)
    assert lapwing.fit("deaths ~ offset(log(expected))", AREAS).moran().record["p_value"] < 0.01


def test_a_finished_fit_derives_and_merges() -> None:
    fit = lapwing.fit("deaths ~ offset(log(expected)) + iid(id)", DATA)
    halves = DATA[["id"]].assign(half=np.arange(len(DATA)) % 2)
    longer = pickle.loads(pickle.dumps(fit.with_derived("all = total() by half", lookup=halves)))
    assert_allclose(longer["derived_all"]["mean"], fit.fitted["count"].groupby(halves["half"]).sum(), rtol=3e-3)
    assert list(longer.with_hot_spots("all")["hot_spots"]["in_joint_set"]) == [1, 1]
    merged = lapwing.merge([longer, longer], [1, 3])
    assert list(merged["derived_all"]["q0.975"]) == pytest.approx(list(longer["derived_all"]["q0.975"]), 1e-3)
    with pytest.raises(lapwing.InputError, match="`iid` varies"):
        fit.derive("wrong = iid")
