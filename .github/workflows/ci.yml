name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # .ci/run installs Debian's packages. Ubuntu ships Chromium only as a snap.
    container:
      image: debian:bookworm
      options: --init
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        java: [17, 21, 25]
    steps:
      - run: apt-get update -qq && apt-get install -y -qq bzip2 ca-certificates curl git procps unzip
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # The compatibility checks build an earlier commit.
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: ${{ matrix.java }}
      - uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-binary-path: /usr/local/bin/micromamba
          init-shell: none
      - run: .ci/run
