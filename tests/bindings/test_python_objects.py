"""Frames and weights mean what pandas and libpysal say that they mean."""
import decimal
import warnings
from typing import Any

import geopandas
import libpysal
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import lapwing
import program

DATA = pd.read_csv(program.SIDS / "data.csv").assign(y=lambda data: np.log1p(data["deaths"]))
AREAS = DATA.assign(id=range(100)).set_geometry(geopandas.read_file(program.SIDS / "areas.geojson").geometry)
SORTED = AREAS.sort_values("births")
RENUMBERED = SORTED.assign(id=range(100))


def queen(frame: Any, labelled: bool = False) -> Any:
    ids = list(frame.index) if labelled else list(range(len(frame)))
    found = libpysal.weights.Queen.from_iterable(list(frame.geometry)).neighbors
    return libpysal.weights.W({ids[k]: [ids[j] for j in others] for k, others in found.items()}, id_order=ids)


def test_a_formula_names_weights_and_matrices() -> None:
    weights = queen(AREAS)
    formula = "deaths ~ offset(log(expected)) + "
    usual = lapwing.fit(formula + "icar(id)", AREAS, weights).fitted["mean"]
    structure = np.diag(weights.sparse.toarray().sum(0)) - weights.sparse.toarray()
    labelled = pd.DataFrame(structure).iloc[::-1]
    for term, attached in [("icar(id, graph=a)", weights), ("generic(id, precision=a)", structure),
                           ("generic(id, precision=a)", labelled)]:
        found = lapwing.fit(formula + term, pd.DataFrame(DATA).assign(id=range(100)), with_={"a": attached})
        assert_allclose(found.fitted["mean"], usual, rtol=1e-3)


def phi(data: Any, graph: Any = None, **options: Any) -> Any:
    return lapwing.fit(program.SIDS_MODEL[0], data, graph, **options).parameters.loc["bym2.phi", "mean"]


def test_a_sound_join_of_sorted_rows_is_quiet() -> None:
    before, after, labelled = queen(AREAS), queen(SORTED), queen(SORTED, labelled=True)
    with warnings.catch_warnings():
        warnings.simplefilter("error", lapwing.LapwingWarning)
        found = [phi(SORTED, before), phi(SORTED, labelled), phi(RENUMBERED, after), phi(RENUMBERED),
                 phi(SORTED.assign(id=range(1, 101)), after), phi(SORTED, after, graph_ids=SORTED["id"])]
    assert_allclose(found, phi(AREAS, before), rtol=1e-3)


def test_row_numbers_are_never_taken_for_ids() -> None:
    before, after, labelled = queen(AREAS), queen(SORTED), queen(SORTED, labelled=True)
    filtered = AREAS.drop([0, 30]).assign(id=range(98))
    for data, graph in [(SORTED, after), (SORTED.reset_index(drop=True), after.sparse), (AREAS, after),
                        (RENUMBERED, before), (RENUMBERED, labelled), (filtered, queen(filtered, labelled=True)),
                        (pd.DataFrame(RENUMBERED.drop(columns="geometry")), labelled)]:
        with pytest.raises(lapwing.InputError, match="numbered by row.*graph_ids"):
            phi(data, graph)
    with pytest.warns(lapwing.LapwingWarning, match="all over the map"):
        phi(AREAS, before, graph_ids=SORTED["id"])


def assert_least_squares(column: Any, *design: Any, term: str = "x") -> None:
    """With the fourth cell missing, the column gives the coefficients that these columns of numbers do."""
    kept = DATA.index != 3
    data = DATA.assign(x=pd.Series(column).where(kept))
    assert data["x"].dtype == pd.Series(column).dtype
    fit = lapwing.fit(f"y ~ {term}", data, family="gaussian", prior="coefficients ~ flat", drop_incomplete=True)
    expected = np.linalg.lstsq(np.column_stack([np.ones(100), *design])[kept], DATA["y"][kept], rcond=None)[0]
    assert_allclose(fit.parameters["mean"][:len(expected)], expected, rtol=1e-5)


BIRTHS, SHARE, BIG = DATA["births"], DATA["nonwhite"], DATA["births"] > 3000
KIND = pd.Series(pd.Categorical.from_codes(BIRTHS % 3, ["low", "middle", "high"], ordered=True))


def test_pandas_columns() -> None:
    assert_least_squares(BIRTHS.astype("Int64"), BIRTHS)
    assert_least_squares(BIRTHS.astype("UInt16"), np.log(BIRTHS), term="np.log(x)")
    for dtype in ("Float64", "Float32", "float32", object):
        assert_least_squares(SHARE.astype(dtype), SHARE)
    assert_least_squares(SHARE.map(lambda share: decimal.Decimal(str(share))), SHARE)
    assert_least_squares(pd.to_timedelta(BIRTHS, unit="h"), BIRTHS / 24)
    for term in ("x", "I(x == 1)", "I(x == True)", "I(x * 1)"):
        assert_least_squares(BIG.astype("boolean"), BIG, term=term)
    assert_least_squares(KIND, KIND == "middle", KIND == "high")
    assert_least_squares(KIND.astype("string"), KIND == "low", KIND == "middle")
    assert_least_squares((BIRTHS % 3).astype("Int8"), KIND == "middle", KIND == "high", term="C(x)")


def test_arrow_columns() -> None:
    arrow = pytest.importorskip("pyarrow", reason="Debian has no pyarrow; tests/bindings/numpy2/run does")

    def in_arrow(values: Any, kind: Any) -> Any:
        return pd.Series(pd.arrays.ArrowExtensionArray(arrow.array(list(values)).cast(kind)))

    assert_least_squares(in_arrow(BIRTHS, arrow.int32()), BIRTHS)
    assert_least_squares(in_arrow(SHARE, arrow.float32()), SHARE)
    assert_least_squares(in_arrow(SHARE, arrow.decimal128(9, 4)), SHARE)
    assert_least_squares(in_arrow(BIG, arrow.bool_()), BIG, term="I(x == 1)")
    assert_least_squares(in_arrow(KIND, arrow.string()), KIND == "low", KIND == "middle")
    assert_least_squares(in_arrow(pd.to_timedelta(BIRTHS, unit="h"), arrow.duration("s")), BIRTHS / 24)

    days = pd.Timestamp("2020-01-06") + pd.to_timedelta(7 * (BIRTHS % 3), unit="D")
    data = DATA.assign(kind=pd.Series(pd.arrays.ArrowExtensionArray(arrow.array(KIND))))
    for day in (in_arrow(days, arrow.date32()), in_arrow(days, arrow.timestamp("s")), days.dt.tz_localize("Etc/GMT-9")):
        fit = lapwing.fit("y ~ kind + rw1(day)", data.assign(day=day), family="gaussian", fix={"rw1.sd": 1})
        assert list(fit.effects["level"]) == ["2020-01-06", "2020-01-13", "2020-01-20"]
        assert list(fit.parameters.index[1:3]) == ["kind[middle]", "kind[high]"]
    assert len(lapwing.fit("y ~ births", arrow.Table.from_pandas(DATA), family="gaussian").fitted) == 100


def test_signs_dates_and_wide_columns_are_read_in_frames_too() -> None:
    wide = pd.DataFrame({"id": ["01", "02", "03"], "x": [1.5, -999, 4], "day": ["01/02/20", "01/03/20", "02/03/20"],
                         "y_2019": ["-", "7", "9"], "y_2020": [12, 5, 3]})
    clean = pd.DataFrame({"id": np.repeat(wide["id"], 2), "x": np.repeat([1.5, 2, 4], 2), "year": [2019, 2020] * 3,
                          "day": np.repeat(["2020-02-01", "2020-03-01", "2020-03-02"], 2), "y": [0, 12, 7, 5, 9, 3]})
    formula = "y ~ x + as.Date(day) + factor(year) + iid(id)"
    found = lapwing.fit(formula, wide, recode=["-=0", "-999=2"], dates="dmy", wide="year")
    meant = lapwing.fit(formula, clean)
    assert found.parameters.equals(meant.parameters) and list(found.fitted["id"]) == list(clean["id"])
    assert_allclose(found.predict(wide.assign(year=2019))["mean"], meant.predict(clean[::2])["mean"])
    assert_allclose(found.derive("a = total() in new_rows", newdata=wide.assign(year=2019))["mean"],
                    meant.derive("a = total()[year=2019]")["mean"], rtol=1e-6)
    with pytest.raises(lapwing.InputError, match="matches no cell"):
        lapwing.fit(formula, clean, recode="*=0")
