"""What a build offers its users, as lists of names. record.py stores them for a release, and the tests compare."""
import csv
import inspect
import json
import re
import subprocess
from pathlib import Path
from types import ModuleType
from typing import Any

HERE = Path(__file__).resolve().parent
RELEASES = sorted(file.parent for file in HERE.glob("*/interface.json"))
Names = dict[str, list[str]]

FORMULA = "y ~ x + offset(log(e)) + leroux(id)"
FILES = ["--data", str(HERE / "data.csv"), "--graph", str(HERE / "graph.gal")]
SAMPLED = ["--method", "mcmc", "--chains", "2", "--draws", "50"]
# Between them these write every kind of table. Each is named for its folder.
RUNS = {
    "nested": ["fit", FORMULA, *FILES, "--joint-draws", "50", "--combination", "twice = 2 * x", "--leave-out", "half"],
    "curve": ["fit", "y ~ ns(x, 2) + offset(log(e)) + dissimilarity(id, x)", *FILES],
    "sampled": ["fit", FORMULA, *FILES, *SAMPLED],
    "clusters": ["fit", "y ~ offset(log(e)) + localised(id, groups=3)", *FILES, *SAMPLED],
    "check": ["check", FORMULA, *FILES, "--draws", "200", "--chains", "2"],
    "compare": ["compare", "nested", "sampled", "--split", "2"],
    "learn": ["learn", "y ~ offset(log(e)) + bym2(id)", *FILES, "--joint-draws", "200", "--sweeps", "50"],
    "moran": ["moran", "y", *FILES],
    "batch": ["batch", "y ~ offset(log(e))", *FILES[:2], "--by", "half"],
    "simulate": ["simulate", FORMULA, "--lattice", "2x3", "--truth", "intercept=0"],
    "study": ["study", str(HERE / "study.toml")],
}


def flags(program: Path) -> Names:
    def listed(pattern: str, *words: str) -> list[str]:
        return re.findall(pattern, subprocess.check_output([program, *words, "--help"], text=True), re.MULTILINE)

    return {command: listed(r"^  (--[a-z-]+)", command) for command in listed(r"^  ([a-z]+) {2,}")}


def columns(program: Path, folder: Path) -> Names:
    """The columns of each table, and the keys of each record and of its model and criteria."""
    for name, words in RUNS.items():
        done = subprocess.run([program, *words, "--out", name], cwd=folder, capture_output=True, text=True)
        assert done.returncode in (0, 4), done.stderr  # So short a check is undecided.
    found = {str(file.relative_to(folder)): next(csv.reader(file.read_text().splitlines()))
             for file in sorted(folder.glob("*/*.csv"))}
    for file in sorted(folder.glob("*/*.json")):
        record = json.loads(file.read_text())
        inner = [f"{part}.{key}" for part in ("model", "criteria") for key in record.get(part, [])]
        found[str(file.relative_to(folder))] = [*record, *inner]
    return found


def python_functions(package: ModuleType) -> Names:
    """Each public function and method with its parameters. Those that go by name only are marked with `=`."""
    def parameters(function: Any) -> list[str]:
        listed = inspect.signature(function).parameters.values() if inspect.isfunction(function) else []
        return [each.name + "=" * (each.kind > each.POSITIONAL_OR_KEYWORD) for each in listed]

    found = {}
    for name in package.__all__:
        item = getattr(package, name)
        found[name] = parameters(item)
        if inspect.isclass(item) and not issubclass(item, Exception):
            found.update({f"{name}.{key}": parameters(value) for key, value in inspect.getmembers(item)
                          if not key.startswith("_")})
    return found


def r_functions(listing: str) -> Names:
    """The same from what surface.R prints."""
    return {name: words for name, *words in map(str.split, listing.splitlines())}


def broken(promised: Names, found: Names) -> list[str]:
    """What is gone."""
    return [f"{key}: {name}" for key, names in promised.items()
            for name in (names if key in found else ["all of it"]) if name not in found.get(key, [])]


def broken_calls(promised: Names, found: Names) -> list[str]:
    """What is gone, and the functions whose parameters can no longer be given in the same order."""
    def in_order(names: list[str]) -> list[str]:
        return [name for name in names if not name.endswith("=")]

    moved = [f"{key}: order" for key, names in promised.items()
             if in_order(found.get(key, []))[:len(in_order(names))] != in_order(names)]
    return broken(promised, found) + moved


def promised(release: Path, part: str) -> Names:
    names: Names = json.loads((release / "interface.json").read_text())[part]
    assert names
    return names
