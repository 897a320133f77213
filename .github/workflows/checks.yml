name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  QUICK: not (install or browser or released or slow)

jobs:
  everything:
    name: Linux, every check
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the tests of earlier releases need their commits
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: bash .ci/run
      - uses: actions/upload-artifact@v4
        with:
          name: site
          path: build/site

  pip:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: "3.13" }
          - { os: macos-latest, python: "3.12" }
          - { os: windows-latest, python: "3.12" }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: python -m pip install -e ".[dev]"
      - run: python -m pytest -n 2 -m "${{ env.QUICK }}"

  conda:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    defaults:
      run:
        shell: bash -el {0} # a login shell, which activates the environment
    steps:
      - uses: actions/checkout@v4
      - uses: conda-incubator/setup-miniconda@v3
        with:
          miniforge-version: latest
          environment-file: environment.yml
          activate-environment: viscnb
      - run: python -m pip install --no-deps -e .
      - name: Run every notebook on conda's packages alone
        run: viscnb run --out results --jobs 2
      - run: python -m pip install -e ".[dev]"
      - run: python -m pytest -n 2 -m "${{ env.QUICK }}"
