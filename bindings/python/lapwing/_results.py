"""What every computation returns."""
import html
import os
import shutil
import tempfile
import warnings
from pathlib import Path
from typing import Any, Optional, TypeVar

import numpy as np
import pandas as pd

from ._bridge import LapwingWarning, call
from ._inputs import Encoded, File, encoded_map, is_file

COUNTERS = ("row", "chain", "draw")
Announced = TypeVar("Announced", bound="Result")


def frame_of(columns: dict[str, Any]) -> pd.DataFrame:
    def restored(name: str, cells: Any) -> Any:
        if isinstance(cells, list):
            return np.array([cell or None for cell in cells], dtype=object)
        return cells.astype(int) if name in COUNTERS and (cells % 1 == 0).all() else cells

    return pd.DataFrame({name: restored(name, cells) for name, cells in columns.items()})


def announced(result: Announced) -> Announced:
    """Raises the result's warnings, at the line that called the caller."""
    for message in result.warnings:
        warnings.warn(message, LapwingWarning, stacklevel=3)
    return result


class Result:
    """Tables and a record, as the command line stores them. It can be pickled.

    Attributes:
        kind: "fit", "check", "learn" and so on.
        tables: the data frames by name; `result[name]` is the same.
        record: the contents of the result's JSON file.
        summary: text for a person to read.
        warnings: reasons why the answer may be wrong.
    """

    def __init__(self, parts: dict[str, Any], outline: Optional[Encoded] = None) -> None:
        self.kind: str = parts["kind"][0]
        self.tables: dict[str, pd.DataFrame] = {name: frame_of(table) for name, table in parts["tables"].items()}
        self.record: dict[str, Any] = parts["record"]
        self.summary: str = parts["summary"][0]
        self.warnings: list[str] = parts["warnings"]
        self._handle = parts["handle"]
        self._outline = outline or {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise KeyError(f"this result has no table `{name}`; it has {', '.join(self.tables)}")
        return self.tables[name]

    def __repr__(self) -> str:
        return self.summary + "".join(f"\nWarning: {message}" for message in self.warnings)

    def _repr_html_(self) -> str:
        alerts = "".join(f"<p><strong>Warning:</strong> {html.escape(message)}</p>" for message in self.warnings)
        return f"<pre>{html.escape(self.summary)}</pre>{alerts}"

    def _polygons(self, polygons: Any, map_id: Optional[str]) -> Encoded:
        if polygons is not None:
            return {"map": encoded_map(polygons), "map_id": map_id}
        outline = {**self._outline, "map_id": map_id or self._outline.get("map_id")}
        has_areas = outline["map_id"] or is_file(outline.get("map")) or self.record.get("model", {}).get("area_column")
        return {**outline, "map": encoded_map(outline.get("map"))} if has_areas else {}

    def save(self, folder: File, *, report: bool = True, map: Any = None, map_id: Optional[str] = None) -> None:
        """Stores the result in a folder, which `lapwing.load()` and the command line read.

        The report draws the polygons `map`, a GeoDataFrame or a file; by default, those that the fit was given.
        """
        arguments = {"result": self._handle, "folder": os.fspath(folder), "report": report}
        call("save", {**arguments, **self._polygons(map, map_id)}, bool)

    def report(self, file: File = "report.html", *, map: Any = None, map_id: Optional[str] = None) -> Path:
        """Writes the report as one HTML file, and returns its path."""
        with tempfile.TemporaryDirectory() as folder:
            self.save(Path(folder, "result"), map=map, map_id=map_id)
            shutil.copyfile(Path(folder, "result", "report.html"), file)
        return Path(file)
