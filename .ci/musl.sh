#!/usr/bin/env bash
# Builds the addon for musl and runs it there. No package holds a Node for musl, so the host is Bun's build for it.
source "$(dirname "$0")/common.sh"
need cmake musl-tools
node .ci/setup.mjs dependencies typescript

# Debian has no C++ library for musl, so one is linked from the archive that it has for glibc.
lib=$scratch/lib
mkdir "$lib"
cp "$(g++ -print-file-name=libgcc_s.so.1)" "$lib"
musl-gcc -shared -fPIC -o "$lib/libstdc++.so.6" -Wl,-soname,libstdc++.so.6,--eh-frame-hdr .ci/musl/runtime.c \
  -Wl,--whole-archive "$(g++ -print-file-name=libstdc++.a)" -Wl,--no-whole-archive "$lib/libgcc_s.so.1"
ln -s libstdc++.so.6 "$lib/libstdc++.so"

gcc=$(g++ -dumpversion)
flags=(-Werror -specs=/usr/lib/x86_64-linux-musl/musl-gcc.specs -include "$root/.ci/musl/glibc-names.h"
  "-I/usr/include/c++/$gcc" "-I/usr/include/x86_64-linux-gnu/c++/$gcc")
LDFLAGS="-L$lib -Wl,--eh-frame-hdr" build_variant musl g++ "${flags[*]}" \
  --CDCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY --CDCMAKE_CXX_STANDARD_LIBRARIES="$lib/libgcc_s.so.1"
node .ci/symbols.mjs "$scratch/musl/build/Release/madam.node"

bun=$(from_npm @oven/bun-linux-x64-musl@1.5.0)/bin/bun
export MADAM_OPT_PREBUILD=$scratch/musl
# These two rely on V8, which Bun lacks: its error for a method called on the wrong object, and the last bit of its `**`.
only_v8='any arguments are refused or harmless|powers are within 4 units'
LD_LIBRARY_PATH=$lib "$bun" test --timeout 600000 --dots --test-name-pattern "^(?!.*($only_v8))" "${kernel_tests[@]}"
