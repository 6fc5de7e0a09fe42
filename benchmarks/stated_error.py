#!/usr/bin/python3
"""Plots the error that fits state against their true error. Usage: stated_error.py PROGRAM PICTURE"""
import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import NormalDist
from typing import Any, Iterator

import matplotlib.pyplot as plt
import numpy as np

GRAPH = Path(__file__).resolve().parent.parent / "examples" / "nc_sids" / "graph.gal"
PROBABILITIES = [0.001, 0.005, 0.025, 0.25, 0.5, 0.75, 0.975, 0.995, 0.999]
PROBITS = np.array([NormalDist().inv_cdf(p) for p in PROBABILITIES])
ACCURACIES = [0.3, 0.1, 0.03]
TERMS = ["bym2(id) + rw1(t) + interaction(id, t, type=1)", "leroux(id) + ar1(t)", "bym2(id) + rw2(t) + iid(t)"]
Pair = tuple[float, float]


def fit(program: str, words: list[str], rows: list[Any], accuracy: float) -> tuple[float, Any]:
    """The stated error, and the quantiles of the parameters and then the effects."""
    with tempfile.TemporaryDirectory() as folder:
        data, out = Path(folder, "data.csv"), Path(folder, "out")
        with data.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        options = ["--accuracy", str(accuracy), "--quantiles", ",".join(map(str, PROBABILITIES)), "--no-report"]
        command = [program, "fit", *words, "--data", str(data), *options, "--out", str(out)]
        subprocess.run(command, capture_output=True, check=True)
        tables = [row for name in ("parameters.csv", "effects.csv") for row in csv.DictReader((out / name).open())]
        kept = [row for row in tables if not row.get("name", "").endswith(("variance", "precision"))]
        quantiles = np.array([[float(row[f"q{p}"]) for p in PROBABILITIES] for row in kept])
        return json.loads((out / "fit.json").read_text())["diagnostics"]["error"], quantiles


def regressions(program: str, seed: int) -> Iterator[Pair]:
    """Under a flat prior the intercept integrates out, and leaves a multinomial likelihood for the slope."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=100) if seed % 2 else rng.exponential(size=100)
    y = rng.multinomial(rng.integers(4, 41), np.exp(0.3 * x) / np.exp(0.3 * x).sum())
    slopes = np.linspace(-25, 12, 20000)
    log_mass = slopes * (y @ x) - y.sum() * np.log(np.exp(np.outer(slopes, x)).sum(axis=1))
    mass = np.exp(log_mass - log_mass.max())
    below = (np.cumsum(mass) - mass / 2) / mass.sum()
    for accuracy in ACCURACIES:
        stated, quantiles = fit(program, ["y ~ x", "--prior", "x ~ flat"], [["y", "x"], *zip(y, x)], accuracy)
        found = [NormalDist().inv_cdf(p) for p in np.interp(quantiles[1], slopes, below)]
        yield stated, max(abs(found - PROBITS))


def space_time(program: str, seed: int) -> Iterator[Pair]:
    rng = np.random.default_rng(seed)
    rows: list[Any] = [["id", "t", "y", "e"]]
    for line in GRAPH.read_text().splitlines()[1::2]:
        size, risk = rng.lognormal(2, 0.5), rng.normal(0, 0.3)
        means = size * np.exp(risk + rng.normal(0.05 * np.arange(5), 0.1))
        rows += [[line.split()[0], t, count, size] for t, count in enumerate(rng.poisson(means))]
    words = [f"y ~ offset(log(e)) + {TERMS[seed % len(TERMS)]}", "--graph", str(GRAPH)]
    truth = fit(program, words, rows, 0.012)[1]
    for accuracy in ACCURACIES:
        stated, quantiles = fit(program, words, rows, accuracy)
        # A gap is measured against the spacing of the true quantiles on its own side.
        slopes = np.diff(truth) / np.diff(PROBITS)
        left, right = np.hstack([slopes[:, :1], slopes]), np.hstack([slopes, slopes[:, -1:]])
        yield stated, np.max(abs(quantiles - truth) / np.where(quantiles > truth, right, left))


def main() -> None:
    program, picture = sys.argv[1:]
    figure, axes = plt.subplots(figsize=(5.5, 5))
    for label, cases, seeds in (("regression on few events", regressions, 16), ("space and time", space_time, 6)):
        pairs = np.array([pair for seed in range(seeds) for pair in cases(program, seed)])
        axes.loglog(pairs[:, 0], pairs[:, 1], "o", alpha=0.7, label=label)
        ratios = pairs[:, 1] / pairs[:, 0]
        print(f"{label}: {sum(ratios > 1)} of {len(ratios)} are beyond the stated error; worst ratio {max(ratios):.2f}")
    axes.plot([0.005, 0.4], [0.005, 0.4], color="grey", label="equal")
    axes.set(xlabel="stated error, in probit units", ylabel="true error of the worst quantile")
    axes.legend(loc="upper left")
    figure.savefig(picture, dpi=100, bbox_inches="tight")


if __name__ == "__main__":
    main()
