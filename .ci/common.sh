# shellcheck shell=bash
# Sourced by the other scripts: strict mode, the package's root, and a scratch folder that is removed at the end.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Runs a command, and shows its output only if it fails.
quietly() { "$@" >"$scratch/quiet.log" 2>&1 || { cat "$scratch/quiet.log" >&2; return 1; }; }

# Installs those of these Debian packages that are missing.
need() {
  [ "$(dpkg-query --show --showformat='${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed)" = $# ] && return
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
  echo "Installing $*"
  quietly "${as_root[@]}" apt-get update
  quietly "${as_root[@]}" apt-get install --yes --no-install-recommends "$@"
}

# Builds the addon by cmake-js into $scratch/NAME, where MADAM_OPT_PREBUILD can point the loader.
# usage: build_variant NAME COMPILER FLAGS [CMAKE-JS OPTION...]
build_variant() {
  echo "Building with $2 $3"
  # cmake-js sets CMAKE_CXX_FLAGS itself, so CXXFLAGS would be ignored.
  CXX=$2 quietly npm run --silent build:cmake -- --out "$scratch/$1/build" --parallel "$(nproc)" \
    --CDCMAKE_CXX_FLAGS_RELEASE="-O3 $3" "${@:4}"
}

# Installs a program from conda-forge, and prints its folder.
# usage: from_conda NAME=VERSION [MICROMAMBA OPTION...]
from_conda() {
  quietly micromamba create --yes --prefix "$scratch/${1/=/-}" --override-channels --channel conda-forge "$@" &&
    echo "$scratch/${1/=/-}"
}

# Unpacks a program that its makers publish on npm, and prints its folder.
from_npm() {
  local folder
  folder=$(mktemp -d -p "$scratch")
  tar -xzf "$folder/$(cd "$folder" && npm pack --silent "$1")" -C "$folder" && echo "$folder/package"
}

# Copies the checkout and its compiled TypeScript to $scratch/package, to be given other dependencies, and goes there.
enter_copy() {
  node .ci/setup.mjs dependencies typescript
  mkdir "$scratch/package"
  tar -c --exclude=./{.git,node_modules,build,prebuilds} . | tar -x -C "$scratch/package"
  [ ! -d ../shared ] || ln -s "$(realpath ../shared)" "$scratch/shared"
  cd "$scratch/package"
}

# Makes an empty project with the programs of consumer/ in it, and goes there.
enter_project() {
  cp -r "$root/.ci/consumer" "$scratch/$1"
  cd "$scratch/$1"
  echo '{ "private": true }' >package.json
}

vitest() {
  "$root/node_modules/.bin/vitest" run --config test/vitest.config.mjs --reporter dot --maxWorkers "$(nproc)" "$@"
}

# The tests that exercise the addon's arithmetic and its argument checks, and start no other process.
kernel_tests=(test/{kernels/{steps,least-squares,binding,dense,process},optimizers/overflow,curve/{kernels,special,binding,jobs},each/lanes,ode/{steppers,integrator},table/native}.test.mjs
  test/fit/{accuracy,degenerate,arguments,statistics,weights,path,band}.test.mjs)
# Vitest would pass over a name that matches nothing.
ls "${kernel_tests[@]}" >/dev/null
