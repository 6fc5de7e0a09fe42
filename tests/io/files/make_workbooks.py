"""Writes the fixtures of workbooks and archives into the working directory.

Needs python3-xlwt, python3-openpyxl, gnumeric and zstd.
"""
import bz2
import datetime
import gzip
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import xlwt

book = xlwt.Workbook()
book.dates_1904 = True
sheet = book.add_sheet("Counts")
for column, name in enumerate(["id", "name", "y", "day"]):
    sheet.write(0, column, name)
# The long name runs over the end of the record of shared texts.
for row, (code, name, count) in enumerate([(1001, "Ω" * 4500, 1200), (1003, "Béarn", -2.25), (1005, "Ayr", 0.001)], 1):
    sheet.write(row, 0, code, xlwt.easyxf(num_format_str="00000"))
    sheet.write(row, 1, name)
    sheet.write(row, 2, count)
    sheet.write(row, 3, datetime.date(2020, row, 1), xlwt.easyxf(num_format_str="dd/mm/yyyy"))
sheet.row(2).hidden = True
book.save("from_1904.xls")

modern = openpyxl.Workbook()
modern.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
page = modern.active
page.title = "A & B"
page.append(["id", "day", "text", "y"])
page.append(["a", datetime.date(2020, 2, 29), "2020/03/01", 1])
page.append(["b", datetime.date(2020, 3, 1), "2020/03/02", "=D2+1"])
page.row_dimensions[2].hidden = True
modern.save("from_1904.xlsx")

Path("x.csv").write_text("id,name,deaths,rate\nA01,Ayr,1200,1.5\nA03,Béarn,,2.25\nA05,St Ives,7,10\n")
subprocess.run(["ssconvert", "-T", "Gnumeric_Excel:excel_biff7", "x.csv", "excel_95.xls"], check=True)
Path("x.csv").unlink()

table = b"id,y\na,1\nb,2\n"
Path("two_members.csv.gz").write_bytes(gzip.compress(table[:7], mtime=0) + gzip.compress(table[7:], mtime=0))
subprocess.run(["zstd", "-19", "-f", "-o", "counts.csv.zst"], input=table, check=True)
Path("counts.csv.bz2").write_bytes(bz2.compress(table))
with zipfile.ZipFile("download.zip", "w", zipfile.ZIP_DEFLATED) as archive:
    archive.writestr("B01-Data.csv", table)
    archive.writestr("B01-Column-Metadata.csv", "name,label\ny,Deaths\n")
with zipfile.ZipFile("two_maps.zip", "w", zipfile.ZIP_DEFLATED) as archive, zipfile.ZipFile("squares.zip") as squares:
    for member in squares.namelist():
        for folder in ("now", "then"):
            if Path(member).suffix in (".shp", ".shx", ".dbf") and not Path(member).name.startswith("."):
                archive.writestr(f"{folder}/areas{Path(member).suffix}", squares.read(member))
