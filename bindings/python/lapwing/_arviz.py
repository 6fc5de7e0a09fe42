"""Joint draws as xarray and ArviZ hold them."""
import importlib
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

BY_ROW = {"fitted": "posterior", "log_lik": "log_likelihood", "predicted": "posterior_predictive"}


def optional(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ImportError(f"this needs the package {name}; install it with `pip install {name}`") from error


def row_labels(fitted: pd.DataFrame, rows: Any) -> Any:
    """The data's index, where that can label a dimension, and else the rows' positions."""
    positions = np.asarray(rows, dtype=int) - 1
    return np.asarray(fitted.index[positions]) if fitted.index.is_unique and fitted.index.nlevels == 1 else positions


def dataset_of(draws: pd.DataFrame, fitted: pd.DataFrame, terms: set[str]) -> Any:
    """Columns such as `fitted[3]` and `bym2[01001]` become one variable each, with a dimension for what they index."""
    xarray = optional("xarray")
    chains = [rows for _, rows in draws.groupby("chain")]
    length = min(len(rows) for rows in chains)  # Those of an interrupted run may differ.
    names = [name for name in draws.columns if name not in ("chain", "draw")]
    values = np.stack([rows[names].to_numpy(dtype=float)[:length] for rows in chains])
    coordinates = {"chain": np.arange(len(chains)), "draw": np.arange(length)}
    variables: dict[str, Any] = {}
    indexed: dict[str, dict[str, int]] = defaultdict(dict)
    for column, name in enumerate(names):
        stem, bracket, label = name.partition("[")
        if bracket and (stem in BY_ROW or stem in terms):
            indexed[stem][label[:-1]] = column
        else:
            variables[name] = (("chain", "draw"), values[:, :, column])
    for stem, columns in indexed.items():
        block = values[:, :, list(columns.values())]
        dimension = "row" if stem in BY_ROW else f"{stem}_level"
        if stem in BY_ROW:
            coordinates[dimension] = row_labels(fitted, range(1, len(fitted) + 1))
            every_row = np.full((len(chains), length, len(fitted)), np.nan)
            every_row[:, :, [int(row) - 1 for row in columns]] = block
            block = every_row
        else:
            coordinates[dimension] = np.array(list(columns))
        variables[stem] = (("chain", "draw", dimension), block)
    return xarray.Dataset(variables, coordinates, {"inference_library": "lapwing"})


def inference_data_of(dataset: Any, fitted: pd.DataFrame) -> Any:
    """The response is called `y` in the groups that have it, and rows without one are left out of them."""
    arviz, xarray = optional("arviz"), optional("xarray")
    observed = xarray.Dataset({"y": ("row", fitted["observed"].to_numpy(dtype=float))},
                              {"row": row_labels(fitted, range(1, len(fitted) + 1))})
    scored = np.flatnonzero(fitted["waic" if "log_lik" in dataset else "observed"].notna())
    groups = {"posterior": dataset.drop_vars(["log_lik", "predicted"], errors="ignore"),
              "observed_data": observed.isel(row=scored)}
    for name in ("log_lik", "predicted"):
        if name in dataset:
            groups[BY_ROW[name]] = dataset[[name]].rename({name: "y"}).isel(row=scored)
    return arviz.InferenceData(**groups) if arviz.__version__.startswith("0.") else xarray.DataTree.from_dict(groups)
