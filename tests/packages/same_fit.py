"""usage: same_fit.py NAME EXPECTED FOUND. Fails unless two stored fits agree to the error that the first states."""
import csv
import json
import math
import sys
from pathlib import Path

name, expected, found = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])
stated = json.loads((expected / "fit.json").read_text())["diagnostics"]["error"]
gaps = []
for table in ("parameters.csv", "fitted.csv", "effects.csv"):
    tables = [list(csv.DictReader((folder / table).read_text().splitlines())) for folder in (expected, found)]
    for ours, theirs in zip(*tables, strict=True):
        if ours.get("name", "").endswith((".variance", ".precision")):
            continue  # They repeat an sd, on scales where a distance in sds means little.
        sd = (float(ours["q0.975"]) - float(ours["q0.025"])) / 3.92
        gaps += [abs(float(ours[column]) - float(theirs[column])) / sd for column in ("q0.025", "q0.5", "q0.975")]
agree = all(math.isfinite(gap) and gap <= stated for gap in gaps)
print(f"{'ok' if agree else 'FAILED'}: {name}; quantiles differ by {max(gaps):.1g} sd; stated error {stated:.2g}")
sys.exit(0 if agree else 1)
