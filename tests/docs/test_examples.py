"""Runs every example of the README, the manual and examples/, as printed, in a folder laid out like a checkout.

A page's `sh` blocks run in order as one script. Then its `r`, `python` and `cpp` blocks do, as one program for each
language. Other words after the opening fence say what else a block is:

    ```sh not-run            installs, builds or needs a cluster; the scripts in tests/install try most of those
    ```toml file=study.toml  is written to that file first
    ```cpp from=core/x.cpp   is an excerpt, which that file must still hold
    ```output                lines that the page's commands print, with numbers right to 3% or 0.01
"""
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

import program
from program import BUILD, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")), *sorted((ROOT / "examples").rglob("*.md"))]
FENCED = re.compile(r"^```([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"-?\d+\.\d+")
SPELLINGS = {"bash": "sh", "shell": "sh", "R": "r", "py": "python", "c++": "cpp"}


class Block(NamedTuple):
    language: str
    marks: list[str]
    text: str


def blocks_of(page: Path) -> list[Block]:
    found = [(heading.split() or [""], text) for heading, text in FENCED.findall(page.read_text())]
    return [Block(SPELLINGS.get(words[0], words[0]), words[1:], text) for words, text in found]


def code_of(page: Path, language: str) -> str:
    return "".join(block.text for block in blocks_of(page) if (block.language, block.marks) == (language, []))


def name_of(page: Path) -> str:
    return str(page.relative_to(ROOT))


def run(folder: Path, *words: object) -> str:
    environment = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}", "PYTHONPATH": str(BUILD / "python")}
    done = subprocess.run(list(map(str, words)), cwd=folder, env=environment, capture_output=True, text=True,
                          timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout


def says_the_same(shown: str, printed: str) -> bool:
    if NUMBER.sub("#", shown).split() != NUMBER.sub("#", printed).split():
        return False
    numbers = [list(map(float, NUMBER.findall(line))) for line in (shown, printed)]
    return bool(numbers[0] == pytest.approx(numbers[1], rel=0.03, abs=0.01))


def as_program(code: str) -> str:
    """Statements become the body of main()."""
    if "int main(" in code:
        return code
    lines = ["#include <iostream>", "#include <lapwing/lapwing.hpp>", *code.splitlines()]
    includes = [line for line in lines if line.startswith("#include")]
    return "\n".join([*includes, "int main() {", *(line for line in lines if line not in includes), "}"])


@pytest.mark.parametrize("page", [page for page in PAGES if blocks_of(page)], ids=name_of)
def test_the_examples_run_as_printed(page: Path, tmp_path: Path, request: pytest.FixtureRequest) -> None:
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "run").symlink_to(program.PROGRAM)
    for block in blocks_of(page):
        for mark in block.marks:
            kind, _, path = mark.partition("=")
            assert kind in ("not-run", "file", "from"), f"`{mark}` means nothing after a fence"
            if kind == "file":
                (tmp_path / path).write_text(block.text)
            if kind == "from":
                assert " ".join(block.text.split()) in " ".join((ROOT / path).read_text().split())

    printed = run(tmp_path, "bash", "-euo", "pipefail", "-c", code_of(page, "sh"))
    if code := code_of(page, "r"):
        (tmp_path / "page.R").write_text(code)
        printed += request.getfixturevalue("rscript")("page.R", cwd=tmp_path)
    if code := code_of(page, "python"):
        printed += run(tmp_path, sys.executable, "-c", code)
    if code := code_of(page, "cpp"):
        (tmp_path / "page.cpp").write_text(as_program(code))
        printed += run(tmp_path, program.compiled(tmp_path / "page.cpp", tmp_path))
    for shown in code_of(page, "output").splitlines():
        assert any(says_the_same(shown, line) for line in printed.splitlines()), f"not printed: {shown}\n{printed}"


def prose_of(page: Path) -> str:
    return FENCED.sub("", page.read_text())


def links_of(page: Path) -> list[tuple[Path, str]]:
    """The file and the heading that each local link points to."""
    targets = re.findall(r"\]\(([^)\s#]*)#?([^)\s]*)\)", re.sub(r"`[^`\n]*`", "", prose_of(page)))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in targets if ":" not in file]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page: Path) -> None:
    for file, anchor in links_of(page):
        assert file.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose_of(file), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_page_of_the_manual_is_linked_to() -> None:
    linked = {file for page in PAGES for file, _ in links_of(page) if file != page}
    assert set((ROOT / "docs").rglob("*.md")) - linked == set()
