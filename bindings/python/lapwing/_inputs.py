"""Takes apart frames, weights and polygons. SciPy, libpysal and GeoPandas are recognised without being imported."""
import os
import warnings
from typing import Any, Optional, Union

import numpy as np
import pandas as pd

from ._bridge import InputError, LapwingWarning, call

File = Union[str, "os.PathLike[str]"]
Data = Union[pd.DataFrame, File]
Encoded = dict[str, Any]
NUMERIC = ("integer", "floating", "mixed-integer-float", "decimal")


def is_file(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def has_polygons(value: Any) -> bool:
    if not (isinstance(value, pd.DataFrame) and hasattr(value, "geom_type")):
        return False
    return bool(value.geom_type.isin(["Polygon", "MultiPolygon"]).any())


def _cell(value: object) -> str:
    if isinstance(value, (bool, np.bool_)):
        return "TRUE" if value else "FALSE"
    if isinstance(value, (float, np.floating)) and float(value).is_integer():
        return str(int(value))
    return value.decode() if isinstance(value, bytes) else str(value)


def _in_plain_types(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Arrow's dictionaries, decimals and dates as pandas' own kinds, durations in days, and times as local."""
    arrow = str(getattr(column.dtype, "pyarrow_dtype", ""))
    if arrow.startswith("dictionary"):
        column = column.array.__arrow_array__().to_pandas()
    elif arrow.startswith(("decimal", "null")):
        column = column.astype(object)
    elif arrow.startswith(("timestamp", "date", "duration")):
        column = column.array.__arrow_array__().to_pandas(date_as_object=False)
    if column.dtype.kind == "m":
        return column / pd.Timedelta(days=1)
    return column.dt.tz_localize(None) if isinstance(column.dtype, pd.DatetimeTZDtype) else column


def encoded_column(values: Any) -> Any:
    """Numbers, text, or the codes and levels of a factor."""
    column = _in_plain_types(values) if isinstance(values, pd.Series) else pd.Series(list(values), dtype=object)
    if isinstance(column.dtype, pd.CategoricalDtype):
        return {"codes": column.cat.codes.to_numpy(float), "levels": encoded_column(column.cat.categories.to_series())}
    if column.dtype.kind in "iuf" or column.dtype == object and pd.api.types.infer_dtype(column) in NUMERIC:
        plain = isinstance(column.dtype, np.dtype) and column.dtype != object
        numbers = np.array(column.to_numpy() if plain else column.astype(object).where(column.notna(), np.nan), float)
        if column.dtype.kind == "f" or not (np.abs(numbers) >= 2 ** 53).any():  # Longer ids go as text.
            return numbers
    cells = column.astype(str) if column.dtype.kind == "M" else column
    return ["" if missing else _cell(cell) for cell, missing in zip(cells.tolist(), column.isna().tolist())]


def encoded_frame(frame: Any, name: str) -> Union[Encoded, str, None]:
    if frame is None or is_file(frame):
        return None if frame is None else os.path.abspath(frame)
    if isinstance(frame, dict):
        frame = pd.DataFrame(frame)
    elif hasattr(frame, "to_pandas"):  # Arrow's tables, and Polars'
        frame = frame.to_pandas()
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"`{name}` must be a data frame or a file, not {type(frame).__name__}")
    if not frame.columns.is_unique:
        raise InputError(f"`{name}` has two columns named `{frame.columns[frame.columns.duplicated()][0]}`; rename one")
    columns = {str(label): column for label, column in frame.items() if column.dtype.name != "geometry"}
    for level in frame.index.names:  # Ids are often the index.
        if level is not None and str(level) not in columns:
            columns[str(level)] = frame.index.get_level_values(level).to_series()
    return {label: encoded_column(column) for label, column in columns.items()}


def encoded_map(polygons: Any) -> Union[Encoded, str, None]:
    if polygons is None or is_file(polygons):
        return None if polygons is None else os.path.abspath(polygons)
    if not has_polygons(polygons):
        raise InputError("`map` must be a GeoDataFrame of polygons, or a file")
    crs = polygons.crs
    return {
        "attributes": encoded_frame(polygons, "map"),
        "shapes": list(polygons.geometry.to_wkb(output_dimension=2)),
        "crs": None if crs is None else crs.to_wkt(),
        "geographic": crs is not None and bool(crs.is_geographic),
    }


def _links(size: int, rows: Any, columns: Any, weights: Any, ids: Optional[list[Any]] = None) -> Encoded:
    # libpysal and pandas call areas 0, 1, ... when nobody has named them.
    named = ids is not None and ids != list(range(size))
    return {
        "size": size, "ids": encoded_column(ids) if named else None, "first": 0,
        "from": np.array(rows, float), "to": np.array(columns, float), "weight": np.array(weights, float),
    }


def _matrix_links(matrix: Any, ids: Optional[list[Any]] = None) -> Encoded:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"`graph` has the shape {matrix.shape}; it must be square, with a row for each area")
    if hasattr(matrix, "tocoo"):
        entries = matrix.tocsr().tocoo()
        return _links(matrix.shape[0], entries.row, entries.col, entries.data, ids)
    dense = np.asarray(matrix, float)
    rows, columns = np.nonzero(dense)
    return _links(len(dense), rows, columns, dense[rows, columns], ids)


def _labelled_links(frame: pd.DataFrame) -> Encoded:
    rows, columns = [_cell(label) for label in frame.index], [_cell(label) for label in frame.columns]
    if sorted(rows) != sorted(columns):
        raise InputError("`graph` as a data frame is a matrix, and needs the same ids as its index and its columns")
    place = {label: k for k, label in enumerate(columns)}
    return _matrix_links(frame.to_numpy()[:, [place[label] for label in rows]], list(frame.index))


def encoded_graph(graph: Any) -> Union[Encoded, str, None]:
    if graph is None or is_file(graph):
        return None if graph is None else os.path.abspath(graph)
    if isinstance(graph, pd.DataFrame):
        return _labelled_links(graph)
    if hasattr(graph, "sparse"):  # libpysal's W, WSP and Graph
        ids = graph.unique_ids if hasattr(graph, "unique_ids") else graph.id_order
        return _matrix_links(graph.sparse, None if ids is None else list(ids))
    if hasattr(graph, "shape"):
        return _matrix_links(graph)
    raise InputError(f"`graph` must be libpysal weights, a matrix, polygons or a file, not {type(graph).__name__}")


def _entry_table(matrix: Any, name: str) -> Encoded:
    """A graph or matrix as a table of its entries. Zeros declare the labels, which are 0, 1, ... if it has none."""
    labels: list[Any] = [None, None]
    if isinstance(matrix, pd.DataFrame):
        labels, matrix = [list(matrix.index), list(matrix.columns)], matrix.to_numpy(float)
    elif hasattr(matrix, "sparse"):
        labels, matrix = 2 * [matrix.unique_ids if hasattr(matrix, "unique_ids") else matrix.id_order], matrix.sparse
    if len(matrix.shape) != 2 or 0 in matrix.shape:
        raise InputError(f"`{name}` has the shape {matrix.shape}; a matrix has rows and columns")
    if hasattr(matrix, "tocoo"):
        entries = matrix.tocsr().tocoo()
        places, values = (entries.row, entries.col), entries.data
    else:
        dense = np.asarray(matrix, float)
        rows, columns = np.nonzero(dense)
        places, values = (rows, columns), dense[rows, columns]
    longer = max(matrix.shape)
    table: Encoded = {}
    for side, own, size, at in zip(("row", "column"), labels, matrix.shape, places):
        cells = [_cell(label) for label in (range(size) if own is None else own)]
        table[side] = [cells[k] for k in np.concatenate([np.arange(longer) % size, at])]
    return {**table, "value": np.concatenate([np.zeros(longer), values])}


def encoded_attachment(value: Any, name: str) -> Union[Encoded, str, None]:
    if isinstance(value, pd.DataFrame):
        is_matrix = value.shape[0] > 0 and sorted(map(_cell, value.index)) == sorted(map(_cell, value.columns))
        if not is_matrix and (value.index.name is not None or value.index.dtype.kind not in "iu"):
            value = value.reset_index()  # The labels come first.
    else:
        is_matrix = hasattr(value, "sparse") or hasattr(value, "shape") and not hasattr(value, "to_pandas")
    return _entry_table(value, name) if is_matrix else encoded_frame(value, name)


def _is_placed(frame: Any) -> bool:
    return isinstance(frame, pd.DataFrame) and hasattr(frame, "_geometry_column_name") and hasattr(frame, "bounds")


def _examine_positions(data: Any, inputs: Encoded, outline: Encoded, id: Optional[str]) -> None:
    """Tells the library what pandas knows of the rows, so that it can see if the graph is numbered by row."""
    by_map = not _is_placed(data) and _is_placed(outline["map"])
    frame = outline["map"] if by_map else data
    if inputs["graph"] is None or not isinstance(frame, pd.DataFrame):
        return
    rows: Encoded = {}
    if frame.index.dtype.kind in "iu" and not frame.index.equals(pd.RangeIndex(len(frame))):
        rows["labels"] = np.array(frame.index, float)
    if _is_placed(frame):
        west, south, east, north = frame.bounds.to_numpy(float).T
        rows.update(x=(west + east) / 2, y=(south + north) / 2)
    if rows:
        rows.update({name: inputs.get(name) for name in ("formula", "graph", "graph_ids", "symmetrise")}, first=0)
        rows.update(data=encoded_frame(frame, "map") if by_map else inputs["data"],
                    id=outline["map_id"] if by_map and outline["map_id"] else id)
        messages: list[str] = call("positions", rows, list)
        for message in messages:
            warnings.warn(message, LapwingWarning, stacklevel=4)


def encoded_inputs(data: Any, graph: Any, options: dict[str, Any], id: Optional[str] = None) -> tuple[Encoded, Encoded]:
    """The arguments that make a model, and those that give a report its polygons."""
    inputs = dict(options)
    outline = {name: inputs.pop(name, None) for name in ("map", "map_id", "layer")}
    if has_polygons(graph):
        if outline["map"] is not None:
            raise InputError("`graph` and `map` are both polygons; give one")
        outline["map"], graph = graph, None
    if outline["map"] is None and has_polygons(data):
        outline["map"] = data
    if is_file(outline["map"]):
        outline["map"] = os.path.abspath(outline["map"])
    elif has_polygons(outline["map"]):
        outline["map"] = outline["map"].copy()
    if graph is None or not has_polygons(outline["map"]) and not is_file(outline["map"]):
        inputs.update(outline, map=encoded_map(outline["map"]))
    inputs.update(data=encoded_frame(data, "data"), graph=encoded_graph(graph))
    for name in ("borders", "lookup"):
        inputs[name] = encoded_frame(inputs.get(name), name)
    named = inputs.pop("with_", None) or inputs.get("with") or {}
    inputs["with"] = {name: encoded_attachment(value, name) for name, value in named.items()} or None
    if inputs.get("graph_ids") is not None:
        inputs["graph_ids"] = encoded_column(inputs["graph_ids"])
    _examine_positions(data, inputs, outline, id)
    return inputs, outline
