"""Computations that do not start from a fit."""
from typing import Any, Mapping, Optional, Sequence, Union

from ._bridge import call
from ._inputs import Data, encoded_inputs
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
