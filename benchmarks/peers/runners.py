"""Runs Lapwing or a peer on a case's folder, and reads what it found."""

import csv
import json
import math
import os
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cases import Case

HERE = Path(__file__).resolve().parent
PROGRAM = HERE.parent.parent / "build" / "lapwing"
TAILS = (0.01, 0.99)
Array = NDArray[np.float64]


@dataclass
class Run:
    seconds: float
    megabytes: float
    log_quantiles: Array  # of each area's risk, a column for each of TAILS
    worst_ess: float = math.nan  # of the hyperparameters, for a sampler


@dataclass(frozen=True)
class Peer:
    package: str
    script: str
    most_areas: int  # beyond this it takes too long to be worth the wait
    terms: tuple[str, ...] = ("bym", "bym2")

    def is_installed(self) -> bool:
        question = f"quit(status = !nzchar(system.file(package = '{self.package}')))"
        return subprocess.run(["Rscript", "-e", question], check=False).returncode == 0


PEERS = {
    "TMB": Peer("TMB", "tmb.R", 10_000),
    "mgcv": Peer("mgcv", "mgcv.R", 600),
    "Stan": Peer("rstan", "stan.R", 600),
    "R-INLA": Peer("INLA", "inla.R", 100_000),
    "CARBayes": Peer("CARBayes", "carbayes.R", 600, ("bym",)),
}


def peak_megabytes(command: list[str], threads: int) -> float:
    """Runs a command to its end."""
    limits = {name: str(threads) for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")}
    with tempfile.NamedTemporaryFile("r") as peak:
        # A child's own peak would start from the size of this process; GNU time's child starts small.
        done = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", peak.name, *command], env=os.environ | limits,
                              capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError(f"{command[0]} failed: {done.stderr[-600:]}")
        return int(peak.read()) / 1000


def columns(file: Path, names: list[str]) -> Array:
    with file.open(newline="", encoding="utf-8") as text:
        return np.array([[float(row[name]) for name in names] for row in csv.DictReader(text)])


def run_lapwing(case: Case, folder: Path, threads: int, options: list[str], repeats: int = 1) -> Run:
    out = folder / "lapwing"
    command = [str(PROGRAM), "fit", f"observed ~ offset(log(expected)) + {case.term}(id)", "--out", str(out),
               "--data", str(folder / "data.csv"), "--graph", str(folder / "graph.gal"), "--no-report", "--quiet",
               "--threads", str(threads), "--quantiles", ",".join(map(str, TAILS)), *options]
    command += [word for prior in case.priors for word in ("--prior", prior)]
    seconds = []
    for _ in range(repeats):
        megabytes = peak_megabytes(command, threads)
        seconds.append(json.loads((out / "fit.json").read_text())["seconds"]["fit"])
    quantiles = columns(out / "fitted.csv", [f"q{p}" for p in TAILS])
    run = Run(statistics.median(seconds), megabytes, np.log(quantiles))
    if (out / "chains.csv").exists():
        with (out / "chains.csv").open(newline="", encoding="utf-8") as text:
            run.worst_ess = min(float(row["ess_bulk"]) for row in csv.DictReader(text) if row["name"] != "intercept")
    return run


def write_pieces(folder: Path) -> None:
    """Adds pieces.csv: each area's piece of the graph, and the geometric mean of the ICAR variances there."""
    subprocess.run(["Rscript", str(HERE / "pieces.R"), str(folder)], check=True)


def run_peer(peer: Peer, case: Case, folder: Path, threads: int) -> Run:
    """Models are compiled, into the parent folder, by a first call that is not measured."""
    command = ["Rscript", str(HERE / peer.script), str(HERE), str(folder), case.term, str(threads)]
    peak_megabytes([*command, "compile"], threads)
    megabytes = peak_megabytes([*command, "fit"], threads)
    found = json.loads((folder / "peer.json").read_text())
    return Run(found["seconds"], megabytes, np.array([found["low"], found["high"]]).T, found["ess"] or math.nan)
