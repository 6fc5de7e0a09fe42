"""Writes points.csv, a survey of 20,000 locations, and cells.csv, a grid of 100,489, in the current folder.

The field has an sd of 0.8, and a range of a fifth of the square's side.
"""
import numpy as np
import pandas as pd
from scipy.ndimage import map_coordinates
from scipy.special import expit

SIZE, PIXELS = 20000, 1024
random = np.random.default_rng(3)
# On a torus twice as wide as the square, the field is white noise under a filter.
waves = 2 * np.pi * np.fft.fftfreq(PIXELS, 2 / PIXELS)
gains = 1 / (8 / 0.2**2 + waves[:, None]**2 + waves**2)
field = 0.8 * np.fft.ifft2(gains / np.sqrt(np.mean(gains**2)) * np.fft.fft2(random.normal(size=gains.shape))).real

places, covariate = random.random((SIZE, 2)), random.normal(size=SIZE)
risk = expit(-1 + 0.3 * covariate + map_coordinates(field, places.T * PIXELS / 2, mode="wrap"))
pd.DataFrame({"x": 1000 * places[:, 0], "y": 1000 * places[:, 1], "c": covariate, "n": 10,
              "k": random.binomial(10, risk)}).to_csv("points.csv", index=False)
x, y = np.meshgrid(np.linspace(0, 1000, 317), np.linspace(0, 1000, 317))
pd.DataFrame({"x": x.ravel(), "y": y.ravel(), "c": 0}).to_csv("cells.csv", index=False)
