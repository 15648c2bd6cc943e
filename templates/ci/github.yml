name: sudocode
on: pull_request
permissions:
  contents: read
jobs:
  doctor:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          # The history tells a hand edit from a change to the JSONL.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Install sudocode
        env:
          # A git URL or a tarball of sudocode-tracker, unless package.json has it.
          SOURCE: ${{ vars.SUDOCODE_SOURCE }}
        run: if [ -n "$SOURCE" ]; then npm install --no-save "$SOURCE"; else npm ci; fi
      - run: node_modules/.bin/sudocode doctor --format github
