"""Draws villages.csv and cells.csv. README.md gives the model."""
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit, k1

HERE = Path(__file__).parent
random = np.random.default_rng(1)
state = geopandas.read_file(HERE.parent / "nc_sids" / "areas.geojson").unary_union


def on_land(longitude: NDArray[np.float64], latitude: NDArray[np.float64]) -> pd.DataFrame:
    places = pd.DataFrame({"longitude": longitude, "latitude": latitude}).round(4)
    places = places[geopandas.points_from_xy(places.longitude, places.latitude).within(state)]
    return places.assign(altitude=(1.2 * expit(-1.5 * (places.longitude + 81.5))).round(3))


cells = on_land(*(each.ravel() for each in np.meshgrid(np.arange(-84.35, -75.4, 0.1), np.arange(33.85, 36.6, 0.1))))
towns = [(-80.8, 35.2), (-78.7, 35.8), (-79.9, 36.1)]
crowding = sum(np.exp(-np.hypot(cells.longitude - x, cells.latitude - y) / 0.25) for x, y in towns)
cells["population"] = (2000 * random.lognormal(0, 0.5, len(cells)) * (1 + 30 * crowding)).round().astype(int)
cells.to_csv(HERE / "cells.csv", index=False)

villages = on_land(random.uniform(-84.4, -75.4, 400), random.uniform(33.8, 36.6, 400)).head(90)
east, north = np.radians(villages.longitude.values), np.radians(villages.latitude.values)
places = 6371.0088 * np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
scaled = np.sqrt(8) / 200 * np.linalg.norm(places[:, None] - places, axis=2) + 1e-12
field = 0.8 * np.linalg.cholesky(scaled * k1(scaled)) @ random.normal(size=len(villages))
villages["examined"] = random.integers(30, 120, len(villages))
villages["positive"] = random.binomial(villages.examined, expit(-1 - villages.altitude + field))
villages.to_csv(HERE / "villages.csv", index=False)
