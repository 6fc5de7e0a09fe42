"""Draws reach xarray and ArviZ with their labels. tests/packages/run supplies those packages."""
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lapwing

DATA = pd.DataFrame({"g": list("abc") * 4, "kind": list("uuvv") * 3, "y": [1, 4, 2, 3, 7, 4, np.nan, 9, 7, 8, 11, 6]},
                    index=[f"r{k}" for k in range(12)])


def test_a_missing_package_is_named(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setitem(sys.modules, "xarray", None)  # type: ignore[misc]  # None makes its import fail.
    with pytest.raises(ImportError, match="pip install xarray"):
        lapwing.fit("y ~ kind", DATA).to_xarray(draws=10)


def test_arviz_gets_the_likelihood_of_each_observed_row() -> None:
    arviz = pytest.importorskip("arviz")
    fit = lapwing.fit("y ~ kind + iid(g)", DATA)
    found = fit.to_arviz(draws=1000)
    posterior, observed = found["posterior"], DATA["y"].dropna()
    predictor = posterior["intercept"] + posterior["kind[v]"] + posterior["iid"].sel(iid_level="c")
    assert_allclose(np.log(posterior["fitted"].sel(row="r2")), predictor, atol=1e-6)
    assert list(found["observed_data"]["row"].values) == list(observed.index)
    expected = stats.poisson.logpmf(observed.to_numpy(), posterior["fitted"].sel(row=observed.index).values)
    assert_allclose(found["log_likelihood"]["y"], expected, atol=1e-6)
    assert found["posterior_predictive"]["y"].shape == (1, 1000, 11)
    assert arviz.loo(found, pointwise=True).pareto_k.shape == (11,)


def test_chains_stay_apart() -> None:
    pytest.importorskip("arviz")
    fit = lapwing.fit("y ~ kind", DATA, method="mcmc", chains=3, draws=400)
    draws = fit.draws()
    assert_allclose(fit.to_xarray()["intercept"][2], draws.loc[draws["chain"] == 3, "intercept"])
    assert fit.to_arviz()["posterior"]["intercept"].shape == (3, 400)
