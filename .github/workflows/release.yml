# Every push rehearses the whole release. Only a tag publishes.
name: release

on:
  push:
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  # Linux builds run in containers: glibc 2.28 is the oldest that Node 20 supports.
  IMAGE_glibc: almalinux:8
  TOOLS_glibc: >-
    dnf -y module enable nodejs:20 && dnf -y install nodejs npm make python3.11 gcc-toolset-13-gcc-c++ && .
    /opt/rh/gcc-toolset-13/enable && export npm_config_python=python3.11
  # The oldest Alpine that Node 20 came on. It has GCC 12; GCC 14 emits calls that an older libstdc++ lacks.
  IMAGE_musl: node:20-alpine3.17
  TOOLS_musl: apk add g++ make python3

jobs:
  check:
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v6
      - uses: mamba-org/setup-micromamba@v3
      - run: npm run setup
      - run: npm run typecheck
      - run: npm run lint
      - run: npm run test:builds
      - run: npm run test:peers

  prebuild:
    strategy:
      fail-fast: false
      matrix:
        platform:
          - { os: ubuntu-24.04, libc: glibc }
          - { os: ubuntu-24.04, libc: musl }
          - { os: ubuntu-24.04-arm, libc: glibc }
          - { os: ubuntu-24.04-arm, libc: musl }
          - { os: macos-15, libc: '' }
          - { os: macos-15-intel, libc: '' }
          - { os: windows-2022, libc: '' }
    runs-on: ${{ matrix.platform.os }}
    steps:
      - uses: actions/checkout@v6
      - if: matrix.platform.libc == ''
        uses: actions/setup-node@v6
        with: { node-version: 20 }
      - if: matrix.platform.libc == ''
        run: npm run setup dependencies && npm run build:prebuild
      - if: matrix.platform.libc != ''
        env:
          IMAGE: ${{ env[format('IMAGE_{0}', matrix.platform.libc)] }}
          TOOLS: ${{ env[format('TOOLS_{0}', matrix.platform.libc)] }}
        run: |
          docker run --rm --volume "$PWD:/src" --workdir /src "$IMAGE" \
            sh -c "$TOOLS && npm run setup dependencies && npm run build:prebuild"
      - uses: actions/upload-artifact@v7
        with:
          name: prebuild-${{ matrix.platform.os }}-${{ matrix.platform.libc }}
          path: prebuilds/
          if-no-files-found: error

  symbols:
    needs: prebuild
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v8
        with: { pattern: prebuild-*, path: prebuilds, merge-multiple: true }
      - run: npm run test:symbols prebuilds/linux-{x64,arm64}/*.{glibc,musl}.node

  pack:
    needs: prebuild
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with: { node-version: 20 }
      - uses: actions/download-artifact@v8
        with: { pattern: prebuild-*, path: prebuilds, merge-multiple: true }
      - uses: mamba-org/setup-micromamba@v3
      - run: npm run setup dependencies typescript
      # npm holds a package's provenance against its repository field.
      - run: npm pkg set repository.type=git "repository.url=git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
      - run: mkdir tarball && npm pack --ignore-scripts --pack-destination tarball
      - run: test "$(tar -tzf tarball/*.tgz | grep -c '\.node$')" = 7
      - run: npm run test:package tarball
      - run: npm run test:npm tarball
      - uses: actions/upload-artifact@v7
        with: { name: tarball, path: tarball/ }

  test:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        platform:
          - { os: ubuntu-24.04, image: node:20-bullseye }
          - { os: ubuntu-24.04, image: node:20-alpine }
          - { os: ubuntu-24.04-arm, image: node:20-bullseye }
          - { os: ubuntu-24.04-arm, image: node:20-alpine }
          - { os: macos-15, image: '' }
          - { os: macos-15-intel, image: '' }
          - { os: windows-2022, image: '' }
    runs-on: ${{ matrix.platform.os }}
    env:
      IMAGE: ${{ matrix.platform.image }}
      STEPS: npm run setup dependencies && npm run test:tarball tarball
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v8
        with: { name: tarball, path: tarball }
      - if: env.IMAGE == ''
        uses: actions/setup-node@v6
        with: { node-version: 20 }
      - if: env.IMAGE == ''
        run: bash -c "$STEPS"
      - if: env.IMAGE != ''
        run: docker run --rm --init --volume "$PWD:/src" --workdir /src "$IMAGE" sh -c "$STEPS"

  publish:
    if: github.event_name == 'push' && startsWith(github.ref, 'refs/tags/v')
    needs: [check, symbols, test]
    runs-on: ubuntu-24.04
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/setup-node@v6
        with: { node-version: 24 }
      - uses: actions/download-artifact@v8
        with: { name: tarball }
      # npm trusts this workflow as the package's publisher, so it needs no token. It can do so only once the package
      # exists: docs/installing.md says how the first release is made.
      # The file's name makes a tag that differs from the package's version fail.
      # A prerelease must have a tag of its own, and npm takes provenance only from a public repository.
      - env:
          TAG: ${{ contains(github.ref_name, '-') && 'next' || 'latest' }}
          PROVENANCE: ${{ github.event.repository.visibility == 'public' }}
        run: npm publish "./madam-opt-${GITHUB_REF_NAME#v}.tgz" --access public --tag "$TAG" --provenance="$PROVENANCE"
