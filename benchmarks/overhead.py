"""What a call from Python adds to a fit, in milliseconds.

usage: PYTHONPATH=build/python /usr/bin/python3 benchmarks/overhead.py FORMULA DATA.csv GRAPH.gal
"""
import statistics
import sys
import time

import pandas as pd

import lapwing

formula, data_file, graph_file = sys.argv[1:]
data = pd.read_csv(data_file)
added = []
for _ in range(21):
    start = time.perf_counter()
    fit = lapwing.fit(formula, data, graph=graph_file)
    added.append(1000 * (time.perf_counter() - start - fit.record["seconds"]["fit"]))
print(f"first call {added[0]:.1f} ms, then a median of {statistics.median(added[1:]):.1f} ms")
