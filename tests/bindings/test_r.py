"""Installs the R package from the checkout, runs its own tests, and holds it to the command line."""
import os
import subprocess
from pathlib import Path

import pytest

import program

PACKAGE = program.ROOT / "bindings" / "r"
LIBRARY = program.ROOT / "build" / "r-library"


def run(*words: object, **variables: str) -> str:
    environment = {**os.environ, "R_LIBS": str(LIBRARY), **variables}
    done = subprocess.run(list(map(str, words)), env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module", autouse=True)
def installed() -> None:
    LIBRARY.mkdir(exist_ok=True)
    run("R", "CMD", "INSTALL", "--clean", f"--library={LIBRARY}", PACKAGE,
        LAPWING_BUILD=str(program.ROOT / "build"))


def test_the_packages_own_tests_pass() -> None:
    run("Rscript", "-e", f"testthat::test_dir('{PACKAGE}/tests/testthat', package='lapwing', load_package='installed')")


def test_the_numbers_are_the_command_lines(tmp_path: Path) -> None:
    program.lapwing("fit", *program.SIDS_FIT, "--no-report", "--out", tmp_path / "program")
    run("Rscript", Path(__file__).with_name("fit_example.R"), program.SIDS, tmp_path / "r")
    for name in ("parameters.csv", "fitted.csv", "effects.csv"):
        assert (tmp_path / "r" / name).read_text() == (tmp_path / "program" / name).read_text()


def test_the_version_is_the_programs() -> None:
    version = run("Rscript", "-e", "cat(format(packageVersion('lapwing')))")
    assert version in program.lapwing("--version").stdout.split()
