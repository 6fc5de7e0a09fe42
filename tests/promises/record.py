"""Stores the promises of a release in a folder beside this file, which is never changed afterwards.

usage: python3 tests/promises/record.py NAME CHECKOUT, where ./test has run in that checkout of the release
"""
import importlib
import json
import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

import headers
import surface
from surface import FORMULA, HERE

release, checkout = HERE / sys.argv[1], Path(sys.argv[2]).resolve()
build = checkout / "build"
sys.path.insert(0, str(build / "python"))
lapwing = importlib.import_module("lapwing")
release.mkdir()
os.chdir(HERE)  # Stored results name their files as they were given.
os.environ.update(R_LIBS=str(build / "r-library"), PATH=f"{build}:{os.environ['PATH']}")

with tempfile.TemporaryDirectory() as scratch:
    interface = {
        "flags": surface.flags(build / "lapwing"),
        "columns": surface.columns(build / "lapwing", Path(scratch)),
        "python": surface.python_functions(lapwing),
        "r": surface.r_functions(subprocess.check_output(["Rscript", "surface.R"], text=True)),
    }
parts = (f'"{part}": {{\n' + ",\n".join(f' "{key}": {json.dumps(names)}' for key, names in found.items()) + "\n}"
         for part, found in interface.items())
(release / "interface.json").write_text("{" + ",\n".join(parts) + "}\n")
(release / "headers.inc").write_text(headers.program_using(checkout / "include"))

subprocess.run(["lapwing", "fit", FORMULA, "--data", "data.csv", "--graph", "graph.gal", "--no-report", "--quiet",
                "--out", f"{release.name}/fit"], check=True)
# The graph of graph.gal as a matrix, since an object that is given a file keeps its whole path.
lattice = [[int(abs(i // 3 - j // 3) + abs(i % 3 - j % 3) == 1) for j in range(6)] for i in range(6)]
fit = lapwing.fit(FORMULA, pd.read_csv("data.csv"), pd.DataFrame(lattice, index=range(1, 7), columns=range(1, 7)))
(release / "fit.pickle").write_bytes(pickle.dumps(fit))
subprocess.run(["Rscript", "-e", f"fit <- lapwing::lapwing({FORMULA}, read.csv('data.csv'), spdep::read.gal("
                f"'graph.gal')); saveRDS(fit, '{release.name}/fit.rds')"], check=True)
