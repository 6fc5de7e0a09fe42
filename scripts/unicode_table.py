#!/usr/bin/env python3
"""Writes io/tables/unicode_table.inc, from the Unicode Character Database that Python carries."""
import itertools
import sys
import textwrap
import unicodedata
from pathlib import Path

LETTERS = [chr(code) for code in range(sys.maxunicode + 1)]


def table(kind: str, name: str, rows: list[tuple[int, ...]]) -> str:
    cells = " ".join("{" + ",".join(map(hex, row)) + "}," for row in rows)
    return f"constexpr std::array<{kind}, {len(rows)}> {name} = {{{{\n{textwrap.fill(cells, 120)}\n}}}};\n"


def main() -> None:
    kept: list[tuple[int, ...]] = []
    replaced: list[tuple[int, ...]] = []
    for letter in LETTERS:
        parts = unicodedata.decomposition(letter)
        if parts and not parts.startswith("<"):
            row = (ord(letter), *(int(part, 16) for part in parts.split()))
            (kept if unicodedata.is_normalized("NFC", letter) else replaced).append(row)
    runs: list[tuple[int, ...]] = [
        (ord(next(run)), value) for value, run in itertools.groupby(LETTERS, unicodedata.combining)]
    (Path(__file__).resolve().parents[1] / "io" / "tables" / "unicode_table.inc").write_text(
        f"// Written by scripts/unicode_table.py from the Unicode Character Database {unicodedata.unidata_version}.\n"
        "// Copyright Unicode, Inc.; see packages/licences/unicode.txt.\n"
        + table("Composite", "composites", kept) + table("Composite", "replaced_composites", replaced)
        + table("ClassRun", "class_runs", runs))


if __name__ == "__main__":
    main()
