#!/usr/bin/env bash
# usage: format.sh --write | --check
source "$(dirname "$0")/common.sh"

prettier "$1" --log-level warn .
if [ "$1" = --write ]; then mode=(-i); else mode=(--dry-run --Werror); fi
find native test bench \( -name '*.cpp' -o -name '*.h' \) -print0 |
  xargs -0 clang-format --style=file:native/.clang-format "${mode[@]}"
