#!/usr/bin/env bash
# Checks binaries against the floors, once the check has shown that it refuses what it should.
# usage: symbols.sh [--built-here] BINARY...
source "$(dirname "$0")/common.sh"
need musl-tools

# usage: refuses COMPILER FUNCTION [OPTION]
refuses() {
  echo "void $2(), puts(); void use() { $2(), puts(); }" | "$1" -w -fno-builtin -shared -fPIC -x c - -o "$scratch/sample.so"
  if node .ci/symbols.mjs "${@:3}" "$scratch/sample.so" 2>"$scratch/verdict" || ! grep -q "needs $2" "$scratch/verdict"; then
    echo "The check did not refuse $2." && return 1
  fi
}

refuses gcc pthread_create        # which glibc 2.34 gave a new version
refuses gcc gettid --built-here   # which came with glibc 2.30
refuses musl-gcc __cxa_call_terminate # which GCC 14 emits

node .ci/symbols.mjs "$@"
