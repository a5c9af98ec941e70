"""Runs SciPy's and CMA's minimizers on the NIST problems, seen as a scalar black box, and on Ackley's function.

Prints, for each peer, how many cases it solved and the median evaluations that those took.
usage: minimize.py nist|ackley
"""
import statistics
import sys
import warnings

warnings.simplefilter("ignore")

import cma  # noqa: E402
import nist  # noqa: E402
import numpy as np  # noqa: E402
from scipy import optimize  # noqa: E402


class Finished(Exception):
    pass


def evaluations_to_solve(peer, loss, x0, target, budget):
    count = 0

    def counted(x):
        nonlocal count
        count += 1
        if count > budget:
            raise Finished(None)
        value = loss(np.asarray(x))
        if value <= target:
            raise Finished(count)
        return value if np.isfinite(value) else 1e300

    try:
        peer(counted, np.array(x0, float))
    except Finished as end:
        return end.args[0]
    return None


def regressions():
    for problem, model, y, x0 in nist.cases():
        def loss(b, model=model, y=y):
            return float(np.sum((model(b) - y) ** 2))

        yield loss, x0, problem["rss"] * (1 + 1e-4) + 1e-12, 10_000


def ackley():
    for seed in range(3):
        shift = 10 * np.random.default_rng(seed).standard_normal(100)

        def loss(x, shift=shift):
            d = x - shift
            return 20 + np.e - 20 * np.exp(-0.2 * np.sqrt(np.mean(d * d))) - np.exp(np.mean(np.cos(2 * np.pi * d)))

        yield loss, np.zeros(100), 1e-2, 200_000


def scipy(method):
    return lambda f, x0: optimize.minimize(f, x0, method=method)


def scaled_bfgs(f, x0):
    optimize.minimize(lambda z: f(z * x0), np.ones(len(x0)), method="BFGS", jac="3-point", options={"gtol": 1e-14})


def scaled_cma(f, x0):
    cma.fmin2(lambda z: f(z * x0), np.ones(len(x0)), 0.2, {"verbose": -9, "seed": 1, "tolfun": 1e-15})


suites = {
    "nist": (regressions, {
        **{method: scipy(method) for method in ("BFGS", "L-BFGS-B", "Nelder-Mead", "Powell")},
        "BFGS, scaled by x0, central differences": scaled_bfgs,
        "CMA-ES, scaled by x0": scaled_cma,
    }),
    "ackley": (ackley, {
        "L-BFGS-B": scipy("L-BFGS-B"),
        "dual_annealing in ±50": lambda f, x0: optimize.dual_annealing(f, [(-50, 50)] * len(x0), x0=x0, rng=1),
        "CMA-ES, sigma 10": lambda f, x0: cma.fmin2(f, x0, 10, {"verbose": -9, "seed": 1}),
    }),
}

cases, peers = suites[sys.argv[1]]
for name, peer in peers.items():
    runs = [evaluations_to_solve(peer, *case) for case in cases()]
    solved = [count for count in runs if count]
    print(f"{name}: {len(solved)}/{len(runs)} solved, median {statistics.median(solved) if solved else '-'}", flush=True)
