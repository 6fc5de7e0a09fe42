"""What worked with an earlier release still works, and what it stored still opens. See record.py."""
import shutil
from pathlib import Path
from typing import Callable

import pytest

import program
import surface
from surface import HERE, broken, broken_calls, promised

each_release = pytest.mark.parametrize("release", surface.RELEASES, ids=[path.name for path in surface.RELEASES])


def test_a_loss_or_a_change_of_order_is_noticed() -> None:
    assert surface.RELEASES
    before: surface.Names = {"f": ["a", "b", "c="], "g": []}
    assert broken_calls(before, {"f": ["a", "b", "new", "d=", "c="], "g": ["a"], "h": []}) == []
    assert broken_calls(before, {"f": ["b", "a"]}) == ["f: c=", "g: all of it", "f: order"]


@each_release
def test_commands_keep_their_flags(release: Path) -> None:
    assert broken(promised(release, "flags"), surface.flags(program.PROGRAM)) == []


@each_release
def test_results_keep_their_files_and_columns(release: Path, tmp_path: Path) -> None:
    assert broken(promised(release, "columns"), surface.columns(program.PROGRAM, tmp_path)) == []


@each_release
def test_a_program_that_uses_every_header_builds(release: Path, tmp_path: Path) -> None:
    assert program.compiled(release / "headers.inc", tmp_path).exists()


@each_release
def test_r_functions_keep_their_arguments(release: Path, rscript: Callable[..., str]) -> None:
    assert broken_calls(promised(release, "r"), surface.r_functions(rscript(HERE / "surface.R"))) == []


@each_release
def test_a_result_folder_is_drawn_and_compared(release: Path, tmp_path: Path) -> None:
    shutil.copytree(release / "fit", tmp_path / "then")
    program.lapwing("report", tmp_path / "then")
    assert "leroux.rho" in (tmp_path / "then" / "report.html").read_text()
    program.fit(tmp_path / "now", surface.FORMULA, *surface.FILES)
    program.lapwing("compare", "then", "now", "--out", "compared", cwd=tmp_path)
    distances = program.read_rows(tmp_path / "compared" / "distances.csv")
    assert {"x", "leroux.sd", "fitted"} <= {row["name"] for row in distances}
    assert max(float(row["distance"]) for row in distances) < 0.02


@each_release
def test_an_rds_file_is_a_whole_fit(release: Path, rscript: Callable[..., str], tmp_path: Path) -> None:
    rscript(HERE / "stored.R", release, cwd=tmp_path)
    for name in ("parameters.csv", "fitted.csv", "effects.csv"):
        assert (tmp_path / "saved" / name).read_text() == (release / "fit" / name).read_text()
