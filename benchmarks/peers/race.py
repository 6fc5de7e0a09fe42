"""Times Lapwing beside each installed peer on the same models, and measures each one's error in the tails."""

import argparse
import csv
import math
import os
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import NormalDist
from typing import Iterator

import matplotlib.pyplot as plt
import numpy as np

from cases import CASES, Case, write_case
from runners import HERE, PEERS, TAILS, Peer, Run, run_lapwing, run_peer, write_pieces

MOST_AREAS_SAMPLED = 10_000
RESOLUTION = 0.01  # of the tail error, given the length of the exact runs


@dataclass
class Row:
    map: str
    areas: int
    program: str
    seconds: float
    megabytes: float
    tail_error: float
    ess_per_second: float


class Exact:
    """Two independent runs of exact MCMC. The product of a quantile's errors against each is free of their noise."""

    def __init__(self, case: Case, folder: Path) -> None:
        cores = os.cpu_count() or 1
        draws = max(1500, min(25_000, 4_000_000 // case.areas))
        options = ["--method", "mcmc", "--draws", str(draws), "--seed"]
        self.runs = [run_lapwing(case, folder, cores, [*options, seed]).log_quantiles for seed in ("101", "102")]
        low, high = np.mean(self.runs, axis=0).T
        self.sds = (high - low)[:, None] / (2 * NormalDist().inv_cdf(TAILS[1]))

    def error(self, run: Run) -> float:
        """The root mean square error of the 1% and 99% quantiles of the log risks, in posterior sds."""
        first, second = ((run.log_quantiles - exact) / self.sds for exact in self.runs)
        return math.sqrt(max(float(np.mean(first * second)), 0))


def race(case: Case, folder: Path, peers: dict[str, Peer], threads: int, score: bool) -> Iterator[Row]:
    is_sampled = case.areas <= MOST_AREAS_SAMPLED
    exact = Exact(case, folder) if score and is_sampled else None

    def row(program: str, run: Run) -> Row:
        error = exact.error(run) if exact else math.nan
        return Row(case.title, case.areas, program, run.seconds, run.megabytes, error, run.worst_ess / run.seconds)

    repeats = 7 if is_sampled else 1
    yield row("Lapwing", run_lapwing(case, folder, threads, [], repeats))
    yield row("Lapwing mode", run_lapwing(case, folder, threads, ["--method", "mode"], repeats))
    if is_sampled:
        yield row("Lapwing MCMC", run_lapwing(case, folder, threads, ["--method", "mcmc"]))
    able = {name: peer for name, peer in peers.items() if case.areas <= peer.most_areas and case.term in peer.terms}
    if able:
        write_pieces(folder)
    for name, peer in able.items():
        try:
            yield row(name, run_peer(peer, case, folder, threads))
        except RuntimeError as problem:
            print(f"{name} on {case.title}: {problem}", file=sys.stderr)


def line(row: Row) -> str:
    error = f"< {RESOLUTION}" if row.tail_error < RESOLUTION else f"{row.tail_error:.3f}"
    cells = [row.map, row.program, f"{row.seconds:.3g}", f"{row.megabytes:,.0f}", error, f"{row.ess_per_second:,.1f}"]
    return "| " + " | ".join("" if cell == "nan" else cell for cell in cells) + " |"


def plot(rows: list[Row], file: Path) -> None:
    rows = [row for row in rows if not math.isnan(row.tail_error)]
    titles = list(dict.fromkeys(row.map for row in rows))
    programs = list(dict.fromkeys(row.program for row in rows))
    if not titles:
        return
    figure, axes = plt.subplots(math.ceil(len(titles) / 3), 3, figsize=(9, 5.6), sharex=True, sharey=True,
                                squeeze=False, layout="constrained")
    colours = ["#0072b2", "#56b4e9", "#009e73", "#d55e00", "#e69f00", "#cc79a7", "#000000", "#999999"]
    handles = {}
    for title, axis in zip(titles, axes.flat):
        axis.set(title=title, xscale="log", yscale="log")
        axis.grid(color="#eeeeee")
        for row in (row for row in rows if row.map == title):
            k = programs.index(row.program)
            error = max(row.tail_error, RESOLUTION)
            handles[row.program], = axis.plot(row.seconds, error, "osD^v<>P"[k], color=colours[k])
    figure.supxlabel("Seconds")
    figure.supylabel(f"Tail error in sds (shown as {RESOLUTION} if less)")
    figure.suptitle(" ")  # room for the legend
    figure.legend(handles.values(), handles.keys(), loc="upper center", ncol=len(handles), frameon=False)
    figure.savefig(file, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks/run", description=__doc__)
    parser.add_argument("maps", nargs="*", help=f"any of {', '.join(CASES)}; by default all")
    parser.add_argument("--data", type=Path, default=HERE.parents[2] / "shared" / "data",
                        help="the folder of real maps; without it only the lattices are run")
    parser.add_argument("--out", type=Path, default=HERE.parents[1] / "build" / "race")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--peers", nargs="*", choices=list(PEERS), default=list(PEERS))
    parser.add_argument("--no-errors", action="store_true", help="skips the exact runs that measure tail error")
    options = parser.parse_args()
    if unknown := set(options.maps) - set(CASES):
        parser.error(f"there is no map {min(unknown)}")
    peers = {name: PEERS[name] for name in options.peers if PEERS[name].is_installed()}
    print("Not installed:", ", ".join(name for name in options.peers if name not in peers) or "none", file=sys.stderr)

    print("| Map | Program | Seconds | Peak MB | Tail error | Worst ESS/s |\n|---|---|--:|--:|--:|--:|")
    rows: list[Row] = []
    for name in options.maps or CASES:
        case, folder = CASES[name], options.out.resolve() / name
        if case.folder and not (options.data / case.folder).exists():
            print(f"Skipped {case.title}: {options.data / case.folder} is absent", file=sys.stderr)
            continue
        write_case(case, options.data, folder)
        for row in race(case, folder, peers, options.threads, not options.no_errors):
            rows.append(row)
            print(line(row), flush=True)
    if rows:
        with (options.out / "race.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(asdict(rows[0])))
            writer.writeheader()
            writer.writerows(asdict(row) for row in rows)
        plot(rows, options.out / "race.png")


if __name__ == "__main__":
    main()
