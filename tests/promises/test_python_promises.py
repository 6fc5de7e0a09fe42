"""The promises of the Python package, which are also tried under NumPy 2."""
import pickle
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lapwing
import surface

pytestmark = pytest.mark.parametrize("release", surface.RELEASES, ids=[path.name for path in surface.RELEASES])


def test_functions_keep_their_parameters(release: Path) -> None:
    assert surface.broken_calls(surface.promised(release, "python"), surface.python_functions(lapwing)) == []


def test_a_folder_and_a_pickle_keep_their_numbers(release: Path, tmp_path: Path) -> None:
    for fit in (lapwing.load(release / "fit"), pickle.loads((release / "fit.pickle").read_bytes())):
        fit.save(tmp_path / "saved")
        for name in ("parameters", "fitted", "effects"):
            stored = pd.read_csv(release / "fit" / f"{name}.csv")
            assert_allclose(fit[name][["mean", "q0.975"]], stored[["mean", "q0.975"]], rtol=1e-9)
            assert pd.read_csv(tmp_path / "saved" / f"{name}.csv").equals(stored)
        assert fit.marginal("x").quantile(0.975) == pytest.approx(fit.parameters.loc["x", "q0.975"])


def test_a_pickle_keeps_its_model(release: Path) -> None:
    fit = pickle.loads((release / "fit.pickle").read_bytes())
    slope = fit.parameters.loc["x"]
    assert fit.draws(draws=2000)["x"].mean() == pytest.approx(slope["mean"], abs=0.15 * slope["sd"])
    again = fit.predict(pd.DataFrame({"id": [2], "x": [0.3], "e": [21.5]}))
    assert again["mean"].item() == pytest.approx(fit.fitted["mean"][1], rel=0.01)
    assert fit.check(tolerance=0.5, chains=2).record["verdict"] == "agree"
