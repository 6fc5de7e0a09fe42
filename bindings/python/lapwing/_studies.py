"""Computations that do not start from a fit."""
from typing import Any, Mapping, Optional, Sequence, Union

from ._bridge import InputError, call
from ._inputs import Data, File, encoded_frame, encoded_inputs
from ._results import Result, announced


def simulate(formula: str, data: Optional[Data] = None, graph: Any = None, *,
             truth: Optional[Mapping[str, float]] = None, lattice: Optional[tuple[int, int]] = None,
             column: Union[str, Sequence[str], None] = None, seed: int = 1, **options: Any) -> Result:
    """Draws data from a model. The table "data" is ready to fit, and the others hold the true values.

    Args:
        formula, data, graph, options: as for `fit()`. Without data there is a row for each area.
        truth: values of parameters. The others are drawn from their priors.
        lattice: rows and columns of areas, in place of `graph`. Their neighbours are the table "graph".
        column: columns to generate, each as "NAME ~ RULE".
        seed: of the random numbers.
    """
    options.update(formula=formula, truth=truth, lattice=lattice, column=column, seed=seed)
    return announced(call("simulate", encoded_inputs(data, graph, options)[0], Result))


def study(file: File, *, replicates: Optional[int] = None, skip: Union[str, Sequence[str], None] = None,
          folder: Optional[File] = None, seed: Optional[int] = None, threads: Optional[int] = None) -> Result:
    """Runs the simulation study in a TOML file, without the arms in `skip`.

    With a `folder` the result is stored there, and a study that was stopped resumes.
    """
    arguments = dict(file=file, replicates=replicates, skip=skip, folder=folder, seed=seed, threads=threads)
    return announced(call("study", arguments, Result))


def compare(sources: Mapping[str, Union[Result, Data]], *, split: Optional[int] = None, discard: int = 0,
            parameters: Optional[Sequence[str]] = None, rename: Optional[Mapping[str, str]] = None) -> Result:
    """Compares posteriors with the first, and ranks fits of the same responses.

    Args:
        sources: by label, each a fit, a frame with a row for each draw, a stored result, or a Stan or CODA file.
        split: cuts each chain into this many sources.
        discard: draws to leave out at the start of each chain.
        parameters: those to compare; by default, all that are shared.
        rename: new names for columns of draws, by their old ones.
    """
    if not isinstance(sources, Mapping):
        raise InputError("`sources` must be a dict, with a label for each")
    given = {label: source._handle if isinstance(source, Result) else encoded_frame(source, label)
             for label, source in sources.items()}
    arguments = dict(sources=given, split=split, discard=discard, parameters=parameters, rename=rename)
    return announced(call("compare", arguments, Result))


def moran(data: Data, column: str, graph: Any = None, *, id: Optional[str] = None, row_standardise: bool = False,
          permutations: int = 9999, seed: int = 1, threads: Optional[int] = None, **options: Any) -> Result:
    """Moran's I of a column, with a permutation test: see `record["statistic"]` and `record["p_value"]`.

    `id` is the column of the areas' ids, by default "id". `data`, `graph` and the options are as for `fit()`.
    """
    inputs, outline = encoded_inputs(data, graph, options, id)
    arguments = dict(inputs=inputs, column=column, id=id, row_standardise=row_standardise, permutations=permutations,
                     seed=seed, threads=threads)
    return announced(call("moran", arguments, lambda parts: Result(parts, outline)))
