#!/usr/bin/env bash
# Makes data.csv. `lapwing` must be on the path.
set -euo pipefail
cd "$(dirname "$0")"
made=$(mktemp -d)
trap 'rm -r "$made"' EXIT

lapwing simulate "Surv(days, died) ~ age + stage + icar(id)" --family weibull --graph ../nc_sids/graph.gal \
  --column "patient ~ each(1:10)" --column "age ~ one_of(45:85)" --column "stage ~ one_of(early, late)" \
  --column "days ~ 1826" --truth intercept=-8.5 --truth age=0.03 --truth "stage[late]=0.9" --truth icar.sd=0.4 \
  --truth weibull.shape=0.8 --quiet --out "$made"
# Whole days, and a Gompertz hazard from other causes, for a day, at the age when follow-up ends.
awk -F, 'NR == 1 { print "id,age,stage,days,died,background"; next }
  { days = int($5 - 1e-6) + 1; printf "%s,%s,%s,%d,%s,%.2e\n", $1, $3, $4, days, $6, exp(-16.5 + 0.09 * ($3 + days / 365.25)) }' \
  "$made/data.csv" > data.csv
