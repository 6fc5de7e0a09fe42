#!/usr/bin/env python3
"""Makes the tables of this folder."""
import json
from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
STARTS = np.array([0, 1, 5, 15, 25, 35, 45, 55, 65, 75, 85])
BANDS = ["<1", *(f"{low}-{high - 1}" for low, high in zip(STARTS[1:], STARTS[2:])), "85+"]
SHARES = np.array([1.2, 4.8, 13, 13, 13, 13, 13, 12.5, 9.5, 5, 2]) / 100
random = np.random.default_rng(2020)


def first_longitude(coordinates: list) -> float:  # type: ignore[type-arg]
    return first_longitude(coordinates[0]) if isinstance(coordinates[0], list) else float(coordinates[0])


features = json.loads((HERE.parent / "nc_sids" / "areas.geojson").read_text())["features"]
east = pd.Series({each["properties"]["id"]: first_longitude(each["geometry"]["coordinates"]) for each in features})
regions = pd.cut(east, [-90, -81, -78.3, -70], labels=["west", "centre", "east"])
regions.rename_axis("id").rename("region").to_csv(HERE / "regions.csv")

rates = 0.0002 + np.exp(-10.2 + 0.09 * np.append((STARTS[1:] + STARTS[:-1]) / 2, 91)) + 0.005 * (STARTS == 0)
rows = []
for area, longitude in east.items():
    size, level = np.exp(random.normal(9.7, 0.7)), 0.04 * (longitude + 80) + random.normal(0, 0.06)
    for sex, excess in (("female", 0), ("male", 0.4)):
        people = np.round(size * SHARES).astype(int)
        deaths = random.poisson(people * rates * np.exp(level + excess))
        rows += [(area, sex, *cells) for cells in zip(BANDS, people, deaths)]
pd.DataFrame(rows, columns=["id", "sex", "age", "population", "deaths"]).to_csv(HERE / "ages.csv", index=False)

weeks = pd.MultiIndex.from_product([regions.cat.categories, range(2016, 2021), range(1, 53)],
                                   names=["region", "year", "week"]).to_frame(index=False)
weeks["population"] = weeks["region"].astype(str).map({"west": 1_500_000, "centre": 5_500_000, "east": 3_000_000})
usual = weeks["population"] * 1.7e-4 * np.exp(0.12 * np.cos(2 * np.pi * weeks["week"] / 52)
                                              - 0.01 * (weeks["year"] - 2018) + random.normal(0, 0.02, len(weeks)))
wave = (weeks["year"] == 2020) * 0.5 * np.exp(-((weeks["week"] - 16) / 4) ** 2 / 2)
weeks["deaths"] = random.poisson(usual * (1 + wave))
weeks["baseline"] = weeks["deaths"].where(weeks["year"] < 2020).astype("Int64")
weeks.to_csv(HERE / "weeks.csv", index=False)
print("expected excess:", round((usual * wave).sum()))
