"""usage: python3 fit_example.py EXAMPLE_FOLDER RESULTS"""
import sys
from pathlib import Path

import pandas as pd

import lapwing

example = Path(sys.argv[1])
fit = lapwing.fit("deaths ~ nonwhite + offset(log(expected)) + bym2(id)", pd.read_csv(example / "data.csv"),
                  graph=example / "graph.gal", map=example / "areas.geojson")
fit.save(sys.argv[2])
