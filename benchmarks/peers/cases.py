"""The maps of the benchmark, each written to a folder in forms that Lapwing and its peers can read."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass(frozen=True)
class Case:
    title: str
    areas: int
    term: str = "bym2"
    folder: str = ""  # of a real map; a lattice has none
    observed: str = "observed"
    expected: str = "expected"

    @property
    def priors(self) -> list[str]:
        """Priors that every peer can state."""
        if self.term == "bym":
            return ["bym.spatial.precision ~ gamma(1, 0.5)", "bym.iid.precision ~ gamma(1, 0.01)"]
        return ["bym2.sd ~ pc(1, 0.01)", "bym2.phi ~ uniform(0, 1)"]


CASES = {
    "scotland": Case("Scotland", 56, folder="scotland_lip"),
    "germany": Case("Germany", 544, "bym", "germany_oral"),
    "new-york": Case("New York City", 1921, folder="nyc_pedestrian"),
    "counties": Case("US counties", 3142, folder="us_counties", observed="deaths_male", expected="expected_male"),
    "spain": Case("Spain", 7907, folder="spain_municipalities"),
    "lattice-100": Case("100 × 100", 100**2),
    "lattice-300": Case("300 × 300", 300**2),
    "lattice-1000": Case("1000 × 1000", 1000**2),
}

Counts = list[tuple[str, str]]
Pairs = list[tuple[int, int]]


def real_map(case: Case, data: Path) -> tuple[Counts, Pairs]:
    with (data / case.folder / "data.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    number = {row["id"]: k + 1 for k, row in enumerate(rows)}
    lines = (data / case.folder / "graph.gal").read_text(encoding="utf-8").split("\n")[1:]
    links = [(number[head.split()[0]], number[other]) for head, rest in zip(lines[::2], lines[1::2])
             for other in rest.split()]
    return [(row[case.observed], row[case.expected] or "1") for row in rows], [(a, b) for a, b in links if a < b]


def lattice(side: int) -> tuple[Counts, Pairs]:
    """Rook neighbours, expected counts U(5, 25), and BYM2 risks with sd 0.4 and φ 0.7."""
    random = np.random.default_rng(1)
    # Cosines are the eigenvectors of a path's Laplacian, and their products those of the lattice's.
    steps = np.arange(side)
    basis = np.cos(np.pi * np.outer(steps + 0.5, steps) / side)
    basis /= np.linalg.norm(basis, axis=0)
    path = 2 - 2 * np.cos(np.pi * steps / side)
    eigenvalues = np.add.outer(path, path)
    eigenvalues[0, 0] = np.inf
    variances = basis**2 @ (1 / eigenvalues) @ (basis**2).T
    field = basis @ (random.standard_normal((side, side)) / np.sqrt(eigenvalues)) @ basis.T
    field /= np.exp(np.log(variances).mean() / 2)
    risks = np.exp(0.4 * (0.7**0.5 * field + 0.3**0.5 * random.standard_normal((side, side)))).ravel()
    expected = random.uniform(5, 25, side * side).round(3)
    counts = [(str(y), str(e)) for y, e in zip(random.poisson(expected * risks).tolist(), expected.tolist())]
    across = [(k, k + 1) for k in range(1, side * side) if k % side]
    return counts, across + [(k, k + side) for k in range(1, side * side - side + 1)]


def write_case(case: Case, data: Path, folder: Path) -> None:
    """Writes data.csv, graph.gal and pairs.csv, with the areas numbered from 1."""
    counts, pairs = real_map(case, data) if case.folder else lattice(round(case.areas**0.5))
    neighbours: list[list[int]] = [[] for _ in counts]
    for a, b in pairs:
        neighbours[a - 1].append(b)
        neighbours[b - 1].append(a)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "data.csv").write_text(
        "id,observed,expected\n" + "".join(f"{k + 1},{y},{e}\n" for k, (y, e) in enumerate(counts)))
    (folder / "pairs.csv").write_text("from,to\n" + "".join(f"{a},{b}\n" for a, b in pairs))
    (folder / "graph.gal").write_text(f"0 {len(counts)} map id\n" + "".join(
        f"{k + 1} {len(near)}\n{' '.join(map(str, near))}\n" for k, near in enumerate(neighbours)))
