"""Writes lakes.zip, through GDAL's ogr2ogr, and by_hand.xlsx into the working directory."""
import subprocess
import tempfile
import zipfile
from pathlib import Path


def square(low: int) -> str:
    high = 10 - low
    return f"({low} {low},{high} {low},{high} {high},{low} {high},{low} {low})"


with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile("lakes.zip", "w", zipfile.ZIP_DEFLATED) as archive:
    lakes = f"MULTIPOLYGON(({square(0)},{square(1)}),({square(2)},{square(3)}))"
    Path(folder, "in.csv").write_text(f'id,name,size,day,WKT\n01,Łódź,2.5,2020-02-29,"{lakes}"\n02,,,,\n')
    Path(folder, "in.csvt").write_text("String,String,Real,Date,WKT\n")
    subprocess.run(["ogr2ogr", "-lco", "ENCODING=CP1250", "-a_srs", "EPSG:2180", "-select", "id,name,size,day",
                    "lakes.shp", "in.csv"], cwd=folder, check=True)
    for part in sorted(Path(folder).glob("lakes.*")):
        archive.write(part, part.name)

KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
HEADER = "".join(f'<x:c t="inlineStr"><x:is><x:t>{name}</x:t></x:is></x:c>' for name in "id name day at y flag".split())
PARTS = {
    "xl/workbook.xml": f'<workbook xmlns:r="{KINDS}"><sheets><sheet name="S" r:id="a"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels": f"""<Relationships><Relationship Id="a" Type="{KINDS}/worksheet" Target="/xl/s.xml"/>
        <Relationship Id="b" Type="{KINDS}/sharedStrings" Target="sharedStrings.xml"/>
        <Relationship Id="c" Type="{KINDS}/styles" Target="styles.xml"/></Relationships>""",
    "xl/SharedStrings.xml": "<sst><si/><si><r><t>東京</t></r><r><t> &amp; co</t></r><rPh><t>トウキョウ</t></rPh></si></sst>",
    "xl/styles.xml": """<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00000"/></numFmts>
        <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
        <cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="22"/><xf numFmtId="20"/></cellXfs></styleSheet>""",
    "xl/s.xml": f"""<?xml version="1.0"?><x:worksheet><x:sheetData><!-- <row> --><x:row>{HEADER}</x:row>
        <x:row r='2'><x:c s="1"><x:v>1001</x:v></x:c><x:c t="s"><x:v>1</x:v></x:c>
        <x:c t="d"><x:v>2020-02-29T00:00:00</x:v></x:c><x:c s="3"><x:v>0.5</x:v></x:c>
        <x:c><x:f>1/10</x:f><x:v>0.10000000000000001</x:v></x:c><x:c t="b"><x:v>1</x:v></x:c>
        <x:c r="XFD2" s="1"/></x:row>
        <x:row><x:c s="1"><x:v>1003</x:v></x:c><x:c t="str"><x:v><![CDATA[a<]]>&#xE9;_x005F_x0041_</x:v></x:c>
        <x:c s="2"><x:v>43891.25</x:v></x:c><x:c r="E3" t="e"><x:v>#N/A</x:v></x:c><x:c t="b"><x:v>0</x:v></x:c></x:row>
        </x:sheetData></x:worksheet>""",
}
setattr(zipfile, "ZIP64_LIMIT", 0)  # so that a small file has the records of a huge one
with zipfile.ZipFile("by_hand.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
    for name, text in PARTS.items():
        archive.writestr(name, text.encode("utf-16" if name == "xl/styles.xml" else "utf-8"))
