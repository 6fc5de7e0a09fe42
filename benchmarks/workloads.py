#!/usr/bin/python3
"""Times fits of the sizes and shapes that agencies run, on simulated counts and maps.

Further programs, such as a build of an earlier commit, take turns with the first on each workload.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Map:
    """A grid of areas, each cell of which has one diagonal, so that an area has six neighbours as on real maps."""

    def __init__(self, side: int, random: np.random.Generator) -> None:
        self.size, self.random = side * side, random
        cell = np.arange(self.size).reshape(side, side)
        falls = random.random((side - 1, side - 1)) < 0.5
        ends = [(cell[:, :-1], cell[:, 1:]), (cell[:-1], cell[1:]),
                (np.where(falls, cell[:-1, :-1], cell[:-1, 1:]), np.where(falls, cell[1:, 1:], cell[1:, :-1]))]
        self.pairs = np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in ends])

    def surface(self, sd: float) -> Array:
        """Noise that has diffused along the borders."""
        heights = self.random.standard_normal(self.size)
        one, other = self.pairs.T
        for _ in range(6):
            flow = 0.1 * (heights[one] - heights[other])
            heights += np.bincount(other, flow, self.size) - np.bincount(one, flow, self.size)
        return np.asarray(sd * heights / heights.std())

    def sizes(self, median: float) -> Array:
        return np.asarray(median * self.random.lognormal(0, 1.3, self.size))


@dataclass
class Workload:
    map: Map
    columns: dict[str, Array]
    words: list[str]


def space_time(side: int, years: int, kind: int, median: float, random: np.random.Generator) -> Workload:
    areas = Map(side, random)
    drift = np.cumsum([areas.surface(0.03) for _ in range(years)], axis=0)
    risks = np.exp(areas.surface(0.2) + drift + np.cumsum(random.normal(0, 0.04, (years, 1)), axis=0))
    expected = np.broadcast_to(areas.sizes(median), risks.shape)
    year, area = np.indices(risks.shape)
    terms = "bym2(id)" + (f" + rw1(year) + interaction(id, year, type={kind})" if years > 1 else "")
    columns = {"id": area + 1, "year": year + 2000, "y": random.poisson(expected * risks), "expected": expected}
    return Workload(areas, columns, [f"y ~ offset(log(expected)) + {terms}"])


def strata(random: np.random.Generator) -> Workload:
    areas = Map(13, random)
    age, year, area = np.indices((18, 10, areas.size))
    people = areas.sizes(1500)[area]
    log_rates = 0.4 * age - 9 - 0.01 * year + areas.surface(0.15)[area] + random.normal(0, 0.1, (18, 1, areas.size))
    columns = {"id": area + 1, "age": 5 * age, "year": year + 2000, "people": people,
               "y": random.poisson(people * np.exp(log_rates))}
    terms = "bym2(id) + rw2(age) + rw1(year) + interaction(id, age, type=1)"
    return Workload(areas, columns, [f"y ~ offset(log(people)) + {terms}"])


def survey(rows: int, random: np.random.Generator) -> Workload:
    areas = Map(10, random)
    area = random.integers(areas.size, size=rows)
    covariates = {f"x{k}": random.standard_normal(rows).round(3) for k in range(4)}
    log_odds = areas.surface(0.3)[area] + 0.2 * covariates["x0"] - 1
    columns = {"id": area + 1.0, "y": (random.logistic(size=rows) < log_odds) * 1.0, **covariates}
    return Workload(areas, columns, [f"y ~ {' + '.join(covariates)} + bym2(id)", "--family", "binomial"])


def prices(random: np.random.Generator) -> Workload:
    areas = Map(16, random)
    rooms = random.uniform(2, 6, areas.size)
    heights = 4 + 0.2 * rooms + areas.surface(0.2) + random.normal(0, 0.15, areas.size)
    columns = {"id": np.arange(1.0, areas.size + 1), "rooms": rooms, "y": heights}
    return Workload(areas, columns, ["y ~ rooms + bym2(id)", "--family", "gaussian"])


WORKLOADS: dict[str, Callable[[np.random.Generator], Workload]] = {
    "districts": partial(space_time, 23, 1, 1, 20),
    "municipalities": partial(space_time, 89, 1, 1, 3),
    "prices": prices,
    "city-1": partial(space_time, 16, 5, 1, 70),
    "city-4": partial(space_time, 16, 5, 4, 70),
    "strata": strata,
    "survey-1e5": partial(survey, 10**5),
    "region-4": partial(space_time, 31, 25, 4, 2),
    "survey-1e6": partial(survey, 10**6),
    "nation-1": partial(space_time, 89, 25, 1, 1),
    "nation-4": partial(space_time, 89, 25, 4, 1),
}


def write(workload: Workload, folder: Path) -> list[str]:
    table = np.column_stack([np.ravel(column) for column in workload.columns.values()])
    np.savetxt(folder / "data.csv", table, "%.8g", ",", header=",".join(workload.columns), comments="")
    np.savetxt(folder / "borders.csv", workload.map.pairs + 1, "%d", ",", header="from,to", comments="")
    return [*workload.words, "--data", str(folder / "data.csv"), "--graph", str(folder / "borders.csv")]


def measure(program: str, words: list[str], folder: Path) -> str:
    # GNU time starts its child small, whereas this process's own would count its size too.
    command = ["/usr/bin/time", "-f", "%M", "-o", str(folder / "peak"), program, "fit", *words]
    with tempfile.TemporaryDirectory() as out:
        done = subprocess.run([*command, "--no-report", "--quiet", "--out", out], capture_output=True, text=True)
        if done.returncode != 0:
            return f"failed: {done.stderr.strip()}"
        record = json.loads((Path(out) / "fit.json").read_text())
    megabytes = int((folder / "peak").read_text()) / 1000
    error = record["diagnostics"].get("error", float("nan"))
    return f"{record['seconds']['fit']:9.3f} s {megabytes:6.0f} MB, error {error:.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="+", metavar="PROGRAM")
    parser.add_argument("--only", nargs="+", choices=WORKLOADS, default=list(WORKLOADS)[:8], metavar="NAME",
                        help=f"of {', '.join(WORKLOADS)}; by default the first eight")
    parser.add_argument("--threads", default="1")
    options = parser.parse_args()
    for name in options.only:
        with tempfile.TemporaryDirectory() as folder:
            words = [*write(WORKLOADS[name](np.random.default_rng(1)), Path(folder)), "--threads", options.threads]
            print(f"{name:15}", " |".join(measure(each, words, Path(folder)) for each in options.programs), flush=True)


if __name__ == "__main__":
    main()
