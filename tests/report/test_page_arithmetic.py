"""What the page computes for itself, against answers found another way."""
import math
import random
import statistics
from typing import Any

import pytest

from browser import Browser
from program import ROOT

PAGE = ROOT / "report" / "page"


def call(browser: Browser, module: str, expression: str, argument: object) -> Any:
    """The value of an expression in `m`, one of the page's modules, and `x`."""
    if not browser.driver.current_url.endswith("style.css"):
        browser.driver.get((PAGE / "style.css").as_uri())  # any file will do as an origin
    return browser.driver.execute_async_script(
        f"const [url, x, done] = arguments; import(url).then(m => {expression}).then(done, e => done(String(e)))",
        (PAGE / module).as_uri(), argument)


def autoregression(rho: float, length: int, stream: random.Random) -> list[float]:
    draws = [stream.gauss(0, 1)]
    while len(draws) < length:
        draws.append(rho * draws[-1] + stream.gauss(0, math.sqrt(1 - rho * rho)))
    return draws


def test_numbers_keep_the_digits_that_matter(browser: Browser) -> None:
    cases = [[1.2349], [-0.5], [12345.6], [0.00001234], [1234.5678, 0.02], [0.9996], [None]]
    assert call(browser, "common/format.js", "x.map(each => m.number(...each))", cases) == [
        "1.23", "−0.500", "12,346", "1.23e−5", "1,234.568", "1.00", "–"]


def test_a_density_is_recovered_from_seven_quantiles(browser: Browser) -> None:
    def quantile(z: float) -> float:
        return math.exp(0.4 * z - 0.03 * z * z)

    pairs = [[z, quantile(z)] for z in range(-3, 4)]
    curve = call(browser, "fit/density.js", "m.densityOfQuantiles(x, m.links.log)", pairs)
    for step in range(-30, 31):
        z = step / 15
        exact = statistics.NormalDist().pdf(z) / (quantile(z) * (0.4 - 0.06 * z))
        assert curve[48 + step] == pytest.approx({"x": quantile(z), "y": exact}, rel=0.02)


def test_contours_of_a_gaussian_grid_are_its_ellipses(browser: Browser) -> None:
    steps = [0.7 * k for k in range(-7, 8)]
    points = [{"x": u, "y": u + v, "weight": math.exp(-(u * u + v * v) / 2)} for u in steps for v in steps]
    masses = [0.5, 0.9, 0.99]
    for mass, segments in zip(masses, call(browser, "fit/contours.js", f"m.contoursOf(x, {masses}, 0.5)", points)):
        radii = [math.hypot(end["x"], end["y"] - end["x"]) for end in segments]
        assert len(radii) > 20 and radii == pytest.approx(len(radii) * [math.sqrt(-2 * math.log(1 - mass))], rel=0.03)


def test_chain_diagnostics(browser: Browser) -> None:
    module = "chains/diagnostics.js"
    stream = random.Random(1)
    chains = [autoregression(0.7, 2000, stream) for _ in range(100)]
    correlations = call(browser, module, "x.map(chain => m.autocorrelations(chain, 3))", chains)
    assert list(map(statistics.mean, zip(*correlations))) == pytest.approx([1, 0.7, 0.49, 0.343], abs=0.01)
    # Ignoring the autocorrelation would give the scores an sd of 2.4.
    assert statistics.stdev(call(browser, module, "x.map(m.gewekeScore)", chains)) == pytest.approx(1, abs=0.25)
    # Halves with means 1.5, 3.5, 5.5 and 7.5, each with variance 0.5.
    rhat = call(browser, module, "m.splitRhat(x)", [[1, 2, 3, 4], [5, 6, 7, 8]])
    assert rhat == pytest.approx(math.sqrt(0.5 + 40 / 3))
