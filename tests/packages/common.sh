# shellcheck shell=bash
# What the tests of packages and of platforms share. They work in a scratch folder whose name has blanks and accents.
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/setup.sh"
# shellcheck source=scripts/toolchains.sh
source "$root/scripts/toolchains.sh"

install_packages build test
build_targets ON lapwing
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/données d'été 東京"
cd "$scratch/données d'été 東京" || exit
cp -r "$root/examples/nc_sids" "$root"/tests/bindings/fit_example.* .

formula="deaths ~ nonwhite + offset(log(expected)) + bym2(id)"
from_sheet=("deaths ~ nonwhite + offset(log(births)) + bym2(fips)" --data "$PWD/nc_sids/deaths.xlsx"
  --map "$PWD/nc_sids/counties.shp" --map-id fips)
"$build/lapwing" fit "$formula" --data nc_sids/data.csv --graph nc_sids/graph.gal --out expected --quiet
"$build/lapwing" fit "${from_sheet[@]}" --out expected-from-sheet --quiet

quietly() { "$@" >log 2>&1 || { tail -n 60 log && false; }; }

same_fit() { /usr/bin/python3 "$root/tests/packages/same_fit.py" "$@"; }

# try_package NAME COMMAND...: the command runs fit_example.R or fit_example.py.
try_package() {
  "${@:2}" nc_sids results
  same_fit "$1" expected results
  test -s results/outline.topojson
  rm -r results
}

# try_program NAME COMMAND...: the program must fit a workbook and a shapefile, replace an earlier result, open one that
# build/lapwing stored and the other way round, sample alike on one thread and two, and say how to get what it lacks.
try_program() {
  local result="résultat 東京" threads
  "${@:2}" fit "deaths ~ 1" --data nc_sids/data.csv --out "$result" --quiet
  "${@:2}" fit "${from_sheet[@]}" --out "$result" --quiet
  same_fit "$1" expected-from-sheet "$result"
  grep -q vega-view "$result/report.html"
  quietly "${@:2}" compare expected-from-sheet "$result" --out there
  quietly "$build/lapwing" compare expected-from-sheet "$result" --out here
  for threads in 1 2; do
    quietly "${@:2}" fit "${from_sheet[@]}" --method mcmc --chains 2 --warmup 40 --draws 40 --threads $threads \
      --no-report --out "draws-$threads"
  done
  cmp draws-{1,2}/draws.csv
  printf 'id,wkt\na,"POLYGON ((0 0,1 0,1 1,0 0))"\nb,"POLYGON ((0 0,1 1,0 1,0 0))"\n' >needs-gdal.csv
  "${@:2}" graph --map needs-gdal.csv >log 2>&1 || grep -q "needs the module.*install GDAL" log
  rm -r "$result" there here draws-{1,2}
}
