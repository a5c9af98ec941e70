# shellcheck shell=bash
# Sourced by the other scripts: strict mode, the package's root, and a scratch folder that is removed at the end.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Builds the addon by cmake-js into $scratch/NAME, where MADAM_OPT_PREBUILD can point the loader.
# usage: build_variant NAME COMPILER FLAGS [CMAKE-JS OPTION...]
build_variant() {
  echo "Building with $2 $3"
  CXX=$2 CXXFLAGS=$3 npm run --silent build:cmake -- --out "$scratch/$1/build" --parallel "$(nproc)" "${@:4}" \
    >"$scratch/$1.log" 2>&1 || { cat "$scratch/$1.log"; return 1; }
}

# Unpacks an npm package that holds a program, and prints its folder.
unpack() {
  local folder
  folder=$(mktemp -d -p "$scratch")
  tar -xzf "$folder/$(cd "$folder" && npm pack --silent "$1")" -C "$folder"
  echo "$folder/package"
}

vitest() { "$root/node_modules/.bin/vitest" run --config test/vitest.config.mjs --reporter dot "$@"; }

# The tests that exercise the addon's arithmetic and its argument checks, and start no other process.
# shellcheck disable=SC2034
kernel_tests=(test/kernels/{steps,least-squares,binding} test/fit/{accuracy,degenerate,arguments})
