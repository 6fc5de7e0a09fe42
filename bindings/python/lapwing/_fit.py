"""Fitting, and what can be done with a fit."""
import os
import warnings
from typing import Any, Mapping, Optional, Sequence, Union

import pandas as pd

from ._arviz import dataset_of, inference_data_of
from ._bridge import InputError, LapwingWarning, call
from ._inputs import Data, Encoded, File, encoded_column, encoded_frame, encoded_inputs
from ._marginal import Marginal
from ._results import Result, announced, frame_of

SCORES = ("observed", "residual", "residual_pearson", "residual_deviance", "log_cpo", "pit", "waic", "dic", "crps",
          "interval_score", "covered")


def _table_in(parts: Encoded, name: str) -> pd.DataFrame:
    for message in parts["warnings"]:
        warnings.warn(message, LapwingWarning, stacklevel=3)
    return frame_of(parts[name])


def _aligned(fitted: pd.DataFrame, data: Any, index_columns: list[str]) -> pd.DataFrame:
    """Gives results the index of the data, and its own id columns, so that the two can be joined."""
    if isinstance(data, pd.DataFrame) and len(data) == len(fitted):  # `wide` makes more rows.
        fitted.index = data.index
        for name in index_columns:
            if name in data.columns:
                fitted[name] = data[name].array.copy()
            elif name in data.index.names:
                del fitted[name]
    return fitted


class Fit(Result):
    """A fitted model, as `lapwing.fit()` returns it.

    Attributes:
        parameters: a row for each coefficient and hyperparameter, indexed by name.
        fitted: a row for each row of the data, with its index. Risks and probabilities are without the offset.
        effects: a row for each level of each latent term.
        criteria: DIC, WAIC and the others; None where the method gives none.
    """

    def __init__(self, parts: dict[str, Any], inputs: Optional[Encoded] = None, outline: Optional[Encoded] = None,
                 data: Any = None) -> None:
        super().__init__(parts, outline)
        self._inputs = inputs
        self.parameters: pd.DataFrame = self["parameters"].set_index("name")
        self.fitted: pd.DataFrame = _aligned(self["fitted"], data, self.record["model"]["index_columns"])
        self.effects: pd.DataFrame = self["effects"]
        self.criteria: dict[str, Optional[float]] = self.record["criteria"]

    def _repr_html_(self) -> str:
        head, found, rest = super()._repr_html_().partition("\nParameters,")
        if not found:
            return head
        title, _, rest = rest.partition("\n")
        lines, _, tail = rest.partition("\n\n")
        shown = [name for name in self.parameters.index if f"\n  {name} " in lines or "." not in name]
        table = self.parameters.loc[shown].to_html(float_format="{:.4g}".format, na_rep="", index_names=False)
        return f"{head}{found}{title}</pre>{table}<pre>{tail}"

    def _origin(self) -> Encoded:
        if self._inputs is None:
            raise InputError("a fit that was loaded from a folder has no data; fit it again, or keep it with pickle")
        return {"fit": self._handle, "inputs": self._inputs}

    def _result(self, parts: dict[str, Any]) -> Result:
        return Result(parts, self._outline)

    def _extended(self, parts: dict[str, Any]) -> "Fit":
        extended = Fit(parts, self._inputs, self._outline)
        extended.fitted = extended.tables["fitted"] = self.fitted.copy()
        return extended

    def marginal(self, name: Optional[str] = None, level: Union[str, float, None] = None, *,
                 row: Optional[int] = None) -> Marginal:
        """The posterior of a parameter, `("aff")`; an effect, `("bym2", id)`; or a fitted value, `(row=0)`."""
        if (name is None) == (row is None) or (name is None and level is not None):
            raise InputError("give the name of a parameter, the name of a term and a level, or a `row`")
        if level is None:
            return Marginal({"fit": self._handle, "parameter": name, "row": row})
        return Marginal({"fit": self._handle, "term": name, "level": encoded_column([level])})

    def predict(self, newdata: Optional[Data] = None, **options: Any) -> pd.DataFrame:
        """The table `fitted` for new rows, which may have new groups and times. Rows with a response are scored.

        The options are `mc_draws`, `seed` and `threads`. Methods other than `nested` and `mcmc` have no joint
        posterior, so they fit again with those rows added and their responses empty.
        """
        if newdata is None:
            return self.fitted
        arguments = {**options, "newdata": encoded_frame(newdata, "newdata")}
        if self.record["method"]["name"] in ("nested", "mcmc"):
            table = _table_in(call("predict", {**arguments, **self._origin()}, dict), "table")
        else:
            both = announced(call("fit", {**self._origin()["inputs"], **arguments}, Fit))
            table = both.fitted.iloc[:-len(self.fitted)]
        unused = [name for name in SCORES if name in table and table[name].isna().all()]
        return _aligned(table.drop(columns=unused), newdata, self.record["model"]["index_columns"])

    def with_derived(self, *quantities: str, lookup: Optional[Data] = None,
                     standards: Optional[Mapping[str, Data]] = None, newdata: Optional[Data] = None,
                     **options: Any) -> "Fit":
        """This fit with a table "derived_NAME" for each "NAME = EXPRESSION by COLUMN, ...".

        `lookup` adds columns to the data by id, and `standards` names standard populations. `newdata` has the rows of
        a quantity that ends with "in new_rows". The other options are `mc_draws`, `seed` and `threads`.
        """
        origin = self._origin()
        if lookup is not None:
            origin["inputs"] = {**origin["inputs"], "lookup": encoded_frame(lookup, "lookup")}
        if standards:
            tables = {name: encoded_frame(table, name) for name, table in standards.items()}
            origin["inputs"] = {**origin["inputs"], "with": {**(origin["inputs"].get("with") or {}), **tables}}
        arguments = {**options, **origin, "derive": quantities, "newdata": encoded_frame(newdata, "newdata")}
        extended = announced(call("derive", arguments, self._extended))
        extended._inputs = origin["inputs"]
        return extended

    def derive(self, quantity: str, **options: Any) -> pd.DataFrame:
        """The table of one quantity. The options are those of `with_derived()`."""
        return self.with_derived(quantity, **options)["derived_" + quantity.partition("=")[0].strip()]

    def with_hot_spots(self, of: Optional[str] = None, **options: Any) -> "Fit":
        """This fit with the table "hot_spots", of the fitted values or of a quantity that it has derived.

        The options are `joint_probability`, `false_discovery`, `mc_draws`, `seed` and `threads`.
        """
        return announced(call("hot_spots", {**options, **self._origin(), "hot_spots_of": of}, self._extended))

    def check(self, *, tolerance: Optional[float] = None, budget: Optional[float] = None, **options: Any) -> Result:
        """Samples the exact posterior until it can say whether this fit is right: see `record["verdict"]`.

        `tolerance` is the error allowed in a quantile, and `budget` the seconds after which sampling ends. The other
        options are the sampler's, `seed` and `threads`.
        """
        arguments = {**options, **self._origin(), "tolerance": tolerance, "budget": budget}
        return announced(call("check", arguments, self._result))

    def draws(self, **options: Any) -> pd.DataFrame:
        """Joint draws, one to a row: those of an MCMC fit, or new ones from a nested fit.

        For a nested fit the options are `draws`, their number; `seed`; `threads`; `combination`, each as
        "NAME = EXPRESSION"; and `fitted`, `effects`, `log_likelihood` and `predictions`, which keep more columns if
        true. Rows of the data are counted from 1 in the names of columns.
        """
        if not options and "draws" in self.tables:
            return self["draws"]
        return _table_in(call("draws", {**options, **self._origin()}, dict), "draws")

    def to_xarray(self, **options: Any) -> Any:
        """`draws(**options)` as an xarray Dataset, over `chain`, `draw`, and `row` or a term's levels."""
        return dataset_of(self.draws(**options), self.fitted, set(self.effects["term"]))

    def to_arviz(self, **options: Any) -> Any:
        """`draws(**options)` for ArviZ: a DataTree, or before its version 1 an InferenceData.

        For a nested fit it has fitted values, effects, the log likelihood and new responses, unless told otherwise.
        """
        if self.record["method"]["name"] == "nested":
            options = {"fitted": True, "effects": True, "log_likelihood": True, "predictions": True, **options}
        return inference_data_of(self.to_xarray(**options), self.fitted)

    def with_draws(self, **options: Any) -> "Fit":
        """This fit with the tables "draws", "ranks", "predictions" and "combinations". Options are as for `draws()`."""
        return announced(call("with_draws", {**options, **self._origin()}, self._extended))

    def with_leave_out(self, by: Optional[str] = None, *, threads: Optional[int] = None) -> "Fit":
        """This fit with the table "left_out" and the criterion "lgo", from leave-group-out cross-validation.

        `by` is the column that names the groups. Without it, each area is left out with its neighbours.
        """
        return announced(call("leave_out", {**self._origin(), "by": by, "threads": threads}, self._extended))

    def learn(self, alternatives: Optional[Mapping[str, Mapping[str, Any]]] = None, **options: Any) -> Result:
        """Puts prior beside posterior, to show what the data identify.

        `alternatives` are other priors to try, as `{"wide": {"prior": "bym2.sd ~ pc(5, 0.01)", "fix": ...}}`. The
        options are `draws`, `starts`, `sweeps`, `init`, `seed` and `threads`.
        """
        arguments = {**options, "inputs": self._origin()["inputs"], "alternatives": alternatives}
        return announced(call("learn", arguments, self._result))

    def moran(self, **options: Any) -> Result:
        """Moran's I of the Pearson residuals: see `record`. The options are those of `lapwing.moran()`."""
        return announced(call("moran", {**options, **self._origin()}, self._result))


def fit(formula: str, data: Data, graph: Any = None, *, family: str = "poisson", trials: Optional[str] = None,
        prior: Union[str, Sequence[str], None] = None, fix: Optional[Mapping[str, float]] = None,
        method: str = "nested", graph_ids: Any = None, map: Any = None, map_id: Optional[str] = None,
        seed: Optional[int] = None, threads: Optional[int] = None, **options: Any) -> Fit:
    """Fits a model.

    Args:
        formula: such as "observed ~ aff + offset(log(expected)) + bym2(id)".
        data: a pandas or GeoPandas frame, or a file. Its polygons give the neighbours if `graph` does not.
        graph: libpysal weights, a SciPy, NumPy or pandas matrix, a GeoDataFrame, or a file. It is joined by id.
        family: the distribution of the response.
        trials: the column with the trials of a binomial response.
        prior: each is "NAME ~ DISTRIBUTION".
        fix: hyperparameters to hold, by name.
        method: how to fit.
        graph_ids: the id of each area of `graph` in turn, in place of its own.
        map: polygons for the report, and for the neighbours if there is no `graph`: a GeoDataFrame or a file.
        map_id: the column with the polygons' ids; by default, the one that the spatial term uses.
        seed: for the methods that draw random numbers.
        threads: by default every core. Results do not depend on it.
        options: the other options of `lapwing fit`, with underscores, such as `quantiles=[0.1, 0.9]` or `chains=2`.
            `with_` is a dict of the graphs, matrices and tables that the formula names.

    Raises:
        InputError: if the input is wrong, or an option is unknown or has no effect.
        ComputationError: if no answer is found.
    """
    options.update(formula=formula, family=family, trials=trials, prior=prior, fix=fix, method=method,
                   graph_ids=graph_ids, map=map, map_id=map_id, seed=seed, threads=threads)
    inputs, outline = encoded_inputs(data, graph, options)
    return announced(call("fit", inputs, lambda parts: Fit(parts, inputs, outline, data)))


def merge(fits: Sequence[Fit], weights: Union[Sequence[float], str, None] = None, *,
          threads: Optional[int] = None) -> Fit:
    """Mixes fits of the same rows, for multiple imputation or model averaging.

    `weights` is a number for each fit, or "stacking"; by default they are equal.
    """
    stacking = isinstance(weights, str) and weights == "stacking"
    arguments = {"fits": {f"fit {k + 1}": each._handle for k, each in enumerate(fits)}, "stacking": stacking,
                 "weights": None if stacking else weights, "threads": threads}
    return announced(call("merge", arguments, lambda parts: Fit(parts, None, fits[0]._outline)))


def load(folder: File) -> Any:
    """Reads what `save()` or the command line stored: a `Fit`, or a `Result` of another kind."""
    parts: Encoded = call("load", {"folder": os.fspath(folder)}, dict)
    return Fit(parts) if parts["kind"] == ["fit"] else Result(parts)
