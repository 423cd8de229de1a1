# Runs the portable tests on each system. For a tag, it also drafts a release with archives
# of both programs.
name: Platforms

on: [push, pull_request]

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  RUSTUP_TOOLCHAIN: "1.95"
  CARGO_INCREMENTAL: "0"

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      # Without CI, the tests that need other people's tools are skipped, and say so.
      - run: env -u CI cargo test --locked --workspace --no-fail-fast
      - run: VOXGEN_SIMD=scalar tests/check-digests target/debug/voxgen

  archive:
    if: github.ref_type == 'tag'
    needs: test
    strategy:
      matrix:
        include:
          # An old system, so that the programs start on later ones too.
          - { os: ubuntu-22.04, name: linux-x86_64 }
          - { os: macos-latest, name: macos-arm64 }
          - { os: windows-latest, name: windows-x86_64 }
    runs-on: ${{ matrix.os }}
    env:
      FOLDER: voxgen-${{ github.ref_name }}-${{ matrix.name }}
      # So that no C runtime has to be installed beside them.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - run: cargo build --locked --release --package voxgen --package voxview
      - run: tests/check-digests target/release/voxgen
      - name: Pack
        run: |
          folder=${FOLDER//\//-}
          mkdir "$folder" archives
          cp -r README.md LICENSE-MIT LICENSE-APACHE docs "$folder"
          if [ "$RUNNER_OS" = Windows ]; then
            cp target/release/{voxgen,voxview}.exe "$folder"
            7z a "archives/$folder.zip" "$folder"
          else
            cp target/release/{voxgen,voxview} "$folder"
            tar -czf "archives/$folder.tar.gz" "$folder"
          fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: archives/

  release:
    needs: archive
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: archives
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" archives/* --repo "$GITHUB_REPOSITORY" --draft --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
