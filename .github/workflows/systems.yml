# Tests and builds on each real system. This workflow has not been run yet.
name: Systems

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test-and-build:
    strategy:
      fail-fast: false
      matrix:
        # A build runs only on systems as new as the one that made it, so these are the oldest on offer.
        system: [ubuntu-22.04, windows-2022, macos-14, macos-15-intel]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    env:
      PIP_CONSTRAINT: ${{ github.workspace }}/.ci/constraints.txt
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - name: Static checks
        if: runner.os == 'Linux'
        run: python packaging/launch.py check
      - name: Tests
        # With CI set, the tests of the reference data fail where it is absent, and it cannot be published.
        run: env -u CI python packaging/launch.py test
      - name: A display for the application's window
        if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y xvfb xdotool
      - name: Build
        run: python packaging/build.py
      - name: Check the application
        run: |
          python=.venv/bin/python
          application=dist/whaledesk
          if [ "$RUNNER_OS" = Windows ]; then python=.venv/Scripts/python.exe; fi
          if [ "$RUNNER_OS" = macOS ]; then application=dist/whaledesk.app; fi
          "$python" -m tests.benchmarks.built_application "$application"
      - uses: actions/upload-artifact@v4
        with:
          name: whaledesk-${{ matrix.system }}
          path: dist/whaledesk-*
          if-no-files-found: error
