"""Inputs of the kinds that trip software for these models. "Path" is the graph a-b-c-d."""
import json
import math
import os
import random
import subprocess
from pathlib import Path
from typing import Mapping, Sequence

import pytest

from program import PROGRAM, SIDS_FIT, Fit, fit, lapwing, refusal, tables_in, write_gal, write_rows

Neighbours = Mapping[str, Sequence[str]]
Data = Sequence[Sequence[object]]
PATH = {"a": "b", "b": "ac", "c": "bd", "d": "c"}
CYCLE = {"a": "bd", "b": "ac", "c": "bd", "d": "ac"}
COUNTS = [("a", 3, 5.0), ("b", 9, 6.0), ("c", 14, 8.0), ("d", 4, 7.0)]
RISK = "y ~ offset(log(e)) + "


class Case:
    """Writes a table and a graph, and fits them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def words(self, formula: str, rows: Data, graph: Neighbours, header: str) -> list[object]:
        words: list[object] = [formula, "--data", write_rows(self.folder / "data.csv", header, rows)]
        return [*words, "--graph", write_gal(self.folder / "graph.gal", graph)] if graph else words

    def fit(self, formula: str, rows: Data, graph: Neighbours, *options: object, header: str = "id,y,e") -> Fit:
        return fit(self.folder / "out", *self.words(formula, rows, graph, header), *options)

    def refusal(self, formula: str, rows: Data, graph: Neighbours, *options: object, header: str = "id,y,e") -> str:
        return refusal("fit", *self.words(formula, rows, graph, header), *options).replace(str(self.folder), "")


@pytest.fixture
def case(tmp_path: Path) -> Case:
    return Case(tmp_path)


def renamed(graph: Neighbours, names: Sequence[str]) -> Neighbours:
    name = dict(zip(graph, names))
    return {name[area]: [name[other] for other in others] for area, others in graph.items()}


def test_shuffled_rows_and_graph_lines(case: Case) -> None:
    expected = case.fit(RISK + "bym2(id)", COUNTS, PATH).column("q0.975")
    ids = ["10", "9", "2", "1"]
    graph = renamed(PATH, ids)
    order = [2, 0, 3, 1]
    rows = [(ids[k], *COUNTS[k][1:]) for k in order]
    result = case.fit(RISK + "bym2(id)", rows, {area: graph[area] for area in ["9", "1", "10", "2"]})
    assert [row["id"] for row in result.fitted] == [ids[k] for k in order]
    assert result.column("q0.975") == pytest.approx([expected[k] for k in order], rel=1e-6)


def test_areas_by_years_in_any_order(case: Case) -> None:
    by_area = [(area, year, y + year % 3 * k, e) for k, (area, y, e) in enumerate(COUNTS) for year in range(2001, 2005)]
    results = []
    for rows in (by_area, sorted(by_area, key=lambda row: row[1]), random.Random(1).sample(by_area, 16)):
        fitted = case.fit(RISK + "icar(id) + rw1(year)", rows, PATH, header="id,year,y,e").fitted
        results.append({(row["id"], row["year"]): float(row["mean"]) for row in fitted})
    assert results[1] == pytest.approx(results[0]) and results[2] == pytest.approx(results[0])


def test_ids_that_differ_in_case(case: Case) -> None:
    message = case.refusal(RISK + "icar(id)", [COUNTS[0], ("B", 9, 6), *COUNTS[2:]], PATH)
    assert all(part in message for part in ("1 ", "`B`", "`b`", "case"))


def test_ids_that_lost_their_zeros(case: Case) -> None:
    graph = renamed(PATH, ["01001", "01003", "01005", "01007"])
    rows = [(area, *counts[1:]) for area, counts in zip(graph, COUNTS)]
    assert case.fit(RISK + "icar(id)", rows, graph).fitted[0]["id"] == "01001"
    message = case.refusal(RISK + "icar(id)", [(area[1:], *rest) for area, *rest in rows], graph)
    assert all(part in message for part in ("`1001`", "`01001`", "zero"))


@pytest.mark.parametrize("term", ["rw1(year)", "rw1(factor(year))"])
def test_years_are_in_numeric_order_and_a_gap_is_reported(case: Case, term: str) -> None:
    rows = [("10", 9, 6), ("8", 3, 5), ("13", 4, 7), ("9", 6, 6), ("11", 14, 8)]
    result = case.fit(RISK + term, rows, {}, header="year,y,e")
    assert [level for _, level in result.effects if level != "12"] == ["8", "9", "10", "11", "13"]
    assert "gap" in result.messages


def test_an_island(case: Case) -> None:
    result = case.fit(RISK + "bym2(id)", [*COUNTS, ("e", 7, 5)], {**PATH, "e": ""})
    assert "island" in result.messages and result.column("sd")[4] > 0


def test_each_piece_has_its_own_constraint_and_scale(case: Case) -> None:
    graph = {"a": "bc", "b": "ac", "c": "ab", "d": "ef", "e": "df", "f": "de", "g": ""}
    rows = [*COUNTS, ("e", 20, 9), ("f", 11, 4), ("g", 2, 6)]
    effects = case.fit(RISK + "bym2(id)", rows, graph).effects
    for piece in ("abc", "def"):
        assert sum(float(effects["bym2.spatial", area]["mean"]) for area in piece) == pytest.approx(0, abs=1e-3)
    prior = case.fit("y ~ 0 + bym2(id)", rows, graph, "--prior-only", "--fix", "bym2.sd=1", "--fix", "bym2.phi=0.5")
    assert [float(prior.effects["bym2", area]["sd"]) for area in graph] == pytest.approx([1] * 7, abs=1e-3)


def test_an_area_without_a_row_is_estimated(case: Case) -> None:
    absent = case.fit(RISK + "icar(id)", [COUNTS[0], *COUNTS[2:]], PATH)
    missing = case.fit(RISK + "icar(id)", [COUNTS[0], ("b", "", 6), *COUNTS[2:]], PATH)
    assert len(absent.fitted) == 3
    assert float(absent.effects["icar", "b"]["sd"]) == pytest.approx(float(missing.effects["icar", "b"]["sd"]), 1e-3)


def test_t_junctions_and_hairline_gaps(tmp_path: Path) -> None:
    def box(name: str, left: float, low: float, right: float, high: float) -> object:
        ring = [[left, low], [right, low], [right, high], [left, high], [left, low]]
        return {"type": "Feature", "properties": {"id": name}, "geometry": {"type": "Polygon", "coordinates": [ring]}}

    boxes = [box("a", 0, 0, 3, 1), box("b", 1, 1, 2, 2), box("c", 1, 2 + 1e-9, 2, 3), box("d", 1, 3, 2, 4)]
    (tmp_path / "map.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": boxes}))
    expected = Case(tmp_path).fit(RISK + "icar(id)", COUNTS, PATH).fitted
    words = [RISK + "icar(id)", "--data", tmp_path / "data.csv", "--map", tmp_path / "map.geojson"]
    assert fit(tmp_path / "out", *words, "--contiguity", "rook").fitted == expected


def test_an_area_that_is_its_own_neighbour(case: Case) -> None:
    result = case.fit(RISK + "icar(id)", COUNTS, {**PATH, "a": "ab"})
    assert "`a`" in result.messages
    assert result.fitted == case.fit(RISK + "icar(id)", COUNTS, PATH).fitted


def test_asymmetric_neighbours(case: Case) -> None:
    expected = case.fit(RISK + "icar(id)", COUNTS, PATH).fitted
    one_way = {**PATH, "b": "c"}
    assert all(part in case.refusal(RISK + "icar(id)", COUNTS, one_way) for part in ("`a`", "`b`", "--symmetrise"))
    assert case.fit(RISK + "icar(id)", COUNTS, one_way, "--symmetrise", "either").fitted == expected

    rows = [(area, *(others.count(other) / len(others) for other in PATH)) for area, others in PATH.items()]
    matrix = ["--graph", write_rows(case.folder / "w.csv", "id,a,b,c,d", rows)]
    assert all(part in case.refusal(RISK + "icar(id)", COUNTS, {}, *matrix) for part in ("`a`", "`b`", "--symmetrise"))
    assert case.fit(RISK + "icar(id)", COUNTS, {}, *matrix, "--symmetrise", "binary").fitted == expected


def test_rows_that_say_nothing_are_estimated(case: Case) -> None:
    zero = case.fit(RISK + "icar(id)", [*COUNTS[:3], ("d", 0, 0)], PATH).fitted[3]
    empty = case.fit(RISK + "icar(id)", [*COUNTS[:3], ("d", "", "")], PATH).fitted[3]
    assert float(zero["q0.5"]) == pytest.approx(float(empty["q0.5"]))
    assert (zero["count"], empty["count"]) == ("0", "")


@pytest.mark.parametrize("y, e", [(3, 0), (3, -1), (2.5, 6), (-1, 6)])
def test_impossible_counts_name_their_row(case: Case, y: float, e: float) -> None:
    assert "row 3" in case.refusal(RISK + "icar(id)", [*COUNTS[:2], ("c", y, e), COUNTS[3]], PATH)


def test_more_successes_than_trials(case: Case) -> None:
    assert "row 2" in case.refusal("y ~ 1", [("a", 1, 5), ("b", 7, 6)], {}, "--family", "binomial", "--trials", "e")


def test_a_suppressed_count_is_an_interval(case: Case) -> None:
    result = case.fit("y ~ offset(log(e))", [("a", 30, 20), ("b", "<10", 20)], {})
    rates = [k / 500 for k in range(1, 1500)]
    weights = [r ** 29 * math.exp(-40 * r) * sum((20 * r) ** k / math.factorial(k) for k in range(10)) for r in rates]
    mean = sum(rate * weight for rate, weight in zip(rates, weights)) / sum(weights)
    assert result.column("mean")[1] == pytest.approx(mean, rel=0.005)
    assert result.fitted[1]["waic"] != "" and result.fitted[1]["residual"] == ""


def test_the_size_of_a_covariate_does_not_matter(case: Case) -> None:
    rows = [(*counts, x * 1e6) for counts, x in zip(COUNTS, (1.2, 3.1, 4.5, 2.2))]
    large = case.fit(RISK + "x + iid(id)", rows, {}, header="id,y,e,x")
    small = case.fit(RISK + "I(x/1e6) + iid(id)", rows, {}, header="id,y,e,x")
    slopes = [float(list(result.parameters.values())[1]["q0.975"]) for result in (large, small)]
    assert slopes[0] * 1e6 == pytest.approx(slopes[1], rel=1e-5)
    assert large.column("mean") == pytest.approx(small.column("mean"), rel=1e-5)


def test_collinear_covariates_are_named(case: Case) -> None:
    rows = [(k % 5, k, k * k % 7, k + k * k % 7) for k in range(10)]
    message = case.refusal("y ~ x1 + x2 + x3", rows, {}, header="y,x1,x2,x3")
    assert all(f"`x{k}`" in message for k in (1, 2, 3))


def test_a_text_covariate(case: Case) -> None:
    rows = [(kind, 4 + k) for k, kind in enumerate(["semi", "flat", "villa"] * 2)]
    result = case.fit("y ~ type", rows, {}, header="type,y")
    assert list(result.parameters) == ["intercept", "type[semi]", "type[villa]"]
    assert "baseline" in result.messages and "`flat`" in result.messages


@pytest.mark.parametrize("term", ["iid(id)", "icar(id)", "bym(id)", "bym2(id)", "leroux(id)", "car(id)", "rw1(t)",
                                  "rw2(t)", "ar1(t)", "dissimilarity(id, z)"])
def test_negative_gaussian_responses(case: Case, term: str) -> None:
    draw = random.Random(2)
    rows = [(area, t, z, draw.gauss(-5 - z / 4, 0.5)) for area, z in zip(PATH, (0, 1, 7, 9)) for t in range(1, 6)]
    result = case.fit(f"y ~ {term}", rows, PATH, "--family", "gaussian", header="id,t,z,y")
    assert sum(result.column("mean")) == pytest.approx(sum(row[3] for row in rows), rel=1e-3)


@pytest.mark.parametrize("formula, responses, options", [
    ("y ~ iid(id)", [0] * 8, []),
    ("y ~ x", [0] * 4 + [1] * 4, ["--family", "binomial"]),
    ("y ~ x", [0] * 4 + [1] * 4, ["--family", "binomial", "--prior", "x ~ flat"]),
])
def test_data_that_push_an_estimate_to_infinity(case: Case, formula: str, responses: list[int],
                                                options: list[str]) -> None:
    words = case.words(formula, [(k, y, k) for k, y in enumerate(responses)], {}, "id,y,x")
    done = subprocess.run([str(PROGRAM), "fit", *map(str, words), *options, "--out", str(case.folder / "out")],
                          capture_output=True, text=True)
    if done.returncode != 2:
        assert done.returncode == 0 and "warning: " in done.stderr
        assert all(math.isfinite(median) for median in Fit(case.folder / "out").column("q0.5"))


@pytest.mark.parametrize("family", ["poisson", "binomial"])
def test_sparse_counts_agree_with_mcmc_or_warn(case: Case, family: str) -> None:
    draw = random.Random(3)
    rows = [(k, int(draw.random() < (0.05 if family == "poisson" else 0.4))) for k in range(100)]
    graph = {str(k): [str(j) for j in (k - 1, k + 1) if 0 <= j < 100] for k in range(100)}
    nested = case.fit("y ~ bym2(id)", rows, graph, "--family", family, header="id,y")
    exact = case.fit("y ~ bym2(id)", rows, graph, "--family", family, "--method", "mcmc", header="id,y")
    for name in ("intercept", "bym2.sd"):
        gap = float(nested.parameters[name]["q0.5"]) - float(exact.parameters[name]["q0.5"])
        assert abs(gap) < 0.15 * float(exact.parameters[name]["sd"]) or nested.record["warnings"]


@pytest.mark.parametrize("graph", [PATH, CYCLE])
def test_car_with_gamma_fixed_at_one_is_icar(case: Case, graph: Neighbours) -> None:
    car = case.fit(RISK + "car(id)", COUNTS, graph, "--fix", "car.gamma=1", "--prior", "car.sd ~ pc(1, 0.01)")
    assert car.column("q0.975") == pytest.approx(case.fit(RISK + "icar(id)", COUNTS, graph).column("q0.975"), 1e-3)


def test_threads_change_no_table(tmp_path: Path) -> None:
    for threads in "128":
        lapwing("fit", *SIDS_FIT, "--threads", threads, "--out", tmp_path / threads, "--no-report")
    assert tables_in(tmp_path / "1") == tables_in(tmp_path / "2") == tables_in(tmp_path / "8") != {}


def peak_megabytes(*words: object) -> float:
    process = os.posix_spawn(PROGRAM, ["lapwing", "fit", *map(str, words), "--quiet"], os.environ)
    _, status, usage = os.wait4(process, 0)
    assert status == 0
    return float(usage.ru_maxrss) / 1024


def test_a_million_rows_take_linear_memory(tmp_path: Path) -> None:
    rows = ((k % 100, k * 7919 % 11 // 4 + (k % 100 > 60), k * 31 % 97 / 97) for k in range(1_000_000))
    data = write_rows(tmp_path / "data.csv", "id,y,x", rows)
    assert peak_megabytes("y ~ x + iid(id)", "--data", data) < 2000


def test_a_large_lattice_as_an_edge_list_takes_linear_memory(tmp_path: Path) -> None:
    side = 300
    areas = range(side * side)
    edges = [(k, k + 1) for k in areas if (k + 1) % side] + [(k, k + side) for k in areas[:-side]]
    draw = random.Random(4)
    rows = ((k, round(draw.gauss(20 + 6 * math.sin(k // side / 9) * math.cos(k % side / 7), 3)) % 60) for k in areas)
    assert peak_megabytes("y ~ icar(id)", "--data", write_rows(tmp_path / "data.csv", "id,y", rows),
                          "--graph", write_rows(tmp_path / "edges.csv", "from,to", edges)) < 1000


def test_a_folder_with_a_blank_an_apostrophe_and_accents(tmp_path: Path) -> None:
    (tmp_path / "l'été 2024").mkdir()
    assert len(Case(tmp_path / "l'été 2024").fit(RISK + "bym2(id)", COUNTS, PATH).fitted) == 4
