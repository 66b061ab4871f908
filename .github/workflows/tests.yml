# This workflow passes actionlint, but it has not run yet. `.ci/run` is the check that has.
name: tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          # The last one becomes python3, on which the least versions are tested.
          python-version: |
            3.14
            3.11
      - run: bash .ci/run

  windows-and-macos:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.14"
      - name: Install OpenGL for the pictures
        uses: pyvista/setup-headless-display-action@v4
      - run: python -m pip install --editable ".[test]"
      - name: Bound and verify an example
        shell: bash
        run: |
          fela example vaterland > vaterland.toml
          fela bounds vaterland.toml --elements 200 --steps 0
          fela verify vaterland.fela
      - run: python -m pytest -n auto --dist loadfile
