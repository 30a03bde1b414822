"""Iterated robust CUR (Cai, Hamm, Huang, Li and Wang, 2021), as a speed peer.

It is given every advantage: the rank, the size of the largest clean entry, one fixed sample, and
leave to return factors without looking at the entries outside that sample.
"""

import math

import numpy as np

OVERSAMPLING = 4
SHRINK = 0.5


def clean(observed, fitted, threshold):
    """Replace the outliers of `observed` in `fitted`'s favour, in place. Return the misfit left."""
    misfit = observed - fitted
    misfit *= np.abs(misfit) <= threshold
    fitted += misfit
    return np.linalg.norm(misfit)


def ircur(data, rank, threshold, tolerance):
    """Return the two factors of the low-rank part."""
    m, n = data.shape
    random = np.random.default_rng(0)

    def draw(size):
        return np.sort(random.permutation(size)[: math.ceil(OVERSAMPLING * rank * math.log(size))])

    i, j = draw(m), draw(n)
    data_c, data_r = data[:, j], data[i]
    goal = tolerance * (np.linalg.norm(data_c) + np.linalg.norm(data_r))

    p, q = np.zeros((m, rank)), np.zeros((rank, n))
    for step in range(100):
        c, r = p @ q[:, j], p[i] @ q
        cut = threshold * SHRINK**step
        misfit = clean(data_c, c, cut) + clean(data_r, r, cut)
        # L = C U⁺ R, with U the best rank-r fit of the block where the samples cross.
        w, sigma, vt = np.linalg.svd(c[i], full_matrices=False)
        p, q = c @ (vt[:rank].T / sigma[:rank]), w[:, :rank].T @ r
        if misfit <= goal:
            break
    return p, q


def solve(data, rank, largest, **_):
    # Its own stopping figure, which gives a relative error near 1e-6.
    return ircur(data, rank, largest, 5e-6)
