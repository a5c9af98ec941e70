#!/usr/bin/env bash
# Both build routes and both compilers, with warnings as errors. `npm test` runs the first build; this the second.
source "$(dirname "$0")/common.sh"
need cmake clang

echo "Building by node-gyp"
CXXFLAGS=-Werror quietly npm run --silent build:native
npm run --silent setup

build_variant clang clang++ -Werror
MADAM_OPT_PREBUILD=$scratch/clang vitest "${kernel_tests[@]}"
