# Reruns every notebook and compares its numbers with the committed ones, on two
# kinds of processor.
name: Reproduce

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: make check
      - name: Show the summary
        if: ${{ !cancelled() && hashFiles('out/check/summary.md') != '' }}
        run: cat out/check/summary.md >> "$GITHUB_STEP_SUMMARY"
      - name: Keep the JUnit XML
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: check-${{ matrix.runner }}
          path: out/check/
