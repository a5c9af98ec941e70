#!/usr/bin/env bash
# Both build routes and both compilers, with warnings as errors. `npm test` runs the first build; this the second.
source "$(dirname "$0")/common.sh"

echo "Building by node-gyp"
CXXFLAGS=-Werror npm run --silent build:native >"$scratch/gyp.log" 2>&1 || { cat "$scratch/gyp.log"; exit 1; }
npm run --silent setup

build_variant clang clang++ -Werror
MADAM_OPT_PREBUILD=$scratch/clang vitest "${kernel_tests[@]}"
