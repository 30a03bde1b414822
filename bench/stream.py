"""Times scikit-learn's IncrementalPCA, which is not robust, on the rows of a .npy file."""

import json
import sys
import time

import numpy as np
from sklearn.decomposition import IncrementalPCA

data = np.load(sys.argv[1])
rank, rounds = int(sys.argv[2]), int(sys.argv[3])
model = IncrementalPCA(rank).fit(data[:2000])


def microseconds_a_row(call, size, count):
    def once():
        start = time.perf_counter()
        for first in range(0, count, size):
            call(data[first : first + size])
        return time.perf_counter() - start

    return 1e6 * min(once() for _ in range(rounds)) / count


def judge(row):
    return row - model.inverse_transform(model.transform(row))


times = {"judge": microseconds_a_row(judge, 1, 1000)}
for size in (100, 1000):
    times[size] = microseconds_a_row(model.partial_fit, size, len(data))
print(json.dumps(times))
