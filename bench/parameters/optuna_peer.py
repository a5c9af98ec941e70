"""Optuna's default sampler, for optuna.mjs. For each study that it reads, it prints each trial's parameters and reads its loss."""

import json
import sys

import optuna

optuna.logging.set_verbosity(optuna.logging.ERROR)


def suggest(trial, name, spec):
    if "choices" in spec:
        return trial.suggest_categorical(name, spec["choices"])
    draw = trial.suggest_int if spec.get("integer") else trial.suggest_float
    return draw(name, spec["min"], spec["max"], log=spec["log"])


def objective(trial):
    print(json.dumps({name: suggest(trial, name, spec) for name, spec in request["start"].items()}), flush=True)
    return float(sys.stdin.readline())


print(json.dumps(optuna.__version__), flush=True)
while line := sys.stdin.readline():
    request = json.loads(line)
    optuna.create_study(sampler=optuna.samplers.TPESampler(seed=request["seed"])).optimize(objective, request["trials"])
