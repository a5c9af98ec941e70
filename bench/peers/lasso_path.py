"""usage: lasso_path.py FILE REPEATS ROWS COLS. Times scikit-learn's LassoCV, whose default folds and grid are ours."""

import json
import sys
import time

import numpy as np
from sklearn.linear_model import LassoCV

repeats, rows, cols = map(int, sys.argv[2:])
numbers = np.fromfile(sys.argv[1])
A, b = numbers[: rows * cols].reshape(rows, cols), numbers[rows * cols :]

times = []
for _ in range(repeats):
    start = time.perf_counter()
    model = LassoCV().fit(A, b)
    times.append(1000 * (time.perf_counter() - start))

print(json.dumps({"times": times, "l1": model.alpha_}))
