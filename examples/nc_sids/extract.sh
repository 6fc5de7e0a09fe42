#!/usr/bin/env bash
# Makes the files in this folder from Debian's packages r-cran-spdata and gdal-bin.
set -euo pipefail
cd "$(dirname "$0")"
spdata=/usr/lib/R/site-library/spData

ogr2ogr -f CSV -lco STRING_QUOTING=IF_NEEDED /vsistdout/ $spdata/shapes/sids.shp -dialect sqlite -sql "
  SELECT FIPS AS id, NAME AS name, CAST(BIR74 AS INTEGER) AS births, CAST(SID74 AS INTEGER) AS deaths,
         ROUND(BIR74 * (SELECT SUM(SID74) / SUM(BIR74) FROM sids), 4) AS expected,
         ROUND(NWBIR74 / BIR74, 4) AS nonwhite
  FROM sids ORDER BY FIPS" >data.csv
ogr2ogr -f GeoJSON -a_srs EPSG:4326 -lco RFC7946=YES -lco COORDINATE_PRECISION=4 /vsistdout/ $spdata/shapes/sids.shp \
  -sql "SELECT FIPS AS id, NAME AS name FROM sids ORDER BY FIPS" | sed -E 's/([][{},:]) /\1/g; s/ ([]}])/\1/g' >areas.geojson
cp $spdata/weights/ncCR85.gal graph.gal
