"""usage: linear.py FILE L1 REPEATS ROWS COLS. Times scikit-learn, with its defaults, on the same numbers."""

import json
import sys
import time

import numpy as np
from sklearn.linear_model import Lasso, LinearRegression

l1 = float(sys.argv[2])
repeats, rows, cols = map(int, sys.argv[3:])
numbers = np.fromfile(sys.argv[1])
A, b = numbers[: rows * cols].reshape(rows, cols), numbers[rows * cols :]

times = []
for _ in range(repeats):
    model = Lasso(alpha=l1) if l1 > 0 else LinearRegression()
    start = time.perf_counter()
    model.fit(A, b)
    times.append(1000 * (time.perf_counter() - start))

objective = np.mean((model.predict(A) - b) ** 2) / 2 + l1 * np.abs(model.coef_).sum()
print(json.dumps({"times": times, "objective": objective}))
