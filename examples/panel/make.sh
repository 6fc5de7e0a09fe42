#!/usr/bin/env bash
# Makes data.csv. `lapwing` must be on the path.
set -euo pipefail
cd "$(dirname "$0")"
made=$(mktemp -d)
trap 'rm -r "$made"' EXIT

lapwing simulate "observed ~ pm10 + offset(log(expected)) + leroux_ar1(id, year)" --graph ../nc_sids/graph.gal \
  --column "expected ~ one_of(10:60)" --column "year ~ each(2016:2020)" --column "pm10 ~ one_of(8:16)" \
  --truth intercept=-0.24 --truth pm10=0.02 --truth leroux_ar1.sd=0.3 --truth leroux_ar1.rho=0.8 \
  --truth leroux_ar1.alpha=0.7 --quiet --out "$made"
cp "$made/data.csv" .
