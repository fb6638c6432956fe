# Plays the golden matches on real hardware. This workflow has not been run yet.
name: golden matches
on: [push, pull_request]
permissions:
  contents: read
jobs:
  golden:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95.0 --profile minimal
      - run: cargo +1.95.0 test --locked --release --test end-to-end golden::on_
