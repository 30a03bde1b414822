"""Runs the factor_model(data) of another file, which gives each cell's expected value first."""

import functools
import runpy


@functools.cache
def load(path):
    return runpy.run_path(path)["factor_model"]


def solve(data, peer, **_):
    return load(peer)(data)[0]
