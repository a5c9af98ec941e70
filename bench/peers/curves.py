"""SciPy's least squares on the NIST problems and on one long curve. Run it from a built checkout.

evaluations: cases solved (median evaluations), with exact residuals and with a model that is off by 0.1% at random.
cost:        the median evaluations of a whole run, to tight tolerances.
digits:      cases whose parameters agree with NIST's to 6 digits, and whose standard errors agree to 4.
speed:       seconds for curve_fit to fit two peaks on a decay, eight parameters, at three lengths.
usage: curves.py evaluations [SOLVER,...] | cost | digits | speed
"""
import contextlib
import json
import statistics
import sys
import timeit
import warnings

warnings.simplefilter("ignore")

import nist  # noqa: E402
import numpy as np  # noqa: E402
from bridge import Finished, ours  # noqa: E402
from scipy import optimize  # noqa: E402

TIGHT = {"ftol": 1e-15, "xtol": 1e-15, "gtol": 1e-15, "max_nfev": 10_000}
SOLVERS = {
    "trf": lambda r, x0: optimize.least_squares(r, x0, **TIGHT),
    "lm": lambda r, x0: optimize.least_squares(r, x0, method="lm", **TIGHT),
    "minimize": lambda r, x0: ours("minimize", lambda x: np.sum(r(x) ** 2), x0),
    "leastSquares": lambda r, x0: ours("leastSquares", r, x0),
}


def evaluations_to_solve(solver, problem, model, y, x0, noise):
    """Exact: within 0.01% of the certified sum. Noisy: above it by no more than that sum plus the noise's own."""
    rng, count, solved_at = np.random.default_rng(1), 0, None
    goal = 2 * problem["rss"] + np.sum((noise * y) ** 2) if noise else problem["rss"] * (1 + 1e-4) + 1e-12

    def counted(b):
        nonlocal count, solved_at
        count += 1
        fitted = model(b)
        if np.sum((fitted - y) ** 2) <= goal:
            solved_at = count
        if solved_at or count >= (1000 if noise else 10_000):
            raise Finished
        return fitted * (1 + noise * rng.standard_normal(len(y))) - y

    with contextlib.suppress(Finished, ValueError, np.linalg.LinAlgError):
        solver(counted, x0)
    return solved_at


def evaluations():
    for name in sys.argv[2].split(",") if sys.argv[2:] else SOLVERS:
        for label, noise in (("exact", 0), ("noisy", 1e-3)):
            solved = [count for case in nist.cases() if (count := evaluations_to_solve(SOLVERS[name], *case, noise))]
            print(f"{name}, {label}: {len(solved)}/54 ({statistics.median(solved) if solved else '-'})", flush=True)


def cost():
    counts = []
    for _, model, y, x0 in nist.cases():
        calls = []
        SOLVERS["trf"](lambda b: calls.append(b) or model(b) - y, x0)
        counts.append(len(calls))
    print(f"trf, median evaluations until the end: {statistics.median(counts)}")


def digits():
    right = np.zeros(2, int)
    for problem, model, y, x0 in nist.cases():
        with contextlib.suppress(RuntimeError):
            x, covariance = optimize.curve_fit(lambda _, *b: model(b), y, y, x0)
            right += [np.allclose(x, problem["certified"], 1e-6, 0), np.allclose(np.diag(covariance) ** 0.5, problem["stderr"], 1e-4, 0)]
    print(f"curve_fit at its defaults: parameters {right[0]}/54, standard errors {right[1]}/54")


def speed():
    def model(x, a, k, h1, m1, w1, h2, m2, w2):
        return a * np.exp(-k * x) + h1 * np.exp(-(((x - m1) / w1) ** 2)) + h2 * np.exp(-(((x - m2) / w2) ** 2))

    for rows in (250, 10_000, 1_000_000):
        x = np.linspace(1, 250, rows)
        y = model(x, 98, 0.0105, 100, 67, 23, 72, 179, 18) + 2.5 * np.sin(1e3 * np.arange(rows) ** 1.5)
        start = [90, 0.009, 110, 62, 20, 65, 183, 16]
        seconds = min(timeit.repeat(lambda: optimize.curve_fit(model, x, y, start), number=1, repeat=3 if rows > 1e5 else 50))
        print(json.dumps({"rows": rows, "seconds": seconds}), flush=True)


if __name__ == "__main__":
    {"evaluations": evaluations, "cost": cost, "digits": digits, "speed": speed}[sys.argv[1]]()
