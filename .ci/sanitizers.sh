#!/usr/bin/env bash
source "$(dirname "$0")/common.sh"
need cmake
npm run --silent setup

build_variant asan g++ '-O1 -g1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all'
grep -q __asan_report "$scratch/asan/build/Release/madam.node" || { echo 'The build is not sanitized.'; exit 1; }
# Node is not built with the sanitizer, so its runtime is loaded first. Node never frees everything at exit.
cat >"$scratch/node" <<END
#!/bin/sh
export LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" ASAN_OPTIONS=detect_leaks=0
exec setarch -R "$(command -v node)" "\$@"
END
chmod +x "$scratch/node"
MADAM_TEST_NODE=$scratch/node MADAM_OPT_PREBUILD=$scratch/asan vitest "${kernel_tests[@]}"

echo "The thread pool under ThreadSanitizer"
g++ -std=c++17 -O1 -g -Wall -Wextra -Werror -fsanitize=thread -Inative test/native/threads.cpp \
  native/compute/threads.cpp -o "$scratch/threads"
# The sanitizers cannot cope with the widest address randomisation.
TSAN_OPTIONS=halt_on_error=1 setarch -R "$scratch/threads"
