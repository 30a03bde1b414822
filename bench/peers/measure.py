"""Times a file's ircur(data, rank, threshold, tolerance) on two .npy files. Prints JSON."""

import json
import re
import runpy
import sys
import time
from pathlib import Path

import numpy as np

RUNS = 7
TOLERANCE = 5e-6  # Its own stopping figure, which gives a relative error near 1e-6.

peer, data_file, truth_file, rank = sys.argv[1:]
solve = runpy.run_path(peer)["ircur"]
largest_clean = np.abs(np.load(truth_file)).max()
data = np.load(data_file)

seconds = []
for _ in range(RUNS):
    start = time.perf_counter()
    left, right = solve(data, int(rank), largest_clean, TOLERANCE)
    seconds.append(time.perf_counter() - start)
peak = 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])

truth = np.load(truth_file)
error = np.linalg.norm(left @ right - truth) / np.linalg.norm(truth)
print(json.dumps({"seconds": seconds, "error": error, "peakBytes": peak}))
