#!/usr/bin/env bash
source "$(dirname "$0")/common.sh"
need clang-format shellcheck

bash .ci/format.sh --check
eslint --config .ci/eslint.config.mjs --max-warnings 0 .
shellcheck --external-sources --source-path=SCRIPTDIR .ci/run .ci/*.sh
"$(from_conda actionlint=1.7)/bin/actionlint" .github/workflows/*.yml

npm run --silent docs -- --out "$scratch/api"
diff -r docs/api "$scratch/api" || { echo 'docs/api is stale: run "npm run docs".'; exit 1; }
