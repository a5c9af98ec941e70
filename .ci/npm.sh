#!/usr/bin/env bash
# Follows our advice on building from source, under npm 10 and 12.
# usage: npm.sh FOLDER   which holds the tarball from `npm pack`
source "$(dirname "$0")/common.sh"
need g++ git make python3

# As the package is on a platform that none of its binaries suits.
tar -xzf "$1"/madam-opt-*.tgz -C "$scratch" --exclude=package/prebuilds
tar -czf "$scratch/madam-opt.tgz" -C "$scratch" package
# What is tested is whether npm starts a build. So only the first one compiles, and the others copy its result.
cat >"$scratch/make" <<END
#!/bin/sh -e
[ -e "$scratch/madam.node" ] || { make "\$@" && cp build/Release/madam.node "$scratch"; }
install -D "$scratch/madam.node" build/Release/madam.node
END
chmod +x "$scratch/make"
export MAKE=$scratch/make CXX=g++ CXXFLAGS=-O0 JOBS=max
# Any Node's headers serve a Node-API addon.
npm_config_nodedir=$(node --print 'path.resolve(process.execPath, "../..")')
export npm_config_nodedir
# What the npm that runs this script has exported is not meant for the others.
unset npm_config_{prefix,global_prefix,local_prefix,loglevel,node_gyp} npm_execpath

# Runs those commands in the error from `madam info` that match a pattern.
# usage: follow_advice MADAM PATTERN
follow_advice() {
  if "$1" info >"$scratch/error" 2>&1; then echo 'The addon loaded before it was built.' && return 1; fi
  grep -E "^ +npm $2" "$scratch/error" >"$scratch/advice"
  quietly bash -ex "$scratch/advice"
  "$1" info | grep 'build/Release'
}

# usage: try_npm NODE NPM ADVICE GIT-INSTALL-FLAG...
try_npm() (
  local node
  node=$(from_conda "nodejs=$1")/bin
  ln -sf "$(from_npm "npm@$2")/bin/npm-cli.js" "$node/npm"
  PATH=$node:$PATH
  [ "$(npm --version)" = "$2" ]

  echo "npm $2: in a project"
  enter_project "project-$2"
  quietly npm install --ignore-scripts "$scratch/madam-opt.tgz"
  follow_advice node_modules/.bin/madam "$3"

  echo "npm $2: globally"
  quietly env npm_config_prefix="$scratch/global-$2" npm install --global --ignore-scripts "$scratch/madam-opt.tgz"
  npm_config_prefix=$scratch/global-$2 follow_advice "$scratch/global-$2/bin/madam" 'rebuild.*--global'

  echo "npm $2: from Git"
  enter_project "git-$2"
  quietly npm install "${@:4}" "git+file://$root"
  # npm 10 has built it by now.
  [[ $2 == 10.* ]] || follow_advice node_modules/.bin/madam 'rebuild.*--dangerously'
  node main.mjs | grep 'build/Release'
  node_modules/.bin/madam --version
)

try_npm 20.20.2 10.9.11 'rebuild madam-opt --ignore'
try_npm 24.16.0 12.2.3 '(install-scripts|rebuild madam-opt --ignore)' --allow-git=root
