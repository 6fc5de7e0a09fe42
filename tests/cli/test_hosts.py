"""What the program makes of a scheduler's variables, and of another sampler's files."""
import os
from pathlib import Path

import pytest

from program import SIDS, lapwing, read_rows, refusal


@pytest.mark.parametrize("more", [{}, {"PMIX_RANK": "0", "SLURM_PTY_PORT": "1"}])
def test_slurms_variables_alone_do_not_start_mpi(more: dict[str, str], tmp_path: Path) -> None:
    step = {"SLURM_JOB_ID": "7", "SLURM_STEP_ID": "0", "SLURM_PROCID": "1", "SLURM_NTASKS": "4",
            "SLURM_STEP_NUM_TASKS": "4", **more}
    lapwing("batch", "deaths ~ offset(log(expected))", "--data", SIDS / "periods.csv", "--by", "period",
            "--out", tmp_path / "out", env={**os.environ, **step})
    assert [row["status"] for row in read_rows(tmp_path / "out" / "batch.csv")] == ["done", "done"]


def stan_file(file: Path, settings: str, warmup: int, kept: int = 40, mark: str = "") -> Path:
    """The warm-up is at 1000, and the draws are below 10."""
    draws = "".join(f"-1,{k * 7 % 10}\n" for k in range(kept))
    file.write_text(f"{settings}lp__,mu\n" + "-1,1000\n" * warmup + mark + draws)
    return file


CMDSTAN = "# method = sample (Default)\n#     num_warmup = 10\n#     save_warmup = {}\n#     thin = {} (Default)\n"


@pytest.mark.parametrize("name, settings, warmup, mark", [
    ("a.csv", CMDSTAN.format(1, 1), 10, ""),
    ("a.CSV", CMDSTAN.format("true", 3), 4, ""),
    ("chain_1", CMDSTAN.format("true", 1), 10, "# Adaptation terminated\n"),
    ("a.csv", CMDSTAN.format("false (Default)", 1), 0, ""),
    ("a.csv", CMDSTAN.format(1, 1) + "#     algorithm = fixed_param\n", 0, ""),
    ("a.csv", "# iter=50\n# warmup=10\n# save_warmup=1\n# thin=2\n", 5, ""),
])
def test_stans_warm_up_is_left_out(name: str, settings: str, warmup: int, mark: str, tmp_path: Path) -> None:
    clean = stan_file(tmp_path / "clean.csv", "", 0)
    lapwing("compare", clean, stan_file(tmp_path / name, settings, warmup, mark=mark), "--out", tmp_path / "out")
    assert [row["distance"] for row in read_rows(tmp_path / "out" / "distances.csv")] == ["0"]


def test_a_run_that_stopped_in_warm_up_is_refused(tmp_path: Path) -> None:
    stopped = stan_file(tmp_path / "a.csv", CMDSTAN.format(1, 1), 8, kept=0)
    assert "only warm-up" in refusal("compare", stopped, "--split", 2)
