# Builds both programs on each platform, and checks that the generator makes the same worlds there.
name: Platforms

on: [push, pull_request]

permissions:
  contents: read

jobs:
  digests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal --no-self-update
      - run: cargo +1.95 build --locked --release --workspace --bins
      - run: tests/check-digests target/release/voxgen
      - run: VOXGEN_SIMD=scalar tests/check-digests target/release/voxgen
