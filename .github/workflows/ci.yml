name: ci

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make lint test packages
      - run: make check
      - run: make site
      - uses: actions/upload-artifact@v4
        with:
          name: stcvrp-benchmark
          path: site/stcvrp-benchmark.zip
      - uses: actions/upload-artifact@v4
        with:
          name: site
          path: site
