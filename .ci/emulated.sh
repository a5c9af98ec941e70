#!/usr/bin/env bash
# Other CPUs: under qemu-user and, for AVX-512, with its intrinsics written out.
# usage: emulated.sh [VITEST ARGUMENT...]   what to run on arm64: the default is the kernels' tests, and `test` is all
source "$(dirname "$0")/common.sh"
need cmake mmdebstrap qemu-user g++-aarch64-linux-gnu
node .ci/setup.mjs dependencies addon typescript prebuild

# The other native tests spend their time in JavaScript, for many minutes when emulated.
arithmetic=(test/{kernels/{steps,least-squares,binding},curve/{kernels,binding},fit/statistics}.test.mjs)

# The last has the instructions, but its operating system would not save their registers.
for machine in Nehalem=sse2 Haswell=avx2 Haswell,-xsave=sse2; do
  echo "The shipped binary on ${machine%=*}"
  PREBUILDS_ONLY=1 qemu-x86_64 -cpu "${machine%=*}" "$(command -v node)" .ci/consumer/kernels.mjs "${machine#*=}" \
    2> >(grep -v "TCG doesn't support" >&2)
done

echo "The AVX-512 kernels, linked in the place of those for AVX2"
mkdir -p "$scratch/avx512/build/Release"
mapfile -t others < <(find build/Release/obj.target/madam -name '*.o' ! -name avx2.o)
g++ -std=c++17 -O1 -mfma -ffp-contract=off -fPIC -shared -pthread -Inative -include test/native/avx512.h \
  native/simd/avx512.cpp "${others[@]}" -o "$scratch/avx512/build/Release/madam.node"
MADAM_OPT_PREBUILD=$scratch/avx512 MADAM_SIMD=avx2 node .ci/consumer/kernels.mjs avx2
MADAM_OPT_PREBUILD=$scratch/avx512 MADAM_SIMD=avx2 vitest "${arithmetic[@]}" test/fit/accuracy.test.mjs

build_variant arm64 aarch64-linux-gnu-g++ -Werror --CDCMAKE_SYSTEM_NAME=Linux --CDCMAKE_SYSTEM_PROCESSOR=aarch64
node .ci/symbols.mjs --built-here "$scratch/arm64/build/Release/madam.node"

# Debian 13 has Node 20. The emulator looks for every file in this folder first, so it holds only what Node needs.
system=$scratch/system
quietly mmdebstrap --mode=chrootless --variant=extract --arch=arm64 --include=nodejs --skip=check/qemu,check/chrootless trixie "$scratch/debian"
mkdir "$system"
mv "$scratch/debian/usr" "$system"
ln -s usr/lib "$system/lib"

# A program that this Node starts by process.execPath must go through the emulator too.
echo "process.execPath = '$scratch/node';" >"$scratch/exec-path.cjs"
cat >"$scratch/node" <<END
#!/bin/sh
export NODE_OPTIONS="--require $scratch/exec-path.cjs \$NODE_OPTIONS"
exec qemu-aarch64 -cpu cortex-a72 -L "$system" "$system/usr/bin/node" "\$@"
END
chmod +x "$scratch/node"
export MADAM_OPT_PREBUILD=$scratch/arm64
"$scratch/node" .ci/consumer/kernels.mjs neon
[ $# -gt 0 ] || set -- "${arithmetic[@]}"
MADAM_TEST_NODE=$scratch/node vitest --testTimeout 900000 "$@"
