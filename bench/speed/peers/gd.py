"""The iteration of the method feature-gd: preconditioned descent with a backtracking search."""

import numpy as np


def cuts(residual, share):
    """An entry is an error if it is among the largest `share` of both its row and its column."""
    sizes = np.abs(residual)
    places = [int((1 - share) * length) for length in sizes.shape]
    by_column = np.partition(sizes, places[0], axis=0)[places[0]]
    by_row = np.partition(sizes, places[1], axis=1)[:, places[1]]
    return np.maximum(by_row[:, None], by_column)


def solve(data, rank, features, outlierFraction, **_):
    x, y = (np.linalg.qr(side)[0] for side in features)
    share = outlierFraction + min(10 * outlierFraction, 0.1)
    u, s, vt = np.linalg.svd(x.T @ (data * (np.abs(data) <= cuts(data, outlierFraction))) @ y)
    p, q = u[:, :rank] * s[:rank] ** 0.5, vt[:rank].T * s[:rank] ** 0.5

    def cost(p, q, limits):
        residual = data - (x @ p) @ (y @ q).T
        clipped = np.minimum(np.abs(residual), limits)
        return np.vdot(clipped, clipped) / 2 + np.sum((p.T @ p - q.T @ q) ** 2) / 64, residual

    unit = np.quantile(np.abs(data[::50, ::50]), 0.3) / 0.385
    residual, size = data - (x @ p) @ (y @ q).T, 1.0
    while True:
        limits = cuts(residual, share)
        if limits.max() < 1e-10 * unit:  # The library's own rule, so both reach the same error.
            return (x @ p) @ (y @ q).T
        before, _ = cost(p, q, limits)
        g = -x.T @ (residual * (np.abs(residual) <= limits)) @ y
        skew = (p.T @ p - q.T @ q) / 16
        gp, gq = g @ q + p @ skew, g.T @ p - q @ skew
        dp, dq = np.linalg.solve(q.T @ q, gp.T).T, np.linalg.solve(p.T @ p, gq.T).T
        slope = np.vdot(gp, dp) + np.vdot(gq, dq)
        size *= 2.5
        while True:
            size /= 2
            after, residual = cost(p - size * dp, q - size * dq, limits)
            if after <= before - size * slope / 4 or size < 1e-9:
                break
        p, q = p - size * dp, q - size * dq
