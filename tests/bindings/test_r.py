"""Runs the R package's own tests, and holds it to the command line."""
from pathlib import Path
from typing import Callable

import program

TESTS = program.ROOT / "bindings" / "r" / "tests" / "testthat"


def test_the_packages_own_tests_pass(rscript: Callable[..., str]) -> None:
    rscript("-e", f"testthat::test_dir('{TESTS}', package='lapwing', load_package='installed')")


def test_the_numbers_are_the_command_lines(rscript: Callable[..., str], tmp_path: Path) -> None:
    program.lapwing("fit", *program.SIDS_FIT, "--no-report", "--out", tmp_path / "program")
    rscript(Path(__file__).with_name("fit_example.R"), program.SIDS, tmp_path / "r")
    for name in ("parameters.csv", "fitted.csv", "effects.csv"):
        assert (tmp_path / "r" / name).read_text() == (tmp_path / "program" / name).read_text()


def test_the_version_is_the_programs(rscript: Callable[..., str]) -> None:
    version = rscript("-e", "cat(format(packageVersion('lapwing')))")
    assert version in program.lapwing("--version").stdout.split()
