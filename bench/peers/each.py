"""Prints the microseconds of each fit in a loop of SciPy's curve_fit, with errors.

usage: each.py FILE, where FILE is JSON with a formula in x, a start by name, x, and the rows of y.
"""
import json
import sys
import time

import numpy as np
from scipy.optimize import curve_fit

with open(sys.argv[1], encoding="utf-8") as file:
    batch = json.load(file)
model = eval(f"lambda x, {', '.join(batch['start'])}: {batch['formula']}", {"exp": np.exp})
x, rows, start = np.array(batch["x"]), np.array(batch["y"]), list(batch["start"].values())

times = []
with np.errstate(all="ignore"):
    for _ in range(3):
        began = time.perf_counter()
        for y in rows:
            np.sqrt(np.diag(curve_fit(model, x, y, start)[1]))
        times.append(time.perf_counter() - began)
print(1e6 * np.median(times) / len(rows))
