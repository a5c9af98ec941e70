#!/usr/bin/env bash
# The tarball's types and entry points, and its binary under other runtimes.
# usage: package.sh FOLDER   which holds the tarball from `npm pack`
source "$(dirname "$0")/common.sh"
tarball=$(realpath "$1"/madam-opt-*.tgz)

publint --strict "$tarball"
attw --format ascii --no-definitely-typed "$tarball"

enter_project runtimes
npm install --silent --ignore-scripts "$tarball"
tsc --noEmit --strict --target es2022 --module node16 --typeRoots "$root/node_modules/@types" --types node types.mts

for version in 20.1 26; do "$(from_conda nodejs=$version)/bin/node" main.mjs; done
"$(from_npm @oven/bun-linux-x64@1.5.0)/bin/bun" main.mjs
DENO_DIR=$scratch/deno DENO_NO_UPDATE_CHECK=1 "$(from_npm @deno/linux-x64-glibc@2.9.6)/deno" run --allow-all main.mjs
