"""Times the solve() of a file here, as the JSON in argv asks. Saves its L, and prints JSON."""

import json
import re
import runpy
import sys
import time
from pathlib import Path

import numpy as np

task = json.loads(sys.argv[1])
solve = runpy.run_path(str(Path(__file__).with_name(task["program"])))["solve"]
data = np.load(task["data"]).astype(float, copy=False)
features = [np.load(path) for path in task["features"]]

seconds = []
while not seconds or (len(seconds) < task["runs"] and sum(seconds) < task["patience"]):
    start = time.perf_counter()
    found = solve(data, features=features, **task["options"])
    seconds.append(time.perf_counter() - start)
peak = 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])

np.save(task["answer"], found[0] @ found[1] if isinstance(found, tuple) else found)
print(json.dumps({"seconds": seconds, "peakBytes": peak}))
