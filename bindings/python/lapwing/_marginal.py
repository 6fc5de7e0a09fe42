"""The posterior distribution of one quantity."""
from typing import Any, Union, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._bridge import call

Numbers = NDArray[np.float64]


class _Curve:
    """A function of a marginal, which takes a number or an array."""

    def __init__(self, address: dict[str, Any], what: str) -> None:
        self._arguments = {**address, "what": what}

    @overload
    def __call__(self, at: float) -> float: ...  # type: ignore[misc]

    @overload
    def __call__(self, at: ArrayLike) -> Numbers: ...

    def __call__(self, at: ArrayLike) -> Union[float, Numbers]:
        points = np.asarray(at, dtype=float)
        values: Numbers = call("marginal", {**self._arguments, "at": points}, np.asarray)
        return float(values[0]) if points.ndim == 0 else values.reshape(points.shape)


class Marginal:
    """A posterior distribution, as `Fit.marginal()` gives it. A value that does not exist is NaN.

    `density(x)`, `cdf(x)`, `exceedance(x)` and `quantile(p)` take a number or an array.
    """

    def __init__(self, address: dict[str, Any]) -> None:
        self._address = address
        mean, sd, mode = call("marginal", {**address, "what": "summary"}, np.ndarray.tolist)
        self.mean: float = mean
        self.sd: float = sd
        self.mode: float = mode
        self.density = _Curve(address, "density")
        self.cdf = _Curve(address, "cdf")
        self.exceedance = _Curve(address, "exceedance")
        self.quantile = _Curve(address, "quantile")

    def hpd(self, level: float = 0.95) -> tuple[float, float]:
        """The shortest single interval that holds `level` of the mass."""
        low, high = call("marginal", {**self._address, "what": "hpd", "at": level}, np.ndarray.tolist)
        return low, high

    def __repr__(self) -> str:
        return f"Marginal(mean={self.mean:.4g}, sd={self.sd:.4g}, mode={self.mode:.4g})"
