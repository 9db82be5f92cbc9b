name: newest numba

# pyproject.toml has a ceiling on numba. This says whether it can be raised.
on:
  schedule:
    - cron: "0 5 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.15"
      - run: make .venv/.dev
      - run: .venv/bin/python -m pip install --upgrade numba
      - run: make test builds
