"""usage: tables.py FILE. Times pandas' read_csv and NumPy's lstsq, without Python's start or the imports."""

import json
import sys
import time

import numpy as np
import pandas as pd

start = time.perf_counter()
table = pd.read_csv(sys.argv[1])
b = table.pop("y").to_numpy()
A = np.column_stack([table.to_numpy(), np.ones(len(b))])
x = np.linalg.lstsq(A, b, rcond=None)[0]
print(json.dumps({"seconds": time.perf_counter() - start, "coefficients": x[:-1].tolist()}))
