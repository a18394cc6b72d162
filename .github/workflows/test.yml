name: Test

on:
  push:
    branches: [main]
  pull_request:
  # With the slower tests too.
  schedule:
    - cron: "17 3 * * *"

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  test:
    name: Node.js ${{ matrix.node }}
    # The tests need Redis 7, which earlier releases of Ubuntu lack.
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        node: [20, 22, 24]
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ matrix.node }}
          cache: npm
          cache-dependency-path: |
            package-lock.json
            test/clients/package-lock.json
      # Ubuntu lets only root make one, and without it Vercel's CLI could reach the internet.
      - name: Allow the tests a network namespace
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      # It installs the packages and any server that the runner lacks, and uses the runner's Chrome.
      - run: npm test -- ${{ github.event_name == 'schedule' && '--all' || '' }}
      - if: failure()
        uses: actions/upload-artifact@v5
        with:
          name: browser-tests-node-${{ matrix.node }}
          path: test-results
          if-no-files-found: ignore
