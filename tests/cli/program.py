"""Runs build/lapwing as a user would, and reads what it writes."""
import csv
import json
import os
import subprocess
from pathlib import Path
from typing import Any, Iterable, Mapping, Sequence

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
PROGRAM = Path(os.environ.get("LAPWING_PROGRAM", BUILD / "lapwing"))
SIDS = ROOT / "examples" / "nc_sids"
SIDS_MODEL = ["deaths ~ nonwhite + offset(log(expected)) + bym2(id)", "--data", str(SIDS / "data.csv")]
SIDS_FIT = [*SIDS_MODEL, "--graph", str(SIDS / "graph.gal")]
Rows = list[dict[str, str]]


def lapwing(*words: object, status: int = 0, **how: Any) -> "subprocess.CompletedProcess[str]":
    done = subprocess.run([str(PROGRAM), *map(str, words)], capture_output=True, text=True, timeout=300, **how)
    assert done.returncode == status, done.stderr
    return done


def refusal(*words: object) -> str:
    """The message with which the program refuses bad input."""
    done = lapwing(*words, status=2)
    assert done.stdout == ""
    return done.stderr


def compiled(source: Path, folder: Path) -> Path:
    """Builds a user's C++ program against the public headers and the shared library."""
    done = subprocess.run(["c++", "-std=c++20", f"-I{ROOT / 'include'}", "-x", "c++", source, f"-L{BUILD}", "-llapwing",
                           f"-Wl,-rpath,{BUILD}", "-o", folder / "program"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder / "program"


def read_rows(file: Path) -> Rows:
    with file.open(newline="", encoding="utf-8") as lines:
        return list(csv.DictReader(lines))


def write_rows(file: Path, header: str, rows: Iterable[Sequence[object]]) -> Path:
    with file.open("w", newline="", encoding="utf-8") as lines:
        writer = csv.writer(lines)
        writer.writerow(header.split(","))
        writer.writerows(rows)
    return file


def write_gal(file: Path, neighbours: Mapping[str, Sequence[str]]) -> Path:
    entries = (f"{area} {len(others)}\n{' '.join(others)}\n" for area, others in neighbours.items())
    file.write_text(f"0 {len(neighbours)} test id\n" + "".join(entries))
    return file


class Fit:
    """A stored fit."""

    def __init__(self, folder: Path) -> None:
        self.record: dict[str, Any] = json.loads((folder / "fit.json").read_text())
        self.parameters = {row["name"]: row for row in read_rows(folder / "parameters.csv")}
        self.fitted = read_rows(folder / "fitted.csv")
        self.effects = {(row["term"], row["level"]): row for row in read_rows(folder / "effects.csv")}
        self.messages = " ".join(self.record["notes"] + self.record["warnings"])

    def column(self, name: str) -> list[float]:
        return [float(row[name]) for row in self.fitted]


def fit(folder: Path, *words: object) -> Fit:
    lapwing("fit", *words, "--out", folder, "--no-report", "--quiet")
    return Fit(folder)


def tables_in(folder: Path) -> dict[str, bytes]:
    return {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*.csv")}
