import os
import subprocess
from typing import Callable

import pytest

import program


@pytest.fixture(scope="session")
def rscript() -> Callable[..., str]:
    """Runs Rscript, with the package installed from the checkout into build/r-library."""
    library = program.BUILD / "r-library"
    library.mkdir(exist_ok=True)
    environment = {**os.environ, "R_LIBS": str(library), "LAPWING_BUILD": str(program.BUILD)}

    def run(*words: object, cwd: object = ".") -> str:
        done = subprocess.run(list(map(str, words)), env=environment, cwd=str(cwd), capture_output=True, text=True,
                              timeout=1800)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run("R", "CMD", "INSTALL", "--clean", f"--library={library}", program.ROOT / "bindings" / "r")
    return lambda *words, **how: run("Rscript", *words, **how)
