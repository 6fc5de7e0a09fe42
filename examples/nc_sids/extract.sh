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

# For the tutorial: the same as an agency might send it, a workbook and a shapefile.
ogr2ogr -overwrite -a_srs EPSG:4326 -lco RESIZE=YES -lco DBF_DATE_LAST_UPDATE=2017-10-13 counties.shp $spdata/shapes/sids.shp \
  -sql "SELECT FIPS AS fips, NAME AS name FROM sids"
rm -f deaths.xlsx
ogr2ogr deaths.xlsx $spdata/shapes/sids.shp -nln deaths -nlt NONE -dialect sqlite -sql "
  SELECT FIPS AS fips, NAME AS name, CAST(BIR74 AS INTEGER) AS births, CAST(SID74 AS INTEGER) AS deaths,
         ROUND(NWBIR74 / BIR74, 4) AS nonwhite
  FROM sids ORDER BY NAME"

period() {
  echo "SELECT FIPS AS id, '$2' AS period, CAST(BIR$1 AS INTEGER) AS births, CAST(SID$1 AS INTEGER) AS deaths,
               ROUND(BIR$1 * (SELECT SUM(SID$1) / SUM(BIR$1) FROM sids), 4) AS expected FROM sids"
}
ogr2ogr -f CSV -lco STRING_QUOTING=IF_NEEDED /vsistdout/ $spdata/shapes/sids.shp -dialect sqlite \
  -sql "$(period 74 early) UNION ALL $(period 79 late) ORDER BY period, id" >periods.csv
