"""Principal component pursuit by inexact ALM (Lin, Chen and Ma, 2010), with a full SVD a step."""

import numpy as np


def solve(data, **_):
    lam = max(data.shape) ** -0.5
    top = np.linalg.norm(data, 2)
    mu = 1.25 / top
    y = data / max(top, np.abs(data).max() / lam)
    low, goal = np.zeros_like(data), 1e-7 * np.linalg.norm(data)
    while True:
        target = data + y / mu
        kept = np.clip(target - low, -lam / mu, lam / mu)  # All that S leaves.
        sparse = target - low - kept
        u, s, vt = np.linalg.svd(low + kept, full_matrices=False)
        count = np.count_nonzero(s > 1 / mu)
        low = u[:, :count] * (s[:count] - 1 / mu) @ vt[:count]
        violation = data - low - sparse
        if np.linalg.norm(violation) < goal:
            return low
        y += mu * violation
        mu *= 1.5
