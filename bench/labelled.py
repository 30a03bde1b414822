"""Reads rows as JSON, and prints each peer's outlier scores for them."""

import json
import sys

import numpy as np
from sklearn.ensemble import IsolationForest
from sklearn.neighbors import NearestNeighbors
from sklearn.preprocessing import scale


def fifth_neighbour(rows):
    return NearestNeighbors(n_neighbors=5).fit(rows).kneighbors()[0][:, -1]


rows = np.array(json.load(sys.stdin), dtype=float)
scores = {
    "IsolationForest": -IsolationForest(random_state=0).fit(rows).score_samples(rows),
    "neighbours": fifth_neighbour(rows),
    "neighbours, scaled": fifth_neighbour(scale(rows)),
}
json.dump({name: each.tolist() for name, each in scores.items()}, sys.stdout)
