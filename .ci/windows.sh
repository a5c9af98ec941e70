#!/usr/bin/env bash
# Builds the addon with MinGW, and runs the tests in Windows's Node under Wine.
# usage: windows.sh [VITEST ARGUMENT...]   the default is the whole suite
source "$(dirname "$0")/common.sh"
need cmake wine wine64 g++-mingw-w64-x86-64-posix
enter_copy
quietly npm ci --include=dev --ignore-scripts --os=win32 --cpu=x64

cd "$root"
x86_64-w64-mingw32-dlltool --input-def node_modules/node-api-headers/def/node_api.def --output-lib "$scratch/node.a"
x86_64-w64-mingw32-gcc-posix -O2 -mfma -c .ci/wine/fma.c -o "$scratch/fma.o"
# GCC spills wide vectors to a stack that it cannot align on Windows, so the assembler must unalign the moves.
LDFLAGS=-static build_variant package x86_64-w64-mingw32-g++-posix '-Werror -Wa,-muse-unaligned-vector-move' \
  --CDCMAKE_SYSTEM_NAME=Windows --CDCMAKE_CXX_STANDARD_LIBRARIES="$scratch/fma.o $scratch/node.a" \
  --CDCMAKE_RUNTIME_OUTPUT_DIRECTORY=Release
cd "$scratch/package"

node=$(from_conda nodejs=20.20 --platform win-64)
# Without the overrides, a new Wine offers to download Mono and Gecko.
export WINEPREFIX=$scratch/wine WINEPATH=Z:$node WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='
trap 'wineserver --kill --wait || true; rm -rf "$scratch"' EXIT
quietly wine winecfg -v win10
x86_64-w64-mingw32-g++-posix -shared .ci/wine/bcryptprimitives.def \
  -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"

# Here a test may skip if wine/cannot-run.mjs gives the reason.
unset MADAM_NO_SKIPS

# Node cannot write to a pipe or a terminal that Wine did not make, so it writes to a file that is shown as it grows.
windows_node() {
  : >"$scratch/output"
  wine "$node/node.exe" "$@" </dev/null >>"$scratch/output" 2>&1 &
  tail --pid=$! --follow --lines=+1 "$scratch/output"
  wait $!
}

windows_node .ci/consumer/main.mjs
quietly windows_node dist/cli/main.js demo
windows_node node_modules/vitest/vitest.mjs run --config .ci/wine/vitest.config.mjs "$@"
