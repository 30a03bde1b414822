"""The iteration of the method irpca-iht: a threshold that halves, kept above the residuals' scale."""

import numpy as np


def scale_of(residual):
    sizes = np.abs(residual)
    return max(np.median(sizes, axis=axis).max() for axis in (0, 1)) / 0.6745


def solve(data, rank, features, **_):
    x, y = (np.linalg.qr(side)[0] for side in features)
    falling, scale = np.abs(data).max(), np.inf
    core = np.zeros((x.shape[1], y.shape[1]))
    while True:
        residual = data - x @ core @ y.T
        if 3 * scale >= 0.05 * falling:
            scale = scale_of(residual)
        residual *= np.abs(residual) < falling + 3 * scale
        u, s, vt = np.linalg.svd(core + x.T @ residual @ y)
        previous, core = core, u[:, :rank] * s[:rank] @ vt[:rank]
        if np.linalg.norm(core - previous) < 1e-9 * np.linalg.norm(core):
            low_rank = x @ core @ y.T
            if scale_of(data - low_rank) < 1e-8 * np.abs(low_rank).mean():
                return low_rank
        falling /= 2
