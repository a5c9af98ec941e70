"""Times the peers' kernels and prints one JSON object of median seconds per call.

usage: kernels.py CASE... [--threads N]     a case is adam:N:BITS, optax:N:BITS or ols:ROWS:COLS:BITS
"""
import argparse
import json
import os
import statistics
import time

parser = argparse.ArgumentParser()
parser.add_argument("cases", nargs="+")
parser.add_argument("--threads", type=int, default=os.cpu_count())
args = parser.parse_args()

# JAX has no thread setting, so the process is held to that many cores.
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: args.threads])
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = str(args.threads)

import numpy as np  # noqa: E402

rng = np.random.default_rng(0)


def seconds(call):
    """As many samples as ../kernels/timing.mjs takes."""
    for _ in range(3):
        start = time.perf_counter()
        call()
        once = time.perf_counter() - start
    repeats = max(1, int(0.01 / once))
    samples = []
    for _ in range(9 if once < 0.01 else 5):
        start = time.perf_counter()
        for _ in range(repeats):
            call()
        samples.append((time.perf_counter() - start) / repeats)
    return statistics.median(samples)


def adam(n, bits):
    """PyTorch's fused CPU Adam: one vectorised, threaded pass."""
    import torch

    torch.set_num_threads(args.threads)
    theta = torch.from_numpy(rng.standard_normal(n, f"f{bits // 8}")).requires_grad_()
    theta.grad = torch.from_numpy(rng.standard_normal(n, f"f{bits // 8}"))
    return seconds(torch.optim.Adam([theta], fused=True).step)


def optax(n, bits):
    """Optax's Adam, compiled by XLA, with donated buffers."""
    import jax
    import optax

    jax.config.update("jax_enable_x64", True)
    rule = optax.adam(1e-3)
    theta, gradient = (jax.numpy.asarray(rng.standard_normal(n, f"f{bits // 8}")) for _ in range(2))
    carried = [theta, rule.init(theta)]

    def update(theta, state, gradient):
        step, state = rule.update(gradient, state)
        return optax.apply_updates(theta, step), state

    compiled = jax.jit(update, donate_argnums=(0, 1))

    def call():
        carried[:] = compiled(*carried, gradient)
        carried[0].block_until_ready()

    return seconds(call)


def ols(rows, cols, bits):
    """2·Aᵀ(Aθ − b) as two OpenBLAS matrix-vector products, in the faster of the two layouts."""
    A, b, theta = (rng.standard_normal(shape, f"f{bits // 8}") for shape in ((rows, cols), rows, cols))
    return min(seconds(lambda: 2 * (M.T @ (M @ theta - b))) for M in (A, np.asfortranarray(A)))


peers = {"adam": adam, "optax": optax, "ols": ols}
print(json.dumps({case: peers[case.split(":")[0]](*map(int, case.split(":")[1:])) for case in args.cases}))
