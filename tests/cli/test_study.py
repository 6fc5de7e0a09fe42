"""`lapwing simulate` and `lapwing study`, on threads and on two local MPI ranks."""
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from program import PROGRAM, ROOT, SIDS, fit, lapwing, read_rows, refusal
from test_batch import MPIRUN

LATTICE = ["study", str(ROOT / "examples" / "lattice_study" / "study.toml"), "--skip", "mcmc", "--replicates", "4",
           "--no-report"]


def figures_in(folder: Path) -> list[bytes]:
    return [(folder / name).read_bytes() for name in ("study.csv", "differences.csv", "messages.csv")]


def test_simulated_files_can_be_fitted_as_they_are(tmp_path: Path) -> None:
    formula = "y ~ x + offset(log(e)) + bym2(id)"
    made = tmp_path / "made"
    lapwing("simulate", formula, "--lattice", "15x20", "--truth", "intercept=0", "--truth", "x=0.3", "--out", made)
    found = fit(tmp_path / "fit", formula, "--data", made / "data.csv", "--graph", made / "graph.csv")
    assert len(found.fitted) == 300
    assert abs(float(found.parameters["x"]["mean"]) - 0.3) < 4 * float(found.parameters["x"]["sd"])
    assert [row["name"] for row in read_rows(made / "parameters.csv")] == list(found.parameters)
    assert "`10x10`" in refusal("simulate", formula, "--lattice", "ten", "--out", made)


def test_simulation_keeps_the_columns_of_real_data(tmp_path: Path) -> None:
    lapwing("simulate", "deaths ~ offset(log(expected)) + car(id)", "--data", SIDS / "data.csv", "--graph",
            SIDS / "graph.gal", "--truth", "intercept=0", "--out", tmp_path / "made")
    real, made = read_rows(SIDS / "data.csv"), read_rows(tmp_path / "made" / "data.csv")
    assert [(row["id"], row["expected"]) for row in made] == [(row["id"], row["expected"]) for row in real]
    assert [row["deaths"] for row in made] != [row["deaths"] for row in real]


def test_a_killed_study_resumes(tmp_path: Path) -> None:
    with subprocess.Popen([str(PROGRAM), *LATTICE, "--out", str(tmp_path / "killed"), "--threads", "1"]) as process:
        while not any(file.stat().st_size for file in tmp_path.glob(".killed*/*")) and process.poll() is None:
            time.sleep(0.002)
        process.kill()
    lapwing(*LATTICE, "--out", tmp_path / "killed")
    lapwing(*LATTICE, "--out", tmp_path / "whole")
    assert figures_in(tmp_path / "killed") == figures_in(tmp_path / "whole")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["killed", "whole"]
    assert "no such arm" in refusal(*LATTICE, "--skip", "best", "--out", tmp_path / "whole")


@pytest.mark.skipif(not shutil.which("mpirun") or not PROGRAM.with_name("lapwing_mpi.so").exists(), reason="no MPI")
def test_a_study_does_not_depend_on_ranks(tmp_path: Path) -> None:
    lapwing(*LATTICE, "--out", tmp_path / "one", "--threads", 1)
    ranks = [*MPIRUN, str(PROGRAM), *LATTICE, "--out", str(tmp_path / "ranks")]
    assert subprocess.check_output(ranks, text=True, timeout=120).count("4 replicates") == 1
    assert figures_in(tmp_path / "one") == figures_in(tmp_path / "ranks")
