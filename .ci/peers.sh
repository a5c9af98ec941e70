#!/usr/bin/env bash
# The queue's tests, on the lowest versions that package.json admits of its peer dependencies.
source "$(dirname "$0")/common.sh"
need redis-server
npm run --silent setup
read -ra lowest < <(node --print "Object.entries(require('./package.json').peerDependencies)
  .map(([name, range]) => name + '@' + range.match(/[\d.]+/)).join(' ')")

echo "Testing with ${lowest[*]}"
enter_project peers
npm install --silent --ignore-scripts "${lowest[@]}"
cd "$root"
enter_copy
# Node looks in the nearer folder first, and finds every other package in the farther one.
mv "$scratch/peers/node_modules" .
ln -s "$root/node_modules" "$scratch/node_modules"
MADAM_OPT_PREBUILD=$root vitest test/evaluators/queue test/cli/queue
